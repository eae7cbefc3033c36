"""Which indexes an open finding stops, until its release is ruled on or an event covers it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

import sqlalchemy as sa

from conjuncture.core.errors import ConflictError
from conjuncture.core.findings import Finding
from conjuncture.core.series import SeriesKey
from conjuncture.jobs.findings import covered
from conjuncture.jobs.indexes import Index
from conjuncture.store import definitions, drafts, releases, rulings, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.ledger import Ledger


class HeldError(ConflictError):
    """An index cannot run until someone rules on a release."""


@dataclass(frozen=True)
class Hold:
    """A finding that stops an index, as users are told of it."""

    index: str
    release: int
    reason: str
    series: str
    period: str
    draft: int | None = None
    """The draft that waits for the ruling. Null if the index cannot run at all."""

    @classmethod
    def of(cls, index_id: str, finding: Finding, draft: int | None = None) -> Self:
        return cls(index_id, finding.release, finding.reason, finding.series, finding.period, draft)


def on(
    db: sa.Connection,
    ledger: Ledger,
    definition: StoredDefinition,
    as_of: datetime | None = None,
    last_release: int | None = None,
) -> list[Hold]:
    """What stops a run on the releases up to that time and number."""
    if definition.retired:
        return []
    index = Index(definition)

    def unsettled(key: SeriesKey) -> list[Finding]:
        findings = ledger.open_findings(key, as_of, last_release)
        if not (findings and definition.events):
            return findings
        events = covered.SeriesEvents.on(key, index.settings.needs())
        return covered.remaining(ledger, findings, events, as_of, last_release)

    found = [
        (finding, need["logged"])
        for need in definition.needs
        if not need.get("optional")
        for finding in unsettled(SeriesKey(need["name"], need["frequency"]))
    ]
    frozen = vintages.frozen_through(db, definition.index_id) if found else None
    stopping = (finding for finding, in_logs in found if finding.stops(in_logs, frozen) == "run")
    return [Hold.of(definition.index_id, finding) for finding in dict.fromkeys(stopping)]


def everywhere(
    db: sa.Connection, ledger: Ledger | None = None, as_of: datetime | None = None
) -> list[Hold]:
    """With the findings for which a draft waits, until their release is ruled on."""
    doubted = drafts.doubted(db)
    ruled = {ruling.release_id for ruling in rulings.listing(db)} if doubted else set()
    found = [
        Hold.of(draft.index_id, finding, draft.id)
        for draft, findings in doubted.items()
        for finding in findings
        if finding.release not in ruled
    ]
    if releases.any_open_finding(db):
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
    if holds := on(db, ledger, definition, as_of, last_release):
        number = holds[0].release
        reasons = "; ".join(hold.reason for hold in holds if hold.release == number)
        raise HeldError(
            f"{definition.index_id!r} is held by release {number}: {reasons}. Accept or withdraw "
            "that release, or add an event"
        ).with_command(
            f"Run `conjuncture releases accept {number}`, `conjuncture releases withdraw {number}` "
            f"or `conjuncture events add {definition.index_id}`."
        )
