"""Strikes, breaks and wrong values: those that readers are told of, and declaring them."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Query

from conjuncture.app.api.access import ANALYST, PUBLIC, Analyst
from conjuncture.app.api.caching import CACHED
from conjuncture.app.api.parameters import IndexTransaction, Number, Seen, VintageNumber
from conjuncture.jobs.publishing import event_edits
from conjuncture.jobs.publishing.event_edits import Edit, EditedEvents, EventEffect
from conjuncture.jobs.queries import declared_events
from conjuncture.jobs.queries.published_events import EventHistory, PublishedEvent
from conjuncture.models.events import Event
from conjuncture.store import definitions, vintages

router = APIRouter(prefix="/v1/indexes/{id}/events", tags=["Events"])

DryRun = Annotated[bool, Query(description="Give its effect on the next run; store nothing")]


@dataclass(frozen=True)
class Events:
    index: str
    vintage: int
    events: list[PublishedEvent]


@router.get("", dependencies=[PUBLIC, CACHED])
def list_events(index: IndexTransaction, vintage: VintageNumber = None) -> Events:
    """Those of a vintage, and the months in which a component was replaced."""
    with index as (db, index_id):
        shown = vintages.get(db, index_id, vintage)
        history = EventHistory(db, definitions.get(db, index_id, shown.definition), shown)
        return Events(index_id, shown.number, history.of(shown))


@router.get("/declared", dependencies=[ANALYST])
def list_declared_events(index: IndexTransaction) -> declared_events.DeclaredEvents:
    """Those of the present definition, published or not, with their numbers."""
    with index as (db, index_id):
        return declared_events.listing(db, index_id)


@router.post("")
def add_event(
    key: Analyst, index: IndexTransaction, event: Event, seen: Seen = None, dry_run: DryRun = False
) -> EditedEvents | EventEffect:
    """Add it to the definition. It settles the findings that it covers, for this index alone."""
    return _edit(index, event_edits.adding(event), key.actor, seen, dry_run)


@router.post("/{n}/remove")
def remove_event(
    key: Analyst,
    index: IndexTransaction,
    number: Number,
    seen: Seen = None,
    dry_run: DryRun = False,
) -> EditedEvents | EventEffect:
    """Frozen values stay as they are."""
    return _edit(index, event_edits.removing(number), key.actor, seen, dry_run)


def _edit(
    index: IndexTransaction, edit: Edit, actor: str, stamp: int | None, dry_run: bool
) -> EditedEvents | EventEffect:
    with index as (db, index_id):
        if dry_run:
            return event_edits.effect(db, index_id, edit, stamp)
        return event_edits.apply(db, index_id, edit, actor, stamp)
