"""The record of each release, and what analysts decided about it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import sqlalchemy as sa

from conjuncture.core.choices import ReleaseStatus
from conjuncture.core.errors import NotFoundError
from conjuncture.store.paging import EVERYTHING, Page, paged
from conjuncture.store.tables import deliveries, release_decisions, releases, series

Verdict = Literal["accepted", "withdrawn"]


_NEXT = sa.select(sa.func.coalesce(sa.func.max(releases.c.id), 0) + 1).scalar_subquery()
_ADD = releases.insert().values(id=_NEXT).returning(releases.c.id)


@dataclass(frozen=True)
class ReleaseRecord:
    id: int
    name: str
    source: str | None
    released_at: datetime
    received_at: datetime
    actor: str
    sha256: str
    status: ReleaseStatus
    suspicions: list[str]


def verdict() -> sa.ScalarSelect[Any]:
    """The standing decision on a row of `releases`: the last one made, or NULL."""
    mine = sa.select(release_decisions.c.verdict).where(
        release_decisions.c.release_id == releases.c.id
    )
    return mine.order_by(release_decisions.c.id.desc()).limit(1).scalar_subquery()


def add(db: sa.Connection, **fields: Any) -> int:
    """Numbered without gaps, so that none seems lost. The caller holds the releases' lock."""
    number: int = db.execute(_ADD, fields).scalar_one()
    return number


def with_digest(db: sa.Connection, digest: str) -> dict[datetime | None, tuple[int, datetime]]:
    """The id and time of each stored release that has this content, by the date it stated."""
    query = sa.select(*releases.c["stated_at", "id", "released_at"]).filter_by(digest=digest)
    return {row.stated_at: (row.id, row.released_at) for row in db.execute(query.order_by("id"))}


def last_from_file(db: sa.Connection, sha256: str) -> datetime | None:
    """The date of the latest release that was read from these bytes."""
    query = sa.select(sa.func.max(releases.c.released_at)).filter_by(sha256=sha256)
    moment: datetime | None = db.scalar(query)
    return moment


def digests(db: sa.Connection) -> dict[int, str]:
    return {row.id: row.digest for row in db.execute(sa.select(*releases.c["id", "digest"]))}


def get(db: sa.Connection, release_id: int) -> ReleaseRecord:
    row = db.execute(_records().where(releases.c.id == release_id)).mappings().first()
    if row is None:
        raise NotFoundError(f"there is no release {release_id}")
    return ReleaseRecord(**row)


def listing(
    db: sa.Connection, page: Page = EVERYTHING, status: ReleaseStatus | None = None
) -> list[ReleaseRecord]:
    query = _records().order_by(releases.c.id.desc())
    if status is not None:
        query = query.where(query.selected_columns.status == status)
    return [ReleaseRecord(**row) for row in db.execute(paged(query, page)).mappings()]


def decide(db: sa.Connection, release_id: int, verdict: Verdict, reason: str, actor: str) -> None:
    decision = {"release_id": release_id, "verdict": verdict, "reason": reason, "actor": actor}
    db.execute(release_decisions.insert(), decision)


def series_in(db: sa.Connection, release_id: int) -> list[tuple[str, Any]]:
    query = sa.select(series.c.name, series.c.frequency).join(deliveries)
    rows = db.execute(query.where(deliveries.c.release_id == release_id))
    return [(name, frequency) for name, frequency in rows]


def newest_by_source(db: sa.Connection) -> dict[str | None, datetime]:
    query = sa.select(releases.c.source, sa.func.max(releases.c.released_at))
    return {row[0]: row[1] for row in db.execute(query.group_by(releases.c.source))}


def _records() -> sa.Select[*tuple[Any, ...]]:
    doubts = sa.select(deliveries.c.suspicion).where(
        deliveries.c.release_id == releases.c.id, deliveries.c.suspicion.is_not(None)
    )
    undecided = sa.case(
        (doubts.where(~deliveries.c.harmless_in_logs).exists(), "suspect"), else_="stored"
    )
    return sa.select(
        *releases.c["id", "name", "source", "released_at", "actor", "sha256"],
        releases.c.created_at.label("received_at"),
        sa.func.coalesce(verdict(), undecided).label("status"),
        sa.func.array(doubts.order_by(deliveries.c.series_id).scalar_subquery()).label(
            "suspicions"
        ),
    )


def any_undecided(db: sa.Connection) -> bool:
    doubted = sa.select(releases.c.id).join(deliveries).where(deliveries.c.suspicion.is_not(None))
    return bool(db.scalar(sa.select(doubted.where(verdict().is_(None)).exists())))
