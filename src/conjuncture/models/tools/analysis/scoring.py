"""Probabilities and calls scored against a chronology that the user trusts."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NotRequired, Self

import numpy as np
from pydantic import model_validator
from typing_extensions import TypedDict

from conjuncture.core import periods, times
from conjuncture.core.errors import InputError
from conjuncture.core.schemas import Timestamp
from conjuncture.core.series import Floats
from conjuncture.core.validation import Strict
from conjuncture.models.tools.analysis.chronology import Call, Kind, Recession, TurningPointCall

_TOLERANCE = 12
"""Months by which a called peak may precede a recession, or a called trough follow it."""
_TIME_TO_CALL = 6
"""Months of values after a turning point, before the lack of a call counts as a miss."""


class ReferenceRecession(Strict):
    """It runs from the period after the peak through the trough."""

    peak: str
    """A month or a quarter: 2007-12, 2008-Q1 or 2008Q1."""
    trough: str | None = None
    """Left out if the recession has not ended."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        months = self.months()
        if months.trough is not None and months.trough <= months.peak:
            raise ValueError(f"the trough {self.trough} must come after the peak {self.peak}")
        return self

    def months(self) -> Recession:
        """A quarter stands for its last month."""
        return Recession(_month(self.peak), _month(self.trough) if self.trough else None)


class ProbabilityScore(TypedDict):
    months: int
    recession_months: int
    brier: float | None
    constant_brier: float | None
    auroc: float | None


class CallDelay(TypedDict):
    kind: Kind
    period: str
    status: Literal["called", "too recent", "missed"]
    dated: str | None
    called_at: Timestamp | None
    delay_months: int | None


class CallScores(TypedDict):
    call_delays: list[CallDelay]
    false_alarms: list[TurningPointCall]
    false_all_clears: NotRequired[list[TurningPointCall]]
    """Troughs that were called while the recession was still under way."""
    withdrawn_calls: NotRequired[list[TurningPointCall]]
    """Both are absent only from a report that an earlier release stored."""


def auroc(probabilities: Floats, outcomes: Floats) -> float | None:
    """The chance that a recession month outranks an expansion month. None without both."""
    down, up = probabilities[outcomes > 0], np.sort(probabilities[outcomes == 0])
    if not (len(down) and len(up)):
        return None
    wins = np.searchsorted(up, down, "left") + np.searchsorted(up, down, "right")
    return float(wins.mean() / (2 * len(up)))


def score(probabilities: Mapping[int, float], reference: Sequence[Recession]) -> ProbabilityScore:
    """`probabilities` is by month. A month outside every recession counts as expansion."""
    return against(np.array(list(probabilities.values())), in_recession(probabilities, reference))


def in_recession(months: Iterable[int], reference: Sequence[Recession]) -> Floats:
    return np.array([any(_holds(r, month) for r in reference) for month in months], dtype=float)


def against(values: Floats, outcomes: Floats) -> ProbabilityScore:
    return {
        "months": len(values),
        "recession_months": int(outcomes.sum()),
        "brier": float(np.mean((values - outcomes) ** 2)) if len(outcomes) else None,
        # The best constant, with hindsight, is the share of months in recession.
        "constant_brier": float(outcomes.var()) if len(outcomes) else None,
        "auroc": auroc(values, outcomes),
    }


def score_calls(calls: Sequence[Call], reference: Sequence[Recession], span: range) -> CallScores:
    """The delay in calling each turning point of the months in `span`, and the wrong calls."""
    made = [call for call in calls if call.in_real_time]
    unfounded = [call for call in made if not any(_fits(call, r) for r in reference)]
    alarms = [call for call in unfounded if call.kind == "peak"]
    all_clears = [
        call
        for call in unfounded
        if call.kind == "trough" and any(_called_during(call, r) for r in reference)
    ]
    delays = []
    for recession in sorted(reference, key=lambda recession: recession.peak):
        points: dict[Kind, int | None] = {"peak": recession.peak, "trough": recession.trough}
        for kind, period in points.items():
            if period is not None and period in span:
                fitting = [call for call in calls if call.kind == kind and _fits(call, recession)]
                delays.append(_delay(kind, period, fitting, span[-1]))
    return {
        "call_delays": delays,
        "false_alarms": [call.record() for call in alarms],
        "false_all_clears": [call.record() for call in all_clears],
        "withdrawn_calls": [call.record() for call in made if call.withdrawn_at],
    }


def _delay(kind: Kind, period: int, fitting: Sequence[Call], last: int) -> CallDelay:
    """By the first call that was not withdrawn. `last` is the last month with a value."""
    call = next((call for call in fitting if call.withdrawn_at is None), None)
    recent = last - period < _TIME_TO_CALL
    return {
        "kind": kind,
        "period": periods.label(period),
        "status": "called" if call else "too recent" if recent else "missed",
        "dated": periods.label(call.period) if call else None,
        "called_at": times.label(call.called_at) if call else None,
        "delay_months": periods.containing(call.called_at) - period if call else None,
    }


def _holds(recession: Recession, month: int) -> bool:
    return recession.peak < month and (recession.trough is None or month <= recession.trough)


def _called_during(call: Call, recession: Recession) -> bool:
    return _holds(recession, periods.containing(call.called_at))


def _fits(call: Call, recession: Recession) -> bool:
    if call.kind == "trough" and _called_during(call, recession):
        return False
    early, late = (_TOLERANCE + 1, -1) if call.kind == "peak" else (0, _TOLERANCE)
    trough = None if recession.trough is None else recession.trough + late
    return _holds(Recession(recession.peak - early, trough), call.period)


def _month(text: str) -> int:
    try:
        return periods.last_month(*periods.parse(re.sub(r"(?<=[0-9])Q", "-Q", text.strip())))
    except InputError as error:
        raise ValueError(str(error)) from None
