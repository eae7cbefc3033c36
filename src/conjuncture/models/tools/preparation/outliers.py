"""The outliers and steps in an index's history, as events that an analyst may declare."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from conjuncture.core import periods
from conjuncture.core.periods import Frequency
from conjuncture.core.series import Floats, Series
from conjuncture.models.events import Event, EventKind, span_label
from conjuncture.models.tools.preparation.moves import LEAST, spread

_DISTORTION, _BREAK, _CALM = 4.5, 6.0, 3.0
"""In typical moves: the least of each kind, and the most that the others make beside a break."""
_LEFT = 0.3
"""A move has returned if less than this share of it is left."""
_LONGEST_MONTHS, _LASTING_MONTHS = 3, 6
_MOST = 10


class _Found(NamedTuple):
    kind: EventKind
    period: str
    series: str
    size: float


def suggested(changes: Sequence[Series]) -> list[Event]:
    """The largest, in order of time. `changes` are the components', adjusted."""
    sizes = [scaled for series in changes if (scaled := _sizes(series))]
    together: dict[tuple[EventKind, str], list[_Found]] = defaultdict(list)
    for series in sizes:
        for found in _outliers(series, [other for other in sizes if other is not series]):
            together[found.kind, found.period].append(found)
    largest = sorted(together.values(), key=lambda group: -sum(abs(one.size) for one in group))
    return sorted(map(_event, largest[:_MOST]), key=lambda event: event.months.start)


def _sizes(changes: Series) -> Series | None:
    if np.count_nonzero(~np.isnan(changes.values)) < LEAST:
        return None
    errors = changes.values - np.nanmedian(changes.values)
    typical = spread(errors)
    return Series(changes.key, changes.start, errors / typical) if typical > 1e-9 else None


def _outliers(sizes: Series, others: Sequence[Series]) -> Iterator[_Found]:
    name, frequency = sizes.key
    months = 12 // periods.PER_YEAR[frequency]
    explained = 0
    for at in np.flatnonzero(np.abs(sizes.values) > _DISTORTION).tolist():
        if at < explained:
            continue
        period, size = sizes.start + at, float(sizes.values[at])
        left = np.cumsum(sizes.between(period, period + _LASTING_MONTHS // months + 1)) / size
        returned = np.abs(left[: _LONGEST_MONTHS // months + 1]) < _LEFT
        if returned.any():
            length = int(returned.argmax())
            explained = at + length + 1
            label = span_label(range(period, period + length), frequency)
            yield _Found("distortion", label, name, size)
        elif abs(size) > _BREAK and _lasts(left) and _alone(period, frequency, others):
            yield _Found("break", sizes.label(period), name, size)


def _lasts(left: Floats) -> bool:
    return bool((left > 1 - _LEFT).all())


def _alone(period: int, frequency: Frequency, others: Sequence[Series]) -> bool:
    """A step that another series shares is the economy's."""
    months = periods.first_month(period, frequency) - 2, periods.last_month(period, frequency) + 1
    for other in others:
        moves = np.nan_to_num(other.within(*months).values)
        if len(moves) and max(np.abs(moves).max(), abs(moves.sum()) / np.sqrt(len(moves))) > _CALM:
            return False
    return bool(others)


def _event(group: Sequence[_Found]) -> Event:
    kind, period, _, size = max(group, key=lambda one: abs(one.size))
    move = f"A {'rise' if size > 0 else 'fall'} of {abs(size):.0f} typical moves"
    after = "that returned" if kind == "distortion" else "that lasted, and no other series made"
    names = tuple(one.series for one in group)
    return Event(kind=kind, period=period, series=names, reason=f"{move} {after}. Say why.")
