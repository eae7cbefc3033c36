"""Public notices that frozen values came from a wrong input."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Query, Response

from conjuncture.app.api.access import ANALYST, PUBLIC, Analyst, CurrentService
from conjuncture.app.api.caching import CACHED
from conjuncture.app.api.parameters import GivenReason, IndexTransaction, Pager, Seen, VintageNumber
from conjuncture.jobs.findings import errata_due
from conjuncture.jobs.publishing import erratum
from conjuncture.jobs.seen import of_errata
from conjuncture.store import drafts, errata, vintages

router = APIRouter(prefix="/v1/indexes/{id}/errata", tags=["Errata"])


@dataclass(frozen=True)
class Errata:
    index: str
    errata: list[errata.PublishedErratum]


@dataclass(frozen=True)
class ErrataDue:
    index: str
    due: list[errata_due.ErratumDue]
    stamp: int
    """Send it as `seen` to issue or dismiss one."""
    waiting: errata.Claim | None = None
    """One that is issued, and waits in a draft. Its inputs are no longer `due`."""


@router.get("", dependencies=[PUBLIC, CACHED])
def list_errata(index: IndexTransaction, pager: Pager, vintage: VintageNumber = None) -> Errata:
    """Oldest first, each with its reason, the corrected values and the link."""
    with index as (db, index_id):
        through = None if vintage is None else vintages.get(db, index_id, vintage).number
        return Errata(index_id, pager.of(errata.listing(db, index_id, through)))


@router.get("/due", dependencies=[ANALYST])
def list_errata_due(index: IndexTransaction) -> ErrataDue:
    """Frozen months with an input that has since been withdrawn or quickly corrected."""
    with index as (db, index_id):
        stamp = of_errata(db, index_id).stamp
        waiting = drafts.waiting_erratum(db, index_id)
        claim = errata.Claim.model_validate(waiting[1].model_dump()) if waiting else None
        return ErrataDue(index_id, errata_due.outstanding(db, index_id), stamp, claim)


@router.post("/due/{period}/dismiss")
def dismiss_erratum(
    key: Analyst, index: IndexTransaction, period: str, reason: GivenReason, seen: Seen = None
) -> ErrataDue:
    """Record that the month gets no erratum, and stop one that waits. Gives the notices ended."""
    with index as (db, index_id):
        ended = errata_due.dismiss(db, index_id, period, reason, key.actor, seen)
        return ErrataDue(index_id, ended, of_errata(db, index_id).stamp)


@router.post("", responses={201: {"model": erratum.Issued, "description": "It is issued"}})
def issue_erratum(
    service: CurrentService,
    key: Analyst,
    index: IndexTransaction,
    request: erratum.ErratumRequest,
    response: Response,
    dry_run: Annotated[bool, Query(description="Show the notice; publish nothing")] = False,
    seen: Seen = None,
) -> erratum.Issued:
    """It comes out in a new vintage, which passes the index's approval and embargo."""
    with index as (db, index_id):
        issued = erratum.issue(db, service.config, index_id, request, key.actor, dry_run, seen)
    response.status_code = 200 if dry_run else 201
    return issued
