"""The details of a vintage and the report of the backtest. All of it is public."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from conjuncture.core.choices import Rule
from conjuncture.core.schemas import Timestamp
from conjuncture.models.events import Hindsight
from conjuncture.models.results import ExpectedRecession, LateStart
from conjuncture.models.tools.analysis.chronology import TurningPointCall
from conjuncture.models.tools.analysis.scoring import CallScores, ProbabilityScore


class ImpliedQuarter(TypedDict):
    """The anchor's growth in a quarter or a year, in percent, with a 90% band."""

    period: str
    growth: float
    lower: float
    upper: float


class FormDetails(TypedDict):
    weights: dict[str, list[float]]
    """Each component's implied weight in the newest month's growth, by lag from 0."""
    notes: NotRequired[list[str]]
    regimes: NotRequired[dict[str, float]]
    anchor: NotRequired[str | None]
    quarters: NotRequired[list[ImpliedQuarter]]
    """Those that the anchor has not reported."""
    quarters_ahead: NotRequired[list[ImpliedQuarter]]
    """Those after the quarter of the index's newest month."""
    years: NotRequired[list[ImpliedQuarter]]
    """Those that the anchor has not reported in full."""


class Driver(TypedDict):
    """What one leading series does to the probability of any recession within 6 and 12 months."""

    series: str
    through: str | None
    """Its last month. Null if the outlook does without it."""
    effect_6: float
    effect_12: float
    """Against the series in its usual state. Positive raises the probability."""
    change_6: float
    change_12: float
    """Of the effect, on the month before."""


class OutlookDetails(TypedDict):
    outlook: list[ExpectedRecession]
    recession_within: NotRequired[dict[str, float]]
    drivers: NotRequired[list[Driver]]


class MarkovSwitchingDetails(FormDetails, OutlookDetails):
    pass


class OutlookScores(TypedDict):
    against: Literal["the index", "the chronology"]
    months_ahead: dict[str, ProbabilityScore]
    within: dict[str, ProbabilityScore]
    caution: NotRequired[str | None]
    """Set if it has not beaten a constant."""


class RefusedEstimation(TypedDict):
    date: Timestamp
    problems: list[str]


class MonthProbabilities(TypedDict):
    period: str
    first_print: float
    frozen: float | None


class DatingBacktest(Hindsight):
    first_date: Timestamp
    last_date: Timestamp
    late_start: LateStart | None
    joined: dict[str, Timestamp | None]
    real_time: bool
    pseudo_real_time: dict[str, int]
    rule: Rule
    outlook: OutlookScores
    calls: list[TurningPointCall]
    refused_estimations: list[RefusedEstimation]
    probabilities: list[MonthProbabilities]


class ScoredDatingBacktest(DatingBacktest, ProbabilityScore, CallScores):
    """With a chronology. The scores of the frozen values stand at the top level."""

    first_print: ProbabilityScore


Details = MarkovSwitchingDetails
REPORTS = (DatingBacktest, ScoredDatingBacktest)
