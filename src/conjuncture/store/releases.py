"""The record of each release."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

from conjuncture.core.choices import ReleaseStatus
from conjuncture.core.errors import NotFoundError
from conjuncture.core.findings import SUSPECT
from conjuncture.core.series import SeriesKey
from conjuncture.store.paging import EVERYTHING, Page, paged
from conjuncture.store.rulings import verdict
from conjuncture.store.tables import audit_log, deliveries, releases, series

LOCK = "releases"
"""Held by whatever adds a release or rules on one, so that they commit in order of their ids."""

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
    stamp: int
    """Send it as `seen` with a ruling."""


def add(db: sa.Connection, **fields: Any) -> int:
    """Numbered without gaps, so that none seems lost. The caller holds `LOCK`."""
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


def get(db: sa.Connection, release_id: int, until: datetime | None = None) -> ReleaseRecord:
    """With `until`, one that is dated later does not exist."""
    row = db.execute(_records(until).where(releases.c.id == release_id)).mappings().first()
    if row is None:
        raise NotFoundError(f"there is no release {release_id}")
    return ReleaseRecord(**row)


def listing(
    db: sa.Connection,
    page: Page = EVERYTHING,
    status: ReleaseStatus | None = None,
    until: datetime | None = None,
) -> list[ReleaseRecord]:
    query = _records(until).order_by(releases.c.id.desc())
    if status is not None:
        query = query.where(query.selected_columns.status == status)
    return [ReleaseRecord(**row) for row in db.execute(paged(query, page)).mappings()]


def series_in(db: sa.Connection, release_id: int) -> list[SeriesKey]:
    query = sa.select(series.c.name, series.c.frequency).join(deliveries)
    rows = db.execute(query.where(deliveries.c.release_id == release_id))
    return [SeriesKey(*row) for row in rows]


def dates_to_come(db: sa.Connection, keys: Collection[tuple[str, str]]) -> list[datetime]:
    """When the releases of these series that are dated in the future become known."""
    query = sa.select(releases.c.released_at).select_from(releases.join(deliveries).join(series))
    wanted = sa.tuple_(series.c.name, series.c.frequency).in_(keys)
    future = releases.c.released_at > sa.func.clock_timestamp()
    return sorted(set(db.scalars(query.where(wanted, future))))


def any_since(db: sa.Connection, keys: Collection[tuple[str, str]], release_id: int) -> bool:
    """Whether one of these series is in a release that was stored after that one."""
    wanted = sa.tuple_(series.c.name, series.c.frequency).in_(keys)
    later = sa.select(deliveries.c.release_id).join(series)
    return bool(
        db.scalar(sa.select(later.where(wanted, deliveries.c.release_id > release_id).exists()))
    )


def last_received(db: sa.Connection, by: datetime) -> int:
    query = sa.select(sa.func.max(releases.c.id)).where(releases.c.created_at <= by)
    return db.scalar(query) or 0


def senders(db: sa.Connection, numbers: Collection[int]) -> list[tuple[int, str]]:
    query = sa.select(*releases.c["id", "actor"]).where(releases.c.id.in_(numbers))
    return [(number, actor) for number, actor in db.execute(query.order_by(releases.c.id))]


def newest_by_source(db: sa.Connection, until: datetime) -> dict[str | None, datetime]:
    query = sa.select(releases.c.source, sa.func.max(releases.c.released_at))
    query = query.where(releases.c.released_at <= until)
    return {row[0]: row[1] for row in db.execute(query.group_by(releases.c.source))}


def _records(until: datetime | None) -> sa.Select[*tuple[Any, ...]]:
    reasons = sa.select(deliveries.c.finding_reason).where(
        deliveries.c.release_id == releases.c.id, deliveries.c.finding_kind.is_not(None)
    )
    suspect = reasons.where(deliveries.c.finding_kind.in_(SUSPECT)).exists()
    suspect_shape = releases.c.shape_findings.is_not(None)
    of_shape = sa.literal_column(
        "array(SELECT one ->> 'reason' FROM json_array_elements(releases.shape_findings) one)",
        ARRAY(sa.Text),
    )
    in_order = reasons.order_by(deliveries.c.series_id).scalar_subquery()
    entries = sa.select(sa.func.count()).where(
        audit_log.c.subject == sa.func.concat("release ", releases.c.id)
    )
    return sa.select(
        *releases.c["id", "name", "source", "released_at", "actor", "sha256"],
        releases.c.created_at.label("received_at"),
        sa.func.coalesce(
            verdict(), sa.case((suspect | suspect_shape, "suspect"), else_="stored")
        ).label("status"),
        sa.func.array_cat(of_shape, sa.func.array(in_order)).label("suspicions"),
        entries.scalar_subquery().label("stamp"),
    ).where(sa.true() if until is None else releases.c.released_at <= until)


def any_open_finding(db: sa.Connection) -> bool:
    in_values = sa.select(deliveries.c.release_id).where(deliveries.c.finding_kind.is_not(None))
    doubted = releases.c.id.in_(in_values) | releases.c.shape_findings.is_not(None)
    found = sa.select(releases.c.id).where(doubted)
    return bool(db.scalar(sa.select(found.where(verdict().is_(None)).exists())))
