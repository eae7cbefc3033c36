"""The announced dates of publication, as readers see them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import leaders, schedules
from conjuncture.jobs.schedule.calendar import Status, status
from conjuncture.store import database, vintages
from conjuncture.store.definitions import StoredDefinition


@dataclass(frozen=True)
class AnnouncedDate:
    index: str
    title: str
    date: datetime
    timezone: str
    """In which it was announced."""
    status: Status
    vintage: int | None
    """The official one, once it is published."""
    published_at: datetime | None
    announced_at: datetime
    """When the index was last defined."""


def listing(db: sa.Connection, indexes: Iterable[StoredDefinition]) -> list[AnnouncedDate]:
    """Earliest first. A date that got its vintage stays, even if the definition has dropped it."""
    now, found = database.clock(db), []
    for definition in (one for one in indexes if not one.trial):
        index = Index(definition)
        published = vintages.listing(db, definition.index_id, official=True)
        official = {one.official_for: one for one in published if one.official_for}
        timezone = (leaders.of(db, index) or index).publishing.timezone
        for date in {*schedules.load(db, index).dates, *official}:
            vintage = official.get(date)
            found.append(
                AnnouncedDate(
                    index=definition.index_id,
                    title=definition.title,
                    date=date,
                    timezone=timezone,
                    status=status(date, date in official, now),
                    vintage=vintage.number if vintage else None,
                    published_at=vintage.published_at if vintage else None,
                    announced_at=definition.created_at,
                )
            )
    return sorted(found, key=lambda one: (one.date, one.index))
