"""Recession outlooks as they were first issued, scored by horizon beside the best constant."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from conjuncture.models.contract import Reading
from conjuncture.models.tools.analysis import scoring
from conjuncture.models.tools.analysis.chronology import Recession

Issued = Mapping[int, Mapping[str, Any]]
"""By the month from which each outlook was made: the details that hold it."""
Truth = Mapping[int, bool]
"""By month: whether it was in recession. A month that is absent has no outcome."""

UNTESTED = (
    "This outlook has not yet beaten a constant probability on the index's own record, which is "
    "too short to tell or has no turning point."
)
_LEAST_OUTLOOKS = 24


class Horizon(NamedTuple):
    months: int
    within: bool = False
    """Whether it asks for recession in any of those months, and not in the last alone."""

    @property
    def label(self) -> str:
        return f"within {self.months} months" if self.within else f"{self.months} months ahead"

    def target(self, origin: int) -> range:
        last = origin + self.months
        return range(origin + 1 if self.within else last, last + 1)

    def probability(self, details: Mapping[str, Any]) -> float | None:
        found: float | None = (
            details.get("recession_within", {}).get(str(self.months))
            if self.within
            else details["outlook"][self.months - 1]["recession_probability"]
        )
        return found


MAIN_HORIZONS = (Horizon(3), Horizon(6), Horizon(12), Horizon(12, within=True))


def is_column(name: str) -> bool:
    return name.startswith(("recession_in_", "recession_within_"))


def has_outlook(details: Mapping[str, Any]) -> bool:
    return any("recession_probability" in row for row in details.get("outlook", ()))


def truth(hindsight: Reading, reference: Sequence[Recession] | None = None) -> dict[int, bool]:
    """With no `reference`, a month is in recession if `hindsight` puts it above one half."""
    months = range(hindsight.start, hindsight.stop)
    if reference is None:
        falling = hindsight.columns["recession_probability"] > 0.5
    else:
        falling = scoring.in_recession(months, reference) > 0
    return dict(zip(months, falling.tolist(), strict=True))


def with_outcomes(issued: Issued, known: Truth, horizon: Horizon) -> dict[int, tuple[float, bool]]:
    """By the month from which it was made: each probability whose outcome is known, and that."""
    found = {}
    for origin, details in issued.items():
        months, probability = horizon.target(origin), horizon.probability(details)
        if probability is not None and all(month in known for month in months):
            found[origin] = (probability, any(known[month] for month in months))
    return found


def score(issued: Issued, known: Truth, horizon: Horizon) -> scoring.ProbabilityScore:
    pairs = np.array(list(with_outcomes(issued, known, horizon).values()), dtype=float)
    return scoring.against(*pairs.reshape(-1, 2).T)


def caution(issued: Issued, known: Truth) -> str | None:
    """What to tell a reader, unless the outlook has beaten a constant at every main horizon."""
    lost, untested = [], False
    for horizon in MAIN_HORIZONS:
        if issued and all(horizon.probability(details) is None for details in issued.values()):
            continue
        found = score(issued, known, horizon)
        brier, constant = found["brier"], found["constant_brier"]
        if brier is None or not constant or found["months"] < _LEAST_OUTLOOKS:
            untested = True
        elif brier >= constant:
            lost.append(f"{horizon.label}, {brier:.3f} against {constant:.3f}")
    if lost:
        return (
            "This outlook has not beaten a constant probability on the index's own record. Its "
            f"Brier scores against the constant's, where lower is better, are: {'; '.join(lost)}."
        )
    return UNTESTED if untested else None
