"""The three routes of the FRED API that its clients need. A series is `{index}.{column}`."""

import re
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Any, Literal, TypeVar
from xml.etree import ElementTree

import orjson
import sqlalchemy as sa
from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.routing import APIRoute

from conjuncture.app import downloads
from conjuncture.app.api import access, problems
from conjuncture.app.api.access import CurrentKey, CurrentService
from conjuncture.app.api.parameters import LARGEST
from conjuncture.core.errors import InputError
from conjuncture.core.series import Json
from conjuncture.jobs.queries import realtime
from conjuncture.jobs.queries.visibility import Viewer
from conjuncture.store import database, definitions, errata, keys, vintages
from conjuncture.store.definitions import StoredDefinition

T = TypeVar("T")
_FIRST_DAY = date(1776, 7, 4)
_FORMS: Json = {"text/xml": {}, "application/json": {}}
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class _FredRoute(APIRoute):
    """Errors come in FRED's form and with its status, because clients parse them."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handler(request: Request) -> Response:
            try:
                return await handle(request)
            except Exception as error:
                status, detail = problems.explain(error)
                if status == 500:
                    raise
                status = 400 if status in (404, 422) else status
                message = f"{'Bad Request.  ' if status == 400 else ''}{detail}"
                if request.query_params.get("file_type") == "json":
                    return _json({"error_code": status, "error_message": message}, status)
                return _xml(_element("error", {"code": status, "message": message}), status)

        return handler


def _viewer(
    service: CurrentService,
    key: CurrentKey,
    api_key: Annotated[str | None, Query(description="Any text will do for what is public")] = None,
) -> Viewer:
    if service.config.private:
        key = access.require(key or access.identify(service, api_key), "reader")
    elif key is None and api_key:
        with service.transaction() as db:
            key = keys.authenticate(db, api_key)
    return Viewer(key.role if key else None)


router = APIRouter(
    prefix="/fred/series",
    tags=["FRED clients"],
    route_class=_FredRoute,
    default_response_class=Response,
    # What is refused before it reaches a route, as by the rate limit, is a problem detail here too.
    responses={200: {"description": "As FRED answers", "content": _FORMS}}
    | {
        status: usual | {"content": _FORMS | usual["content"]}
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

    def find(self, db: sa.Connection) -> tuple[StoredDefinition, Json]:
        index_id, _, name = self.series_id.partition(".")
        definition = definitions.find(db, index_id)
        if definition and self.viewer.sees(definition) and vintages.find(db, index_id):
            for column in definition.layout:
                if column["name"] == name and column["kind"] != "revised":
                    return definition, column
        raise InputError("The series does not exist.")

    def window(self, start: date, end: date) -> tuple[date, date]:
        end = self.realtime_end or max(end, self.realtime_start or end)
        start = self.realtime_start or min(start, end)
        if start > end:
            raise InputError("Variable realtime_start can not be after realtime_end.")
        return start, end

    def page(self, items: list[T], order_by: str) -> tuple[Json, list[T]]:
        ordered = items[:: 1 if self.sort_order == "asc" else -1]
        facts = {"order_by": order_by, "sort_order": self.sort_order, "count": len(items)}
        return facts | {"offset": self.offset, "limit": self.limit}, ordered[self.offset :][
            : self.limit
        ]

    def answer(self, plural: str, singular: str, heading: Json, items: list[Any]) -> Response:
        if self.file_type == "json":
            return _json(heading | {plural: items})
        root = _element(plural, heading)
        root.extend(_element(singular, item) for item in items)
        return _xml(root)


SeriesQuery = Annotated[_SeriesQuery, Depends(_SeriesQuery)]


@router.get("")
def fred_series(service: CurrentService, query: SeriesQuery) -> Response:
    with service.transaction() as db:
        (definition, column), today = query.find(db), database.clock(db).date()
        values = realtime.values(db, definition.index_id, column["name"])
        latest = vintages.get(db, definition.index_id)
        notices = map(downloads.notice, errata.listing(db, definition.index_id))
    period = _realtime(*query.window(today, today))
    series = {"id": query.series_id, **period} | {
        "title": f"{definition.title}: {column['description']}",
        "observation_start": f"{values[0].period}-01",
        "observation_end": f"{values[-1].period}-01",
        "frequency": "Monthly",
        "frequency_short": "M",
        "units": column["unit"],
        "units_short": column["unit"],
        "seasonal_adjustment": "Seasonally Adjusted",
        "seasonal_adjustment_short": "SA",
        "last_updated": f"{latest.published_at:%Y-%m-%d %H:%M:%S}+00",
        "popularity": 0,
        "notes": " ".join([definition.document.get("description", ""), *notices]).strip(),
    }
    return query.answer("seriess", "series", period, [series])


@router.get("/observations")
def fred_observations(
    service: CurrentService,
    query: SeriesQuery,
    observation_start: date = _FIRST_DAY,
    observation_end: date = date.max,
    vintage_dates: Annotated[date | None, Query(description="One date")] = None,
    output_type: Annotated[Literal["1", "4"], Query(description="4: first releases")] = "1",
    units: Literal["lin"] = "lin",
    frequency: Literal["m"] = "m",
) -> Response:
    if vintage_dates is not None:
        query = replace(query, realtime_start=vintage_dates, realtime_end=vintage_dates)
    with service.transaction() as db:
        (definition, column), today = query.find(db), database.clock(db).date()
        values = realtime.values(db, definition.index_id, column["name"])
    # A first release that has been revised does not stand today, so those span all time.
    start, end = query.window(*((_FIRST_DAY, date.max) if output_type == "4" else (today, today)))
    if output_type == "4":
        values = list({one.period: one for one in values[::-1]}.values())[::-1]
    rows = [
        _realtime(max(one.first_day, start), min(one.last_day, end))
        | {"date": f"{one.period}-01", "value": "." if one.value is None else repr(one.value)}
        for one in values
        if one.first_day <= end and one.last_day >= start
        if observation_start <= date.fromisoformat(f"{one.period}-01") <= observation_end
    ]
    paging, rows = query.page(rows, "observation_date")
    span = {"observation_start": observation_start, "observation_end": observation_end}
    form = {"units": units, "output_type": int(output_type), "file_type": query.file_type}
    return query.answer(
        "observations", "observation", _realtime(start, end) | span | form | paging, rows
    )


@router.get("/vintagedates")
def fred_vintage_dates(service: CurrentService, query: SeriesQuery) -> Response:
    with service.transaction() as db:
        published = vintages.listing(db, query.find(db)[0].index_id)
    start, end = query.window(_FIRST_DAY, date.max)
    days = sorted({day for vintage in published if start <= (day := vintage.day) <= end})
    paging, days = query.page(days, "vintage_date")
    return query.answer("vintage_dates", "vintage_date", _realtime(start, end) | paging, days)


def _realtime(start: date, end: date) -> Json:
    return {"realtime_start": start, "realtime_end": end}


def _element(tag: str, content: Json | date) -> ElementTree.Element:
    if isinstance(content, dict):
        return ElementTree.Element(tag, {k: _NOT_XML.sub("?", str(v)) for k, v in content.items()})
    element = ElementTree.Element(tag)
    element.text = str(content)
    return element


def _xml(root: ElementTree.Element, status: int = 200) -> Response:
    return Response(
        ElementTree.tostring(root, "utf-8", xml_declaration=True), status, media_type="text/xml"
    )


def _json(content: Json, status: int = 200) -> Response:
    return Response(orjson.dumps(content), status, media_type="application/json")
