"""Results that wait for approval or under an embargo. Readers never see them."""

from dataclasses import dataclass

from fastapi import APIRouter

from conjuncture.app.api.access import ANALYST, Admin, Analyst, CurrentService
from conjuncture.app.api.parameters import IndexId, Number, Pager, Reason
from conjuncture.jobs.publishing import gate
from conjuncture.store import definitions, drafts
from conjuncture.store.drafts import Draft

router = APIRouter(prefix="/v1/indexes/{id}/drafts", tags=["Drafts"], dependencies=[ANALYST])


@dataclass(frozen=True)
class Drafts:
    index: str
    drafts: list[Draft]


@router.get("")
def list_drafts(service: CurrentService, index_id: IndexId, pager: Pager) -> Drafts:
    """Newest first."""
    with service.transaction() as db:
        definitions.get(db, index_id)
        return Drafts(index_id, pager(lambda page: drafts.listing(db, index_id, page)))


@router.get("/{n}")
def get_draft(service: CurrentService, index_id: IndexId, number: Number) -> gate.Preview:
    """With the months that it would freeze, and its provisional ones."""
    with service.transaction() as db:
        return gate.preview(db, index_id, number)


@router.post("/{n}/approve")
def approve_draft(
    service: CurrentService, key: Analyst, index_id: IndexId, number: Number
) -> Draft:
    """It is published at once, or when its embargo ends."""
    with service.transaction() as db:
        return gate.approve(db, service.config, index_id, number, key.actor)


@router.post("/{n}/release")
def release_draft(
    service: CurrentService,
    key: Admin,
    index_id: IndexId,
    number: Number,
    why: Reason | None = None,
) -> Draft:
    """Publish it now, ahead of its embargo or its date. Under four eyes this is an approval too."""
    with service.transaction() as db:
        reason = why.reason if why else ""
        return gate.release(db, service.config, index_id, number, reason, key.actor)


@router.post("/{n}/reject")
def reject_draft(
    service: CurrentService,
    key: Analyst,
    index_id: IndexId,
    number: Number,
    why: Reason | None = None,
) -> Draft:
    with service.transaction() as db:
        return gate.reject(db, index_id, number, why.reason if why else "", key.actor)
