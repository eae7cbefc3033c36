"""Writing an index's definition: defining, reopening, retiring and discarding."""

from dataclasses import dataclass
from typing import Annotated

import orjson
from fastapi import APIRouter, Depends, Query, Request, Response

from conjuncture.app.api.access import ANALYST, Analyst, CurrentService
from conjuncture.app.api.parameters import IndexId, IndexTransaction, Seen
from conjuncture.app.api.routes.indexes import IndexInfo, describe
from conjuncture.core import toml_text
from conjuncture.core.errors import InputError
from conjuncture.core.series import Json
from conjuncture.core.validation import Strict
from conjuncture.jobs import defining, definition_text, open_copies, settings_checks, trials
from conjuncture.jobs.config import Name
from conjuncture.jobs.seen import stamp_of
from conjuncture.store import definitions

router = APIRouter(prefix="/v1/indexes/{id}", tags=["Indexes"], dependencies=[ANALYST])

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


@dataclass(frozen=True)
class DefinedIndex(IndexInfo):
    warnings: list[str]
    """What would stop or spoil an estimation, which gated index it would give away, and which
    events it drops."""
    differences: list[str]
    """From the version before: what goes, after a minus sign, and what comes, after a plus."""


@dataclass(frozen=True)
class DefinitionText:
    text: str
    """TOML, with its author's comments."""
    stamp: int
    """Send it as `seen` with the edited text. It is 0 for a copy."""
    trial: bool


@dataclass(frozen=True)
class Discarded:
    index: str


class Retirement(Strict):
    successor: Name | None = None
    """The index that takes its place."""


@dataclass(frozen=True)
class _Sent:
    document: Json
    text: str | None = None


async def _sent(request: Request, _: Analyst) -> _Sent:
    body = await request.body()
    if "toml" in request.headers.get("content-type", "") or body.lstrip()[:1] not in (b"{", b"["):
        text = toml_text.decode(body, "the definition")
        return _Sent(toml_text.parse(text, "the definition"), text)
    try:
        document = orjson.loads(body)
    except orjson.JSONDecodeError as error:
        raise InputError(f"the definition is not valid JSON: {error}") from None
    if not isinstance(document, dict):
        raise InputError("the definition must be a JSON object")
    return _Sent(document)


@router.put(
    "",
    responses={201: {"model": DefinedIndex, "description": "A new index"}},
    openapi_extra={"requestBody": {"required": True, "content": _BODY}},
)
def define_index(
    service: CurrentService,
    key: Analyst,
    index_id: IndexId,
    sent: Annotated[_Sent, Depends(_sent)],
    response: Response,
    seen: Seen = None,
    trial: Annotated[bool, Query(description="As if it said `trial = true`")] = False,
    dry_run: Annotated[bool, Query(description="Check it; store nothing")] = False,
) -> DefinedIndex:
    """Define an index, or give it a new version. Frozen values stay as they are.

    This publishes nothing. The next release, the schedule or `POST .../vintages` does.
    With `seen=0`, the id must be new.
    """
    with service.transaction() as db, definition_text.errors_placed(sent.text):
        document = defining.with_id(sent.document, index_id) | ({"trial": True} if trial else {})
        admin = key.may_act_as("admin")
        stored, changed = defining.define(db, document, key.actor, admin, seen, sent.text)
        before = definitions.find(db, index_id, stored.version - 1) if changed else None
        unasked = trials.unasked(before, stored) if before else []
        if changed and not admin and service.config.open_copies_need_admin:
            open_copies.refuse(db, before, stored)
        answer = DefinedIndex(
            **vars(describe(db, stored, for_analyst=True)),
            warnings=defining.faults(db, stored) + settings_checks.warnings(db, stored) + unasked,
            differences=trials.differences(before, stored) if before else [],
        )
        if dry_run:
            db.rollback()
        elif changed and stored.version == 1:
            response.status_code = 201
    return answer


@router.get("/definition")
def get_definition(
    index: IndexTransaction,
    copy_as: Annotated[Name | None, Query(description="As a trial with this id")] = None,
) -> DefinitionText:
    """The definition as text, to edit and send again."""
    with index as (db, index_id):
        stored = definitions.get(db, index_id)
        stamp = 0 if copy_as else stamp_of(db, stored)
    return DefinitionText(definition_text.of(stored, copy_as), stamp, stored.trial or bool(copy_as))


@router.post("/retire")
def retire_index(
    key: Analyst, index: IndexTransaction, retirement: Retirement | None = None, seen: Seen = None
) -> IndexInfo:
    """Stop its runs. Its record stays readable. Under four eyes, only an admin may."""
    successor, admin = retirement.successor if retirement else None, key.may_act_as("admin")
    with index as (db, index_id):
        retired = defining.retire(db, index_id, successor, key.actor, admin, seen)
        return describe(db, retired, for_analyst=True)


@router.post("/discard")
def discard_trial(key: Analyst, index: IndexTransaction, seen: Seen = None) -> Discarded:
    """Delete a trial, and all that it has computed."""
    with index as (db, index_id):
        trials.discard(db, index_id, key.actor, seen)
    return Discarded(index_id)
