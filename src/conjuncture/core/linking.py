"""Laying a release over what was known before it, without making a false jump.

A release may hold only part of a series. What it leaves out is kept. If the release is on a new
base, the kept part is rescaled, so that growth across the seam stays what it was.
"""

import numpy as np

from conjuncture.core import robust
from conjuncture.core.series import Floats, Series

_YEAR = 12
_LONG_SHIFT = 0.001
_SHORT_SHIFT = 0.03


def overlay(known: Series | None, delivered: Series) -> Series:
    """The series as it is known once `delivered` has arrived."""
    if known is None:
        return delivered
    start, stop = min(known.start, delivered.start), max(known.stop, delivered.stop)
    old, new = known.between(start, stop), delivered.between(start, stop)
    merged = np.where(np.isnan(new), old, new)
    if np.isnan(new[~np.isnan(old)]).any() and np.nanmin(old) > 0 and np.nanmin(new) > 0:
        (shared,) = np.nonzero(~np.isnan(old + new))
        behind = known.stop - delivered.stop
        if behind <= 0 or (behind <= _YEAR and len(shared) >= _YEAR):
            _onto_new_base(merged, old, new, shared)
        elif delivered.start <= known.start:
            # Back data does not set the base: the next release will be on the present one.
            merged[: delivered.stop - start] /= _link(
                old, new, shared[::-1], delivered.stop - start
            )
    return Series(known.key, start, merged)


def is_rebasing(known: Series, delivered: Series) -> bool:
    """Whether `delivered` puts the whole series on a new base, and changes nothing else.

    One factor must then explain every shared value, to within the rounding of both.
    """
    old, new = known.between(delivered.start, delivered.stop), delivered.values
    shared = ~np.isnan(old + new)
    old, new = old[shared], new[shared]
    if len(old) < 3 or min(old.min(), new.min()) <= 0:
        return False
    low = np.max((new - _rounding(new)) / (old + _rounding(old)))
    high = np.min((new + _rounding(new)) / (old - _rounding(old)))
    # What it leaves out must have been rescaled too, or there is a jump at the seam.
    rescaled = overlay(known, delivered).between(known.start, known.stop) != known.values
    return bool(low <= high and not low <= 1 <= high and rescaled[[0, -1]].all())


def _rounding(values: Floats) -> float:
    """Half a unit of the last decimal that they were printed with."""
    for decimals in range(7):
        if np.allclose(values, np.round(values, decimals), rtol=1e-12, atol=0):
            return 0.5 * 10.0**-decimals
    return 1e-7 * float(values.min())


def typical_move(logs: Floats) -> float:
    """A robust standard deviation of the changes from one period to the next."""
    return robust.spread(np.diff(logs))


def _onto_new_base(merged: Floats, old: Floats, new: Floats, shared: np.ndarray) -> None:
    kept = np.isnan(new) & ~np.isnan(old)
    for low, high in np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2):
        before, after = shared[shared < low][::-1], shared[shared >= high]
        factor = _link(old, new, after if len(after) else before, low)
        merged[low:high] *= factor
        if len(before) and len(after):
            # The two sides of a hole may be on different bases. The later one rules.
            mismatch = factor / _link(old, new, before, low)
            merged[:low] *= mismatch if abs(np.log(mismatch)) > _SHORT_SHIFT else 1.0


def _link(old: Floats, new: Floats, shared: np.ndarray, position: int) -> float:
    """The factor that puts the kept stretch at `position` on the release's base.

    `shared` lists the periods on one side of it that both have, nearest first.
    """
    nearest = shared[:_YEAR]
    if len(nearest) == 0:
        return 1.0
    ratios = new[nearest] / old[nearest]
    if len(nearest) == 1:
        return float(ratios[0]) if _bridges(old, new, int(nearest[0])) else 1.0
    shifts = np.log(ratios)
    shift = float(np.median(shifts))
    scatter = np.max(np.abs(shifts[:3] - shift))
    steady = scatter < abs(shift) / 2
    # A year of months that all moved alike is a new base. A few are often just a revision, unless
    # they moved far for this series, or by one exact factor.
    exact = len(np.unique(old[nearest[:3]])) == 3 and scatter < abs(shift) / 100
    least = max(_SHORT_SHIFT, 0 if exact else 3 * typical_move(np.log(old)))
    least = _LONG_SHIFT if len(nearest) == _YEAR else least
    if not steady or abs(shift) < least or _mends_a_jump(old, new, int(nearest[0]), position):
        return 1.0
    return float(ratios[0])


def _bridges(old: Floats, new: Floats, seam: int) -> bool:
    """Whether one shared period, far from its old value, leads smoothly into newer ones."""
    if seam + 1 >= len(new) or np.isnan(new[seam + 1]):
        return False
    shift = abs(np.log(new[seam] / old[seam]))
    onward = abs(np.log(new[seam + 1] / new[seam]))
    large = shift > max(2 * _SHORT_SHIFT, 4 * typical_move(np.log(old)), 4 * onward)
    return bool(large) and not _mends_a_jump(old, new, seam, seam - 1)


def _mends_a_jump(old: Floats, new: Floats, seam: int, kept: int) -> bool:
    """Whether the release corrects an error: it joins the kept part far better than before."""
    neighbour = seam + (1 if kept > seam else -1)
    if not 0 <= neighbour < len(old):
        return False
    before, after = np.abs(np.log(np.array([old[seam], new[seam]]) / old[neighbour]))
    return bool(before > max(4 * after, _SHORT_SHIFT, 6 * typical_move(np.log(old))))
