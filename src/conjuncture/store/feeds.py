"""How far each feed has been read, and how its last poll went."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from conjuncture.core.series import Json
from conjuncture.store.tables import feeds


@dataclass(frozen=True)
class FeedRecord:
    source: str
    state: Json = field(default_factory=dict)
    polled_at: datetime | None = None
    succeeded_at: datetime | None = None
    error: str | None = None
    retry_at: datetime | None = None
    failures: int = 0


def get(db: sa.Connection, source: str) -> FeedRecord:
    row = db.execute(sa.select(feeds).filter_by(source=source)).mappings().first()
    return FeedRecord(**row) if row else FeedRecord(source)


def change(db: sa.Connection, source: str, **changes: Any) -> None:
    upsert = insert(feeds).values(source=source, **changes)
    db.execute(upsert.on_conflict_do_update(index_elements=["source"], set_=changes))
