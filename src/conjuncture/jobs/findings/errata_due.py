"""Telling analysts that an erratum may be due, until they issue it or dismiss the finding."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import sqlalchemy as sa

from conjuncture.core.errors import InputError
from conjuncture.core.findings import Finding
from conjuncture.jobs import indexes, seen, triggers, webhooks
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings import wrong_inputs
from conjuncture.store import audit, database, definitions, drafts, queue, releases, rulings
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.drafts import Draft
from conjuncture.store.ledger import Ledger
from conjuncture.store.vintages import UnpublishedVintage


@dataclass(frozen=True)
class ErratumDue:
    """A finding on the inputs of the frozen month `period`, as users are told of it."""

    index: str
    period: str
    series: str
    release: int
    reason: str
    draft: int | None = None
    """Set if the month is not published yet, but this draft is about to go out with it."""

    @classmethod
    def of(cls, index_id: str, month: str, finding: Finding, draft: int | None = None) -> Self:
        return cls(index_id, month, finding.series, finding.release, finding.reason, draft)

    def __str__(self) -> str:
        if self.draft:
            return (
                f"Draft {self.draft} of {self.index} will go out as it is, and rests on "
                f"{self.reason}. To have it made again with the correction, run "
                f"`conjuncture drafts reject {self.index} {self.draft}`"
            )
        return (
            f"An erratum may be due: {self.index} froze {self.period} on {self.reason}. See "
            f"`conjuncture errata add {self.index} {self.period} --dry-run --reason ...`"
        )


def outstanding(db: sa.Connection, index_id: str) -> list[ErratumDue]:
    return [ErratumDue.of(index_id, month, finding) for month, finding in _open(db, index_id)]


def dismiss(
    db: sa.Connection, index_id: str, period: str, reason: str, actor: str, stamp: int | None = None
) -> list[ErratumDue]:
    """Record that a month gets no erratum, and stop one that waits in a draft.

    One can still be issued, and a new cause tells anew.
    """
    indexes.lock(db, index_id)
    seen.of_errata(db, index_id).require(stamp)
    stopped = _stop_waiting(db, index_id, period, reason, actor)
    found = [finding for month, finding in _open(db, index_id) if month == period]
    if not (found or stopped):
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
    found: list[ErratumDue] = []
    for definition in definitions.current(db):
        deliveries = (d for key in definition.keys() for d in ledger.timeline(key).deliveries)
        if not definition.retired and any(d.release_id in causes for d in deliveries):
            for month, finding in wrong_inputs.findings(db, ledger, definition):
                if (finding.corrected_by or finding.release) in causes:
                    found.append(ErratumDue.of(definition.index_id, month, finding))
            found += _in_standing_draft(db, ledger, definition, causes)
    return _tell(db, config, found)


def announce_frozen(
    db: sa.Connection, config: Config, definition: StoredDefinition, result: UnpublishedVintage
) -> None:
    """Tell of the months that have just frozen on values whose correction had already come."""
    if not (result.frozen and releases.any_since(db, definition.keys(), result.last_release)):
        return
    found = wrong_inputs.findings(db, Ledger(db), definition)
    due = (ErratumDue.of(result.index_id, month, one) for month, one in found)
    _tell(db, config, [one for one in due if one.period in result.frozen])


def in_draft(db: sa.Connection, ledger: Ledger, draft: Draft) -> list[Finding]:
    """Its inputs that have been corrected since it was made."""
    result = drafts.content(db, draft)
    definition = definitions.get(db, draft.index_id, result.definition)
    corrected = wrong_inputs.corrected_since(ledger, definition, result, database.clock(db))
    found = (wrong_inputs.finding(ledger, wrong) for wrong in corrected)
    return list({finding.reason: finding for finding in found}.values())


def _in_standing_draft(
    db: sa.Connection, ledger: Ledger, definition: StoredDefinition, causes: Collection[int | None]
) -> Iterator[ErratumDue]:
    draft = drafts.pending(db, definition.index_id)
    if draft and triggers.draft_stands(db, definition, draft, database.clock(db)):
        result = drafts.content(db, draft)
        for finding in in_draft(db, ledger, draft):
            if finding.corrected_by in causes:
                month = max(result.frozen or result.provisional, default=finding.period)
                yield ErratumDue.of(draft.index_id, month, finding, draft.id)


def _stop_waiting(db: sa.Connection, index_id: str, period: str, reason: str, actor: str) -> bool:
    """Whether an erratum for the month waited. Its draft is made again without it."""
    if (waiting := drafts.waiting_erratum(db, index_id)) is None:
        return False
    draft, erratum = waiting
    if period != erratum.period and period not in erratum.corrected:
        return False
    # A month that it only touches may have a finding of its own, which is then what is meant.
    if period != erratum.period and any(month == period for month, _ in _open(db, index_id)):
        return False
    drafts.change(db, draft, status="rejected")
    audit.record(db, actor, "draft.rejected", index_id, draft=draft.id, reason=reason)
    arguments = {"cause": triggers.Cause.DRAFT_LAPSED, "redraft": True}
    queue.enqueue(db, "publish", index_id, actor, arguments)
    return True


def _tell(db: sa.Connection, config: Config, found: Iterable[ErratumDue]) -> list[ErratumDue]:
    """Once for each release that an index, or its draft, rests on."""
    told: dict[tuple[str, int, int | None], ErratumDue] = {}
    for due in found:
        told.setdefault((due.index, due.release, due.draft), due)
    for one in told.values():
        facts = {"period": one.period, "reason": one.reason}
        drafted = {"draft": one.draft} if one.draft else {}
        audit.record(db, "service", "erratum.due", one.index, **facts, **drafted)
        webhooks.announce(db, config, "erratum.due", vars(one))
    return list(told.values())


def _open(db: sa.Connection, index_id: str) -> list[tuple[str, Finding]]:
    dismissed = [ruling.finding for ruling in rulings.listing(db, index_id)]
    found = wrong_inputs.findings(db, Ledger(db), definitions.get(db, index_id))
    return [(month, finding) for month, finding in found if finding.identity not in dismissed]
