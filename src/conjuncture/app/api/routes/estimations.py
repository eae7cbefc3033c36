"""Parameter sets: making, comparing, adopting and rejecting them."""

from dataclasses import dataclass
from typing import Annotated

import sqlalchemy as sa
from fastapi import APIRouter, Query

from conjuncture.app.api.access import Analyst, Reader
from conjuncture.app.api.parameters import IndexTransaction, Number, Pager, Seen
from conjuncture.app.api.routes.jobs import ACCEPTED, JobInfo, JobStarter
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import estimation
from conjuncture.jobs.seen import of_estimations
from conjuncture.store import estimations, vintages
from conjuncture.store.estimations import Estimation, EstimationSummary
from conjuncture.store.keys import Credential

router = APIRouter(prefix="/v1/indexes/{id}/estimations", tags=["Estimations"])


@dataclass(frozen=True)
class Estimations:
    index: str
    estimations: list[EstimationSummary]
    stamp: int | None
    """Send it as `seen` to adopt or reject one. Null for all but analysts."""


@dataclass(frozen=True)
class EstimationInfo(Estimation):
    stamp: int | None
    """That of the list."""


@router.get("")
def list_estimations(key: Reader, index: IndexTransaction, pager: Pager) -> Estimations:
    with index as (db, index_id):
        stamp, last = _stamp(db, index_id, key), _last_visible(db, index_id, key)
        found = pager(lambda page: estimations.listing(db, index_id, page, last))
        return Estimations(index_id, found, stamp)


@router.get("/{n}")
def get_estimation(key: Reader, index: IndexTransaction, number: Number) -> EstimationInfo:
    """With its diagnostics, and how its history would differ from the published one."""
    with index as (db, index_id):
        stamp = _stamp(db, index_id, key)
        found = estimations.get(db, index_id, number, _last_visible(db, index_id, key))
        return EstimationInfo(**vars(found), stamp=stamp)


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
    seen: Seen = None,
) -> Estimation:
    """Put it in force for the months that are not frozen yet."""
    with index as (db, index_id):
        return estimation.adopt(db, index_id, number, key.identity, force, seen)


@router.post("/{n}/reject")
def reject_estimation(
    key: Analyst, index: IndexTransaction, number: Number, seen: Seen = None
) -> Estimation:
    """Rejecting the one in force brings back the one adopted before it."""
    with index as (db, index_id):
        return estimation.reject(db, index_id, number, key.actor, seen)


def _stamp(db: sa.Connection, index_id: str, key: Credential) -> int | None:
    return of_estimations(db, index_id).stamp if key.may_act_as("analyst") else None


def _last_visible(db: sa.Connection, index_id: str, key: Credential) -> int | None:
    """Where there may be a draft, a reader sees no estimation newer than the published one."""
    if not Index.load(db, index_id).publishing.gated or key.may_act_as("analyst"):
        return None
    latest = vintages.find(db, index_id)
    return latest.estimation if latest else 0
