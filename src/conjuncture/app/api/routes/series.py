"""The input series, and the sources that deliver them."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query, Response

from conjuncture.app.api import media
from conjuncture.app.api.access import READER, CurrentService, CurrentViewer
from conjuncture.app.api.parameters import AsOf, End, Pager, Start
from conjuncture.app.api.routes.jobs import ACCEPTED, JobInfo, JobStarter
from conjuncture.core import periods
from conjuncture.core.periods import Frequency
from conjuncture.core.series import Release
from conjuncture.jobs.intake import polling
from conjuncture.sources import writing
from conjuncture.store import catalogue, database

router = APIRouter(prefix="/v1", tags=["Series"], dependencies=[READER])


@dataclass(frozen=True)
class SeriesList:
    series: list[catalogue.SeriesInfo]


@dataclass(frozen=True)
class Value:
    period: str
    value: float


@dataclass(frozen=True)
class SeriesValues:
    series: str
    frequency: Frequency
    as_of: datetime
    observations: list[Value]


@dataclass(frozen=True)
class Sources:
    sources: list[polling.SourceState]


@router.get("/series")
def list_series(service: CurrentService, pager: Pager) -> SeriesList:
    with service.transaction() as db:
        return SeriesList(pager(lambda page: catalogue.listing(db, page)))


@router.get(
    "/series/{id:path}/observations", response_model=SeriesValues, responses=media.files("text/csv")
)
def get_series(
    service: CurrentService,
    viewer: CurrentViewer,
    name: Annotated[str, Path(alias="id", examples=["INDPRO"])],
    as_of: AsOf,
    frequency: Annotated[Frequency | None, Query(description="If the name has both")] = None,
    start: Start = None,
    end: End = None,
    form: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
) -> SeriesValues | Response:
    """A series as it was known at a time, by default now. `as_of` is its last release by then.

    For a reader, a time in the future means now.
    """
    with service.transaction() as db:
        as_of = as_of or database.clock(db)
        as_of = min(as_of, viewer.sees_until(db) or as_of)
        series, known_at = catalogue.read(db, name, frequency, as_of)
    series = series.within(
        periods.bound(start, "start") if start else None, periods.bound(end, "end") if end else None
    )
    if form == "csv":
        lines = writing.native([Release((series,))])
        return Response("".join(f"{line}\n" for line in lines), media_type="text/csv")
    values = [Value(series.label(period), value) for period, value in series.observations()]
    return SeriesValues(name, series.key.frequency, known_at, values)


@router.get("/sources")
def list_sources(service: CurrentService, pager: Pager) -> Sources:
    """How each of the operator's sources stands: overdue, failing, and when it is next polled."""
    with service.transaction() as db:
        return Sources(pager.of(polling.states(db, service.config, database.clock(db))))


@router.post("/sources/{name}/poll", **ACCEPTED)
def start_poll(service: CurrentService, start: JobStarter, name: str) -> JobInfo:
    service.config.named_source(name)
    with service.transaction() as db:
        return start(db, "poll", name, {})
