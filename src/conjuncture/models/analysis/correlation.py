"""A monthly index against a quarterly series such as GDP (Marom, Menashe and Suchoy, Table 6)."""

from dataclasses import dataclass
from statistics import correlation

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.core.series import Floats, Series

_FEWEST_QUARTERS = 8


@dataclass(frozen=True)
class Correlation:
    quarters: int
    quarterly_averages: float
    """Of changes in the quarter's mean level."""
    during_the_quarter: float
    """Of changes from one quarter's end to the next. The quarterly series' level at a quarter's
    end is taken halfway between that quarter and the next."""
    rank: float
    """Spearman's, of the quarterly averages. One extreme quarter cannot carry it."""


def correlate(level: Series, quarterly: Series) -> Correlation:
    """Changes are in logs, unless the quarterly series has values that are not positive."""
    months = level.between(3 * quarterly.start, 3 * quarterly.stop).reshape(-1, 3)
    logged = not (quarterly.values <= 0).any()
    theirs = np.log(quarterly.values) if logged else quarterly.values
    means = _paired(np.diff(np.log(months.mean(axis=1))), np.diff(theirs), quarterly)
    ends = _paired(np.diff(np.log(months[:-1, 2])), (theirs[2:] - theirs[:-2]) / 2, quarterly)
    return Correlation(
        quarters=means.shape[1],
        quarterly_averages=correlation(*means.tolist()),
        during_the_quarter=correlation(*ends.tolist()),
        rank=correlation(*(_ranks(row).tolist() for row in means)),
    )


def _paired(ours: Floats, theirs: Floats, quarterly: Series) -> Floats:
    pairs: Floats = np.array([ours, theirs])[:, ~np.isnan(ours + theirs)]
    if pairs.shape[1] < _FEWEST_QUARTERS or not np.ptp(pairs, axis=1).all():
        raise InputError(
            f"{quarterly.key} and the index must share {_FEWEST_QUARTERS} quarters, and vary"
        )
    return pairs


def _ranks(values: Floats) -> Floats:
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / 2
