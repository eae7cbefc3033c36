"""Keeping the calendar: the run before each date, and the alarms when a date is in danger."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.jobs import triggers, webhooks
from conjuncture.jobs.config import Config, Event
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import gate
from conjuncture.jobs.release_calendar import Calendar
from conjuncture.jobs.triggers import Cause
from conjuncture.store import audit, drafts, timers, vintages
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
        date, draft = calendar.upcoming(now), drafts.pending(db, index.id)
        unready = None
        if date and date - calendar.terms.reminder <= now:
            if draft and draft.embargoed_until == date:
                ready = gate.is_ready(db, index, draft, Ledger(db))
                unready = None if ready and not calendar.outruns(db, draft) else date
            elif now - index.definition.created_at > _TIME_TO_RUN:
                unready = date
        ended = calendar.terms.dates[-1] if calendar.binding and not date else None
        return cls(unready, calendar.missed(now), None if calendar.owed(now) else ended)


def keep(
    db: sa.Connection, config: Config, index: Index, fired: dict[str, datetime], now: datetime
) -> None:
    """`fired` has the timers. That of an alarm holds the date for which it was last raised."""
    calendar = Calendar.of(db, index.definition)
    if not calendar.terms.calendar or index.definition.retired:
        return
    if _run_is_due(db, index, calendar, fired, now):
        timers.fire(db, f"prepare {index.id}", now)
        triggers.enqueue_run(db, index.definition, Cause.DATE)
    alarms = Alarms.of(db, index, calendar, now)
    told = fired.get(f"calendar.missed {index.id}")
    # After an outage there may be several, and a worker may have been quicker than this.
    for late in calendar.overrun(now):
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


def _run_is_due(
    db: sa.Connection, index: Index, calendar: Calendar, fired: dict[str, datetime], now: datetime
) -> bool:
    """Once when a date comes near, and again if its draft has since been used up or lapsed.

    And when its leader publishes, since a draft that knows more than that can never go out.
    """
    if (date := calendar.owed(now)) is None or now < (opened := date - calendar.terms.lead_time):
        return False
    latest = filter(None, (vintages.find(db, one) for one in {index.id, calendar.terms.id}))
    causes = [opened, index.definition.created_at, *(one.published_at for one in latest)]
    last_run = fired.get(f"prepare {index.id}")
    return last_run is None or last_run < max(*causes, calendar.owed_since(date))
