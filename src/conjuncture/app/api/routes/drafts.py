"""Results that wait for approval or under an embargo. Readers never see them."""

from dataclasses import dataclass

from fastapi import APIRouter

from conjuncture.app.api.access import ANALYST, Admin, Analyst, CurrentService
from conjuncture.app.api.parameters import GivenReason, IndexTransaction, Number, Pager, Seen
from conjuncture.jobs.publishing import approval
from conjuncture.store import drafts
from conjuncture.store.drafts import Draft

router = APIRouter(prefix="/v1/indexes/{id}/drafts", tags=["Drafts"], dependencies=[ANALYST])


@dataclass(frozen=True)
class Drafts:
    index: str
    drafts: list[Draft]


@router.get("")
def list_drafts(index: IndexTransaction, pager: Pager) -> Drafts:
    """Newest first."""
    with index as (db, index_id):
        return Drafts(index_id, pager(lambda page: drafts.listing(db, index_id, page)))


@router.get("/{n}")
def get_draft(key: Analyst, index: IndexTransaction, number: Number) -> approval.DraftDetail:
    """With the months that it would freeze, and its provisional ones."""
    with index as (db, index_id):
        return approval.describe(db, index_id, number, key.identity)


@router.post("/{n}/approve")
def approve_draft(
    service: CurrentService,
    key: Analyst,
    index: IndexTransaction,
    number: Number,
    seen: Seen = None,
) -> Draft:
    """It is published at once, or when its embargo ends."""
    with index as (db, index_id):
        return approval.approve(db, service.config, index_id, number, key.identity, seen)


@router.post("/{n}/release")
def release_draft(
    service: CurrentService,
    key: Admin,
    index: IndexTransaction,
    number: Number,
    reason: GivenReason,
    seen: Seen = None,
) -> Draft:
    """Publish it now, ahead of its embargo or its date. Under four eyes this is an approval too."""
    with index as (db, index_id):
        return approval.release(db, service.config, index_id, number, reason, key.identity, seen)


@router.post("/{n}/reject")
def reject_draft(
    key: Analyst, index: IndexTransaction, number: Number, reason: GivenReason, seen: Seen = None
) -> Draft:
    with index as (db, index_id):
        return approval.reject(db, index_id, number, reason, key.actor, seen)
