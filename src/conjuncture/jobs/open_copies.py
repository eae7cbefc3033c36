"""The operator's rule that only an admin may let an index get ahead of a gated one.

A gate of the copy's own does not excuse it, since its author chooses that gate.
"""

from dataclasses import replace
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core.errors import ForbiddenError
from conjuncture.jobs import settings_checks
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.store import database, definitions
from conjuncture.store.definitions import StoredDefinition


def refuse(db: sa.Connection, before: StoredDefinition | None, after: StoredDefinition) -> None:
    """What an admin has allowed may stay, as long as it is not loosened."""
    now, others = database.clock(db), definitions.current(db)
    exposed = _exposed(after, others, now)
    if before and not any(settings_checks.loosened(_terms(before), _terms(after), now)):
        exposed -= _exposed(before, others, now)
    if not exposed:
        return
    gated = min(exposed)[0]
    shared = ", ".join(sorted(name for index_id, name in exposed if index_id == gated))
    raise ForbiddenError(
        f"{after.index_id!r} shares {shared} with {gated!r}, and could give its result away: only "
        f"an admin may allow that. Release it with {gated!r} (`release_with`), make it internal, "
        "or keep it a trial"
    )


def refuse_start(db: sa.Connection, trial: StoredDefinition) -> None:
    """The same, for a trial that is to become an index."""
    refuse(db, None, replace(trial, document=trial.document | {"trial": False}))


def _exposed(
    copy: StoredDefinition, others: list[StoredDefinition], now: datetime
) -> set[tuple[str, str]]:
    """Each gated index that `copy` could get ahead of, with each series that they share."""
    if not copy.running or _terms(copy).visibility == "internal":
        return set()
    return {
        (other.index_id, key.name)
        for other in others
        if other.running and _may_pass(_terms(copy), _terms(other), now)
        for key in copy.keys()
        if key in other.keys()
    }


def _may_pass(copy: PublicationSettings, gated: PublicationSettings, now: datetime) -> bool:
    if gated.id in (copy.id, copy.release_with) or not gated.holds_back(now):
        return False
    # A follower keeps its own approval, for which neither its leader nor another follower waits.
    together = gated.release_with is not None and gated.release_with in (copy.id, copy.release_with)
    return gated.approval or not together


def _terms(definition: StoredDefinition) -> PublicationSettings:
    return PublicationSettings.of(definition.document)
