"""Suspect releases hold the indexes that use them, until an analyst accepts or withdraws them."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core.errors import ConflictError
from conjuncture.core.series import SeriesKey
from conjuncture.jobs.terms import Terms
from conjuncture.store import audit, database, definitions, queue, releases
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.ledger import Ledger
from conjuncture.store.releases import ReleaseRecord, Verdict

RELEASES_LOCK = "releases"
"""Held by whatever adds a release or a decision, so that they commit in the order of their ids."""


class HeldError(ConflictError):
    """An index cannot run until someone rules on a release."""


@dataclass(frozen=True)
class Hold:
    index: str
    release: int
    reason: str


def on(ledger: Ledger, definition: StoredDefinition, as_of: datetime | None = None) -> list[Hold]:
    found = [
        Hold(definition.index_id, delivery.release_id, str(delivery.suspicion))
        for need in definition.needs
        for delivery in ledger.undecided(SeriesKey(need["name"], need["frequency"]))
        if (as_of is None or delivery.released_at <= as_of)
        and not (delivery.rescaled and need["logged"])
    ]
    return list(dict.fromkeys(found))


def everywhere(db: sa.Connection, ledger: Ledger | None = None) -> list[Hold]:
    if not releases.any_undecided(db):
        return []
    ledger = ledger or Ledger(db)
    return [hold for definition in definitions.current(db) for hold in on(ledger, definition)]


def require_none(ledger: Ledger, definition: StoredDefinition, as_of: datetime) -> None:
    if holds := on(ledger, definition, as_of):
        number = holds[0].release
        reasons = "; ".join(hold.reason for hold in holds if hold.release == number)
        raise HeldError(
            f"{definition.index_id!r} is held by release {number}: {reasons}. Run "
            f"`conjuncture releases accept {number}` or `conjuncture releases withdraw {number}`"
        )


def decide(
    db: sa.Connection, release_id: int, verdict: Verdict, reason: str, actor: str
) -> ReleaseRecord:
    """Accept or withdraw any release. The last decision stands; frozen values stay as they are."""
    database.lock(db, RELEASES_LOCK)
    if releases.get(db, release_id).status != verdict:
        releases.decide(db, release_id, verdict, reason, actor)
        audit.record(db, actor, f"release.{verdict}", f"release {release_id}", reason=reason)
        touched = [SeriesKey(*key) for key in releases.series_in(db, release_id)]
        for index_id in waiting_on(db, touched):
            queue.enqueue_once(db, "publish", index_id, actor)
    return releases.get(db, release_id)


def waiting_on(db: sa.Connection, keys: Collection[SeriesKey]) -> list[str]:
    """The indexes that publish when one of these series changes."""
    return [
        definition.index_id
        for definition in definitions.current(db)
        if not set(definition.keys()).isdisjoint(keys) and Terms.of(definition.document).on_arrival
    ]
