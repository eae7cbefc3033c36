"""How much successive estimates of one month differ (Marom, Menashe and Suchoy, Table 7)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from conjuncture.core.periods import PER_YEAR
from conjuncture.core.series import Series


@dataclass(frozen=True)
class Revisions:
    """Means over the periods that were estimated at least twice."""

    periods: int
    standard_deviation: float
    """Of the estimates of one period: the paper's sigma."""
    mean_revision: float
    """From the first estimate to the last."""
    mean_absolute_revision: float
    standard_deviation_by_year: dict[str, float]


def measure(runs: Iterable[Series], window: int) -> Revisions | None:
    """Over the first `window` estimates of each period, leaving out the first back history."""
    estimates: dict[int, list[float]] = {}
    first = per_year = None
    for run in runs:
        if first is None:
            first, per_year = run.trimmed().stop - 1, PER_YEAR[run.key.frequency]
        for period, value in Series(run.key, first, run.between(first, run.stop)).observations():
            if len(seen := estimates.setdefault(period, [])) < window:
                seen.append(value)
    repeated = {period: seen for period, seen in sorted(estimates.items()) if len(seen) > 1}
    if not repeated or per_year is None:
        return None
    spreads = np.array([np.std(seen, ddof=1) for seen in repeated.values()])
    moves = np.array([seen[-1] - seen[0] for seen in repeated.values()])
    years = np.array(list(repeated)) // per_year
    return Revisions(
        periods=len(repeated),
        standard_deviation=float(spreads.mean()),
        mean_revision=float(moves.mean()),
        mean_absolute_revision=float(np.abs(moves).mean()),
        standard_deviation_by_year={
            str(y): float(spreads[years == y].mean()) for y in np.unique(years)
        },
    )
