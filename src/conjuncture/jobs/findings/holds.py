"""Suspect releases hold the indexes that use them, until an analyst accepts or withdraws them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.errors import ConflictError
from conjuncture.core.series import SeriesKey
from conjuncture.jobs import triggers
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings import baselines, errata_due
from conjuncture.jobs.findings.errata_due import ErratumDue
from conjuncture.jobs.findings.release_checks import Suspicion
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.jobs.triggers import Cause
from conjuncture.store import audit, database, definitions, drafts, queue, releases, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.ledger import Ledger
from conjuncture.store.releases import ReleaseRecord, Verdict
from conjuncture.store.timeline import Delivery

RELEASES_LOCK = "releases"
"""Held by whatever adds a release or a decision, so that they commit in the order of their ids."""


class HeldError(ConflictError):
    """An index cannot run until someone rules on a release."""


@dataclass(frozen=True)
class Hold:
    index: str
    release: int
    reason: str


def on(
    db: sa.Connection, ledger: Ledger, definition: StoredDefinition, as_of: datetime | None = None
) -> list[Hold]:
    if definition.retired:
        return []
    suspect = [
        delivery
        for need in definition.needs
        if not need.get("optional")
        for delivery in ledger.undecided(SeriesKey(need["name"], need["frequency"]))
        if (as_of is None or delivery.released_at <= as_of)
        and not (delivery.harmless_in_logs and need["logged"])
    ]
    frozen = vintages.frozen_through(db, definition.index_id) if suspect else None
    found = (
        Hold(definition.index_id, delivery.release_id, str(delivery.suspicion))
        for delivery in suspect
        if not revises_only(delivery, frozen)
    )
    return list(dict.fromkeys(found))


def revises_only(delivery: Delivery, frozen_through: int | None) -> bool:
    """Whether all that is suspect in it is a revision of months that are frozen."""
    if delivery.revised_period is None or frozen_through is None:
        return False
    month = periods.last_month(delivery.revised_period, delivery.series.key.frequency)
    return month <= frozen_through


def everywhere(
    db: sa.Connection, ledger: Ledger | None = None, as_of: datetime | None = None
) -> list[Hold]:
    """With the doubts for which an index waits that has no gate of its own."""
    found = [
        Hold(index_id, doubt.release, doubt.reason)
        for index_id, doubts in drafts.doubted(db).items()
        if not PublicationSettings.of(definitions.get(db, index_id).document).gated
        for doubt in doubts
    ]
    if releases.any_undecided(db):
        ledger = ledger or Ledger(db)
        found += (hold for one in definitions.current(db) for hold in on(db, ledger, one, as_of))
    return found


def require_none(
    db: sa.Connection,
    ledger: Ledger,
    definition: StoredDefinition,
    as_of: datetime,
    last_release: int | None = None,
) -> None:
    last = ledger.last_release if last_release is None else last_release
    if holds := [hold for hold in on(db, ledger, definition, as_of) if hold.release <= last]:
        number = holds[0].release
        reasons = "; ".join(hold.reason for hold in holds if hold.release == number)
        raise HeldError(
            f"{definition.index_id!r} is held by release {number}: {reasons}. Run "
            f"`conjuncture releases accept {number}` or `conjuncture releases withdraw {number}`"
        )


@dataclass(frozen=True)
class Ruling(ReleaseRecord):
    errata_due: list[ErratumDue]


def decide(
    db: sa.Connection, config: Config, release_id: int, verdict: Verdict, reason: str, actor: str
) -> Ruling:
    """Accept or withdraw any release. The last decision stands; frozen values stay as they are."""
    database.lock(db, RELEASES_LOCK)
    due = []
    if releases.get(db, release_id).status != verdict:
        ledger = Ledger(db)
        touched = [SeriesKey(*key) for key in releases.series_in(db, release_id)]
        if (verdict == "withdrawn") != (release_id in ledger.withdrawn):
            for key in touched:
                _require_no_new_suspect(ledger, key, release_id, verdict)
        held = {hold.index for hold in everywhere(db, ledger) if hold.release == release_id}
        _record(db, release_id, verdict, reason, actor)
        for repeat in _repeats(db, ledger, touched, release_id) if verdict == "accepted" else ():
            _record(db, repeat, verdict, f"it only repeats release {release_id}", actor)
        ledger.refresh(db)
        due = errata_due.announce(db, config, ledger, {release_id})
        triggers.on_release(db, touched, actor)
        # A run that the hold stopped, or left waiting, is made up now.
        for index in sorted(held):
            if index in drafts.doubted(db) or queue.last_failed(db, "publish", index, "schedule"):
                triggers.enqueue_run(db, definitions.get(db, index), Cause.HOLD_LIFTED, actor)
    return Ruling(**vars(releases.get(db, release_id)), errata_due=due)


def _record(db: sa.Connection, release_id: int, verdict: Verdict, reason: str, actor: str) -> None:
    releases.decide(db, release_id, verdict, reason, actor)
    audit.record(db, actor, f"release.{verdict}", f"release {release_id}", reason=reason)


def _require_no_new_suspect(
    ledger: Ledger, key: SeriesKey, release_id: int, verdict: Verdict
) -> None:
    """Later releases were judged with this one in place, or without it. That is about to change."""
    line, withdrawn = ledger.timeline(key), ledger.withdrawn
    was = {d.release_id: s for d, s in baselines.again(line, withdrawn, release_id)}
    for delivery, found in baselines.again(line, withdrawn ^ {release_id}, release_id):
        number = delivery.release_id
        unnoticed = number not in ledger.verdicts and number not in ledger.distrusted(key)
        if unnoticed and found and _holds(found) and not _holds(was[number]):
            raise ConflictError(
                f"with release {release_id} {verdict}, the later release {number} would be "
                f"suspect: {found.reason}. Withdraw or accept release {number} first"
            )


def _repeats(
    db: sa.Connection, ledger: Ledger, touched: Iterable[SeriesKey], release_id: int
) -> list[int]:
    """The suspect releases that are so only for what the accepted one already said."""
    cleared: Counter[int] = Counter()
    for key in touched:
        waiting = {delivery.release_id for delivery in ledger.undecided(key)}
        if release_id not in waiting:
            continue
        # It is judged without the other suspects, which nobody has vouched for.
        line = ledger.timeline(key)
        for number in sorted(waiting - {release_id}):
            left_out = ledger.withdrawn | (waiting - {release_id, number})
            later = baselines.again(line, left_out, release_id)
            cleared[number] += any(d.release_id == number and not found for d, found in later)
    return [n for n, count in cleared.items() if count == len(releases.get(db, n).suspicions)]


def _holds(found: Suspicion | None) -> bool:
    return found is not None and not found.harmless_in_logs
