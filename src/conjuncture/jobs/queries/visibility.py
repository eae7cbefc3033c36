"""What a caller may know. Only analysts see anything before its time."""

from dataclasses import dataclass, replace
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core.choices import Role
from conjuncture.core.series import Json
from conjuncture.jobs.findings.holds import Hold, everywhere
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.store import database, definitions, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.queue import Job


@dataclass(frozen=True)
class Viewer:
    role: Role | None
    """None without a key."""

    @property
    def is_analyst(self) -> bool:
        return self.role in ("analyst", "admin")

    def sees_until(self, db: sa.Connection) -> datetime | None:
        """The latest date of a release that it may know of. None is no bound."""
        return None if self.is_analyst else database.clock(db)

    def sees(self, definition: StoredDefinition) -> bool:
        stated = definition.document.get("visibility", "public")
        visibility = "internal" if definition.trial else stated
        return self.is_analyst or visibility == "public" or (visibility, self.role) == _KEYED

    def indexes(self, db: sa.Connection) -> list[StoredDefinition]:
        return list(filter(self.sees, definitions.current(db)))

    def index(self, db: sa.Connection, index_id: str) -> StoredDefinition:
        """One that it may not see is refused exactly as one that does not exist."""
        if (found := definitions.find(db, index_id)) and self.sees(found):
            return found
        raise definitions.missing(index_id, (one.index_id for one in self.indexes(db)))

    def holds(self, db: sa.Connection) -> list[Hold]:
        seen = {definition.index_id for definition in self.indexes(db)}
        found = [hold for hold in everywhere(db, as_of=self.sees_until(db)) if hold.index in seen]
        return found if self.is_analyst else list(dict.fromkeys(map(_without_draft, found)))

    def sees_job(self, db: sa.Connection, job: Job) -> bool:
        """A reader sees the jobs of the indexes that have no gate, once they are due."""
        if self.is_analyst:
            return True
        if job.kind not in ("publish", "estimate", "study") or (job.result or {}).get("draft"):
            return False
        definition = definitions.find(db, job.subject)
        return (
            definition is not None
            and self.sees(definition)
            and not PublicationSettings.of(definition.document).gated
            and job.due_at <= database.clock(db)
            and not _was_for_a_trial(db, job)
            and not _tells_of_unpublished_events(db, job)
        )


def public_document(db: sa.Connection, definition: StoredDefinition) -> Json:
    """With the events of the latest vintage. A newer one may be waiting for approval."""
    published = _published_events(db, definition.index_id)
    if published == definition.events:
        return definition.document
    return definition.document | {"event": published}


def _published_events(db: sa.Connection, index_id: str) -> list[Json]:
    latest = vintages.find(db, index_id)
    return definitions.get(db, index_id, latest.definition).events if latest else []


def _tells_of_unpublished_events(db: sa.Connection, job: Job) -> bool:
    if job.kind != "study":
        return False
    used = definitions.find(db, job.subject, job.arguments["definition"])
    published = _published_events(db, job.subject)
    return used is None or any(event not in published for event in used.events)


def _without_draft(hold: Hold) -> Hold:
    """The reason of a finding in a draft tells the figure that the draft would publish."""
    if hold.draft is None:
        return hold
    return replace(hold, reason=f"{hold.series} for {hold.period} is being checked", draft=None)


def _was_for_a_trial(db: sa.Connection, job: Job) -> bool:
    """One that has since become an index, or was discarded to leave its id to one."""
    earlier = [d for d in definitions.history(db, job.subject) if d.created_at <= job.created_at]
    return not earlier or earlier[-1].trial


_KEYED = ("readers", "reader")
