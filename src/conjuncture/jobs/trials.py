"""Trying a definition: as a trial that can be discarded, or as a change that is not stored."""

from dataclasses import dataclass

import sqlalchemy as sa

from conjuncture.core import toml_text
from conjuncture.core.errors import ConflictError
from conjuncture.core.series import Json
from conjuncture.jobs import defining, definition_text, indexes, seen
from conjuncture.jobs.indexes import Index
from conjuncture.store import audit, definitions, queue
from conjuncture.store.definitions import StoredDefinition


def discard(db: sa.Connection, index_id: str, actor: str, stamp: int | None = None) -> None:
    """Delete a trial and all that it has computed. The audit log keeps its entries."""
    indexes.lock(db, index_id)
    seen.of_definition(db, index_id).require(stamp)
    if not definitions.get(db, index_id).trial:
        raise ConflictError(
            f"{index_id!r} is not a trial, so it cannot be discarded: retire it instead"
        )
    # Otherwise they would run a later index of the same id.
    queue.cancel(db, index_id, f"{actor} discarded the trial {index_id!r}")
    definitions.delete_trial(db, index_id)
    audit.record(db, actor, "index.discarded", index_id)


@dataclass(frozen=True)
class Change:
    """A definition that is not stored, beside the one that is."""

    text: str
    stamp: int
    """Of the stored one. Send it as `seen` with the text, to make the change."""
    differences: list[str]
    """The lines that would go, each after a minus sign, and those that would come, after a plus."""


def as_changed(db: sa.Connection, stored: Index, text: str) -> tuple[Index, Change]:
    """The index as `define` would leave it. Nothing is stored."""
    stamp = seen.stamp_of(db, stored.definition)
    with definition_text.errors_placed(text), db.begin_nested() as scratch:
        document = defining.with_id(toml_text.parse(text, "the definition"), stored.id)
        changed, _ = defining.define(db, document, "preview", stamp=stamp)
        scratch.rollback()
    return Index(changed), Change(text, stamp, differences(stored.definition, changed))


def differences(before: StoredDefinition, after: StoredDefinition) -> list[str]:
    """The method is among them, since a change to the model may move it without naming it."""
    old, new = _settings(before), _settings(after)
    return [
        *(f"- {line}" for line in old if line not in new),
        *(f"+ {line}" for line in new if line not in old),
    ]


def unasked(before: StoredDefinition, after: StoredDefinition) -> list[str]:
    """What a new version does although its text does not say so."""
    kept = {event.subject for event in Index(after).settings.event}
    said = [
        f"Version {before.version} had {event}, which this one drops. To keep it, add it again "
        f"with its reason: {event.reason}"
        for event in Index(before).settings.event
        if event.subject not in kept
    ]
    if before.method != after.method and "method" not in after.document:
        said.append(
            f"It moves from method {before.method} to method {after.method}. To stay, add "
            f"`method = {before.method}`."
        )
    return said


def _settings(definition: StoredDefinition) -> list[str]:
    """One line for each setting, and for each table in a list."""
    lines = []
    stated: Json = definition.document | {"method": definition.method}
    for key, value in stated.items():
        is_tables = isinstance(value, list) and all(isinstance(item, dict) for item in value)
        for part in [[table] for table in value] if is_tables else [value]:
            lines.append(" ".join(definition_text.written({key: part}).split()))
    return [line for line in lines if line]
