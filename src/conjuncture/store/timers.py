"""When each schedule last fired. Shared by all schedulers, so that each firing happens once."""

from datetime import datetime

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from conjuncture.store.tables import timers


def fired(db: sa.Connection) -> dict[str, datetime]:
    return {row.name: row.fired_at for row in db.execute(sa.select(timers))}


def forget(db: sa.Connection, name: str) -> None:
    db.execute(timers.delete().filter_by(name=name))


def fire(db: sa.Connection, name: str, at: datetime) -> None:
    upsert = insert(timers).values(name=name, fired_at=at)
    db.execute(upsert.on_conflict_do_update(index_elements=["name"], set_={"fired_at": at}))
