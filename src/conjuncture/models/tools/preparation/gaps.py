"""Sharing out the change across a gap among the months that it spans.

The values on both sides give the total. Each month's share follows what the other series did in
it, so a crash stays in its own month. Where nobody reported, the months share alike.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.tools.preparation import scaling

_LONGEST = 12
"""A longer gap is left to the other series, unless they too miss one of its months."""
_EXPOSURE, _EXPOSURE_VARIANCE, _OWN_VARIANCE = 0.6, 0.25, 0.64
"""A standardised change is an exposure times the others' median one, plus a move of its own."""


def bridged(levels: Floats, differenced: Sequence[bool], least: float = 0.0) -> Floats:
    """`levels` by month and series, with the gaps filled in those that are `differenced`.

    `least` is the floor of a month's covariance with the total. Below zero, a lower value after a
    gap could raise one of its months.
    """
    gaps = list(_gaps(levels, differenced))
    if not gaps:
        return levels
    changes = np.where(differenced, np.diff(levels, axis=0, prepend=np.nan), levels)
    location, scale = np.zeros((2, levels.shape[1]))
    usable = (~np.isnan(changes)).any(axis=0)
    location[usable], scale[usable] = scaling.location_and_scale(changes[:, usable])
    standardised = (changes - location) / np.where(scale > 0, scale, np.nan)
    filled = levels.copy()
    for i, before, after in gaps:
        common = _common(standardised[before + 1 : after + 1])
        shares = _shares(common, least)
        expected = location[i] + scale[i] * _EXPOSURE * common
        rest = levels[after, i] - levels[before, i] - expected.sum()
        filled[before + 1 : after, i] = levels[before, i] + np.cumsum(expected + shares * rest)[:-1]
    return filled


def _gaps(levels: Floats, differenced: Sequence[bool]) -> Iterator[tuple[int, int, int]]:
    """Each as its series, and the rows of the values on either side."""
    unreported = np.count_nonzero(~np.isnan(levels), axis=1) == 0
    for i in np.flatnonzero(differenced).tolist():
        seen = np.flatnonzero(~np.isnan(levels[:, i]))
        for at in np.flatnonzero(np.diff(seen) > 1).tolist():
            before, after = int(seen[at]), int(seen[at + 1])
            if after - before - 1 <= _LONGEST or unreported[before:after].any():
                yield i, before, after


def _common(standardised: Floats) -> Floats:
    common = np.zeros(len(standardised))
    known = ~np.isnan(standardised).all(axis=1)
    common[known] = np.nanmedian(standardised[known], axis=1)
    return common


def _shares(common: Floats, least: float) -> Floats:
    """Of a surprise in the total: each month's covariance with it, over its variance."""
    covariances = np.maximum(_EXPOSURE_VARIANCE * common * common.sum() + _OWN_VARIANCE, least)
    return np.asarray(covariances / covariances.sum())
