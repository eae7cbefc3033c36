"""A monthly index against a quarterly series such as GDP (Marom, Menashe and Suchoy, Table 6)."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from statistics import correlation

import numpy as np
from numpy.typing import NDArray

from conjuncture.core import robust
from conjuncture.core.errors import InputError
from conjuncture.core.series import Floats, Series
from conjuncture.models.tools.preparation.adjustment import quarterly_changes

_FEWEST_QUARTERS = 8
_EXTREME = 4.0
"""Robust standard deviations from the median."""


@dataclass(frozen=True)
class Agreement:
    quarters: int
    quarterly_averages: float
    """Of changes in the quarter's mean level."""
    during_the_quarter: float
    """Of changes from one quarter's end to the next. The quarterly series' level at a quarter's
    end is taken halfway between that quarter and the next."""
    rank: float
    """Spearman's, of the quarterly averages. One extreme quarter cannot carry it."""


@dataclass(frozen=True)
class Correlation(Agreement):
    extreme_quarters: list[str]
    """Where either change is over four robust standard deviations from its median."""
    without_extremes: Agreement | None
    """Null if too few quarters are left."""
    seasonally_adjusted: bool
    """Whether the quarterly series had a seasonal pattern, which was removed."""


def correlate(level: Series, quarterly: Series, excluded: Sequence[range] = ()) -> Correlation:
    """A quarter that touches one of the `excluded` spans of months is left out."""
    ours, theirs = growth(level, quarterly)
    firsts = 3 * np.arange(quarterly.start + 1, quarterly.stop)
    for span in excluded:
        theirs[(firsts < span.stop) & (firsts + 2 >= span.start)] = np.nan
    ends = np.diff(np.log(level.between(3 * quarterly.start, 3 * quarterly.stop)[2::3]))
    whole = _agreement(ours, ends, theirs, quarterly)
    shared = np.where(np.isnan(ours + theirs), np.nan, [ours, theirs])
    extreme, calm = _is_extreme(shared[0]) | _is_extreme(shared[1]), None
    with suppress(InputError):
        calm = _agreement(ours, ends, np.where(extreme, np.nan, theirs), quarterly)
    return Correlation(
        **vars(whole),
        extreme_quarters=[quarterly.label(first // 3) for first in firsts[extreme].tolist()],
        without_extremes=calm,
        seasonally_adjusted=quarterly_changes(quarterly)[1],
    )


def growth(level: Series, quarterly: Series) -> tuple[Floats, Floats]:
    """Of the index's quarterly mean and of the series, from the series' second quarter on.

    Both are in log points, unless the series has values that are not positive. The series
    loses any seasonal pattern, as the index's components have.
    """
    months = level.between(3 * quarterly.start, 3 * quarterly.stop).reshape(-1, 3)
    return np.diff(100 * np.log(months.mean(axis=1))), quarterly_changes(quarterly)[0].values


def _agreement(means: Floats, ends: Floats, theirs: Floats, quarterly: Series) -> Agreement:
    averages = _paired(means, theirs, quarterly)
    during = _paired(ends[:-1], (theirs[:-1] + theirs[1:]) / 2, quarterly)
    return Agreement(
        quarters=averages.shape[1],
        quarterly_averages=correlation(*averages.tolist()),
        during_the_quarter=correlation(*during.tolist()),
        rank=correlation(*(_ranks(row).tolist() for row in averages)),
    )


def _is_extreme(changes: Floats) -> NDArray[np.bool_]:
    distance = np.abs(changes - np.nanmedian(changes))
    return np.asarray(distance > _EXTREME * robust.spread(changes))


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
