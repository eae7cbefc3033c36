"""The append-only log of who did what."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any

import sqlalchemy as sa

from conjuncture.core.schemas import documented_as
from conjuncture.core.series import Json
from conjuncture.store.paging import Page, paged
from conjuncture.store.tables import audit_log

_ABOUT_A_RELEASE = audit_log.c.action.startswith("release.")


@dataclass(frozen=True)
class AuditEntry:
    id: int
    created_at: datetime
    actor: str
    action: str
    subject: str
    details: Annotated[Json, documented_as(dict[str, str | int | list[str] | None])]


def record(db: sa.Connection, actor: str, action: str, subject: str, /, **details: Any) -> None:
    entry = {"actor": actor, "action": action, "subject": subject, "details": details}
    db.execute(audit_log.insert(), entry)


def entries(db: sa.Connection, page: Page, subject: str | None = None) -> list[AuditEntry]:
    query = sa.select(audit_log).order_by(audit_log.c.id.desc())
    if subject is not None:
        query = query.where(audit_log.c.subject == subject)
    return [AuditEntry(**row) for row in db.execute(paged(query, page)).mappings()]


def since(db: sa.Connection, subject: str, moment: datetime | None) -> list[AuditEntry]:
    query = sa.select(audit_log).filter_by(subject=subject).order_by(audit_log.c.id)
    if moment is not None:
        query = query.where(audit_log.c.created_at > moment)
    return [AuditEntry(**row) for row in db.execute(query).mappings()]


def about(db: sa.Connection, subject: str, actions: Collection[str]) -> list[AuditEntry]:
    query = sa.select(audit_log).filter_by(subject=subject).where(audit_log.c.action.in_(actions))
    return [AuditEntry(**row) for row in db.execute(query.order_by(audit_log.c.id)).mappings()]


def about_releases(db: sa.Connection, after: int) -> list[AuditEntry]:
    query = sa.select(audit_log).where(_ABOUT_A_RELEASE, audit_log.c.id > after)
    return [AuditEntry(**row) for row in db.execute(query.order_by(audit_log.c.id)).mappings()]


def last_about_releases(db: sa.Connection) -> int:
    return db.scalar(sa.select(sa.func.max(audit_log.c.id)).where(_ABOUT_A_RELEASE)) or 0


def published_hashes(db: sa.Connection) -> dict[str, dict[int, str]]:
    """The hash logged for each vintage of each index: a second witness beside the chain."""
    query = sa.select(*audit_log.c["subject", "action", "details"]).order_by(audit_log.c.id)
    query = query.where(audit_log.c.action.in_(("vintage.published", "index.discarded")))
    logged: dict[str, dict[int, str]] = {}
    for index_id, action, details in db.execute(query):
        if action == "index.discarded":
            logged.pop(index_id, None)
        else:
            logged.setdefault(index_id, {})[details["vintage"]] = details["hash"]
    return logged
