"""What an analyst does with a draft: look at it, approve it, reject it, or release it early."""

from dataclasses import dataclass, replace
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core.errors import ForbiddenError
from conjuncture.core.people import Identity
from conjuncture.jobs import seen, triggers
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings import errata_due
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import four_eyes, gate, schedules
from conjuncture.jobs.schedule import decision
from conjuncture.jobs.triggers import Cause
from conjuncture.models.registry import StoredDetails
from conjuncture.store import audit, database, drafts, errata, estimations, releases, vintages
from conjuncture.store.audit import AuditEntry
from conjuncture.store.drafts import Draft
from conjuncture.store.errata import Erratum
from conjuncture.store.ledger import Ledger
from conjuncture.store.remarks import Remarks
from conjuncture.store.vintages import ObservationRow, Rows, UnpublishedVintage


@dataclass(frozen=True)
class DraftDetail(Draft):
    stamp: int
    """Send it as `seen` with a ruling."""
    as_of: datetime
    estimation: int
    details: StoredDetails
    remarks: Remarks
    erratum: Erratum | None
    official_for: datetime | None
    waits_for: str | None
    """Null unless it is pending."""
    waits_after_approval: str | None
    """What it would still wait for once approved. Null if approval would publish it at once."""
    overdue: bool
    """It is pending, and its embargo or its date has passed."""
    corrections: list[str]
    """The inputs of a pending draft that have been corrected since it was made."""
    adopted_since: int | None
    """The estimation in force, if a pending draft was made with another."""
    contributors: list[four_eyes.Contribution]
    """Under four eyes: who had a hand in a pending draft."""
    own_contributions: list[str]
    """What the caller did of that. If anything, they may not approve it."""
    erratum_frozen: Rows
    """The published values of the months that its erratum corrects."""
    forced: list[str]
    """The problems of its estimation, which was adopted in spite of them."""
    event_changes: list[str]
    """How its events differ from those of the vintage before."""
    observations: list[ObservationRow]
    """The months that it would freeze, and its provisional ones."""


def describe(db: sa.Connection, index_id: str, draft_id: int, who: Identity) -> DraftDetail:
    stamp = seen.of_draft(db, drafts.get(db, index_id, draft_id)).stamp
    draft = drafts.get(db, index_id, draft_id)
    result, now, until = drafts.content(db, draft), database.clock(db), draft.embargoed_until
    erratum = Erratum.model_validate(result.erratum) if result.erratum else None
    waiting = afterwards = adopted = None
    corrections, contributors = [], []
    if draft.status == "pending":
        index, ledger = Index.load(db, index_id), Ledger(db)
        state, schedule = gate.state_of(db, index, draft, ledger), schedules.load(db, index)
        waiting = decision.waiting(schedule, state, now)
        afterwards = decision.waiting(schedule, replace(state, approved=True), now)
        corrections = [finding.reason for finding in errata_due.in_draft(db, ledger, draft)]
        contributors = four_eyes.contributions(db, index, draft)
        adopted = _adopted_since(db, index, result)
    observations = [
        {"period": period, "status": status, **values}
        for status, rows in (("frozen", result.frozen), ("provisional", result.provisional))
        for period, values in rows.items()
    ]
    shown = ("as_of", "estimation", "details", "official_for")
    return DraftDetail(
        **vars(draft),
        **{name: getattr(result, name) for name in shown},
        stamp=stamp,
        waits_for=waiting.reason if waiting else None,
        waits_after_approval=afterwards.reason if afterwards else None,
        overdue=draft.status == "pending" and until is not None and until <= now,
        corrections=corrections,
        adopted_since=adopted,
        contributors=contributors,
        own_contributions=four_eyes.done_by(db, contributors, who),
        erratum_frozen=errata.as_published(db, index_id, erratum) if erratum else {},
        forced=estimations.get(db, index_id, result.estimation).problems,
        event_changes=_event_changes(db, result),
        observations=observations,
        remarks=Remarks.of(result.remarks),
        erratum=erratum,
    )


def _adopted_since(db: sa.Connection, index: Index, result: UnpublishedVintage) -> int | None:
    current = estimations.in_force(db, index.definition, database.clock(db))
    return current.number if current and current.number != result.estimation else None


def _event_changes(db: sa.Connection, result: UnpublishedVintage) -> list[str]:
    previous = vintages.find(db, result.index_id, result.number - 1)
    old = Index.load(db, result.index_id, previous.definition).settings.event if previous else ()
    new = Index.load(db, result.index_id, result.definition).settings.event
    return [
        *(f"It drops {event}: {event.reason}" for event in old if event not in new),
        *(f"It adds {event}: {event.reason}" for event in new if event not in old),
    ]


def approve(
    db: sa.Connection,
    config: Config,
    index_id: str,
    draft_id: int,
    who: Identity,
    stamp: int | None = None,
) -> Draft:
    index, ledger = Index.locked(db, index_id), Ledger(db)
    draft = _approve(db, config, index, _current(db, index, draft_id, ledger, stamp), who)
    return gate.settle(db, config, index, draft, ledger)


def release(
    db: sa.Connection,
    config: Config,
    index_id: str,
    draft_id: int,
    reason: str,
    who: Identity,
    stamp: int | None = None,
) -> Draft:
    """Publish a draft now, whatever it waits for."""
    index = Index.locked(db, index_id)
    draft = _current(db, index, draft_id, Ledger(db), stamp)
    if draft.needs_approval and draft.approved_by is None:
        draft = _approve(db, config, index, draft, who)
    audit.record(db, who.actor, "draft.released", index_id, draft=draft_id, reason=reason)
    return gate.publish_draft(db, config, index, draft, who.actor)


def reject(
    db: sa.Connection,
    index_id: str,
    draft_id: int,
    reason: str,
    actor: str,
    stamp: int | None = None,
) -> Draft:
    """It is made again with what came while it stood: a correction, data or an estimation."""
    index = Index.locked(db, index_id)
    draft = _pending(db, index_id, draft_id, stamp)
    result = drafts.content(db, draft)
    if errata_due.in_draft(db, Ledger(db), draft):
        triggers.enqueue_run(db, index.definition, Cause.DRAFT_LAPSED)
    elif _adopted_since(db, index, result):
        triggers.enqueue_run(db, index.definition, Cause.ESTIMATION)
    elif releases.any_since(db, index.definition.keys(), result.last_release):
        triggers.enqueue_run(db, index.definition, Cause.RELEASE)
    audit.record(db, actor, "draft.rejected", index_id, draft=draft_id, reason=reason)
    return drafts.change(db, draft, status="rejected")


def _approve(db: sa.Connection, config: Config, index: Index, draft: Draft, who: Identity) -> Draft:
    if config.sign_in and config.sign_in.required_for_approval and not who.is_signed_in:
        raise ForbiddenError(
            f"only someone who has signed in may approve a draft here, and {who.actor} has not: "
            f"sign in at {config.sign_in.url}"
        )
    four_eyes.require_outsider(db, index, draft, who)
    audit.record(db, who.actor, "draft.approved", index.id, draft=draft.id)
    return drafts.change(db, draft, approved_by=who.actor)


def _current(
    db: sa.Connection, index: Index, draft_id: int, ledger: Ledger, stamp: int | None
) -> Draft:
    draft = _pending(db, index.id, draft_id, stamp)
    # A wrong clock must not hide that it is out of date.
    state = replace(gate.state_of(db, index, draft, ledger), wrong_clock=None)
    _, rule, reason = decision.decide(schedules.load(db, index), state, database.clock(db))
    if rule == "outdated":
        what = f"draft {draft_id} is out of date, because {reason}"
        raise seen.refusal(what, _outdated_by(db, index, draft, ledger), "Publish again")
    return draft


def _outdated_by(db: sa.Connection, index: Index, draft: Draft, ledger: Ledger) -> list[AuditEntry]:
    result = drafts.content(db, draft)
    turned = (ledger.releases_behind(index.definition, result) & ledger.withdrawn) ^ {
        *result.withdrawn
    }
    verdicts = seen.of_estimations(db, index.id).entries
    return [
        *(entry for entry in verdicts if entry.created_at > draft.created_at),
        *(entry for number in sorted(turned) for entry in seen.of_release(db, number).entries[-1:]),
    ]


def _pending(db: sa.Connection, index_id: str, draft_id: int, stamp: int | None) -> Draft:
    draft = drafts.get(db, index_id, draft_id)
    changes = seen.of_draft(db, draft)
    if draft.status != "pending":
        raise seen.refusal(f"draft {draft_id} is already {draft.status}", changes.entries[1:])
    changes.require(stamp)
    return draft
