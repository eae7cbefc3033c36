"""Storing a file's releases, whole or not at all, and running the indexes that use them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

import sqlalchemy as sa

from conjuncture.core import periods, times
from conjuncture.core.findings import Finding
from conjuncture.core.series import Release, SeriesKey
from conjuncture.core.validation import suggestion
from conjuncture.jobs import triggers, webhooks
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings import baselines, errata_due, holds, source_shape
from conjuncture.jobs.findings.errata_due import ErratumDue
from conjuncture.jobs.intake import changes, effects, former_names
from conjuncture.jobs.intake.changes import SHOWN, Override, SeriesChange
from conjuncture.jobs.intake.input_files import InputFile, printable
from conjuncture.jobs.progress import Progress, unwatched
from conjuncture.sources.explanation import SheetRead
from conjuncture.store import audit, database, files, releases, shapes
from conjuncture.store.ledger import Ledger, digest
from conjuncture.store.timeline import Delivery

_MOST_COMPARISONS = 200_000


@dataclass(frozen=True)
class Receipt:
    """What became of one release."""

    id: int | None
    """Null in a dry run, unless it was already stored."""
    name: str
    released_at: datetime
    status: Literal["stored", "suspect", "duplicate"]
    new: int = 0
    revised: int = 0
    suspicions: list[str] = field(default_factory=list)
    series: list[SeriesChange] = field(default_factory=list)
    """Those that changed. In a release history, given for the last release only."""
    note: str | None = None
    """Why it has no effect yet, or may not have the effect that was meant."""
    overridden: list[Override] = field(default_factory=list)
    """The last few values of each series that a release with a later date overrides."""


@dataclass(frozen=True)
class Ingested:
    releases: list[Receipt]
    holds: list[holds.Hold]
    jobs: list[int]
    """The publications that it set off."""
    dry_run: bool = False
    errata_due: list[ErratumDue] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """What the reader left out, and names that may not last."""
    indexes: list[effects.Effect] = field(default_factory=list)
    """What each index that uses a changed series will do."""
    sheets: list[SheetRead] = field(default_factory=list)
    """How each sheet or file was read. Only a dry run gives it."""


def store(
    db: sa.Connection,
    config: Config,
    inputs: Sequence[InputFile],
    actor: str,
    progress: Progress = unwatched,
) -> Ingested:
    database.lock(db, releases.LOCK)
    intake = _Intake(db, actor)
    arrivals = [(file, release) for file in inputs for release in file.releases]
    arrivals.sort(key=lambda arrival: intake.known_at(arrival[1]))
    receipts = [
        intake.take(file, release, itemised=release is file.releases[-1] or not release.released_at)
        for file, release in progress(arrivals, "Storing")
    ]
    intake.ledger.flush()
    intake.ledger.refresh(db)
    stored = {receipt.id for receipt in receipts if receipt.status != "duplicate"}
    standing = holds.everywhere(db, intake.ledger)
    held = [hold for hold in standing if hold.release in stored]
    for hold in held:
        webhooks.announce(db, config, "release.held", vars(hold))
    due = errata_due.announce(db, config, intake.ledger, stored)
    warnings = [warning for file in inputs for warning in file.warnings]
    stopped = {hold.index for hold in standing if hold.draft is None}
    indexes = effects.of(db, intake.ledger, stored, stopped)
    jobs = intake.enqueue_runs()
    return Ingested(receipts, held, jobs, errata_due=due, warnings=warnings, indexes=indexes)


def preview(db: sa.Connection, config: Config, inputs: Sequence[InputFile], actor: str) -> Ingested:
    """What `store` would do. It is done and undone, so the two cannot disagree."""
    with db.begin_nested() as trial:
        outcome = store(db, config, inputs, actor)
        trial.rollback()
    receipts = [r if r.status == "duplicate" else replace(r, id=None) for r in outcome.releases]
    sheets = [sheet for file in inputs for sheet in file.sheets]
    return replace(outcome, releases=receipts, jobs=[], dry_run=True, sheets=sheets)


class _Intake:
    def __init__(self, db: sa.Connection, actor: str) -> None:
        self._db, self._actor = db, actor
        self._now = database.clock(db)
        self.ledger = Ledger(db)
        self._stored_before = list(self.ledger.catalogue)
        self._touched: dict[datetime, set[SeriesKey]] = {}
        self._hashes: dict[int, str] = {}

    def known_at(self, release: Release) -> datetime:
        """Today's date, or this month in a FRED-MD file's name, can only mean now."""
        month_end = periods.last_day(periods.containing(self._now))
        loose = times.end_of_day(month_end if release.dated_by_name else self._now.date())
        stated = release.released_at
        return self._now if stated is None or stated == loose else stated

    def take(self, file: InputFile, release: Release, itemised: bool) -> Receipt:
        name, moment = printable(release.origin or file.name), self.known_at(release)
        release, renamed = former_names.kept(release, self.ledger.catalogue)
        content = digest(release.series)
        if repeat := self._repeat(release, name, content):
            return repeat
        keys = dict.fromkeys(series.key for series in release.series)
        notes = [*renamed, *self._near_names(keys)]
        reshaped = []
        if file.source and release.shape:
            reshaped = source_shape.findings(self._db, self.ledger, file.source, release, moment)
        number = self._record(file, release, name, content, reshaped)
        deliveries = [Delivery(number, moment, series) for series in release.series]
        checked = baselines.new_release(self.ledger, deliveries)
        for change, finding in checked:
            self.ledger.append(replace(change.delivery, finding=finding))
        self._touched.setdefault(max(moment, self._now), set()).update(keys)
        tallies = [changes.tally(change, itemised) for change, _ in checked]
        lost = changes.overrides(self.ledger, number, moment, release.series if itemised else ())
        found = (*reshaped, *(finding for _, finding in checked))
        reasons = [finding.reason for finding in found if finding and finding.suspect]
        if moment > self._now:
            notes.append(f"it will not be used before {times.label(moment)}")
        if lost:
            notes.append(str(lost[-1]))
        return Receipt(
            number,
            name,
            moment,
            "suspect" if reasons else "stored",
            sum(tally.new for tally in tallies),
            sum(tally.revised for tally in tallies),
            reasons,
            [tally for tally in tallies if tally.latest],
            "; ".join(notes) or None,
            lost,
        )

    def enqueue_runs(self) -> list[int]:
        """For a release that is dated in the future, they start when its time comes."""
        jobs = []
        for moment, keys in self._touched.items():
            due = moment if moment > self._now else None
            jobs += triggers.on_release(self._db, keys, self._actor, due)
        return jobs

    def _repeat(self, release: Release, name: str, content: str) -> Receipt | None:
        """The same values with the same date; or, if undated, with any date that has come.

        A correction that was dated too early has never had its effect, so it may come again.
        """
        for stated, (number, moment) in releases.with_digest(self._db, content).items():
            same_date = stated == release.released_at
            if not (same_date or (not release.released_at and moment <= self._now)):
                continue
            if number in self.ledger.withdrawn:
                note = "it has been withdrawn: accept it to bring it back"
                return Receipt(number, name, moment, "duplicate", note=note)
            lost = changes.overrides(self.ledger, number, moment, release.series)
            if same_date or not self._may_correct(release, lost):
                told = str(lost[-1]) if lost else None
                return Receipt(number, name, moment, "duplicate", note=told, overridden=lost)
        return None

    def _may_correct(self, release: Release, lost: Sequence[Override]) -> bool:
        overriding = (releases.get(self._db, number) for number in {one.release for one in lost})
        if not any(other.released_at <= self._now for other in overriding):
            return False
        return not changes.is_old_vintage(self.ledger, release.series, self._now)

    def _near_names(self, delivered: Collection[SeriesKey]) -> list[str]:
        """An agency that renames a series would otherwise starve its indexes in silence."""
        new = [key for key in delivered if key not in self.ledger.catalogue]
        absent = [key for key in self._stored_before if key not in delivered] if new else []
        notes = []
        for key in new[: _MOST_COMPARISONS // max(len(absent), 1)]:
            hint = suggestion(
                key.name, (k.name for k in absent if k.frequency == key.frequency), 0.8
            )
            if hint:
                notes.append(f"{key} is a new series{hint}")
        return notes[:SHOWN]

    def _record(
        self, file: InputFile, release: Release, name: str, content: str, reshaped: list[Finding]
    ) -> int:
        if id(file) not in self._hashes:
            self._hashes[id(file)] = files.keep(self._db, file.content)
        number = releases.add(
            self._db,
            released_at=self.known_at(release),
            stated_at=release.released_at,
            name=name,
            source=file.source,
            sha256=self._hashes[id(file)],
            digest=content,
            actor=self._actor,
            **shapes.columns(release.shape if file.source else {}, reshaped),
        )
        audit.record(self._db, self._actor, "release.stored", f"release {number}", name=name)
        return number
