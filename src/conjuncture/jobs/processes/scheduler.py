"""The clock of the service. It watches the inbox and enqueues what is due; workers do the rest.

When each schedule last fired is in the database. So a firing missed during downtime is caught up,
and any number of schedulers fire it once.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

import sqlalchemy as sa
from apscheduler.schedulers.background import BackgroundScheduler

from conjuncture.core import times
from conjuncture.jobs import cron, triggers, webhooks
from conjuncture.jobs.config import Config
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.intake import polling
from conjuncture.jobs.intake.inbox import Inbox
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.jobs.publishing import alarms, clock_watch, schedules
from conjuncture.jobs.service import Service
from conjuncture.jobs.triggers import Cause
from conjuncture.store import database, definitions, queue, timers, vintages

logger = logging.getLogger(__name__)

HEARTBEAT = "scheduler"
"""The timer that every tick fires, to show that a scheduler is alive."""


@contextmanager
def running(service: Service) -> Iterator[None]:
    def enqueue() -> None:
        with service.transaction() as db:
            database.lock(db, "scheduler")
            tick(db, service.config, database.clock(db))

    clock = BackgroundScheduler(timezone=UTC, job_defaults={"misfire_grace_time": None})
    sweep_seconds = min(service.config.inbox_settle_seconds / 2, 1.0)
    for task, seconds in ((Inbox(service).sweep, sweep_seconds), (enqueue, 5.0)):
        clock.add_job(
            _surviving, "interval", [task], seconds=seconds, next_run_time=datetime.now(UTC)
        )
    clock.start()
    logger.info("the scheduler has started")
    try:
        yield
    finally:
        clock.shutdown()


def tick(db: sa.Connection, config: Config, now: datetime) -> None:
    # In this order, so that an index defined between the two queries is not seen without its timer.
    indexes, fired = definitions.current(db), timers.fired(db)
    timers.fire(db, HEARTBEAT, now)
    clocks_agree = clock_watch.check(db, config, fired)
    for index in (Index(definition) for definition in indexes if definition.running):
        if index.publishing.gated and not clocks_agree:
            continue
        if (due := next_run(index.publishing, fired)) is not None and due <= now:
            timers.fire(db, f"publish {index.id}", now)
            triggers.enqueue_run(db, index.definition, Cause.CRON, due=due)
        schedule = schedules.load(db, index)
        if (since := schedule.prepare_from(now)) and not _prepared(db, index, since, fired):
            timers.fire(db, f"prepare {index.id}", now)
            triggers.enqueue_run(db, index.definition, Cause.DATE)
        alarms.raise_new(db, config, index, schedule, now)
    for source in polling.states(db, config, now):
        if f"watch {source.name}" not in fired:
            timers.fire(db, f"watch {source.name}", now)
        if source.next_poll is not None and source.next_poll <= now:
            timers.fire(db, f"poll {source.name}", now)
            queue.enqueue_once(db, "poll", source.name, "schedule")
        told = fired.get(f"overdue {source.name}")
        if source.overdue and source.due_at and (told is None or told < source.due_at):
            timers.fire(db, f"overdue {source.name}", now)
            facts = {"source": source.name, "due_at": times.label(source.due_at)}
            webhooks.announce(db, config, "source.overdue", facts)


def next_run(publishing: PublicationSettings, fired: dict[str, datetime]) -> datetime | None:
    """The next firing of an index's cron schedule, if it has one."""
    if publishing.trial or not publishing.on_cron:
        return None
    return cron.next_firing(
        publishing.schedule, publishing.timezone, fired[f"publish {publishing.id}"]
    )


def _prepared(db: sa.Connection, index: Index, since: datetime, fired: dict[str, datetime]) -> bool:
    """A redefinition or a vintage, the leader's too, makes the draft for a date useless."""
    latest = (vintages.find(db, name) for name in (index.id, index.publishing.release_with) if name)
    changes = [since, index.definition.created_at, *(one.published_at for one in latest if one)]
    last_run = fired.get(f"prepare {index.id}")
    return last_run is not None and last_run >= max(changes)


def _surviving(task: Callable[[], None]) -> None:
    try:
        task()
    except database.OUTAGES as error:
        logger.warning("waiting for the database: %s", database.cause(error))
    except OSError as error:
        logger.error("cannot use %a: %s", error.filename, error.strerror)
