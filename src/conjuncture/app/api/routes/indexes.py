"""Listing and describing indexes."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Literal

import sqlalchemy as sa
from fastapi import APIRouter
from pydantic import BaseModel, create_model

from conjuncture.app.api.access import PUBLIC, CurrentService, CurrentViewer
from conjuncture.app.api.parameters import IndexTransaction, Pager
from conjuncture.core.schemas import documented_as
from conjuncture.core.series import Json
from conjuncture.jobs import indexes
from conjuncture.jobs.processes import scheduler
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.jobs.publishing import schedules
from conjuncture.jobs.queries.visibility import public_document
from conjuncture.jobs.seen import stamp_of
from conjuncture.models import registry
from conjuncture.models.settings import Column
from conjuncture.store import database, definitions, timers, vintages
from conjuncture.store.definitions import StoredDefinition

router = APIRouter(prefix="/v1/indexes", tags=["Indexes"])


def _definition_type(kind: str) -> type[BaseModel]:
    """A definition holds the service's settings and its model's side by side."""
    name = kind.title().replace("-", "") + "Definition"
    bases = (PublicationSettings, registry.settings_class(kind))
    model: Any = Literal[kind]
    return create_model(name, __base__=bases, model=(model, ...))


@dataclass(frozen=True)
class IndexInfo:
    id: str
    title: str
    description: str
    model: str
    method: int
    notices: list[str]
    """The known faults of its method, and how to move on. Empty for all but analysts."""
    version: int
    stamp: int | None
    """Send it as `seen` to redefine or retire it. Null for all but analysts."""
    series: list[str]
    columns: list[Column]
    schedule: str
    next_run: datetime | None
    """Null unless it publishes on a cron schedule."""
    next_date: datetime | None
    """The next in its calendar."""
    gated: bool
    """Whether its results wait for approval or for a time."""
    trial: bool
    retired: bool
    successor: str | None
    latest_vintage: int | None
    as_of: datetime | None
    definition: Annotated[Json, documented_as(*map(_definition_type, registry.KINDS))]
    """As it was sent. For all but analysts, its events are those of the latest vintage."""


@dataclass(frozen=True)
class Indexes:
    indexes: list[IndexInfo]
    front_page: str | None
    """The operator's choice of the index that the dashboard opens, if the caller may see it."""


@router.get("", dependencies=[PUBLIC])
def list_indexes(service: CurrentService, viewer: CurrentViewer, pager: Pager) -> Indexes:
    with service.transaction() as db:
        seen, chosen = viewer.indexes(db), service.config.front_page
        return Indexes(
            [describe(db, one, viewer.is_analyst) for one in pager.of(seen)],
            chosen if any(one.index_id == chosen for one in seen) else None,
        )


@router.get("/{id}", dependencies=[PUBLIC])
def get_index(index: IndexTransaction, viewer: CurrentViewer) -> IndexInfo:
    with index as (db, index_id):
        return describe(db, definitions.get(db, index_id), viewer.is_analyst)


def describe(db: sa.Connection, definition: StoredDefinition, for_analyst: bool) -> IndexInfo:
    publishing, latest = (
        PublicationSettings.of(definition.document),
        vintages.find(db, definition.index_id),
    )
    return IndexInfo(
        id=publishing.id,
        title=definition.title,
        description=publishing.description,
        model=publishing.model,
        method=definition.method,
        notices=indexes.notices(definition, with_command=False) if for_analyst else [],
        version=definition.version,
        stamp=stamp_of(db, definition) if for_analyst else None,
        series=[key.name for key in definition.keys()],
        columns=[Column(**column) for column in definition.layout],
        schedule=publishing.schedule,
        next_run=scheduler.next_run(publishing, timers.fired(db)) if publishing.on_cron else None,
        next_date=schedules.load(db, indexes.Index(definition)).upcoming(database.clock(db)),
        gated=publishing.gated,
        trial=publishing.trial,
        retired=publishing.retired,
        successor=publishing.successor,
        latest_vintage=latest.number if latest else None,
        as_of=latest.as_of if latest else None,
        definition=definition.document if for_analyst else public_document(db, definition),
    )
