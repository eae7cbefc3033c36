"""A stored definition, turned back into something that runs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import sqlalchemy as sa

from conjuncture.core.errors import ConflictError, InputError
from conjuncture.core.series import Json
from conjuncture.core.validation import suggestion, validated
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.models import methods, registry
from conjuncture.models.contract import AnyModel
from conjuncture.models.settings import ModelSettings
from conjuncture.store import (
    database,
    definitions,
)
from conjuncture.store.definitions import StoredDefinition


@dataclass(frozen=True)
class Index:
    definition: StoredDefinition

    @classmethod
    def load(cls, db: sa.Connection, index_id: str, version: int | None = None) -> Self:
        return cls(definitions.get(db, index_id, version))

    @classmethod
    def locked(cls, db: sa.Connection, index_id: str) -> Self:
        """Everything that changes an index goes through here, and so happens one at a time."""
        lock(db, index_id)
        return cls.load(db, index_id)

    @classmethod
    def if_free(cls, db: sa.Connection, index_id: str) -> Self | None:
        """Like `locked`, unless that would mean waiting."""
        return cls.load(db, index_id) if database.try_lock(db, f"index {index_id}") else None

    def require_running(self) -> None:
        if self.definition.retired:
            raise ConflictError(
                f"{self.id!r} is retired: to run it again, define it with `retired = false`"
            )

    @property
    def id(self) -> str:
        return self.definition.index_id

    @cached_property
    def publishing(self) -> PublicationSettings:
        return PublicationSettings.of(self.definition.document)

    @cached_property
    def settings(self) -> ModelSettings:
        kind = registry.settings_class(self.definition.kind)
        stored = self.definition.settings | {"method": self.definition.method}
        return validated(kind, stored, f"the stored definition of {self.id!r}")

    @property
    def awaited_anchor(self) -> str | None:
        """The name of the quarterly series for which its months wait."""
        need = self.settings.awaited_anchor()
        return need.key.name if need else None

    @cached_property
    def model(self) -> AnyModel:
        return registry.model_of(self.settings)


def lock(db: sa.Connection, index_id: str) -> None:
    database.lock(db, f"index {index_id}")


def parse(document: Json) -> tuple[PublicationSettings, ModelSettings]:
    own = own_settings(document)
    rest = {key: value for key, value in document.items() if key not in own}
    known = (
        registry.settings_class(own["model"]).model_fields
        if isinstance(own.get("model"), str)
        else {}
    )
    for key in rest.keys() - known.keys():
        if (hint := suggestion(key, PublicationSettings.model_fields)) and not suggestion(
            key, known
        ):
            raise InputError(f"the definition: {key}: no such setting{hint}")
    publishing = validated(PublicationSettings, own, "the definition")
    kind = registry.settings_class(publishing.model)
    return publishing, validated(kind, rest, "the definition", PublicationSettings.model_fields)


def own_settings(document: Json) -> Json:
    return {k: v for k, v in document.items() if k in PublicationSettings.model_fields}


def notices(definition: StoredDefinition, with_command: bool = True) -> list[str]:
    """For analysts: the known faults of the method that a running index keeps, and the way out."""
    known = methods.known_faults(definition.method, definition.kind, definition.settings)
    if definition.retired or not known:
        return []
    name, newest = definition.index_id, methods.NEWEST
    command = f"run `conjuncture preview {name} --method {newest}`"
    preview = command if with_command else "preview that change of its definition"
    return [
        f"{name} runs method {definition.method}, which has known faults. {' '.join(known)} "
        f"To see what method {newest} would publish, {preview}. To move, put "
        f"`method = {newest}` in its definition and define it again. "
        "Frozen values stay as they are."
    ]
