"""The alarms for a date of the calendar that is in danger, or was missed."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.jobs import webhooks
from conjuncture.jobs.config import Config, Event
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import gate, leaders
from conjuncture.jobs.schedule.calendar import Calendar
from conjuncture.store import audit, drafts, timers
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
    def of(cls, db: sa.Connection, index: Index, calendar: Calendar, now: datetime) -> Self:
        date = calendar.imminent(now)
        unready = date if date and _in_danger(db, index, date, now) else None
        return cls(unready, calendar.missed(now), calendar.ended(now))


def _in_danger(db: sa.Connection, index: Index, date: datetime, now: datetime) -> bool:
    draft = drafts.pending(db, index.id)
    if draft is None or draft.embargoed_until != date:
        return now - index.definition.created_at > _TIME_TO_RUN
    rule = gate.decide_on(db, index, draft, Ledger(db)).rule
    return rule in ("outdated", "approval") or leaders.is_ahead(db, index, draft)


def raise_new(
    db: sa.Connection, config: Config, index: Index, calendar: Calendar, now: datetime
) -> None:
    """The timer of each alarm holds the date for which it was last raised."""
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
