"""Which months freeze, and the rows in which they do. One rule serves every kind of index."""

import math
from collections.abc import Iterable, Sequence

from conjuncture.core import periods
from conjuncture.core.series import Series
from conjuncture.models.contract import Reading, Row
from conjuncture.models.lifecycle.timetable import Timetable
from conjuncture.models.settings import Column

_GIVEN_UP_AFTER = 3
"""A component that is late with this many months is no longer waited for at all."""
_GAP_KEPT = 0.5 ** (1 / 6)
"""Of a linked column's gap to the revised view, each month."""


def edge(
    components: Sequence[Series],
    leading: Sequence[Series],
    timetable: Timetable,
    max_wait: int | None,
) -> int:
    """The last month that freezes: each series has reported it, passed it, or is late.

    A `leading` series is waited for, but its months are no evidence of activity.
    """
    newest = after_waiting(components, 0)
    awaited = [*components, *(series.ended_by(newest) for series in leading)]
    last = min(_settled_through(series, timetable, newest) for series in awaited)
    if max_wait is not None:
        limit = after_waiting(awaited, max_wait)
        # A month that nobody reported is known only from the change across it, so needs them all.
        unreported = (m for m in range(last + 1, limit + 1) if not _reported(components, m))
        last = next(unreported, limit + 1) - 1
    first = min(periods.first_month(s.start, s.key.frequency) for s in components)
    while last > first and not _reported(components, last):
        last -= 1
    return last


def whole_quarters(last: int, anchor: Series, forced: int) -> int:
    """The edge `last`, moved back to a quarter's end if the anchor has reported that quarter.

    Only a quarter that freezes whole can be made to grow as the anchor did. The months through
    `forced` freeze in any case.
    """
    if last % 3 == 2 or last // 3 >= anchor.stop:
        return last
    return max(last - last % 3 - 1, min(last, forced))


def after_waiting(components: Iterable[Series], max_wait: int) -> int:
    """The last month that every component has reported, or that one has passed by `max_wait`."""
    ends = [periods.last_month(series.stop - 1, series.key.frequency) for series in components]
    return max(min(ends), max(ends) - max_wait)


def rows_after(reading: Reading, columns: Sequence[Column], last_frozen: Row | None) -> list[Row]:
    """The months that are not frozen yet, with each level chained on from the frozen one."""
    kept = [column for column in columns if column.kind != "revised"]
    first = reading.start if last_frozen is None else max(reading.start, last_frozen.period + 1)
    rows: list[Row] = []
    before = last_frozen
    for period in range(first, reading.stop):
        values = {c.name: _number(reading.columns[c.name][period - reading.start]) for c in kept}
        for column in kept:
            if column.chained_from and before is not None:
                level, growth = before.values.get(column.name), values[column.chained_from]
                if level is not None and growth is not None:
                    values[column.name] = level * (1 + growth / 100)
        if before is not None and period > reading.start:
            values |= _linked(reading, before, values)
            values |= {
                name: go_on(before.values, values) for name, go_on in reading.running.items()
            }
        rows.append(before := Row(period, values))
    return rows


def _linked(reading: Reading, before: Row, values: dict[str, float | None]) -> dict[str, float]:
    linked = {}
    for name in reading.linked:
        value, published = values[name], before.values.get(name)
        revised = _number(reading.columns[name][before.period - reading.start])
        if value is not None and published is not None and revised is not None:
            linked[name] = value + _GAP_KEPT * (published - revised)
    return linked


def _settled_through(series: Series, timetable: Timetable, newest: int) -> int:
    missed = 0
    while missed < _GIVEN_UP_AFTER and timetable.is_late(series.key, series.stop + missed):
        missed += 1
    through = periods.last_month(series.stop - 1 + missed, series.key.frequency)
    return newest if missed == _GIVEN_UP_AFTER else min(through, newest)


def _reported(components: Iterable[Series], month: int) -> bool:
    return any(s.has(month * periods.PER_YEAR[s.key.frequency] // 12) for s in components)


def _number(value: float) -> float | None:
    # Adding zero turns -0.0 into 0.0, which is what the database would give back.
    return float(value) + 0.0 if math.isfinite(value) else None
