"""The series that releases have delivered, looked up by name."""

from dataclasses import dataclass
from datetime import date, datetime

import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.errors import InputError, NotFoundError
from conjuncture.core.periods import Frequency
from conjuncture.core.series import Series, SeriesKey
from conjuncture.store import database
from conjuncture.store.ledger import Ledger
from conjuncture.store.paging import EVERYTHING, Page, paged
from conjuncture.store.rulings import verdict
from conjuncture.store.tables import deliveries, releases, series

_LAST_PERIOD = deliveries.c.start + deliveries.c.length - 1
_KNOWN_NOW = (
    sa.select(series.c.name, series.c.frequency)
    .select_from(series.join(deliveries).join(releases))
    .where(verdict().is_distinct_from("withdrawn"))
    .where(releases.c.released_at <= sa.func.clock_timestamp())
)


@dataclass(frozen=True)
class SeriesInfo:
    id: str
    frequency: Frequency
    start: str
    end: str
    releases: int
    last_released_at: datetime


def listing(db: sa.Connection, page: Page = EVERYTHING) -> list[SeriesInfo]:
    """As known now: without releases that are withdrawn or dated in the future."""
    query = _KNOWN_NOW.add_columns(
        sa.func.min(deliveries.c.start),
        sa.func.max(_LAST_PERIOD),
        sa.func.count(),
        sa.func.max(releases.c.released_at),
    )
    query = query.group_by(series.c.id).order_by(series.c.name, series.c.frequency)
    return [
        SeriesInfo(
            name,
            frequency,
            periods.label(first, frequency),
            periods.label(last, frequency),
            count,
            newest,
        )
        for name, frequency, first, last, count, newest in db.execute(paged(query, page))
    ]


def arrivals(db: sa.Connection) -> dict[SeriesKey, list[tuple[date, int]]]:
    """As `Timeline.arrivals` gives them now, for every series and without reading any value."""
    query = _KNOWN_NOW.add_columns(releases.c.released_at, _LAST_PERIOD)
    found: dict[SeriesKey, dict[date, int]] = {}
    for name, frequency, released_at, last in db.execute(query.order_by(releases.c.released_at)):
        seen = found.setdefault(SeriesKey(name, frequency), {})
        if last > next(reversed(seen.values()), -1):
            seen[released_at.date()] = last
    return {key: list(seen.items()) for key, seen in found.items()}


def released_by(db: sa.Connection, moment: datetime) -> Ledger:
    """A ledger without the names that only later releases hold, so that no hint shows one."""
    ledger, out = Ledger(db), sa.select(deliveries.c.series_id).join(releases).distinct()
    named = set(db.scalars(out.where(releases.c.released_at <= moment)))
    ledger.catalogue = {key: number for key, number in ledger.catalogue.items() if number in named}
    return ledger


def read(
    db: sa.Connection, name: str, frequency: Frequency | None, as_of: datetime
) -> tuple[Series, datetime]:
    """A series as known at `as_of`, and when it last had a release. Monthly, if it has both."""
    ledger = released_by(db, max(as_of, database.clock(db)))
    quarterly_only = (
        SeriesKey(name) not in ledger.catalogue and SeriesKey(name, "quarterly") in ledger.catalogue
    )
    key = SeriesKey(name, frequency or ("quarterly" if quarterly_only else "monthly"))
    try:
        known = ledger.known([key], as_of)
    except InputError as error:
        raise NotFoundError(str(error)) from None
    return known.data[key], known.as_of
