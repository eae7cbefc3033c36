"""Defining an index, and turning a stored definition back into something that runs."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Self

import sqlalchemy as sa

from conjuncture.core.errors import ConflictError, InputError
from conjuncture.core.series import Json
from conjuncture.core.validation import suggestion, validated
from conjuncture.jobs.terms import Terms
from conjuncture.models import registry
from conjuncture.models.contract import Model, ModelSettings
from conjuncture.store import audit, database, definitions, drafts, queue, timers, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.ledger import Ledger


@dataclass(frozen=True)
class Index:
    definition: StoredDefinition

    @classmethod
    def load(cls, db: sa.Connection, index_id: str, version: int | None = None) -> Self:
        return cls(definitions.get(db, index_id, version))

    @classmethod
    def locked(cls, db: sa.Connection, index_id: str) -> Self:
        """Everything that changes an index goes through here, and so happens one at a time."""
        _lock(db, index_id)
        return cls.load(db, index_id)

    @property
    def id(self) -> str:
        return self.definition.index_id

    @cached_property
    def terms(self) -> Terms:
        return Terms.of(self.definition.document)

    @cached_property
    def settings(self) -> ModelSettings:
        kind = registry.settings_class(self.definition.kind)
        return validated(kind, self.definition.settings, f"the stored definition of {self.id!r}")

    @property
    def model(self) -> Model[Any]:
        return registry.load(self.definition.kind)


def parse(document: Json) -> tuple[Terms, ModelSettings]:
    own = {key: value for key, value in document.items() if key in Terms.model_fields}
    rest = {key: value for key, value in document.items() if key not in own}
    known = (
        registry.settings_class(own["model"]).model_fields
        if isinstance(own.get("model"), str)
        else {}
    )
    for key in rest.keys() - known.keys():
        if (hint := suggestion(key, Terms.model_fields)) and not suggestion(key, known):
            raise InputError(f"the definition: {key}: no such setting{hint}")
    terms = validated(Terms, own, "the definition")
    return terms, validated(registry.settings_class(terms.model), rest, "the definition")


def define(db: sa.Connection, document: Json, actor: str) -> tuple[StoredDefinition, bool]:
    """Store a definition. Gives it back, with whether it differs from the one before."""
    terms, settings = parse(document)
    Ledger(db).require(settings.keys())
    names = [key.name for key in settings.keys()]
    for name in terms.titles.keys() - names:
        raise InputError(
            f"the definition: titles: the index has no {name!r}{suggestion(name, names)}"
        )
    document = database.as_stored(document)
    _lock(db, terms.id)
    before = definitions.find(db, terms.id)
    if before and before.document == document:
        return before, False
    published = vintages.find(db, terms.id) is not None
    if before and published and before.kind != terms.model:
        raise ConflictError(
            f"{terms.id!r} has published as a {before.kind} index, so it cannot become a "
            f"{terms.model} one: define a new index"
        )
    version = before.version + 1 if before else 1
    same = before and before.kind == terms.model and Index(before).settings == settings
    stored = definitions.add(
        db,
        index_id=terms.id,
        version=version,
        document=document,
        settings=settings.model_dump(mode="json", by_alias=True),
        settings_since=before.settings_since if before and same else version,
        needs=[need.key._asdict() | {"logged": need.logged} for need in settings.needs()],
        layout=_layout(settings, before.layout if before and published else []),
        actor=actor,
    )
    audit.record(db, actor, "index.defined", terms.id, version=version)
    if not before or Index(before).terms.schedule != terms.schedule:
        timers.fire(db, f"publish {terms.id}", database.clock(db))
    if (draft := drafts.newest(db, terms.id)) and draft.status == "pending":
        drafts.change(db, draft, status="superseded")
        if terms.gated or terms.on_arrival:
            queue.enqueue_once(db, "publish", terms.id, actor)
    return stored, True


def _layout(settings: ModelSettings, earlier: list[Json]) -> list[Json]:
    """Columns that a new version drops are still listed, because frozen months have them."""
    columns = {column.name: asdict(column) for column in settings.columns()}
    return [*columns.values(), *(column for column in earlier if column["name"] not in columns)]


def _lock(db: sa.Connection, index_id: str) -> None:
    database.lock(db, f"index {index_id}")
