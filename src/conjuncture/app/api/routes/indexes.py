"""Indexes and their definitions."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Literal

import orjson
import sqlalchemy as sa
from fastapi import APIRouter, Depends, Request, Response
from pydantic import BaseModel, create_model

from conjuncture.app.api.access import PUBLIC, Analyst, CurrentService, CurrentViewer
from conjuncture.app.api.parameters import IndexId, IndexTransaction, Pager, Seen
from conjuncture.core.errors import InputError
from conjuncture.core.schemas import documented_as
from conjuncture.core.series import Json
from conjuncture.core.validation import Strict
from conjuncture.jobs import indexes, settings_checks
from conjuncture.jobs.config import Name, parse_toml
from conjuncture.jobs.processes import scheduler
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.jobs.publishing import schedules
from conjuncture.jobs.seen import stamp_of
from conjuncture.models import registry
from conjuncture.models.contract import Column
from conjuncture.store import database, definitions, timers, vintages
from conjuncture.store.definitions import StoredDefinition

router = APIRouter(prefix="/v1/indexes", tags=["Indexes"])

_DEFINITION = {
    "type": "object",
    "required": ["model"],
    "properties": {"model": {"type": "string"}},
    "examples": [
        {"model": "markov-switching", "component": [{"series": "INDPRO"}, {"series": "PAYEMS"}]}
    ],
}
_BODY = {
    "application/json": {"schema": _DEFINITION},
    "application/toml": {"schema": {"type": "string"}},
}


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
    retired: bool
    successor: str | None
    latest_vintage: int | None
    as_of: datetime | None
    definition: Annotated[Json, documented_as(*map(_definition_type, registry.KINDS))]
    """As it was sent."""


@dataclass(frozen=True)
class DefinedIndex(IndexInfo):
    warnings: list[str]
    """What would stop or spoil an estimation, and which gated index it would give away."""


@dataclass(frozen=True)
class Indexes:
    indexes: list[IndexInfo]


@router.get("", dependencies=[PUBLIC])
def list_indexes(service: CurrentService, viewer: CurrentViewer, pager: Pager) -> Indexes:
    with service.transaction() as db:
        return Indexes(
            [_describe(db, one, viewer.is_analyst) for one in pager.of(viewer.indexes(db))]
        )


@router.get("/{id}", dependencies=[PUBLIC])
def get_index(index: IndexTransaction, viewer: CurrentViewer) -> IndexInfo:
    with index as (db, index_id):
        return _describe(db, definitions.get(db, index_id), viewer.is_analyst)


class Retirement(Strict):
    successor: Name | None = None
    """The index that takes its place."""


async def _document(request: Request, _: Analyst) -> Json:
    body = await request.body()
    if not body.lstrip().startswith((b"{", b"[")) or "toml" in request.headers.get(
        "content-type", ""
    ):
        return parse_toml(body, "the definition")
    try:
        document = orjson.loads(body)
    except orjson.JSONDecodeError as error:
        raise InputError(f"the definition is not valid JSON: {error}") from None
    if not isinstance(document, dict):
        raise InputError("the definition must be a JSON object")
    return document


@router.put(
    "/{id}",
    responses={201: {"model": DefinedIndex, "description": "A new index"}},
    openapi_extra={"requestBody": {"required": True, "content": _BODY}},
)
def define_index(
    service: CurrentService,
    key: Analyst,
    index_id: IndexId,
    document: Annotated[Json, Depends(_document)],
    response: Response,
    seen: Seen = None,
) -> DefinedIndex:
    """Define an index, or give it a new version. Frozen values stay as they are.

    This publishes nothing. The next release, the schedule or `POST .../vintages` does.
    With `seen=0`, the id must be new.
    """
    if document.get("id", index_id) != index_id:
        raise InputError(f"the definition's id is not {index_id!r}, which the address names")
    with service.transaction() as db:
        document, admin = {"id": index_id} | document, key.may_act_as("admin")
        definition, changed = indexes.define(db, document, key.actor, admin, seen)
        response.status_code = 201 if changed and definition.version == 1 else 200
        warnings = indexes.faults(db, definition) + settings_checks.warnings(db, definition)
        return DefinedIndex(**vars(_describe(db, definition, for_analyst=True)), warnings=warnings)


@router.post("/{id}/retire")
def retire_index(
    key: Analyst, index: IndexTransaction, retirement: Retirement | None = None, seen: Seen = None
) -> IndexInfo:
    """Stop its runs. Its record stays readable. Under four eyes, only an admin may."""
    successor, admin = retirement.successor if retirement else None, key.may_act_as("admin")
    with index as (db, index_id):
        return _describe(
            db, indexes.retire(db, index_id, successor, key.actor, admin, seen), for_analyst=True
        )


def _describe(db: sa.Connection, definition: StoredDefinition, for_analyst: bool) -> IndexInfo:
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
        notices=indexes.notices(definition) if for_analyst else [],
        version=definition.version,
        stamp=stamp_of(db, definition) if for_analyst else None,
        series=[key.name for key in definition.keys()],
        columns=[Column(**column) for column in definition.layout],
        schedule=publishing.schedule,
        next_run=scheduler.next_run(publishing, timers.fired(db)) if publishing.on_cron else None,
        next_date=schedules.load(db, indexes.Index(definition)).upcoming(database.clock(db)),
        gated=publishing.gated,
        retired=publishing.retired,
        successor=publishing.successor,
        latest_vintage=latest.number if latest else None,
        as_of=latest.as_of if latest else None,
        definition=definition.document,
    )
