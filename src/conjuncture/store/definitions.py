"""The versions of each index's definition."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import distinct_on

from conjuncture.core.errors import NotFoundError
from conjuncture.core.series import Json, SeriesKey
from conjuncture.core.validation import suggestion
from conjuncture.store import tables
from conjuncture.store.tables import definitions


@dataclass(frozen=True)
class StoredDefinition:
    index_id: str
    version: int
    document: Json
    settings: Json
    settings_since: int
    needs: list[Json]
    layout: list[Json]
    actor: str
    created_at: datetime
    text: str | None = None
    """The TOML that was last sent. `document` may have changed since, as on retiring."""

    @property
    def kind(self) -> str:
        return str(self.document["model"])

    @property
    def method(self) -> int:
        """Definitions that were stored before there was a choice name none."""
        return int(self.settings.get("method", 1))

    @property
    def title(self) -> str:
        return str(self.document.get("title") or self.index_id)

    @property
    def retired(self) -> bool:
        return self.document.get("retired") is True

    @property
    def trial(self) -> bool:
        return self.document.get("trial") is True

    @property
    def running(self) -> bool:
        return not (self.retired or self.trial)

    @property
    def events(self) -> list[Json]:
        return list(self.document.get("event") or ())

    def keys(self) -> list[SeriesKey]:
        return list(dict.fromkeys(SeriesKey(n["name"], n["frequency"]) for n in self.needs))

    def optional_keys(self) -> set[SeriesKey]:
        """Those without which the index still runs."""
        required = (n for n in self.needs if not n.get("optional"))
        return set(self.keys()) - {SeriesKey(n["name"], n["frequency"]) for n in required}

    def only_in_logs(self, key: SeriesKey) -> bool:
        return all(n["logged"] for n in self.needs if (n["name"], n["frequency"]) == key)

    def figures(self) -> list[str]:
        """The published columns that say something of their own: no level, and no end of a band."""
        return [
            column["name"]
            for column in self.layout
            if column["kind"] == "published" and not column["chained_from"]
            if not column["name"].endswith(("_lower", "_upper"))
        ]

    def column_names(self, *kinds: Literal["published", "detail", "revised"]) -> list[str]:
        return [column["name"] for column in self.layout if column["kind"] in kinds]


# Built once, because building a query takes longer than running it.
_VERSIONS = sa.select(definitions).filter_by(index_id=sa.bindparam("index"))
_NEWEST = _VERSIONS.order_by(definitions.c.version.desc()).limit(1)
_VERSION = _VERSIONS.filter_by(version=sa.bindparam("version"))


def add(db: sa.Connection, **fields: Any) -> StoredDefinition:
    row = db.execute(definitions.insert().returning(definitions), fields).mappings().one()
    return StoredDefinition(**row)


def find(db: sa.Connection, index_id: str, version: int | None = None) -> StoredDefinition | None:
    query = _NEWEST if version is None else _VERSION
    row = db.execute(query, {"index": index_id, "version": version}).mappings().first()
    return StoredDefinition(**row) if row else None


def get(db: sa.Connection, index_id: str, version: int | None = None) -> StoredDefinition:
    if found := find(db, index_id, version):
        return found
    raise missing(index_id, db.scalars(sa.select(definitions.c.index_id).distinct()))


def missing(index_id: str, others: Iterable[str]) -> NotFoundError:
    hint = suggestion(index_id, others)
    return NotFoundError(f"there is no index {index_id!r}{hint}: define it first")


def history(db: sa.Connection, index_id: str) -> list[StoredDefinition]:
    rows = db.execute(_VERSIONS.order_by(definitions.c.version), {"index": index_id})
    return [StoredDefinition(**row) for row in rows.mappings()]


def is_trial(db: sa.Connection, index_id: str) -> bool:
    return (found := find(db, index_id)) is not None and found.trial


def delete_trial(db: sa.Connection, index_id: str) -> None:
    """The database allows it while the newest version is a trial's, so that one goes last."""
    results = (tables.drafts, tables.frozen_values, tables.vintages)
    for table in (*results, tables.estimation_decisions, tables.estimations):
        db.execute(table.delete().filter_by(index_id=index_id))
    for one in history(db, index_id):
        db.execute(definitions.delete().filter_by(index_id=index_id, version=one.version))


def followers(db: sa.Connection, index_id: str) -> list[StoredDefinition]:
    """The running indexes that are released with this one."""
    return [d for d in current(db) if d.document.get("release_with") == index_id and d.running]


def current(db: sa.Connection) -> list[StoredDefinition]:
    """The newest version of every index."""
    query = sa.select(definitions).ext(distinct_on(definitions.c.index_id))
    query = query.order_by(definitions.c.index_id, definitions.c.version.desc())
    return [StoredDefinition(**row) for row in db.execute(query).mappings()]
