"""Telling analysts that an erratum may be due, until they issue it or dismiss the finding."""

from collections.abc import Collection
from dataclasses import dataclass

import sqlalchemy as sa

from conjuncture.core.errors import InputError
from conjuncture.core.findings import Finding
from conjuncture.jobs import indexes, seen, webhooks
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings import wrong_inputs
from conjuncture.store import audit, definitions, rulings
from conjuncture.store.ledger import Ledger


@dataclass(frozen=True)
class ErratumDue:
    """A finding on the inputs of the frozen month `period`, as users are told of it."""

    index: str
    period: str
    series: str
    release: int
    reason: str

    @classmethod
    def of(cls, index_id: str, month: str, finding: Finding) -> "ErratumDue":
        return cls(index_id, month, finding.series, finding.release, finding.reason)

    def __str__(self) -> str:
        return (
            f"An erratum may be due: {self.index} froze {self.period} on {self.reason}. See "
            f"`conjuncture errata add {self.index} {self.period} --dry-run --reason ...`"
        )


def outstanding(db: sa.Connection, index_id: str) -> list[ErratumDue]:
    return [ErratumDue.of(index_id, month, finding) for month, finding in _open(db, index_id)]


def dismiss(
    db: sa.Connection, index_id: str, period: str, reason: str, actor: str, stamp: int | None = None
) -> list[ErratumDue]:
    """Record that a month gets no erratum. One can still be issued, and a new cause tells anew."""
    indexes.lock(db, index_id)
    seen.of_errata(db, index_id).require(stamp)
    if not (found := [finding for month, finding in _open(db, index_id) if month == period]):
        raise InputError(f"no erratum is due for {period} of {index_id!r}")
    ruling = {"verdict": "dismissed", "index_id": index_id, "reason": reason, "actor": actor}
    for finding in found:
        rulings.add(db, release_id=finding.release, finding=finding.identity, **ruling)
    facts = {"period": period, "reason": reason, "notices": [one.reason for one in found]}
    audit.record(db, actor, "erratum.dismissed", index_id, **facts)
    return [ErratumDue.of(index_id, period, finding) for finding in found]


def announce(
    db: sa.Connection, config: Config, ledger: Ledger, causes: Collection[int | None]
) -> list[ErratumDue]:
    """Tell of those that come from storing these releases, or from a ruling on them."""
    told: dict[tuple[str, int], ErratumDue] = {}
    for definition in definitions.current(db):
        deliveries = (d for key in definition.keys() for d in ledger.timeline(key).deliveries)
        if not definition.retired and any(d.release_id in causes for d in deliveries):
            for month, finding in wrong_inputs.findings(db, ledger, definition):
                if (finding.corrected_by or finding.release) in causes:
                    due = ErratumDue.of(definition.index_id, month, finding)
                    told.setdefault((due.index, due.release), due)
    for one in told.values():
        audit.record(db, "service", "erratum.due", one.index, period=one.period, reason=one.reason)
        webhooks.announce(db, config, "erratum.due", vars(one))
    return list(told.values())


def _open(db: sa.Connection, index_id: str) -> list[tuple[str, Finding]]:
    dismissed = [ruling.finding for ruling in rulings.listing(db, index_id)]
    found = wrong_inputs.findings(db, Ledger(db), definitions.get(db, index_id))
    return [(month, finding) for month, finding in found if finding.identity not in dismissed]
