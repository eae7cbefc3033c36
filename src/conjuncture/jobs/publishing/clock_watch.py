"""While the clocks disagree, either may be wrong, so an index with a gate neither runs nor
publishes. What was held is made up once they agree."""

import logging
from collections.abc import Mapping
from datetime import datetime, timedelta

import sqlalchemy as sa

from conjuncture.jobs import triggers, webhooks
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings.holds import HeldError
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.triggers import Cause
from conjuncture.store import audit, clocks, database, definitions, drafts, queue, releases, timers

logger = logging.getLogger(__name__)

_NOTICED, _TOLD = "clock.noticed", "clock.wrong"
_REMINDER = timedelta(hours=6)
_RETRY = timedelta(seconds=30)
"""A worker's host may be the only wrong one. The scheduler then tries its jobs this often."""


class ClockError(HeldError):
    """An index cannot run until the clocks agree."""


def fault(db: sa.Connection, index: Index) -> str | None:
    return clocks.fault(db) if index.publishing.gated else None


def note(db: sa.Connection, config: Config) -> None:
    """Record that something may have been held, and raise the alarm if that is news."""
    now, told = database.clock(db), timers.fired(db).get(_TOLD)
    timers.fire(db, _NOTICED, now)
    if (reason := clocks.fault(db)) and (told is None or abs(now - told) > _REMINDER):
        timers.fire(db, _TOLD, now)
        logger.error("gated publications are held, because %s", reason)
        audit.record(db, "schedule", "clock.wrong", "database", reason=reason)
        webhooks.announce(db, config, "clock.wrong", {"reason": reason})


def check(db: sa.Connection, config: Config, fired: Mapping[str, datetime]) -> bool:
    """Whether the clocks agree. For each tick of the scheduler."""
    if clocks.fault(db):
        note(db, config)
        return False
    if _NOTICED in fired and abs(database.clock(db) - fired[_NOTICED]) > _RETRY:
        timers.forget(db, _NOTICED)
        for index in map(Index, definitions.current(db)):
            if index.definition.running and index.publishing.gated:
                _make_up(db, index, fired[_NOTICED])
    return True


def _make_up(db: sa.Connection, index: Index, noticed: datetime) -> None:
    """The jobs that waited for an embargo or a release's date may have been used up too soon."""
    if draft := drafts.pending(db, index.id):
        arguments = {"draft": draft.id}
        queue.enqueue(db, "lift-embargo", index.id, "schedule", arguments, draft.embargoed_until)
    run = queue.last_due(db, "publish", index.id, noticed)
    if run and run.result and run.result["result"] == "held":
        triggers.enqueue_run(db, index.definition, Cause.HOLD_LIFTED)
    for moment in releases.dates_to_come(db, index.definition.keys()):
        triggers.enqueue_run(db, index.definition, Cause.RELEASE, due=moment)
