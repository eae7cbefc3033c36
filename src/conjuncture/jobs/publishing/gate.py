"""Carrying out the decision on a result: a draft, or a vintage. Only this writes either."""

from dataclasses import replace

import sqlalchemy as sa

from conjuncture.jobs import triggers, webhooks
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings import errata_due
from conjuncture.jobs.findings.holds import Hold
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import announcements, clock_watch, leaders, schedules
from conjuncture.jobs.publishing.monthly_run import MonthlyRun
from conjuncture.jobs.schedule.base import Slot
from conjuncture.jobs.schedule.decision import Decision, State, decide
from conjuncture.jobs.triggers import Cause
from conjuncture.store import audit, database, definitions, drafts, estimations, queue, vintages
from conjuncture.store.drafts import Draft
from conjuncture.store.ledger import Ledger
from conjuncture.store.remarks import Remarks
from conjuncture.store.vintages import UnpublishedVintage


def add_draft(config: Config, run: MonthlyRun, result: UnpublishedVintage, state: State) -> Draft:
    db, index_id, until, actor = run.db, run.index.id, run.slot.until, run.request.actor
    needs_approval = state.needs_approval or state.doubted
    draft = drafts.add(
        db, result, needs_approval=needs_approval, embargoed_until=until, actor=actor
    )
    audit.record(db, actor, "draft.created", index_id, draft=draft.id)
    webhooks.announce(db, config, "draft.created", {"index": index_id, "draft": draft.id})
    for doubt in Remarks.of(result.remarks).blocking:
        hold = Hold.of(index_id, doubt, draft.id)
        webhooks.announce(db, config, "release.held", vars(hold))
    if until and until > run.now:
        queue.enqueue(db, "lift-embargo", index_id, "schedule", {"draft": draft.id}, until)
    leaders.run_followers(db, result)
    return draft


def add_vintage(
    db: sa.Connection, config: Config, index: Index, result: UnpublishedVintage, actor: str
) -> None:
    vintage = vintages.add(db, result, database.clock(db))
    announcements.announce(db, config, vintage, actor)
    if not vintage.replayed:
        errata_due.announce_frozen(db, config, index.definition, result)
    if vintage.official:
        triggers.enqueue_run(db, index.definition, Cause.AFTER_CUTOFF)
    for follower in definitions.followers(db, index.id):
        # In the same transaction, unless the follower is busy: that must not delay its leader.
        if Index.if_free(db, follower.index_id):
            lift_embargo(db, config, follower.index_id, None)
        else:
            queue.enqueue(db, "lift-embargo", follower.index_id, "schedule", {"draft": None})


def state_of(db: sa.Connection, index: Index, draft: Draft, ledger: Ledger) -> State:
    """Of a pending draft. Accepting the release of a finding settles that finding."""
    result = drafts.content(db, draft)
    doubts = Remarks.of(result.remarks).blocking
    return State(
        Slot(draft.embargoed_until, result.official_for),
        drafted=True,
        wrong_clock=clock_watch.fault(db, index),
        outdated=_outdated(db, index, result, ledger),
        needs_approval=index.publishing.approval,
        doubted=any(ledger.verdicts.get(doubt.release) != "accepted" for doubt in doubts),
        approved=draft.approved_by is not None or not draft.needs_approval,
        leader=leaders.awaited(db, index, result, draft.embargoed_until),
    )


def decide_on(db: sa.Connection, index: Index, draft: Draft, ledger: Ledger) -> Decision:
    return decide(schedules.load(db, index), state_of(db, index, draft, ledger), database.clock(db))


def settle(db: sa.Connection, config: Config, index: Index, draft: Draft, ledger: Ledger) -> Draft:
    """Publish a pending draft that waits for nothing, or supersede one that is out of date."""
    action, rule, _ = decide_on(db, index, draft, ledger)
    if rule == "clock":
        clock_watch.note(db, config)
    if action == "publish":
        return publish_draft(db, config, index, draft, draft.approved_by or "schedule")
    return drafts.change(db, draft, status="superseded") if action == "draft" else draft


def lift_embargo(
    db: sa.Connection, config: Config, index_id: str, draft_id: int | None
) -> Draft | None:
    """That draft, or else the newest."""
    index = Index.locked(db, index_id)
    draft = drafts.newest(db, index_id) if draft_id is None else drafts.get(db, index_id, draft_id)
    if draft and draft.status == "pending":
        draft = settle(db, config, index, draft, Ledger(db))
        if draft.status == "superseded":
            triggers.enqueue_run(db, index.definition, Cause.DRAFT_LAPSED)
    return draft


def publish_draft(
    db: sa.Connection, config: Config, index: Index, draft: Draft, actor: str
) -> Draft:
    """Before its date, it is not official."""
    result = drafts.content(db, draft)
    if result.official_for and result.official_for > database.clock(db):
        result = replace(result, official_for=None)
    # First, so that the indexes released with this one no longer find it waiting.
    draft = drafts.change(db, draft, status="published", vintage=result.number)
    add_vintage(db, config, index, result, actor)
    return draft


def _outdated(
    db: sa.Connection, index: Index, result: UnpublishedVintage, ledger: Ledger
) -> str | None:
    if result.definition != index.definition.version:
        return "the index has been redefined"
    if estimations.get(db, index.id, result.estimation).status != "adopted":
        return "its estimation has been rejected"
    behind = ledger.releases_behind(index.definition, result)
    if behind & ledger.withdrawn != set(result.withdrawn):
        return "one of its releases has been withdrawn or brought back"
    return None
