"""The SDMX 2.1 REST interface. Each index is a dataflow, and a key is `FREQ.INDICATOR`."""

from dataclasses import replace
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Header, Path, Query, Request, Response

from conjuncture.app.api import problems, warning_header
from conjuncture.app.api.access import PUBLIC, CurrentService, CurrentViewer
from conjuncture.app.api.caching import CACHED
from conjuncture.app.api.parameters import LARGEST
from conjuncture.app.api.sdmx import data, formats, messages, structures
from conjuncture.app.api.sdmx.structures import Kind, References, StructureQuery, is_named
from conjuncture.core import periods, times
from conjuncture.core.errors import InputError, NotFoundError
from conjuncture.jobs.queries import sdmx, track_record

_TEXT = {"schema": {"type": "string"}}
_VARIES = {"Vary": "Accept"}
_Accept = Annotated[str, Header(include_in_schema=False)]


class _SdmxRoute(problems.OwnErrorsRoute):
    """Errors come as SDMX-ML messages and with the standard's status, which clients expect."""

    def refusal(self, request: Request, error: Exception, status: int, detail: str) -> Response:
        status, headers = 400 if status == 422 else status, getattr(error, "headers", None)
        return Response(messages.error(status, detail), status, headers, "application/xml")


router = APIRouter(
    prefix="/sdmx",
    tags=["SDMX"],
    route_class=_SdmxRoute,
    dependencies=[PUBLIC, CACHED],
    default_response_class=Response,
    # What is refused before it reaches a route, as by the rate limit, is a problem detail here too.
    responses={
        status: usual | {"content": {"application/xml": _TEXT} | usual["content"]}
        for status, usual in problems.DOCUMENTED.items()
    },
)


async def _data_query(
    start: Annotated[str | None, Query(alias="startPeriod", examples=["2020-01"])] = None,
    end: Annotated[str | None, Query(alias="endPeriod")] = None,
    updated_after: Annotated[
        str | None, Query(alias="updatedAfter", description="Only what was published after it")
    ] = None,
    first: Annotated[int | None, Query(alias="firstNObservations", ge=1, le=LARGEST)] = None,
    last: Annotated[int | None, Query(alias="lastNObservations", ge=1, le=LARGEST)] = None,
    # Declared so that any other value is refused, and not answered as if it had not been given.
    _dimension: Annotated[
        Literal["TIME_PERIOD"], Query(alias="dimensionAtObservation")
    ] = "TIME_PERIOD",
    _history: Annotated[Literal["false", "False"], Query(alias="includeHistory")] = "false",
) -> sdmx.DataQuery:
    # An unescaped plus sign in an offset arrives as a space.
    since = times.parse_start(updated_after.replace(" ", "+")) if updated_after else None
    return sdmx.DataQuery("all", _month(start, "start"), _month(end, "end"), since, first, last)


@router.get("/data/{flow}", include_in_schema=False)
@router.get(
    "/data/{flow}/{key:path}", responses={200: {"content": dict.fromkeys(formats.DATA, _TEXT)}}
)
def get_sdmx_data(
    service: CurrentService,
    viewer: CurrentViewer,
    query: Annotated[sdmx.DataQuery, Depends(_data_query)],
    flow: Annotated[str, Path(description="An index, or AGENCY,ID,VERSION", examples=["us"])],
    key: str = "all",
    detail: data.Detail = "full",
    form: Annotated[
        Literal["xml", "csv"] | None, Query(alias="format", description="In place of `Accept`")
    ] = None,
    accept: _Accept = "",
) -> Response:
    """The latest vintage, as published. The key is `all`, or such as `M.level+growth` or `Q.`."""
    media_type = formats.chosen(f"text/{form}" if form else accept, formats.DATA)
    agency = service.config.sdmx_agency
    key, provider = _parts(key, "all", "all")
    index_id = _index_of(flow, provider, agency)
    with service.transaction() as db:
        source = sdmx.flow(db, viewer.index(db, index_id))
        found = sdmx.series(db, source, replace(query, key=key))
        caution = track_record.caution_for(db, source.vintage, (one.column.name for one in found))
    content = data.written(media_type, agency, source, found, detail)
    response = Response(content, 200, _VARIES, media_type)
    if caution:
        response.raw_headers.append(warning_header.field(caution))
    return response


@router.get("/{kind}", include_in_schema=False)
@router.get("/{kind}/{which:path}", responses={200: {"content": {formats.STRUCTURE: _TEXT}}})
def get_sdmx_structures(
    service: CurrentService,
    viewer: CurrentViewer,
    kind: Literal[Kind, "structure"],
    which: str = "all",
    references: References = "none",
    accept: _Accept = "",
) -> Response:
    """`which` is `AGENCY/ID/VERSION`, where each may be `all` or left out."""
    media_type = formats.chosen(accept, [formats.STRUCTURE])
    agencies, ids, versions, items = _parts(which, "all", "all", "latest", "all")
    if items not in ("all", "*"):
        raise InputError("single items are not served: ask for the whole list")
    with service.transaction() as db:
        flows = sdmx.flows(db, viewer.indexes(db))
    query = StructureQuery(kind, agencies, ids, versions, references)
    content = structures.written(service.config.sdmx_agency, flows, query)
    return Response(content, 200, _VARIES, media_type)


def _parts(path: str, *defaults: str) -> list[str]:
    given = path.rstrip("/").split("/")
    if len(given) > len(defaults):
        raise InputError(f"{path!r:.80} has more parts than the address takes")
    given += [""] * (len(defaults) - len(given))
    return [part or default for part, default in zip(given, defaults, strict=True)]


def _index_of(flow: str, provider: str, agency: str) -> str:
    """A flow is `ID`, `AGENCY,ID` or `AGENCY,ID,VERSION`."""
    named = flow.replace(",", "/") if "," in flow else f"all/{flow}"
    agencies, index_id, versions = _parts(named, "all", "", "latest")
    ours = is_named(agency, agencies) and is_named(agency, provider.rpartition(",")[2])
    if not (ours and is_named(messages.VERSION, versions)):
        raise NotFoundError(
            f"no results: the agency is {agency}, and the version {messages.VERSION}"
        )
    return index_id


def _month(period: str | None, side: Literal["start", "end"]) -> str | None:
    """SDMX also writes 2020-M04, 2020-S1, 2020-A1, and a day with its time."""
    if not period:
        return None
    half = {"-S1": ("-Q1", "-Q2"), "-S2": ("-Q3", "-Q4")}.get(period[4:])
    plain = period[:4] + half[side == "end"] if half else period.partition("T")[0]
    return periods.label(periods.bound(plain.replace("-M", "-").removesuffix("-A1"), side))
