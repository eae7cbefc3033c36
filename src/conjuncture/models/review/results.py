"""What a review reports. All of it is public. Imports nothing heavy."""

from dataclasses import dataclass, field
from typing import Literal

from conjuncture.core import reports
from conjuncture.core.choices import Rule
from conjuncture.core.reports import Section
from conjuncture.core.schemas import Timestamp
from conjuncture.models.events import EventRecord
from conjuncture.models.tools.analysis.scoring import CallScores

Verdict = Literal["better", "worse", "no clear difference", "too few to tell"]
"""Of the index against the rival, by a two-sided test at 5%."""
Source = Literal["vintages", "backtest", "notebook"]


@dataclass(frozen=True)
class MeanTest:
    """A mean with its 95% interval, and the two-sided p-value of its being zero."""

    mean: float
    lower: float
    upper: float
    p_value: float


@dataclass(frozen=True)
class Share:
    """With its 95% interval."""

    share: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Contest:
    """One measure beside a rival's, on the same periods."""

    name: str
    label: str
    count: int
    difference: MeanTest | None
    """Of the squared errors: negative where the index's are smaller. Null if there are too few."""
    verdict: Verdict


@dataclass(frozen=True)
class BrierScores(Contest):
    recession_count: int
    brier: float
    constant_brier: float
    """Of the best constant with hindsight, which is the share of outcomes in recession."""
    auroc: float | None


@dataclass(frozen=True)
class ErrorScores(Contest):
    """An error is the outcome less the estimate."""

    rmse: float
    rival_rmse: float
    mean_absolute_error: float
    mean_error: float
    bias: MeanTest | None
    """Of the errors. Null if there are too few."""


@dataclass(frozen=True)
class PairedScores(Contest):
    loss: Literal["brier", "rmse"]
    score: float
    other_score: float


@dataclass(frozen=True)
class CalibrationBin:
    """The months that were first put above `lower`, and up to `upper`."""

    lower: float
    upper: float
    count: int
    mean_probability: float
    in_recession: Share


@dataclass(frozen=True)
class Coverage:
    name: str
    label: str
    count: int
    nominal: float
    held: Share
    mean_width: float
    rival_held: Share
    rival_mean_width: float


@dataclass(frozen=True)
class CallRecord:
    rule: Rule
    own: CallScores
    rival: CallScores
    """Of the rule that two falling quarters of the frozen level are a recession."""


@dataclass(frozen=True)
class ScoredMonth:
    period: str
    first: float
    frozen: float | None
    in_recession: bool


@dataclass(frozen=True)
class PairedReview:
    other: str
    scores: list[PairedScores]


@dataclass(frozen=True)
class Basis:
    """What was reviewed."""

    source: Source
    first_date: Timestamp
    last_date: Timestamp
    publications: int
    replayed: int
    """How many of them were computed afterwards."""
    pseudo_real_time: dict[str, int]
    """The series that were cut from revised data, with their lags in months."""
    events_with_hindsight: list[EventRecord]
    """If all were computed afterwards: the events that were applied from their first month."""
    against: Literal["the index", "the chronology"]
    """Whose dates of recessions are the outcomes."""
    start: str | None
    end: str | None
    excluded: list[str]


@dataclass(frozen=True, repr=False)
class Review:
    """A list is empty where the index has no such figure, or no outcome is known yet."""

    basis: Basis
    probability: list[BrierScores]
    calibration: list[CalibrationBin]
    calls: CallRecord | None
    outlook: list[BrierScores]
    outlook_caution: str | None
    revisions: list[ErrorScores]
    """From the first estimate to the frozen value. The rival is the month before's figure."""
    gdp: list[ErrorScores]
    """The rival is the mean of the last ten years."""
    forecasts: list[ErrorScores]
    """Of the index's own growth, with the same rival."""
    bands: list[Coverage]
    comparison: PairedReview | None
    months: list[ScoredMonth]
    """The recession probabilities that were scored."""
    sections: list[Section] = field(default_factory=list)
    """The same in words and rounded tables. Their wording may change in any release."""

    def __repr__(self) -> str:
        return "\n".join(reports.as_lines(self.sections))
