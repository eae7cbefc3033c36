"""The record of each publication."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter

from conjuncture.app.api.access import PUBLIC
from conjuncture.app.api.caching import CACHED
from conjuncture.app.api.parameters import IndexTransaction, Number, Official, Pager
from conjuncture.core.schemas import Private, documented_as
from conjuncture.core.series import Json
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.queries import track_record
from conjuncture.jobs.queries.published_events import EventHistory, PublishedEvent
from conjuncture.models.registry import StoredDetails
from conjuncture.store import definitions, vintages
from conjuncture.store.errata import Erratum
from conjuncture.store.ledger import Ledger
from conjuncture.store.remarks import Remarks
from conjuncture.store.vintages import Vintage, VintageSummary

router = APIRouter(prefix="/v1/indexes/{id}", tags=["Vintages"], dependencies=[PUBLIC, CACHED])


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
    awaited_anchor: str | None
    """The quarterly series that a month waits for before it freezes, if any."""
    details: StoredDetails
    outlook_caution: str | None
    """Set if the outlook had not beaten a constant on the index's own record."""
    events: list[PublishedEvent]
    erratum: Annotated[Json, documented_as(Erratum)] | None
    remarks: Remarks | None  # type: ignore[assignment]
    """Null for a vintage from before they were kept."""


@dataclass(frozen=True)
class ParametersAt:
    vintage: int
    as_of: datetime
    estimation: int
    parameters: Private


@dataclass(frozen=True)
class ParameterHistory:
    index: str
    vintages: list[ParametersAt]


@router.get("/vintages")
def list_vintages(index: IndexTransaction, pager: Pager, official: Official = False) -> Vintages:
    with index as (db, index_id):
        return Vintages(
            index_id, pager(lambda page: vintages.listing(db, index_id, page, official))
        )


@router.get("/vintages/{n}")
def get_vintage(index: IndexTransaction, number: Number) -> VintageInfo:
    """A vintage's record: its releases, estimation, updated parameters and hash."""
    with index as (db, index_id):
        vintage, ledger = vintages.get(db, index_id, number), Ledger(db)
        definition = definitions.get(db, index_id, vintage.definition)
        known = ledger.seen_by(definition, vintage)
        stored: Json = vars(vintage) | {"remarks": vintage.remarks and Remarks.of(vintage.remarks)}
        return VintageInfo(
            **stored,
            froze=list(vintages.frozen_by_vintage(db, index_id).get(number, {})),
            releases=known.releases,
            outlook_caution=track_record.outlook_caution(db, vintage),
            events=EventHistory(db, definition, vintage).of(vintage),
            awaited_anchor=Index(definition).awaited_anchor,
            data_through={
                str(key): s.label(s.stop - 1) for key, s in known.data.items() if len(s.values)
            },
        )


@router.get("/parameters")
def list_parameters(index: IndexTransaction, pager: Pager) -> ParameterHistory:
    """The updated parameters of each vintage."""
    with index as (db, index_id):
        found = pager(lambda page: vintages.every(db, index_id, page))
    steps = [ParametersAt(v.number, v.as_of, v.estimation, v.parameters) for v in found]
    return ParameterHistory(index_id, steps)
