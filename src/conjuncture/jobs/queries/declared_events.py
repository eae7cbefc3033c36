"""The events of an index's present definition, as its analysts see them."""

from dataclasses import dataclass

import sqlalchemy as sa

from conjuncture.jobs import seen
from conjuncture.jobs.indexes import Index
from conjuncture.models.events import EventRecord
from conjuncture.store import vintages


class DeclaredEvent(EventRecord):
    number: int
    published: bool
    """Whether the latest vintage has it."""


@dataclass(frozen=True)
class DeclaredEvents:
    index: str
    stamp: int
    """Of the definition. Send it as `seen` to add or remove one."""
    events: list[DeclaredEvent]


def listing(db: sa.Connection, index_id: str) -> DeclaredEvents:
    index, latest = Index.load(db, index_id), vintages.find(db, index_id)
    published = Index.load(db, index_id, latest.definition).settings.event if latest else ()
    events: list[DeclaredEvent] = [
        {"number": number, **event.record(), "published": event in published}
        for number, event in enumerate(index.settings.event, 1)
    ]
    return DeclaredEvents(index_id, seen.stamp_of(db, index.definition), events)
