"""Giving an index a new version: defining it, retiring it, or ending its trial."""

from dataclasses import asdict, replace
from datetime import UTC, datetime

import sqlalchemy as sa

from conjuncture.core.errors import ConflictError, InputError
from conjuncture.core.series import Json
from conjuncture.core.validation import suggestion, validated
from conjuncture.jobs import seen, settings_checks, triggers
from conjuncture.jobs.indexes import Index, lock, own_settings, parse
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.jobs.triggers import Cause
from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.preparation import calendars, inspection
from conjuncture.store import (
    audit,
    database,
    definitions,
    drafts,
    releases,
    timers,
    vintages,
)
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.ledger import Ledger

_EVER = datetime(9999, 1, 1, tzinfo=UTC)


def define(
    db: sa.Connection,
    document: Json,
    actor: str,
    admin: bool = True,
    stamp: int | None = None,
    text: str | None = None,
) -> tuple[StoredDefinition, bool]:
    """Store a definition. Gives it back, with whether it differs from the one before.

    The `stamp` 0 says that its author saw no index of this id.
    """
    publishing, settings = parse(document)
    Ledger(db).require(settings.keys())
    if settings.holidays:
        calendars.require_country(settings.holidays)
    names = [key.name for key in settings.keys()]
    for name in publishing.titles.keys() - names:
        raise InputError(
            f"the definition: titles: the index has no {name!r}{suggestion(name, names)}"
        )
    lock(db, publishing.id)
    before = definitions.find(db, publishing.id)
    if before or stamp:
        seen.of_definition(db, publishing.id).require(stamp)
    document = _still_retired(before, database.as_stored(document))
    # A new version makes a draft lapse, so only a trial gets one for a new comment.
    if (
        before
        and before.document == document
        and not (before.trial and text not in (None, before.text))
    ):
        return before, False
    published = vintages.find(db, publishing.id) is not None
    if before and published and publishing.trial and not before.trial:
        raise ConflictError(
            f"{publishing.id!r} has published, so it cannot become a trial: try a copy under a "
            "new id"
        )
    if before and published and before.kind != publishing.model:
        raise ConflictError(
            f"{publishing.id!r} has published as a {before.kind} index, so it cannot become a "
            f"{publishing.model} one: define a new index"
        )
    version = before.version + 1 if before else 1
    if before and published and _keeps_its_model(Index(before), document):
        settings = parse({"method": before.method} | document)[1]
    same = before and settings.has_the_model_of(Index(before).settings)
    since = before.settings_since if before and same else version
    model = _model_fields(settings, since, before.layout if before and published else [])
    return _add_version(db, before, document, model | {"text": text}, actor, admin), True


def retire(
    db: sa.Connection,
    index_id: str,
    successor: str | None,
    actor: str,
    admin: bool = True,
    stamp: int | None = None,
) -> StoredDefinition:
    """Stop an index's runs. Its record stays readable."""
    before = Index.locked(db, index_id).definition
    seen.of_definition(db, index_id).require(stamp)
    document = before.document | {"retired": True} | ({"successor": successor} if successor else {})
    if document == before.document:
        return before
    return _add_version(db, before, document, _kept(before), actor, admin)


def end_trial(db: sa.Connection, index: Index, actor: str) -> Index:
    """Make a locked trial an index."""
    before = index.definition
    document = {key: value for key, value in before.document.items() if key != "trial"}
    return Index(_add_version(db, before, document, _kept(before), actor, admin=False))


def with_id(document: Json, index_id: str) -> Json:
    """For a definition that is sent to an index's address, and so need not state its id."""
    if document.get("id", index_id) != index_id:
        validated(PublicationSettings, {"id": document["id"], "model": ""}, "the definition")
        raise InputError(
            f'the definition: id: an index cannot change its id. Write id = "{index_id}", or '
            "store the text as a new index"
        )
    return {"id": index_id} | document


def with_method(index: Index, method: int) -> Index:
    """The index as `define` would leave it with that `method`. Nothing is stored."""
    before = index.definition
    if method == before.method:
        return index
    document, version = before.document | {"method": method}, before.version + 1
    model = _model_fields(parse(document)[1], version, before.layout)
    return Index(replace(before, version=version, document=document, **model))


def faults(db: sa.Connection, definition: StoredDefinition) -> list[str]:
    """What is wrong with the components as they are stored now. A later release may mend it."""
    settings = Index(definition).settings
    try:
        return inspection.faults(settings, Ledger(db).known_to(definition, _EVER).data)
    except InputError as error:
        return [f"{error}."]


def _model_fields(settings: ModelSettings, since: int, earlier_layout: list[Json]) -> Json:
    return {
        "settings": settings.model_dump(mode="json", by_alias=True),
        "settings_since": since,
        "needs": [
            key._asdict() | {"logged": n.logged, "optional": n.optional}
            for n in settings.needs()
            for key in n.sources
        ],
        "layout": _layout(settings, earlier_layout),
    }


def _kept(before: StoredDefinition) -> Json:
    names = ("settings", "settings_since", "needs", "layout", "text")
    return {name: getattr(before, name) for name in names}


def _add_version(
    db: sa.Connection,
    before: StoredDefinition | None,
    document: Json,
    model: Json,
    actor: str,
    admin: bool,
) -> StoredDefinition:
    terms = validated(PublicationSettings, own_settings(document), "the definition")
    earlier = Index(before).publishing if before else None
    if earlier and not admin:
        settings_checks.require_no_looser(db, earlier, terms)
    settings_checks.require_coherent(db, terms)
    version = before.version + 1 if before else 1
    stored = definitions.add(
        db, index_id=terms.id, version=version, document=document, actor=actor, **model
    )
    action = "index.started" if before and before.trial and not terms.trial else "index.defined"
    audit.record(db, actor, "index.retired" if terms.retired else action, terms.id, version=version)
    starts = not (before and before.running)
    if starts or not earlier or earlier.schedule != terms.schedule:
        timers.fire(db, f"publish {terms.id}", database.clock(db))
    for affected in (stored, *definitions.followers(db, terms.id)):
        _redraft(db, Index.locked(db, affected.index_id), actor)
    leader = terms.release_with
    is_new_follower = starts or not earlier or earlier.release_with != leader
    if leader and is_new_follower and drafts.pending(db, leader):
        triggers.enqueue_run(db, stored, Cause.NEW_FOLLOWER, actor)
    if terms.on_arrival and (starts or not (earlier and earlier.on_arrival)):
        _await_releases(db, stored, actor)
    return stored


def _redraft(db: sa.Connection, index: Index, actor: str) -> None:
    if drafts.supersede(db, index.id):
        cause = Cause.DRAFT_LAPSED if index.publishing.gated else Cause.DEFINITION
        triggers.enqueue_run(db, index.definition, cause, actor)


def _await_releases(db: sa.Connection, definition: StoredDefinition, actor: str) -> None:
    """Releases that are already stored with a date in the future must wake this index too."""
    for moment in releases.dates_to_come(db, definition.keys()):
        triggers.enqueue_run(db, definition, Cause.RELEASE, actor, moment)


def _still_retired(before: StoredDefinition | None, document: Json) -> Json:
    """Sending an old definition again must not start a retired index's runs."""
    if before is None or not before.retired or "retired" in document:
        return document
    return {k: v for k, v in before.document.items() if k in ("retired", "successor")} | document


def _keeps_its_model(running: Index, document: Json) -> bool:
    """A new title, schedule, gate or event must not move a running index to a newer method."""
    try:
        settings = parse({"method": running.settings.method} | document | {"event": []})[1]
        return settings.has_the_model_of(running.settings)
    except InputError:
        return False


def _layout(settings: ModelSettings, earlier: list[Json]) -> list[Json]:
    """Columns that a new version drops are still listed, because frozen months have them."""
    columns = {column.name: asdict(column) for column in settings.columns()}
    return [*columns.values(), *(column for column in earlier if column["name"] not in columns)]
