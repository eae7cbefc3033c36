"""An index's values, in every form in which they can be downloaded."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Literal

import orjson
from fastapi import APIRouter, Query, Response

from conjuncture.app import downloads
from conjuncture.app.api import media, warning_header
from conjuncture.app.api.access import PUBLIC, CurrentService
from conjuncture.app.api.caching import CACHED
from conjuncture.app.api.parameters import AsOf, IndexTransaction, Official, Selected, VintageNumber
from conjuncture.core.choices import View
from conjuncture.core.errors import InputError
from conjuncture.jobs.queries import cautions, track_record, views
from conjuncture.jobs.queries.published_events import PublishedEvent
from conjuncture.models.registry import StoredDetails
from conjuncture.store.remarks import Remarks, StaleSeries
from conjuncture.store.vintages import Observation, ObservationRow

router = APIRouter(prefix="/v1/indexes/{id}", tags=["Observations"], dependencies=[PUBLIC, CACHED])

_FILES = ("text/csv", downloads.XLSX)


class Latest(Observation):
    """The newest month. The further fields are the index's columns, each a number or null."""

    index: str
    vintage: int
    as_of: datetime
    official_for: datetime | None
    last_frozen: Observation | None
    details: StoredDetails
    outlook_caution: str | None
    """Set if the outlook has not beaten a constant on the index's own record."""
    stale: list[StaleSeries]
    events: list[PublishedEvent]
    """Those of the last frozen month, and of later ones."""


@dataclass(frozen=True)
class Observations:
    index: str
    vintage: int
    as_of: datetime
    official_for: datetime | None
    view: View
    observations: list[ObservationRow]
    events: Sequence[PublishedEvent]
    cautions: list[str]
    """What a reader of these columns must know. A file has them as `Warning` headers."""


@router.get("/latest")
def get_latest(index: IndexTransaction, official: Official = False) -> Latest:
    with index as (db, index_id):
        table = views.table(db, index_id, selection=views.Selection(official=official))
        caution = track_record.outlook_caution(db, table.vintage)
    records, vintage = table.records(), table.vintage
    return Latest(
        index=index_id,
        outlook_caution=caution,
        vintage=vintage.number,
        as_of=vintage.as_of,
        official_for=vintage.official_for,
        last_frozen=next(
            (Observation(**r) for r in records[::-1] if r["status"] == "frozen"), None
        ),
        details=vintage.details,
        stale=Remarks.of(vintage.remarks).stale,
        events=[event for event in table.events if event.months[-1] >= table.frozen_through],
        **records[-1],
    )


@router.get(
    "/observations", response_model=Observations, responses=media.files(*_FILES, downloads.SDMX_CSV)
)
def get_observations(
    service: CurrentService,
    index: IndexTransaction,
    as_of: AsOf,
    selection: Selected,
    vintage: VintageNumber = None,
    form: Annotated[Literal["json", "csv", "xlsx", "sdmx-csv"], Query(alias="format")] = "json",
) -> Response:
    """One row a period, as published, as errata correct it, or as the vintage revises it."""
    if vintage is not None and as_of is not None:
        raise InputError("give vintage or as_of, not both")
    with index as (db, index_id):
        table = views.table(db, index_id, vintage, as_of, selection)
        said = cautions.of_table(db, table, selection.view)
    if form == "sdmx-csv":
        text = downloads.csv(downloads.sdmx(table, service.config.sdmx_agency))
        return _download(text, downloads.SDMX_CSV, table, said, "sdmx.csv")
    if form != "json":
        return _spreadsheet(downloads.long(table), table, said, form)
    shown, rows = table.vintage, table.records()
    answer = Observations(
        index_id,
        shown.number,
        shown.as_of,
        shown.official_for,
        selection.view,
        rows,
        table.events,
        said,
    )
    # Several times as fast as FastAPI's own serializer.
    return Response(orjson.dumps(answer, option=orjson.OPT_UTC_Z), media_type="application/json")


@router.get("/matrix", response_class=Response, responses=media.files(*_FILES))
def get_matrix(
    index: IndexTransaction,
    selection: Selected,
    column: Annotated[str | None, Query(description="By default the index's first")] = None,
    vintage: VintageNumber = None,
    form: Annotated[Literal["csv", "xlsx"], Query(alias="format")] = "csv",
) -> Response:
    """One column of the index, with a row for each month and a column for each vintage."""
    with index as (db, index_id):
        last = views.table(db, index_id, vintage, selection=selection)
        tables = views.tables(db, index_id, selection, last.vintage.number)
        column = column or last.columns[0]
        grid = downloads.matrix(tables, column)
        said = cautions.of_table(db, last, selection.view, [column])
    return _spreadsheet(grid, last, said, form, "matrix.")


def _spreadsheet(
    grid: downloads.Grid, table: views.Table, said: list[str], form: str, kind: str = ""
) -> Response:
    if form == "xlsx":
        return _download(
            downloads.workbook(grid, table, said), downloads.XLSX, table, said, f"{kind}xlsx"
        )
    return _download(downloads.csv(grid), "text/csv", table, said, f"{kind}csv")


def _download(
    content: str | bytes, media_type: str, table: views.Table, said: list[str], ending: str
) -> Response:
    # An index's id holds only letters, digits, hyphens and underscores.
    frequency = f"-{table.frequency}" if table.frequency else ""
    name = f"{table.vintage.index_id}-vintage-{table.vintage.number}{frequency}.{ending}"
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    response = Response(content, 200, headers, media_type)
    response.raw_headers += map(warning_header.field, said)
    return response
