"""For monitors. Nothing here moves when a draft is made."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

import sqlalchemy as sa
from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from conjuncture import __version__
from conjuncture.app.api.access import PUBLIC, Home
from conjuncture.jobs.intake import holds, polling
from conjuncture.jobs.processes import runner, scheduler
from conjuncture.jobs.service import Service
from conjuncture.store import database, definitions, queue, timers, vintages
from conjuncture.store.remarks import Remarks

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
    """Whether a release would be published now: a scheduler and a worker are both alive."""
    scheduler: bool
    workers: int


@router.get("/health")
def get_health(service: Home) -> Health:
    """200 when requests can be answered; 503 while the database is out of reach."""
    with service.transaction() as db:
        return _health(db, service)


@router.get("/health/live")
async def get_liveness() -> Alive:
    """200 while the process runs, whatever the database does."""
    return Alive()


@router.get(
    "/metrics",
    dependencies=[PUBLIC],
    response_class=Response,
    responses={200: {"content": {"text/plain": {}}}},
)
def get_metrics(service: Home, request: Request) -> Response:
    """In the Prometheus text format."""
    answers = CounterMetricFamily("conjuncture_http_responses", "By status", labels=["status"])
    for status, count in sorted(request.app.state.answered.items()):
        answers.add_metric([str(status)], count)
    with service.transaction() as db:
        registry = CollectorRegistry()
        registry.register(_Snapshot([answers, *_gauges(db, service)]))
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


@dataclass(frozen=True, eq=False)
class _Snapshot(Collector):
    metrics: list[Metric]

    def collect(self) -> list[Metric]:
        return self.metrics


def _health(db: sa.Connection, service: Service) -> Health:
    tick = timers.fired(db).get(scheduler.HEARTBEAT)
    ticking = tick is not None and database.clock(db) - tick < _SCHEDULER_SILENCE
    workers = queue.live_workers(db, service.config.worker_timeout_seconds)
    return Health("ok", __version__, ticking and workers > 0, ticking, workers)


def _gauges(db: sa.Connection, service: Service) -> Iterator[Metric]:
    health, ids = _health(db, service), [d.index_id for d in definitions.current(db)]
    yield GaugeMetricFamily("conjuncture_workers", "Worker processes alive", health.workers)
    yield GaugeMetricFamily("conjuncture_scheduler_up", "1 if one is alive", health.scheduler)
    states: tuple[queue.JobStatus, ...] = ("queued", "running", "failed")
    jobs: dict[str, float] = {s: queue.count(db, runner.REQUESTED, s) for s in states}
    yield _gauge("jobs", "Publications, estimations, studies and polls", "status", jobs)
    latest = {i: vintage for i in ids if (vintage := vintages.find(db, i))}
    yield _gauge("latest_vintage", "Its number", "index", {i: v.number for i, v in latest.items()})
    stamps = {i: vintage.published_at.timestamp() for i, vintage in latest.items()}
    yield _gauge("published_timestamp_seconds", "Of the latest vintage", "index", stamps)
    stale = GaugeMetricFamily(
        "conjuncture_series_stale",
        "1 if it was late in the latest vintage",
        labels=["index", "series"],
    )
    for index_id, vintage in latest.items():
        late = {one.series for one in Remarks.of(vintage.remarks).stale}
        for key in definitions.get(db, index_id, vintage.definition).keys():
            stale.add_metric([index_id, key.name], key.name in late)
    yield stale
    held = {hold.index for hold in holds.everywhere(db)}
    yield _gauge(
        "index_held", "1 if a suspect release holds it", "index", {i: i in held for i in ids}
    )
    sources = polling.states(db, service.config, database.clock(db))
    yield _gauge("source_overdue", "1 if late", "source", {s.name: s.overdue for s in sources})
    yield _gauge(
        "source_failures", "Failed polls in a row", "source", {s.name: s.failures for s in sources}
    )


def _gauge(name: str, meaning: str, label: str, values: dict[str, float]) -> Metric:
    gauge = GaugeMetricFamily(f"conjuncture_{name}", meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], float(value))
    return gauge
