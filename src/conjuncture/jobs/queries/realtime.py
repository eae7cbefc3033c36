"""An index as FRED sees a series: each value, with the days on which it stood."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.jobs.queries.fred_units import Conversion
from conjuncture.store import vintages
from conjuncture.store.vintages import Rows

_AS_PUBLISHED = Conversion()


@dataclass
class RealtimeValue:
    period: str
    value: float | None
    first_day: date
    last_day: date = date.max

    @property
    def date(self) -> date:
        return date.fromisoformat(f"{self.period}-01")


def values(
    db: sa.Connection, index_id: str, column: str, conversion: Conversion = _AS_PUBLISHED
) -> list[RealtimeValue]:
    """By period, then by first day. Of several vintages on one day, the last counts."""
    days = _by_day(db, index_id, column)
    found: list[RealtimeValue] = []
    unsettled: dict[str, RealtimeValue] = {}
    for day, settled, changing in (
        days if conversion.changes_nothing else _converted(days, conversion)
    ):
        current = {}
        for period, value in (settled | changing).items():
            if period in unsettled and unsettled[period].value == value:
                current[period] = unsettled.pop(period)
            else:
                current[period] = RealtimeValue(period, value, day)
                found.append(current[period])
        for replaced in unsettled.values():
            replaced.last_day = day - timedelta(days=1)
        unsettled = {period: current[period] for period in changing}
    return sorted(found, key=lambda one: (one.period, one.first_day))


class _Day(NamedTuple):
    """A day's values, by period."""

    day: date
    settled: dict[str, float | None]
    """Those that became final on it."""
    changing: dict[str, float | None]


def _by_day(db: sa.Connection, index_id: str, column: str) -> list[_Day]:
    def taken(rows: Rows) -> dict[str, float | None]:
        return {period: row.get(column) for period, row in rows.items()}

    published, added = vintages.every(db, index_id), vintages.frozen_by_vintage(db, index_id)
    days: dict[date, _Day] = {}
    for vintage in published:
        earlier = days[vintage.day].settled if vintage.day in days else {}
        frozen = earlier | taken(added.get(vintage.number, {}))
        days[vintage.day] = _Day(vintage.day, frozen, taken(vintage.provisional))
    return list(days.values())


def _converted(days: list[_Day], conversion: Conversion) -> Iterator[_Day]:
    """Each day's whole history is converted, so that a rate never mixes two vintages."""
    frozen: dict[int, float | None] = {}
    for day, settled, changing in days:
        frozen |= {periods.month(period): value for period, value in settled.items()}
        months = frozen | {periods.month(period): value for period, value in changing.items()}
        yield _Day(day, {}, {periods.label(m): v for m, v in conversion.apply(months).items()})
