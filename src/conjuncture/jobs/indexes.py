"""Defining an index, and turning a stored definition back into something that runs."""

from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, Self

import sqlalchemy as sa

from conjuncture.core.errors import ConflictError, InputError
from conjuncture.core.series import Json
from conjuncture.core.validation import suggestion, validated
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.models import registry
from conjuncture.models.contract import Model, ModelSettings
from conjuncture.models.preparation import calendars, inspection
from conjuncture.store import audit, database, definitions, drafts, queue, timers, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.ledger import Ledger

_EVER = datetime(9999, 1, 1, tzinfo=UTC)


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
    def publishing(self) -> PublicationSettings:
        return PublicationSettings.of(self.definition.document)

    @cached_property
    def settings(self) -> ModelSettings:
        kind = registry.settings_class(self.definition.kind)
        stored = self.definition.settings | {"method": self.definition.method}
        return validated(kind, stored, f"the stored definition of {self.id!r}")

    @property
    def model(self) -> Model[Any]:
        return registry.load(self.definition.kind)


def parse(document: Json) -> tuple[PublicationSettings, ModelSettings]:
    own = {key: value for key, value in document.items() if key in PublicationSettings.model_fields}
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
    return publishing, validated(registry.settings_class(publishing.model), rest, "the definition")


def define(db: sa.Connection, document: Json, actor: str) -> tuple[StoredDefinition, bool]:
    """Store a definition. Gives it back, with whether it differs from the one before."""
    publishing, settings = parse(document)
    Ledger(db).require(settings.keys())
    if settings.holidays:
        calendars.require_country(settings.holidays)
    names = [key.name for key in settings.keys()]
    for name in publishing.titles.keys() - names:
        raise InputError(
            f"the definition: titles: the index has no {name!r}{suggestion(name, names)}"
        )
    document = database.as_stored(document)
    _lock(db, publishing.id)
    before = definitions.find(db, publishing.id)
    if before and before.document == document:
        return before, False
    published = vintages.find(db, publishing.id) is not None
    if before and published and before.kind != publishing.model:
        raise ConflictError(
            f"{publishing.id!r} has published as a {before.kind} index, so it cannot become a "
            f"{publishing.model} one: define a new index"
        )
    version = before.version + 1 if before else 1
    if before and published and _keeps_its_model(Index(before), document):
        settings = Index(before).settings
    same = before and before.kind == publishing.model and Index(before).settings == settings
    stored = definitions.add(
        db,
        index_id=publishing.id,
        version=version,
        document=document,
        settings=settings.model_dump(mode="json", by_alias=True),
        settings_since=before.settings_since if before and same else version,
        needs=[key._asdict() | {"logged": n.logged} for n in settings.needs() for key in n.sources],
        layout=_layout(settings, before.layout if before and published else []),
        actor=actor,
    )
    audit.record(db, actor, "index.defined", publishing.id, version=version)
    if not before or Index(before).publishing.schedule != publishing.schedule:
        timers.fire(db, f"publish {publishing.id}", database.clock(db))
    if (draft := drafts.newest(db, publishing.id)) and draft.status == "pending":
        drafts.change(db, draft, status="superseded")
        if publishing.gated or publishing.on_arrival:
            queue.enqueue_once(db, "publish", publishing.id, actor)
    return stored, True


def faults(db: sa.Connection, definition: StoredDefinition) -> list[str]:
    """What is wrong with the components as they are stored now. A later release may mend it."""
    settings = Index(definition).settings
    try:
        return inspection.faults(settings, Ledger(db).known(settings.keys(), _EVER).data)
    except InputError as error:
        return [f"{error}."]


def _keeps_its_model(running: Index, document: Json) -> bool:
    """A new title, schedule or gate must not move a running index to a newer method."""
    try:
        return parse({"method": running.settings.method} | document)[1] == running.settings
    except InputError:
        return False


def _layout(settings: ModelSettings, earlier: list[Json]) -> list[Json]:
    """Columns that a new version drops are still listed, because frozen months have them."""
    columns = {column.name: asdict(column) for column in settings.columns()}
    return [*columns.values(), *(column for column in earlier if column["name"] not in columns)]


def _lock(db: sa.Connection, index_id: str) -> None:
    database.lock(db, f"index {index_id}")
