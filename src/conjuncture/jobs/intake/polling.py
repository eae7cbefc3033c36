"""Polling the operator's feeds, and telling how each source stands."""

import hashlib
import logging
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial

import sqlalchemy as sa

from conjuncture.core.errors import ConjunctureError, InputError
from conjuncture.jobs import cron
from conjuncture.jobs.config import Config
from conjuncture.jobs.intake import ingest
from conjuncture.jobs.intake.input_files import InputFile
from conjuncture.jobs.service import Service
from conjuncture.sources import feeds as connectors
from conjuncture.store import database, feeds, releases, timers

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class SourceState:
    name: str
    feed: str | None
    """The kind of feed, if it has one. Its address is not shown."""
    last_release: datetime | None
    due_at: datetime | None
    overdue: bool
    polled_at: datetime | None
    succeeded_at: datetime | None
    next_poll: datetime | None
    error: str | None
    failures: int
    """Polls that have failed in a row."""


def poll(service: Service, name: str, actor: str) -> list[ingest.Receipt]:
    """Fetch and store what is new. Each file commits with the feed's place, so none is lost."""
    source, limits = service.config.named_source(name), service.config.limits.for_reading()
    if source.feed is None:
        raise InputError(f"the source {name!r} has no feed: add [source.{name}.feed]")
    receipts = []
    with service.transaction() as turn:
        database.lock(turn, f"feed {name}")
        now, record = database.clock(turn), feeds.get(turn, name)
        stored_date, warn = partial(_stored_date, service), partial(logger.warning, "Warning: %s")
        reader = connectors.Reader(source.read, limits, stored_date, warn)
        try:
            for step in connectors.poll(source.feed, record.state, now, reader):
                receipts += _store(service, name, step, now, actor)
        except Exception as error:
            _count_failure(service, record, error, now)
            raise
        feeds.change(
            turn, name, polled_at=now, succeeded_at=now, error=None, retry_at=None, failures=0
        )
    return receipts


def _stored_date(service: Service, content: bytes) -> datetime | None:
    with service.transaction() as db:
        return releases.last_from_file(db, hashlib.sha256(content).hexdigest())


def _store(
    service: Service, name: str, step: connectors.Fetched, now: datetime, actor: str
) -> list[ingest.Receipt]:
    with service.transaction() as db:
        feeds.change(db, name, state=step.state)
        if not step.releases:
            return []
        # Dated, so that a return to earlier values is not taken for a repeat.
        dated = [replace(r, released_at=r.released_at or now) for r in step.releases]
        if (feed := service.config.named_source(name).feed) and feed.kind in ("fred", "fred-md"):
            # FRED sends one series at a time, and FRED-MD's headings have a check of their own.
            dated = [replace(release, shape={}) for release in dated]
        file = InputFile(step.name, step.content, dated, name)
        return ingest.store(db, service.config, [file], actor).releases


def _count_failure(
    service: Service, record: feeds.FeedRecord, error: Exception, now: datetime
) -> None:
    """An unforeseen error counts too, but only by its kind: its text may hold a key."""
    foreseen = isinstance(error, ConjunctureError)
    wait = error.retry_after if isinstance(error, connectors.ThrottledError) else None
    with service.transaction() as db:
        feeds.change(
            db,
            record.source,
            polled_at=now,
            retry_at=now
            + timedelta(seconds=wait or min(300 * 2 ** min(record.failures, 9), 21600)),
            error=str(error) if foreseen else f"an internal error ({type(error).__name__})",
            failures=record.failures + 1,
        )


def states(db: sa.Connection, config: Config, now: datetime) -> list[SourceState]:
    newest, fired = releases.newest_by_source(db, now), timers.fired(db)
    found = []
    for name, source in config.source.items():
        record, due_at, next_poll = feeds.get(db, name), None, None
        waiting_since = newest.get(name) or fired.get(f"watch {name}")
        if source.overdue_after_days and waiting_since:
            due_at = waiting_since + timedelta(days=source.overdue_after_days)
        if source.feed and (last := fired.get(f"poll {name}")):
            retry = record.retry_at if record.retry_at and record.retry_at > last else None
            next_poll = retry or cron.next_firing(source.schedule, source.timezone, last)
        elif source.feed:
            next_poll = now
        found.append(
            SourceState(
                name=name,
                feed=source.feed.kind if source.feed else None,
                last_release=newest.get(name),
                due_at=due_at,
                overdue=due_at is not None and due_at < now,
                polled_at=record.polled_at,
                succeeded_at=record.succeeded_at,
                next_poll=next_poll,
                error=record.error,
                failures=record.failures,
            )
        )
    return found
