"""An index as FRED sees a series: each value, with the days on which it stood."""

from dataclasses import dataclass
from datetime import date, timedelta

import sqlalchemy as sa

from conjuncture.store import vintages
from conjuncture.store.vintages import Rows


@dataclass
class RealtimeValue:
    period: str
    value: float | None
    first_day: date
    last_day: date = date.max

    @property
    def date(self) -> date:
        return date.fromisoformat(f"{self.period}-01")


def values(db: sa.Connection, index_id: str, column: str) -> list[RealtimeValue]:
    """By period, then by first day. Of several vintages on one day, the last counts."""
    published, added = vintages.every(db, index_id), vintages.frozen_by_vintage(db, index_id)
    days: dict[date, tuple[Rows, Rows]] = {}
    for vintage in published:
        frozen, _ = days.get(day := vintage.day, ({}, {}))
        days[day] = (frozen | added.get(vintage.number, {}), vintage.provisional)
    found: list[RealtimeValue] = []
    unsettled: dict[str, RealtimeValue] = {}
    for day, (frozen, provisional) in days.items():
        current = {}
        for period, values in (frozen | provisional).items():
            if period in unsettled and unsettled[period].value == values.get(column):
                current[period] = unsettled.pop(period)
            else:
                current[period] = RealtimeValue(period, values.get(column), day)
                found.append(current[period])
        for replaced in unsettled.values():
            replaced.last_day = day - timedelta(days=1)
        unsettled = {period: current[period] for period in provisional}
    return sorted(found, key=lambda one: (one.period, one.first_day))
