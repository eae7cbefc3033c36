"""Vintages that wait for approval or for an embargo to end. An index has at most one pending."""

from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any, Literal

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.core.errors import NotFoundError
from conjuncture.core.findings import Finding
from conjuncture.store import vintages
from conjuncture.store.errata import Erratum
from conjuncture.store.paging import EVERYTHING, Page, paged
from conjuncture.store.remarks import Remarks
from conjuncture.store.tables import drafts
from conjuncture.store.vintages import UnpublishedVintage

DraftStatus = Literal["pending", "published", "rejected", "superseded"]


@dataclass(frozen=True)
class Draft:
    id: int
    index_id: str
    status: DraftStatus
    created_at: datetime
    actor: str
    needs_approval: bool
    approved_by: str | None
    embargoed_until: datetime | None
    vintage: int | None
    """The vintage that it became."""


_FIELDS = [drafts.c[field.name] for field in fields(Draft)]


def add(db: sa.Connection, unpublished: UnpublishedVintage, **conditions: Any) -> Draft:
    stored = unpublished.as_text()
    record = {
        "index_id": unpublished.index_id,
        "status": "pending",
        "revised": stored.pop("revised"),
    }
    insert = drafts.insert().values(edition=stored, **record, **conditions)
    return Draft(**db.execute(insert.returning(*_FIELDS)).mappings().one())


def get(db: sa.Connection, index_id: str, draft_id: int) -> Draft:
    row = (
        db.execute(sa.select(*_FIELDS).filter_by(index_id=index_id, id=draft_id)).mappings().first()
    )
    if row is None:
        raise NotFoundError(f"the index {index_id!r} has no draft {draft_id}")
    return Draft(**row)


def content(db: sa.Connection, draft: Draft) -> UnpublishedVintage:
    query = sa.select(drafts.c.edition, drafts.c.revised).filter_by(id=draft.id)
    stored, revised = db.execute(query).one()
    moments = {n: times.parse(stored[n]) for n in ("as_of", "official_for") if stored.get(n)}
    return UnpublishedVintage(**stored | moments | {"revised": revised})


def listing(db: sa.Connection, index_id: str, page: Page = EVERYTHING) -> list[Draft]:
    query = sa.select(*_FIELDS).filter_by(index_id=index_id).order_by(drafts.c.id.desc())
    return [Draft(**row) for row in db.execute(paged(query, page)).mappings()]


def newest(db: sa.Connection, index_id: str) -> Draft | None:
    return next(iter(listing(db, index_id, Page(limit=1))), None)


def pending(db: sa.Connection, index_id: str) -> Draft | None:
    draft = newest(db, index_id)
    return draft if draft and draft.status == "pending" else None


def waiting_erratum(db: sa.Connection, index_id: str) -> tuple[Draft, Erratum] | None:
    """One that is issued and not yet published. If its draft has lapsed, the next carries it."""
    draft = newest(db, index_id)
    if draft is None or draft.status in ("published", "rejected"):
        return None
    drafted, latest = content(db, draft), vintages.find(db, index_id)
    if not drafted.erratum or (latest and drafted.number <= latest.number):
        return None
    return draft, Erratum.model_validate(drafted.erratum)


def doubted(db: sa.Connection) -> dict[Draft, list[Finding]]:
    """The pending drafts that wait for findings, with those findings."""
    query = sa.select(drafts.c.edition["remarks"], *_FIELDS)
    rows = db.execute(query.filter_by(status="pending", approved_by=None, needs_approval=True))
    return {Draft(*rest): found for stored, *rest in rows if (found := Remarks.of(stored).blocking)}


def supersede(db: sa.Connection, index_id: str) -> bool:
    """Whether there was a pending draft."""
    update = drafts.update().filter_by(index_id=index_id, status="pending")
    return db.execute(update.values(status="superseded")).rowcount > 0


def change(db: sa.Connection, draft: Draft, **changes: Any) -> Draft:
    update = drafts.update().filter_by(id=draft.id).values(**changes)
    return Draft(**db.execute(update.returning(*_FIELDS)).mappings().one())
