"""Publications and the frozen record. A vintage stores only the months that it froze."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, fields
from datetime import date, datetime
from typing import Annotated, Any, Literal

import sqlalchemy as sa
from pydantic import BaseModel

from conjuncture.core import periods, times
from conjuncture.core.errors import NotFoundError
from conjuncture.core.schemas import Private, documented_as
from conjuncture.core.series import Json
from conjuncture.store import definitions
from conjuncture.store.paging import EVERYTHING, Page, paged
from conjuncture.store.tables import frozen_values, vintages

Values = dict[str, float | None]
Rows = dict[str, Values]
"""By period, oldest first."""


class Observation(BaseModel, extra="allow"):
    """One period. The further fields are the index's columns, each a number or null."""

    __pydantic_extra__: dict[str, float | None]

    period: str
    status: Literal["frozen", "provisional", "partial"]
    """Only a quarter or a year can be `partial`: the index does not have all its months yet."""


ObservationRow = Annotated[Json, documented_as(Observation)]
"""A plain dict, since a long history takes too long to make into `Observation`s."""


@dataclass(frozen=True)
class UnpublishedVintage:
    """A vintage before it is published."""

    index_id: str
    number: int
    as_of: datetime
    replayed: bool
    software: str
    definition: int
    estimation: int
    last_release: int
    withdrawn: list[int]
    data_digest: str
    parameters: Json
    details: Json
    frozen: Rows
    """Only the months that it freezes."""
    provisional: Rows
    revised: bytes
    previous_hash: str
    remarks: Json | None = None
    erratum: Json | None = None
    official_for: datetime | None = None

    def as_text(self) -> Json:
        """Its fields, with the times spelt out."""
        return {n: times.label(v) if isinstance(v, datetime) else v for n, v in vars(self).items()}

    def seal(self, published_at: datetime) -> str:
        """The hash of the whole vintage, which includes the hash of the vintage before."""
        # What is absent is left out, so that a vintage from before it existed keeps its hash.
        content = {name: value for name, value in self.as_text().items() if value is not None} | {
            "published_at": times.label(published_at),
            "revised": hashlib.sha256(self.revised).hexdigest(),
        }
        text = json.dumps(content, sort_keys=True, separators=(",", ":"))
        return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True)
class VintageSummary:
    index_id: str
    number: int
    as_of: datetime
    published_at: datetime
    replayed: bool
    """True if it was computed later, at `published_at`, from the releases known at `as_of`."""
    software: str
    definition: int
    estimation: int
    hash: str
    official_for: datetime | None
    """The date of the calendar for which it was published. Null unless it is official."""

    @property
    def official(self) -> bool:
        return self.official_for is not None

    @property
    def day(self) -> date:
        """The day from which it stood."""
        return (self.as_of if self.replayed else self.published_at).date()


@dataclass(frozen=True)
class Vintage(VintageSummary):
    last_release: int
    withdrawn: list[int]
    data_digest: str
    parameters: Private
    details: Json
    provisional: Rows
    previous_hash: str
    remarks: Json | None
    erratum: Json | None


_SUMMARY = [vintages.c[field.name] for field in fields(VintageSummary)]
_WHOLE = [vintages.c[field.name] for field in fields(Vintage)]
# Built once, because building a query takes longer than running it.
_LATEST = (
    sa.select(*_WHOLE)
    .filter_by(index_id=sa.bindparam("index"))
    .order_by(vintages.c.number.desc())
    .limit(1)
)
# As one document, because the driver's work for each row costs more than parsing it.
_FROZEN = sa.text(
    "SELECT json_object_agg(period, content ORDER BY period) FROM frozen_values"
    " WHERE index_id = :index AND vintage <= :through"
)
_IS_OFFICIAL = vintages.c.official_for.is_not(None)


def add(db: sa.Connection, unpublished: UnpublishedVintage, published_at: datetime) -> Vintage:
    vintage, frozen = sealed(unpublished, published_at), unpublished.frozen
    db.execute(vintages.insert(), vars(vintage) | {"revised": unpublished.revised})
    owner = {"index_id": unpublished.index_id, "vintage": unpublished.number}
    if frozen:
        rows = [owner | {"period": period, "content": values} for period, values in frozen.items()]
        db.execute(frozen_values.insert(), rows)
    return vintage


def sealed(unpublished: UnpublishedVintage, published_at: datetime) -> Vintage:
    record: dict[str, Any] = {"published_at": published_at, "hash": unpublished.seal(published_at)}
    record |= vars(unpublished)
    del record["frozen"], record["revised"]
    return Vintage(**record)


def find(
    db: sa.Connection,
    index_id: str,
    number: int | None = None,
    as_of: datetime | None = None,
    official: bool = False,
) -> Vintage | None:
    """That number; or the one that stood at `as_of`; or the latest."""
    query = _LATEST.where(_IS_OFFICIAL) if official else _LATEST
    if number is not None:
        query = query.where(vintages.c.number == number)
    if as_of is not None:
        # A live vintage stands from when it was published, which an embargo may put off.
        public = vintages.c.replayed | (vintages.c.published_at <= as_of)
        query = query.where((public & (vintages.c.as_of <= as_of)) | (vintages.c.as_of == as_of))
    row = db.execute(query, {"index": index_id}).mappings().first()
    return Vintage(**row) if row else None


def get(
    db: sa.Connection,
    index_id: str,
    number: int | None = None,
    as_of: datetime | None = None,
    official: bool = False,
) -> Vintage:
    if found := find(db, index_id, number, as_of, official):
        return found
    definitions.get(db, index_id)  # If the index itself is missing, this says so.
    which = f"as of {times.label(as_of)}" if as_of else "yet" if number is None else number
    kind = "official vintage" if official else "vintage"
    raise NotFoundError(f"the index {index_id!r} has no {kind} {which}")


def listing(
    db: sa.Connection, index_id: str, page: Page = EVERYTHING, official: bool = False
) -> list[VintageSummary]:
    query = sa.select(*_SUMMARY).filter_by(index_id=index_id).order_by(vintages.c.number)
    if official:
        query = query.where(_IS_OFFICIAL)
    return [VintageSummary(**row) for row in db.execute(paged(query, page)).mappings()]


def every(db: sa.Connection, index_id: str, page: Page = EVERYTHING) -> list[Vintage]:
    query = sa.select(*_WHOLE).filter_by(index_id=index_id).order_by(vintages.c.number)
    return [Vintage(**row) for row in db.execute(paged(query, page)).mappings()]


def first_by_definition(db: sa.Connection, index_id: str, through_vintage: int) -> dict[int, int]:
    """By version of the definition, oldest first: the number of its first vintage."""
    version, number = vintages.c["definition", "number"]
    query = sa.select(version, sa.func.min(number)).filter_by(index_id=index_id)
    query = query.where(number <= through_vintage).group_by(version).order_by(version)
    return {row[0]: row[1] for row in db.execute(query)}


def details(db: sa.Connection, index_id: str, through_vintage: int) -> list[Json]:
    """Of each vintage, oldest first."""
    query = sa.select(vintages.c.details).filter_by(index_id=index_id).order_by(vintages.c.number)
    return list(db.scalars(query.where(vintages.c.number <= through_vintage)))


def frozen(db: sa.Connection, index_id: str, through_vintage: int) -> Rows:
    return db.scalar(_FROZEN, {"index": index_id, "through": through_vintage}) or {}


def last_frozen(db: sa.Connection, index_id: str, through_vintage: int) -> Rows:
    """The newest frozen months alone, up to a year's."""
    query = _frozen(index_id).where(frozen_values.c.vintage <= through_vintage)
    rows = db.execute(query.order_by(frozen_values.c.period.desc()).limit(12)).all()
    return {row.period: row.content for row in reversed(rows)}


def frozen_through(db: sa.Connection, index_id: str) -> int | None:
    last = db.scalar(sa.select(sa.func.max(frozen_values.c.period)).filter_by(index_id=index_id))
    return periods.month(last) if last else None


def frozen_by_vintage(db: sa.Connection, index_id: str) -> dict[int, Rows]:
    added: dict[int, Rows] = {}
    for row in db.execute(_frozen(index_id).order_by(frozen_values.c.period)):
        added.setdefault(row.vintage, {})[row.period] = row.content
    return added


def histories(db: sa.Connection, index_id: str) -> Iterator[tuple[Vintage, Rows]]:
    """Each vintage, with all the months that were frozen in it or before."""
    # Vintages first: one published between the two queries is then simply not seen.
    published, added = every(db, index_id), frozen_by_vintage(db, index_id)
    so_far: Rows = {}
    for vintage in published:
        so_far = so_far | added.get(vintage.number, {})
        yield vintage, so_far


def revised(db: sa.Connection, index_id: str, number: int) -> bytes:
    query = sa.select(vintages.c.revised).filter_by(index_id=index_id, number=number)
    packed: bytes = db.execute(query).scalar_one()
    return packed


def as_sealed(db: sa.Connection, vintage: Vintage, froze: Rows) -> UnpublishedVintage:
    """A vintage as it was sealed, given the months that froze in it."""
    stored: Json = vars(vintage) | {
        "frozen": froze,
        "revised": revised(db, vintage.index_id, vintage.number),
    }
    return UnpublishedVintage(
        **{field.name: stored[field.name] for field in fields(UnpublishedVintage)}
    )


def _frozen(index_id: str) -> sa.Select[*tuple[Any, ...]]:
    return sa.select(*frozen_values.c["period", "vintage", "content"]).filter_by(index_id=index_id)


@dataclass(frozen=True)
class Freezing:
    """A vintage in which months froze, and the releases that it saw."""

    number: int
    as_of: datetime
    last_release: int
    withdrawn: list[int]
    first_period: str
    last_period: str
    published_at: datetime
    replayed: bool

    def saw(self, release_id: int, released_at: datetime) -> bool:
        known = released_at <= self.as_of and release_id <= self.last_release
        return known and release_id not in self.withdrawn


def freezings(db: sa.Connection, index_id: str) -> list[Freezing]:
    period = frozen_values.c.period
    span = sa.func.min(period).label("first_period"), sa.func.max(period).label("last_period")
    own = vintages.c["number", "as_of", "last_release", "withdrawn", "published_at", "replayed"]
    query = sa.select(*own, *span)
    query = query.join_from(vintages, frozen_values).where(vintages.c.index_id == index_id)
    query = query.group_by(*vintages.c["index_id", "number"]).order_by(vintages.c.number)
    return [Freezing(**row) for row in db.execute(query).mappings()]
