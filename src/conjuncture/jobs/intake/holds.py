"""Suspect releases hold the indexes that use them, until an analyst accepts or withdraws them."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core.errors import ConflictError
from conjuncture.core.series import Series, SeriesKey
from conjuncture.jobs.intake import suspicion
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.store import audit, database, definitions, queue, releases
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.ledger import Ledger, digest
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
        and not (delivery.harmless_in_logs and need["logged"])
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
        ledger = Ledger(db)
        touched = [SeriesKey(*key) for key in releases.series_in(db, release_id)]
        for key in touched:
            _require_no_new_jump(ledger, key, release_id, verdict)
        held = {hold.index for hold in everywhere(db, ledger) if hold.release == release_id}
        releases.decide(db, release_id, verdict, reason, actor)
        audit.record(db, actor, f"release.{verdict}", f"release {release_id}", reason=reason)
        # A scheduled run that the hold stopped is made up now.
        overdue = [
            index for index in sorted(held) if queue.last_failed(db, "publish", index, "schedule")
        ]
        for index_id in dict.fromkeys([*waiting_on(db, touched), *overdue]):
            queue.enqueue_once(db, "publish", index_id, actor)
    return releases.get(db, release_id)


def _require_no_new_jump(ledger: Ledger, key: SeriesKey, release_id: int, verdict: Verdict) -> None:
    """Later releases were judged with this one in place, or without it. That is about to change."""
    line, left_out = ledger.timeline(key), ledger.distrusted(key)
    after = left_out | {release_id} if verdict == "withdrawn" else left_out - {release_id}
    states: list[Series | None] = [None, None]
    for delivery in line.deliveries if after != left_out else ():
        number, (was, will_be) = delivery.release_id, states
        changes = [suspicion.Change(state, delivery.series) for state in states]
        if was is not will_be and number not in after and number not in ledger.verdicts:
            old, new = (suspicion.assess({key: c}, delivery.released_at).get(key) for c in changes)
            if new and not new.harmless_in_logs and (old is None or old.harmless_in_logs):
                raise ConflictError(
                    f"with release {release_id} {verdict}, the later release {number} would be "
                    f"suspect: {new.reason}. Withdraw or accept release {number} first"
                )
        states = [
            s if number in out else c.after
            for s, c, out in zip(states, changes, (left_out, after), strict=True)
        ]
        if None not in states and len({digest([s]) for s in states if s}) == 1:
            states = states[:1] * 2


def waiting_on(db: sa.Connection, keys: Collection[SeriesKey]) -> list[str]:
    """The indexes that publish when one of these series changes."""
    return [
        definition.index_id
        for definition in definitions.current(db)
        if not set(definition.keys()).isdisjoint(keys)
        and PublicationSettings.of(definition.document).on_arrival
    ]
