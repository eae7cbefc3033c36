"""The alarms for a date that is in danger, and for a date or an embargo that was missed."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.jobs import webhooks
from conjuncture.jobs.config import Config, Event
from conjuncture.jobs.findings import holds
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import gate, leaders
from conjuncture.jobs.schedule.base import Schedule
from conjuncture.jobs.schedule.calendar import PUNCTUAL, Calendar
from conjuncture.store import audit, drafts, queue, timers, vintages
from conjuncture.store.ledger import Ledger

_TIME_TO_RUN = timedelta(minutes=2)
"""A date that has only just been announced is not in danger for want of a draft."""


@dataclass(frozen=True)
class Alarms:
    """Each is the date that it concerns."""

    unready: datetime | None
    missed: datetime | None
    ended: datetime | None

    @classmethod
    def of(cls, db: sa.Connection, index: Index, schedule: Schedule, now: datetime) -> Self:
        if not isinstance(schedule, Calendar):
            end = schedule.last_embargo_end(now - PUNCTUAL)
            return cls(None, end and _missed_embargo(db, index, schedule, end), None)
        date = schedule.imminent(now)
        unready = date if date and _in_danger(db, index, date, now) else None
        return cls(unready, schedule.missed(now), schedule.ended(now))


def _in_danger(db: sa.Connection, index: Index, date: datetime, now: datetime) -> bool:
    draft = drafts.pending(db, index.id)
    if draft is None or draft.embargoed_until != date:
        return now - index.definition.created_at > _TIME_TO_RUN
    rule = gate.decide_on(db, index, draft, Ledger(db)).rule
    return rule in ("outdated", "approval") or leaders.is_ahead(db, index, draft)


def _missed_embargo(
    db: sa.Connection, index: Index, schedule: Schedule, end: datetime
) -> datetime | None:
    """The end of an embargo at which something should have gone out, and nothing has since.

    An embargo that ends every day often has no news, so then something must have been waiting.
    """
    draft, latest = drafts.newest(db, index.id), vintages.find(db, index.id)
    until = draft.embargoed_until if draft else None
    if draft and draft.status == "pending" and until and until <= end:
        return until
    defined = max(one.definition.created_at for one in (index, leaders.of(db, index) or index))
    released_early = any(
        (one.status, one.embargoed_until) == ("published", end)
        for one in drafts.listing(db, index.id)
    )
    if end < defined or released_early or (latest and latest.published_at >= end):
        return None
    run = queue.last_due(db, "publish", index.id, end)
    stuck = run is not None and run.status != "succeeded"
    held = holds.on(db, Ledger(db), index.definition, end)
    return end if until == end or stuck or held or schedule.is_monthly(end) else None


def raise_new(
    db: sa.Connection, config: Config, index: Index, schedule: Schedule, now: datetime
) -> None:
    """The timer of each alarm holds the date for which it was last raised."""
    if isinstance(schedule, Calendar):
        _raise_for_calendar(db, config, index, schedule, now)
    elif end := schedule.last_embargo_end(now - PUNCTUAL):
        fired = timers.fired(db)
        if fired.get(f"embargo {index.id}") != end:
            timers.fire(db, f"embargo {index.id}", end)
            missed = _missed_embargo(db, index, schedule, end)
            if missed and missed != fired.get(f"calendar.missed {index.id}"):
                _raise(db, config, "calendar.missed", index, missed)


def _raise_for_calendar(
    db: sa.Connection, config: Config, index: Index, calendar: Calendar, now: datetime
) -> None:
    alarms, fired = Alarms.of(db, index, calendar, now), timers.fired(db)
    told = fired.get(f"calendar.missed {index.id}")
    # After an outage there may be several, and a worker may have been quicker than this.
    for late in calendar.late(now):
        if told is None or late > told:
            _raise(db, config, "calendar.missed", index, late)
    events: dict[Event, datetime | None] = {
        "calendar.unready": alarms.unready,
        "calendar.ended": alarms.ended,
    }
    for event, date in events.items():
        if date is not None and fired.get(f"{event} {index.id}") != date:
            _raise(db, config, event, index, date)


def _raise(db: sa.Connection, config: Config, event: Event, index: Index, date: datetime) -> None:
    timers.fire(db, f"{event} {index.id}", date)
    audit.record(db, "schedule", event, index.id, date=times.label(date))
    webhooks.announce(db, config, event, {"index": index.id, "date": times.label(date)})
