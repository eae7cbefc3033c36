"""A component put together from stored series: carried back by its predecessors, and deflated."""

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.core.linking import typical_move
from conjuncture.core.series import Dataset, Series, SeriesKey
from conjuncture.models.contract import Need

_ORDINARY = 4.0
"""Typical moves. Pieces with no shared period are in one unit if they meet this near."""


def assembled(need: Need, data: Dataset) -> Series:
    """Under the component's own key. Empty periods at the end stay, if the deflator has them."""
    pieces = [data[key] for key in _begun(need, data)]
    if not pieces:
        return Series(need.key, 0, np.empty(0))
    whole = pieces[0]
    for earlier in pieces[1:]:
        whole = _carried_back(whole, earlier.trimmed(), need)
    if need.deflator is not None:
        whole = _deflated(whole, data[need.deflator])
    return Series(need.key, whole.start, whole.values)


def current(need: Need, data: Dataset) -> SeriesKey:
    """The series that brings the component's new periods: its own, unless that has not begun."""
    return next(iter(_begun(need, data)), need.key)


def _begun(need: Need, data: Dataset) -> list[SeriesKey]:
    keys = (key for key in (need.key, *need.splice) if key in data)
    return [key for key in keys if not np.isnan(data[key].values).all()]


def _carried_back(later: Series, earlier: Series, need: Need) -> Series:
    """`later`, and before it the changes of `earlier`. A rate is joined as it is."""
    seam = later.trimmed().start
    if earlier.start >= seam:
        return later
    old, new = earlier.between(seam, later.stop), later.between(seam, later.stop)
    back = earlier.between(earlier.start, seam)
    (shared,) = np.nonzero(~np.isnan(old + new))
    if need.differenced and len(shared):
        before, after = old[shared[0]], new[shared[0]]
        in_logs = need.logged and min(before, after) > 0
        back = back * (after / before) if in_logs else back + (after - before)
    elif need.differenced and not _meets(back, new[0], need.logged):
        raise InputError(
            f"{earlier.key} ends in {earlier.label(earlier.stop - 1)} and {later.key} begins in "
            f"{later.label(seam)} at another level, so they cannot be spliced: ingest a period "
            "that both have"
        )
    return Series(later.key, earlier.start, np.concatenate([back, new]))


def _meets(back: np.ndarray, first: float, logged: bool) -> bool:
    values = np.append(back, first)
    values = np.log(values) if logged and not (values <= 0).any() else values
    if np.isnan(back[-1]) or len(back) < 3:
        return False
    moves = np.diff(values)
    return bool(abs(moves[-1] - np.nanmedian(moves)) <= _ORDINARY * typical_move(values))


def _deflated(nominal: Series, deflator: Series) -> Series:
    stop = min(nominal.stop, deflator.stop)
    prices = deflator.between(nominal.start, stop)
    if (prices <= 0).any():
        at = int(np.argmax(prices <= 0))
        raise InputError(
            f"the deflator {deflator.key} is {prices[at]:g} in "
            f"{deflator.label(nominal.start + at)}: correct it, or name a price level, not a rate"
        )
    return Series(nominal.key, nominal.start, 100 * nominal.between(nominal.start, stop) / prices)
