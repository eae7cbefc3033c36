"""The three routes of the FRED API that its clients need. A series is `{index}.{column}`."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Any, Literal, TypeVar

import sqlalchemy as sa
from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response

from conjuncture.app import downloads
from conjuncture.app.api import access, problems
from conjuncture.app.api import fred_answers as fred
from conjuncture.app.api.access import CurrentKey, CurrentService
from conjuncture.app.api.parameters import LARGEST
from conjuncture.core.errors import InputError
from conjuncture.jobs.queries import fred_units, realtime, track_record
from conjuncture.jobs.queries.published_events import EventHistory
from conjuncture.jobs.queries.visibility import Viewer
from conjuncture.models.settings import Column
from conjuncture.store import database, definitions, errata, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.vintages import Vintage

T = TypeVar("T")
_FIRST_DAY = date(1776, 7, 4)
_XML = {"text/xml": {"schema": {"type": "string"}}}


class _FredRoute(problems.OwnErrorsRoute):
    """Errors come in FRED's form and with its status, because clients parse them."""

    def refusal(self, request: Request, error: Exception, status: int, detail: str) -> Response:
        status = 400 if status in (404, 422) else status
        message = f"{'Bad Request.  ' if status == 400 else ''}{detail}"
        if request.query_params.get("file_type") == "json":
            return fred.as_json(fred.FredError(error_code=status, error_message=message), status)
        return fred.as_xml({"code": status, "message": message}, "error", status=status)


def _viewer(
    request: Request,
    service: CurrentService,
    key: CurrentKey,
    api_key: Annotated[str | None, Query(description="Any text will do for what is public")] = None,
) -> Viewer:
    if service.config.private:
        key = access.require(service, key or access.identify(request, api_key), "reader")
    elif key is None and api_key:
        with suppress(HTTPException):
            key = access.identify(request, api_key)
    return Viewer(key.role if key else None)


router = APIRouter(
    prefix="/fred/series",
    tags=["FRED clients"],
    route_class=_FredRoute,
    # What is refused before it reaches a route, as by the rate limit, is a problem detail here too.
    responses={200: {"description": "As FRED answers", "content": _XML}}
    | {
        status: usual | {"model": fred.FredError, "content": _XML | usual["content"]}
        for status, usual in problems.DOCUMENTED.items()
    },
)


@dataclass(frozen=True)
class _SeriesQuery:
    viewer: Annotated[Viewer, Depends(_viewer)]
    series_id: Annotated[str, Query(examples=["us.growth"])]
    file_type: Literal["xml", "json"] = "xml"
    realtime_start: date | None = None
    realtime_end: date | None = None
    sort_order: Literal["asc", "desc"] = "asc"
    limit: Annotated[int, Query(ge=1, le=100_000)] = 100_000
    offset: Annotated[int, Query(ge=0, le=LARGEST)] = 0

    def find(self, db: sa.Connection) -> tuple[StoredDefinition, Column]:
        index_id, _, name = self.series_id.partition(".")
        definition = definitions.find(db, index_id)
        if definition and self.viewer.sees(definition) and vintages.find(db, index_id):
            for column in definition.layout:
                if column["name"] == name and column["kind"] != "revised":
                    return definition, Column(**column)
        raise InputError("The series does not exist.")

    def window(self, start: date, end: date) -> tuple[date, date]:
        end = self.realtime_end or max(end, self.realtime_start or end)
        start = self.realtime_start or min(start, end)
        if start > end:
            raise InputError("Variable realtime_start can not be after realtime_end.")
        return start, end

    def page(self, items: list[T], order_by: str) -> tuple[fred.Paging, list[T]]:
        ordered = items if self.sort_order == "asc" else items[::-1]
        paging = fred.Paging(
            order_by=order_by,
            sort_order=self.sort_order,
            count=len(items),
            offset=self.offset,
            limit=self.limit,
        )
        return paging, ordered[self.offset : self.offset + self.limit]

    def answer(self, content: Mapping[str, Any], tag: str, item_tag: str) -> Response:
        is_json = self.file_type == "json"
        return fred.as_json(content) if is_json else fred.as_xml(content, tag, item_tag)


SeriesQuery = Annotated[_SeriesQuery, Depends(_SeriesQuery)]


@router.get("", response_model=fred.FredSeriesList)
def fred_series(service: CurrentService, query: SeriesQuery) -> Response:
    with service.transaction() as db:
        (definition, column), today = query.find(db), database.clock(db).date()
        values = realtime.values(db, definition.index_id, column.name)
        latest = vintages.get(db, definition.index_id)
        notices = list(map(downloads.notice, errata.listing(db, definition.index_id)))
        published = definitions.get(db, definition.index_id, latest.definition)
        notices += map(downloads.event_notice, EventHistory(db, published, latest).of(latest))
        if caution := track_record.caution_for(db, latest, [column.name]):
            notices.append(caution)
    adjusted = _is_adjusted(published, latest, column)
    period = _realtime(*query.window(today, today))
    series: fred.FredSeries = {
        "id": query.series_id,
        **period,
        "title": f"{definition.title}: {column.description}",
        "observation_start": values[0].date,
        "observation_end": values[-1].date,
        "frequency": "Monthly",
        "frequency_short": "M",
        "units": column.unit,
        "units_short": column.unit,
        "seasonal_adjustment": "Seasonally Adjusted" if adjusted else "Not Seasonally Adjusted",
        "seasonal_adjustment_short": "SA" if adjusted else "NSA",
        "last_updated": f"{latest.published_at:%Y-%m-%d %H:%M:%S}+00",
        "popularity": 0,
        "notes": " ".join([definition.document.get("description", ""), *notices]).strip(),
    }
    return query.answer(fred.FredSeriesList(**period, seriess=[series]), "seriess", "series")


def _is_adjusted(definition: StoredDefinition, vintage: Vintage, column: Column) -> bool:
    """A forecast of GDP has its target's seasons, and an anchor may be taken as it is."""
    if column.name.startswith("quarter_growth"):
        return bool(definition.settings.get("anchor_seasonal") != "none")
    return vintage.details.get("seasonally_adjusted") is not False


@router.get("/observations", response_model=fred.FredObservations)
def fred_observations(
    service: CurrentService,
    query: SeriesQuery,
    observation_start: date = _FIRST_DAY,
    observation_end: date = date.max,
    vintage_dates: Annotated[date | None, Query(description="One date")] = None,
    output_type: Annotated[Literal["1", "4"], Query(description="4: first releases")] = "1",
    units: fred_units.Units = "lin",
    frequency: fred_units.Frequency = "m",
    aggregation_method: fred_units.Aggregation = "avg",
) -> Response:
    conversion = fred_units.Conversion(units, frequency, aggregation_method)
    if vintage_dates is not None:
        query = replace(query, realtime_start=vintage_dates, realtime_end=vintage_dates)
    with service.transaction() as db:
        (definition, column), today = query.find(db), database.clock(db).date()
        values = realtime.values(db, definition.index_id, column.name, conversion)
    # A first release that has been revised does not stand today, so those span all time.
    start, end = query.window(*((_FIRST_DAY, date.max) if output_type == "4" else (today, today)))
    if output_type == "4":
        # A quarter's first release is the first that has all its months.
        values = [one for one in values if one.value is not None or conversion.changes_nothing]
        values = list({one.period: one for one in values[::-1]}.values())[::-1]
    rows = [
        fred.FredObservation(
            **_realtime(max(one.first_day, start), min(one.last_day, end)),
            date=one.date,
            value="." if one.value is None else repr(one.value),
        )
        for one in values
        if one.first_day <= end and one.last_day >= start
        if observation_start <= one.date <= observation_end
    ]
    paging, rows = query.page(rows, "observation_date")
    answer = fred.FredObservations(
        **_realtime(start, end),
        observation_start=observation_start,
        observation_end=observation_end,
        units=units,
        output_type=int(output_type),
        file_type=query.file_type,
        **paging,
        observations=rows,
    )
    return query.answer(answer, "observations", "observation")


@router.get("/vintagedates", response_model=fred.FredVintageDates)
def fred_vintage_dates(service: CurrentService, query: SeriesQuery) -> Response:
    with service.transaction() as db:
        published = vintages.listing(db, query.find(db)[0].index_id)
    start, end = query.window(_FIRST_DAY, date.max)
    days = sorted({day for vintage in published if start <= (day := vintage.day) <= end})
    paging, days = query.page(days, "vintage_date")
    answer = fred.FredVintageDates(**_realtime(start, end), **paging, vintage_dates=days)
    return query.answer(answer, "vintage_dates", "vintage_date")


def _realtime(start: date, end: date) -> fred.RealtimePeriod:
    return {"realtime_start": start, "realtime_end": end}
