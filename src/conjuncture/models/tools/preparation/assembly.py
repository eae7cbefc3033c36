"""A component put together from stored series: carried back by its predecessors, and deflated."""

from collections.abc import Iterable

import numpy as np

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.linking import typical_move
from conjuncture.core.numerals import written
from conjuncture.core.series import Dataset, Series, SeriesKey
from conjuncture.models.events import of_kind
from conjuncture.models.settings import Need

_ORDINARY = 4.0
"""Typical moves. Pieces with no shared period are in one unit if they meet this near."""
_SEASONS = 5
"""The years whose move at the same season says what to expect at the seam."""


def assembled(need: Need, data: Dataset) -> Series:
    """Under the component's own key. Empty periods at the end stay, if the deflator has them."""
    data = _without_ignored(need, data)
    pieces = [data[key] for key in _begun(need, data)]
    if not pieces:
        return Series(need.key, 0, np.empty(0))
    whole = pieces[0]
    first = need.since * periods.PER_YEAR[need.key.frequency] // 12
    for earlier in pieces[1:]:
        if whole.trimmed().start > first:
            whole = _carried_back(whole, earlier.trimmed(), need)
    if need.deflator is not None:
        prices = data[need.deflator]
        whole = _deflated(whole, prices.within(need.since, None).padded(prices.stop))
    return Series(need.key, whole.start, whole.values)


def current(need: Need, data: Dataset) -> SeriesKey:
    """The series that brings the component's new periods: its own, unless that has not begun."""
    return next(iter(_begun(need, data)), need.key)


def without(series: Series, spans: Iterable[range]) -> Series:
    """With gaps in those periods."""
    values = series.values.copy()
    for span in spans:
        values[max(span.start - series.start, 0) : max(span.stop - series.start, 0)] = np.nan
    return Series(series.key, series.start, values)


def _without_ignored(need: Need, data: Dataset) -> Dataset:
    if not (ignored := of_kind(need.events, "ignore")):
        return data
    return {
        key: without(data[key], (span.periods for span in ignored if span.key == key))
        for key in need.sources
        if key in data
    }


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
    elif need.differenced and not _meets(back, new[0], need):
        fault = ", after a gap" if np.isnan(back[-1]) else " at another level"
        raise InputError(
            f"{earlier.key} ends in {earlier.label(earlier.stop - 1)} and {later.key} begins in "
            f"{later.label(seam)}{fault}, so they cannot be spliced: ingest a period that both have"
        )
    return Series(later.key, earlier.start, np.concatenate([back, new]))


def _meets(back: np.ndarray, first: float, need: Need) -> bool:
    """A seasonal series is judged by its moves at that time of the year."""
    values = np.append(back, first)
    values = np.log(values) if need.logged and not (values <= 0).any() else values
    if np.isnan(back[-1]) or len(back) < 3:
        return False
    moves, year = np.diff(values), periods.PER_YEAR[need.key.frequency]
    usual, typical = np.nanmedian(moves), typical_move(values)
    past, alike = moves[:-1], moves[-1 - year :: -year][:_SEASONS]
    unseasoned = np.abs(past[year:] - past[:-year])
    known = np.isfinite(unseasoned).sum() >= year and np.isfinite(alike).any()
    if known and np.nanmean(unseasoned) < np.nanmean(np.abs(past - usual)):
        usual, typical = np.nanmedian(alike), typical_move(values[year:] - values[:-year])
    return bool(abs(moves[-1] - usual) <= _ORDINARY * typical)


def _deflated(nominal: Series, deflator: Series) -> Series:
    stop = min(nominal.stop, deflator.stop)
    prices = deflator.between(nominal.start, stop)
    if (prices <= 0).any():
        at = int(np.argmax(prices <= 0))
        raise InputError(
            f"the deflator {deflator.key} is {written(prices[at])} in "
            f"{deflator.label(nominal.start + at)}: correct it, or name a price level, not a rate"
        )
    return Series(nominal.key, nominal.start, 100 * nominal.between(nominal.start, stop) / prices)
