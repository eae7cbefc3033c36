"""An act applies to what was seen.

Whatever can be acted on has a stamp: the number of entries in the audit log that changed it. An
act may name the stamp that its author saw. If there are more entries by then, it is refused, and
those entries say who changed what.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.core.errors import ChangedError
from conjuncture.store import audit
from conjuncture.store.audit import AuditEntry
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.drafts import Draft

_DEFINED = ("index.defined", "index.started", "index.retired", "index.discarded")
_VERDICTS = ("estimation.adopted", "estimation.rejected")
_DRAFTED = ("draft.created", "draft.approved", "draft.rejected", "draft.released")
_ERRATA = ("erratum.due", "erratum.dismissed", "erratum.issued")
_WORDS = {
    "index.defined": "defined version {version}",
    "index.started": "turned the trial into an index",
    "index.retired": "retired the index",
    "index.discarded": "discarded the trial",
    "vintage.published": "published vintage {vintage}",
    "estimation.adopted": "adopted estimation {estimation}",
    "estimation.rejected": "rejected estimation {estimation}",
    "draft.created": "made draft {draft}",
    "draft.approved": "approved draft {draft}",
    "draft.rejected": "rejected draft {draft}",
    "draft.released": "released draft {draft}",
    "release.stored": "stored {subject}",
    "release.accepted": "accepted {subject}",
    "release.withdrawn": "withdrew {subject}",
    "erratum.due": "found that an erratum may be due for {period}",
    "erratum.dismissed": "dismissed the erratum for {period}",
    "erratum.issued": "issued an erratum for {period}",
}
_MOST_TOLD = 4


@dataclass(frozen=True)
class Changes:
    """All that has changed one thing, oldest first.

    To show the thing, read these before it. To act on it, read them under its lock.
    """

    name: str
    entries: list[AuditEntry]

    @property
    def stamp(self) -> int:
        return len(self.entries)

    def require(self, seen: int | None) -> None:
        """An act that names no stamp applies to the present state."""
        if seen is None or seen == self.stamp:
            return
        if seen > self.stamp:
            raise ChangedError(f"{self.name} never had the stamp {seen}: look at it again")
        raise refusal(f"{self.name} has changed since you looked", self.entries[seen:])


def of_definition(db: sa.Connection, index_id: str) -> Changes:
    """Of its vintages only the first counts: an editor may stay open during a monthly run."""
    entries = audit.about(db, index_id, (*_DEFINED, "vintage.published"))
    return Changes(repr(index_id), [e for e in entries if e.details.get("vintage", 1) == 1])


def stamp_of(db: sa.Connection, definition: StoredDefinition) -> int:
    """For a definition that has been read already. A version that came since is not counted."""
    changes = of_definition(db, definition.index_id)
    later = (
        at
        for at, entry in enumerate(changes.entries)
        if entry.action in _DEFINED and entry.created_at > definition.created_at
        if entry.details.get("version") != definition.version
    )
    return next(later, changes.stamp)


def of_estimations(db: sa.Connection, index_id: str) -> Changes:
    """One stamp for them all, since a verdict on any of them decides which is in force."""
    return Changes(repr(index_id), audit.about(db, index_id, _DEFINED + _VERDICTS))


def of_draft(db: sa.Connection, draft: Draft) -> Changes:
    """The rulings on it, the corrections and adoptions that it lacks, and what superseded it."""
    entries: list[AuditEntry] = []
    actions = (*_DEFINED, *_DRAFTED, "erratum.due", "estimation.adopted")
    for entry in audit.about(db, draft.index_id, actions):
        if entry.details.get("draft") == draft.id:
            entries.append(entry)
        elif entry.action == "estimation.adopted":
            entries += [entry] if entries and draft.status in ("pending", "superseded") else []
        elif entries and draft.status == "superseded" and entry.action != "erratum.due":
            entries.append(entry)
            break
    return Changes(f"draft {draft.id}", entries)


def of_release(db: sa.Connection, release_id: int) -> Changes:
    """Every entry about it counts, as in the `stamp` of its record."""
    name = f"release {release_id}"
    return Changes(name, audit.since(db, name, None))


def of_errata(db: sa.Connection, index_id: str) -> Changes:
    return Changes(f"the list of errata for {index_id!r}", audit.about(db, index_id, _ERRATA))


def of_next_run(db: sa.Connection, index_id: str) -> Changes:
    """All that its next publication depends on, except the data."""
    actions = (*_DEFINED, *_VERDICTS, *_DRAFTED, "vintage.published")
    return Changes(repr(index_id), audit.about(db, index_id, actions))


def refusal(what: str, entries: Sequence[AuditEntry], remedy: str = "Look again") -> ChangedError:
    return ChangedError(f"{what}{told(entries)}. Nothing was done. {remedy}")


def told(entries: Sequence[AuditEntry]) -> str:
    """Who did what, to follow a clause. Empty if there are no entries."""
    deeds = [_deed(entry) for entry in entries[-_MOST_TOLD:]]
    earlier = f", after {len(entries) - len(deeds)} more" if len(entries) > len(deeds) else ""
    return f": {'; '.join(deeds)}{earlier}" if deeds else ""


def _deed(entry: AuditEntry) -> str:
    who = f"the {entry.actor}" if entry.actor in ("schedule", "service") else entry.actor
    words = _WORDS.get(entry.action, "changed {subject}")
    what = words.format_map({"subject": entry.subject} | entry.details)
    why = f" ({reason!s:.200})" if (reason := entry.details.get("reason")) else ""
    return f"{who} {what} at {times.label(entry.created_at.replace(microsecond=0))}{why}"
