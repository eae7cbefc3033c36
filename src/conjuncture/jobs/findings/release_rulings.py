"""Accepting or withdrawing a release, which settles its findings for every index."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import sqlalchemy as sa

from conjuncture.core.errors import ConflictError
from conjuncture.core.series import SeriesKey
from conjuncture.jobs import seen, triggers
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings import baselines, errata_due, holds
from conjuncture.jobs.findings.errata_due import ErratumDue
from conjuncture.jobs.triggers import Cause
from conjuncture.store import audit, database, definitions, queue, releases, rulings, shapes
from conjuncture.store.ledger import Ledger
from conjuncture.store.releases import ReleaseRecord
from conjuncture.store.rulings import Verdict


@dataclass(frozen=True)
class RuledRelease(ReleaseRecord):
    errata_due: list[ErratumDue]


def decide(
    db: sa.Connection,
    config: Config,
    release_id: int,
    verdict: Verdict,
    reason: str,
    actor: str,
    stamp: int | None = None,
) -> RuledRelease:
    """The last ruling stands. Frozen values stay as they are."""
    database.lock(db, releases.LOCK)
    status, due = releases.get(db, release_id).status, []
    seen.of_release(db, release_id).require(stamp)
    if status != verdict:
        ledger, touched = Ledger(db), releases.series_in(db, release_id)
        if (verdict == "withdrawn") != (release_id in ledger.withdrawn):
            for key in touched:
                _require_no_new_suspect(ledger, key, release_id, verdict)
        held = [hold for hold in holds.everywhere(db, ledger) if hold.release == release_id]
        _record(db, release_id, verdict, reason, actor)
        for repeat in _repeats(db, ledger, touched, release_id) if verdict == "accepted" else ():
            _record(db, repeat, verdict, f"it only repeats release {release_id}", actor)
        ledger.refresh(db)
        due = errata_due.announce(db, config, ledger, {release_id})
        triggers.on_release(db, touched, actor)
        # A run that the hold stopped, or left waiting, is made up now.
        waiting = {hold.index for hold in held if hold.draft}
        for index in sorted({hold.index for hold in held}):
            if index in waiting or queue.last_failed(db, "publish", index, "schedule"):
                triggers.enqueue_run(db, definitions.get(db, index), Cause.HOLD_LIFTED, actor)
    return RuledRelease(**vars(releases.get(db, release_id)), errata_due=due)


def _record(db: sa.Connection, release_id: int, verdict: Verdict, reason: str, actor: str) -> None:
    rulings.add(db, release_id=release_id, verdict=verdict, reason=reason, actor=actor)
    audit.record(db, actor, f"release.{verdict}", f"release {release_id}", reason=reason)


def _require_no_new_suspect(
    ledger: Ledger, key: SeriesKey, release_id: int, verdict: Verdict
) -> None:
    """Later releases were checked with this one in place, or without it. That will change."""
    line, withdrawn = ledger.timeline(key), ledger.withdrawn
    noticed = {*ledger.verdicts, *ledger.distrusted(key)}
    noticed |= {n for n, was in baselines.again(line, withdrawn, release_id).items() if was.suspect}
    for number, found in baselines.again(line, withdrawn ^ {release_id}, release_id).items():
        if found.suspect and number not in noticed:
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
        waiting = {
            finding.release for finding in ledger.open_findings(key) if finding.kind != "shape"
        }
        if release_id not in waiting:
            continue
        line = ledger.timeline(key)
        order = [delivery.release_id for delivery in line.deliveries]
        for number in sorted(waiting.intersection(order[order.index(release_id) + 1 :])):
            # It is checked without the other suspects, which nobody has vouched for.
            left_out = ledger.withdrawn | (waiting - {release_id, number})
            cleared[number] += number not in baselines.again(line, left_out, release_id)
    reshaped: dict[int, set[str]] = defaultdict(set)
    for finding in shapes.findings(db):
        reshaped[finding.release].add(finding.reason)
    for number, reasons in reshaped.items():
        if number > release_id and number not in ledger.verdicts:
            cleared[number] += len(reasons & reshaped.get(release_id, set()))
    return [n for n, count in cleared.items() if count == len(releases.get(db, n).suspicions)]
