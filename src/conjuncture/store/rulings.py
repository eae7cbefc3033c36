"""What analysts ruled on releases and on findings."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import sqlalchemy as sa

from conjuncture.core.series import Json
from conjuncture.store.tables import releases, rulings

Verdict = Literal["accepted", "withdrawn", "dismissed"]
"""The first two are of a whole release, for every index. The last is of one index's finding."""


@dataclass(frozen=True)
class Ruling:
    id: int
    actor: str
    created_at: datetime
    verdict: Verdict
    reason: str
    release_id: int
    index_id: str | None
    finding: Json | None
    """The `identity` of the finding that it settles, unless it is of the whole release."""


def add(db: sa.Connection, **fields: Any) -> None:
    db.execute(rulings.insert(), fields)


def listing(db: sa.Connection, index_id: str | None = None) -> list[Ruling]:
    """Oldest first: those on whole releases, or else those on the findings of one index."""
    query = sa.select(rulings).filter_by(index_id=index_id).order_by(rulings.c.id)
    return [Ruling(**row) for row in db.execute(query).mappings()]


def verdict() -> sa.ScalarSelect[Any]:
    """The one that stands on a row of `releases`: the last one given, or NULL."""
    mine = sa.select(rulings.c.verdict).filter_by(release_id=releases.c.id, index_id=None)
    return mine.order_by(rulings.c.id.desc()).limit(1).scalar_subquery()
