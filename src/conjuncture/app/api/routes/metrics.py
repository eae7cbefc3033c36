"""Gauges for monitors. Only an analyst's cover internal indexes and future releases."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import sqlalchemy as sa
from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from conjuncture.app.api import media
from conjuncture.app.api.access import PUBLIC, CurrentService, CurrentViewer
from conjuncture.app.api.routes import health
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.intake import polling
from conjuncture.jobs.processes import runner
from conjuncture.jobs.publishing import schedules
from conjuncture.jobs.publishing.alarms import Alarms
from conjuncture.jobs.queries.visibility import Viewer
from conjuncture.jobs.schedule.base import Schedule
from conjuncture.jobs.service import Service
from conjuncture.store import database, definitions, queue, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.remarks import Remarks

router = APIRouter(tags=["Monitoring"])


@router.get(
    "/metrics", dependencies=[PUBLIC], response_class=Response, responses=media.files("text/plain")
)
def get_metrics(service: CurrentService, viewer: CurrentViewer, request: Request) -> Response:
    """In the Prometheus text format, for the indexes that the caller may see."""
    answers = CounterMetricFamily("conjuncture_http_responses", "By status", labels=["status"])
    for status, count in sorted(request.app.state.answered.items()):
        answers.add_metric([str(status)], count)
    with service.transaction() as db:
        seen = [one for one in viewer.indexes(db) if not one.trial]
        gauges = [
            *_of_processes(db, service, seen),
            *_of_indexes(db, viewer, seen),
            *_of_calendars(db, seen),
            *_of_sources(db, service),
        ]
    return Response(generate_latest(_Snapshot([answers, *gauges])), media_type=CONTENT_TYPE_LATEST)


@dataclass(frozen=True, eq=False)
class _Snapshot(Collector):
    metrics: list[Metric]

    def collect(self) -> list[Metric]:
        return self.metrics


def _of_processes(
    db: sa.Connection, service: Service, seen: list[StoredDefinition]
) -> Iterator[Metric]:
    found, ids = health.examine(db, service), {one.index_id for one in seen}
    yield GaugeMetricFamily("conjuncture_workers", "Worker processes alive", found.workers)
    yield GaugeMetricFamily("conjuncture_scheduler_up", "1 if one is alive", found.scheduler)
    yield GaugeMetricFamily("conjuncture_disk_full", "1 if nothing can be stored", found.disk_full)
    yield GaugeMetricFamily(
        "conjuncture_clock_skew_seconds",
        "How far the database's clock is ahead of this host's",
        found.clock_skew_seconds,
    )
    jobs = Counter[str]({"queued": 0, "running": 0, "failed": 0})
    for kind, subject, status, count in queue.tally(db, runner.REQUESTED):
        jobs[status] += count if kind == "poll" or subject in ids else 0
    yield _gauge("jobs", "Publications, estimations, studies and polls", "status", jobs)


def _of_indexes(
    db: sa.Connection, viewer: Viewer, seen: list[StoredDefinition]
) -> Iterator[Metric]:
    running = [one.index_id for one in seen if not one.retired]
    latest = {i: vintage for i in running if (vintage := vintages.find(db, i))}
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
    held = {hold.index for hold in viewer.holds(db)}
    yield _gauge(
        "index_held",
        "1 if it waits for a ruling on a release",
        "index",
        {i: i in held for i in running},
    )


def _of_calendars(db: sa.Connection, seen: list[StoredDefinition]) -> Iterator[Metric]:
    now, coming, alarms = database.clock(db), {}, {}
    for definition in seen:
        schedule = schedules.load(db, Index(definition))
        if schedule != Schedule() and definition.running:
            alarms[definition.index_id] = Alarms.of(db, Index(definition), schedule, now)
            if date := schedule.upcoming(now):
                coming[definition.index_id] = date.timestamp()
    yield _gauge("calendar_next_timestamp_seconds", "Its next date", "index", coming)
    for name, meaning in (
        ("unready", "1 if a date is near and no approved draft waits for it"),
        ("missed", "1 if the last date or embargo has passed without its vintage"),
        ("ended", "1 if no date is left, so that nothing more is published"),
    ):
        raised = {i: getattr(one, name) is not None for i, one in alarms.items()}
        yield _gauge(f"calendar_{name}", meaning, "index", raised)


def _of_sources(db: sa.Connection, service: Service) -> Iterator[Metric]:
    sources = polling.states(db, service.config, database.clock(db))
    yield _gauge("source_overdue", "1 if late", "source", {s.name: s.overdue for s in sources})
    yield _gauge(
        "source_failures", "Failed polls in a row", "source", {s.name: s.failures for s in sources}
    )


def _gauge(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    gauge = GaugeMetricFamily(f"conjuncture_{name}", meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], float(value))
    return gauge
