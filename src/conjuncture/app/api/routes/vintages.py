"""What an index has published."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Literal

import orjson
from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, ConfigDict

from conjuncture.app.api.access import PUBLIC, Home
from conjuncture.app.api.caching import REMEMBERED
from conjuncture.app.api.parameters import IndexId, Number, Pager, Selected, WhichVintage
from conjuncture.core import times
from conjuncture.core.series import Json
from conjuncture.jobs import views
from conjuncture.store import definitions, vintages
from conjuncture.store.ledger import Ledger
from conjuncture.store.vintages import Vintage, VintageSummary

router = APIRouter(prefix="/v1/indexes/{id}", tags=["Vintages"], dependencies=[PUBLIC, REMEMBERED])


class Observation(BaseModel):
    """One month. The further fields are the index's columns, each a number or null."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, float | None]

    period: str
    status: Literal["frozen", "provisional"]


@dataclass(frozen=True)
class Observations:
    index: str
    vintage: int
    as_of: datetime
    view: views.View
    observations: list[Observation]


class Latest(BaseModel):
    """The newest month. The further fields are the index's columns, each a number or null."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, float | None]

    index: str
    vintage: int
    as_of: datetime
    period: str
    status: Literal["frozen", "provisional"]
    last_frozen: Observation | None
    details: Json


@dataclass(frozen=True)
class Vintages:
    index: str
    vintages: list[VintageSummary]


@dataclass(frozen=True)
class VintageInfo(Vintage):
    froze: list[str]
    """The months that froze in it."""
    releases: list[int]
    data_through: dict[str, str]
    """The last period of each series that it used."""


@dataclass(frozen=True)
class ParametersAt:
    vintage: int
    as_of: datetime
    estimation: int
    parameters: Json


@dataclass(frozen=True)
class ParameterHistory:
    index: str
    vintages: list[ParametersAt]


@router.get("/latest")
def get_latest(service: Home, index_id: IndexId) -> Latest:
    with service.transaction() as db:
        table = views.table(db, index_id)
    records, vintage = table.records(), table.vintage
    return Latest(
        index=index_id,
        vintage=vintage.number,
        as_of=vintage.as_of,
        last_frozen=next(
            (Observation(**r) for r in records[::-1] if r["status"] == "frozen"), None
        ),
        details=vintage.details,
        **records[-1],
    )


@router.get(
    "/observations", response_model=Observations, responses={200: {"content": {"text/csv": {}}}}
)
def get_observations(
    service: Home,
    index_id: IndexId,
    which: WhichVintage,
    selection: Selected,
    form: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
) -> Response:
    """One row a month, as a vintage published it or as its data and parameters revise it."""
    with service.transaction() as db:
        table = views.table(db, index_id, which.number, which.as_of, selection)
    if form == "csv":
        return Response("".join(views.csv_lines(iter([table]))), media_type="text/csv")
    answer = {
        "index": index_id,
        "vintage": table.vintage.number,
        "as_of": times.label(table.vintage.as_of),
        "view": selection.view,
        "observations": table.records(),
    }
    return Response(orjson.dumps(answer), media_type="application/json")


@router.get("/vintages")
def list_vintages(service: Home, index_id: IndexId, pager: Pager) -> Vintages:
    with service.transaction() as db:
        definitions.get(db, index_id)
        return Vintages(index_id, pager(lambda page: vintages.listing(db, index_id, page)))


@router.get("/vintages/{n}")
def get_vintage(service: Home, index_id: IndexId, number: Number) -> VintageInfo:
    """A vintage's record: its releases, estimation, updated parameters and hash."""
    with service.transaction() as db:
        definitions.get(db, index_id)
        vintage, ledger = vintages.get(db, index_id, number), Ledger(db)
        keys = definitions.get(db, index_id, vintage.definition).keys()
        known = ledger.known(keys, vintage.as_of, vintage.last_release, set(vintage.withdrawn))
        return VintageInfo(
            **vars(vintage),
            froze=list(vintages.frozen_by_vintage(db, index_id).get(number, {})),
            releases=known.releases,
            data_through={str(key): s.label(s.stop - 1) for key, s in known.data.items()},
        )


@router.get("/parameters")
def list_parameters(service: Home, index_id: IndexId, pager: Pager) -> ParameterHistory:
    """The updated parameters of each vintage."""
    with service.transaction() as db:
        definitions.get(db, index_id)
        found = pager(lambda page: vintages.every(db, index_id, page))
    steps = [ParametersAt(v.number, v.as_of, v.estimation, v.parameters) for v in found]
    return ParameterHistory(index_id, steps)
