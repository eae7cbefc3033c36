"""Parameter sets: making, comparing, adopting and rejecting them."""

from dataclasses import dataclass
from typing import Annotated

import sqlalchemy as sa
from fastapi import APIRouter, Query

from conjuncture.app.api.access import Analyst, Reader
from conjuncture.app.api.parameters import IndexTransaction, Number, Pager
from conjuncture.app.api.routes.jobs import ACCEPTED, JobInfo, JobStarter
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import estimation
from conjuncture.store import estimations, vintages
from conjuncture.store.estimations import Estimation, EstimationSummary
from conjuncture.store.keys import Key

router = APIRouter(prefix="/v1/indexes/{id}/estimations", tags=["Estimations"])


@dataclass(frozen=True)
class Estimations:
    index: str
    estimations: list[EstimationSummary]


@router.get("")
def list_estimations(key: Reader, index: IndexTransaction, pager: Pager) -> Estimations:
    with index as (db, index_id):
        last = _last_visible(db, index_id, key)
        return Estimations(index_id, pager(lambda p: estimations.listing(db, index_id, p, last)))


@router.get("/{n}")
def get_estimation(key: Reader, index: IndexTransaction, number: Number) -> Estimation:
    """With its diagnostics, and how its history would differ from the published one."""
    with index as (db, index_id):
        return estimations.get(db, index_id, number, _last_visible(db, index_id, key))


@router.post("", **ACCEPTED)
def start_estimation(start: JobStarter, index: IndexTransaction) -> JobInfo:
    """Re-estimate on all that is known now. The job's result names the candidate."""
    with index as (db, index_id):
        return start(db, "estimate", index_id, {})


@router.post("/{n}/adopt")
def adopt_estimation(
    key: Analyst,
    index: IndexTransaction,
    number: Number,
    force: Annotated[bool, Query(description="Adopt it although it has problems")] = False,
) -> Estimation:
    """Put it in force for the months that are not frozen yet."""
    with index as (db, index_id):
        return estimation.adopt(db, index_id, number, key.identity, force)


@router.post("/{n}/reject")
def reject_estimation(key: Analyst, index: IndexTransaction, number: Number) -> Estimation:
    """Rejecting the one in force brings back the one adopted before it."""
    with index as (db, index_id):
        return estimation.reject(db, index_id, number, key.actor)


def _last_visible(db: sa.Connection, index_id: str, key: Key) -> int | None:
    """Where there may be a draft, a reader sees no estimation newer than the published one."""
    if not Index.load(db, index_id).publishing.gated or key.may_act_as("analyst"):
        return None
    latest = vintages.find(db, index_id)
    return latest.estimation if latest else 0
