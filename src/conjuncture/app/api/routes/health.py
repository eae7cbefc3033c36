"""Whether the service can do its work."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

import sqlalchemy as sa
from fastapi import APIRouter

from conjuncture import __version__
from conjuncture.app.api.access import CurrentService
from conjuncture.jobs.processes import scheduler
from conjuncture.jobs.service import Service
from conjuncture.store import clocks, database, queue, timers

router = APIRouter(tags=["Monitoring"])

_SCHEDULER_SILENCE = timedelta(seconds=60)


@dataclass(frozen=True)
class Alive:
    status: Literal["ok"] = "ok"


@dataclass(frozen=True)
class Health:
    status: Literal["ok"]
    version: str
    ready: bool
    """Whether a release would be published now: that takes a scheduler, a worker, room, and
    clocks that agree."""
    scheduler: bool
    workers: int
    disk_full: bool
    clock_skew_seconds: int
    """How far the database's clock is ahead of this host's."""


@router.get("/health")
def get_health(service: CurrentService) -> Health:
    """200 when requests can be answered; 503 while the database is out of reach."""
    with service.transaction() as db:
        return examine(db, service)


@router.get("/health/live")
async def get_liveness() -> Alive:
    """200 while the process runs, whatever the database does."""
    return Alive()


def examine(db: sa.Connection, service: Service) -> Health:
    tick = timers.fired(db).get(scheduler.HEARTBEAT)
    ticking = tick is not None and database.clock(db) - tick < _SCHEDULER_SILENCE
    workers = queue.live_workers(db, service.config.worker_timeout_seconds)
    full = service.database.space.is_full(db)
    skew = clocks.skew(db)
    ready = ticking and workers > 0 and not full and abs(skew) <= clocks.MARGIN
    return Health("ok", __version__, ready, ticking, workers, full, round(skew.total_seconds()))
