"""Between a result and its readers: approval, embargo, calendar. Only this writes a vintage."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.core.errors import ConflictError
from conjuncture.core.series import Json
from conjuncture.jobs import triggers, webhooks
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings.holds import Hold
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.leaders import Lead
from conjuncture.jobs.publishing import announcements, four_eyes
from conjuncture.jobs.release_calendar import Calendar
from conjuncture.jobs.triggers import Cause
from conjuncture.store import audit, database, definitions, drafts, estimations, queue, vintages
from conjuncture.store.drafts import Draft
from conjuncture.store.errata import Erratum
from conjuncture.store.ledger import Ledger
from conjuncture.store.remarks import Remarks
from conjuncture.store.vintages import UnpublishedVintage


@dataclass(frozen=True)
class Preview(Draft):
    as_of: datetime
    estimation: int
    details: Json
    remarks: Remarks
    erratum: Erratum | None
    official_for: datetime | None
    waits_for: str | None
    """Null unless it is pending."""
    forced: list[str]
    """The problems of its estimation, which was adopted in spite of them."""
    observations: list[Json]
    """The months that it would freeze, and its provisional ones."""


def preview(db: sa.Connection, index_id: str, draft_id: int) -> Preview:
    draft = drafts.get(db, index_id, draft_id)
    unpublished = drafts.content(db, draft)
    observations = [
        {"period": period, "status": status, **values}
        for status, rows in (
            ("frozen", unpublished.frozen),
            ("provisional", unpublished.provisional),
        )
        for period, values in rows.items()
    ]
    shown = ("as_of", "estimation", "details", "official_for")
    index, pending = Index.load(db, index_id), draft.status == "pending"
    return Preview(
        **vars(draft),
        **{name: getattr(unpublished, name) for name in shown},
        waits_for=_waits_for(db, index, draft, unpublished, Ledger(db)) if pending else None,
        forced=estimations.get(db, index_id, unpublished.estimation).problems,
        observations=observations,
        remarks=Remarks.of(unpublished.remarks),
        erratum=Erratum.model_validate(unpublished.erratum) if unpublished.erratum else None,
    )


def submit(
    db: sa.Connection,
    config: Config,
    index: Index,
    unpublished: UnpublishedVintage,
    actor: str,
    until: datetime | None,
    doubted: bool,
) -> Draft | None:
    """Publish a vintage, or give back the draft in which it must wait."""
    embargoed = until is not None and until > database.clock(db)
    needs_approval = index.publishing.approval or doubted
    if not (embargoed or needs_approval or _obstacle(db, index, unpublished, until)):
        _publish(db, config, index, unpublished, actor)
        if not unpublished.replayed:
            _wake_followers(db, unpublished, until and until - timedelta(seconds=1))
        return None
    draft = drafts.add(
        db, unpublished, needs_approval=needs_approval, embargoed_until=until, actor=actor
    )
    audit.record(db, actor, "draft.created", index.id, draft=draft.id)
    webhooks.announce(db, config, "draft.created", {"index": index.id, "draft": draft.id})
    for doubt in Remarks.of(unpublished.remarks).blocking:
        hold = Hold(index.id, doubt.release, doubt.reason)
        webhooks.announce(db, config, "release.held", vars(hold))
    if embargoed:
        queue.enqueue(db, "lift-embargo", index.id, "schedule", {"draft": draft.id}, until)
    _wake_followers(db, unpublished, None)
    return draft


def _wake_followers(db: sa.Connection, result: UnpublishedVintage, due: datetime | None) -> None:
    """They run on their leader's data. With `due`, under the embargo that it has served late."""
    for follower in map(Index, definitions.followers(db, result.index_id)):
        cause = Cause.AHEAD_OF_LEADER if _is_ahead(db, follower, result) else Cause.LEADER
        triggers.enqueue_run(db, follower.definition, cause, due=due)


def _is_ahead(db: sa.Connection, follower: Index, result: UnpublishedVintage) -> bool:
    if (draft := drafts.pending(db, follower.id)) is None:
        return False
    return Lead.of(db, result, follower.definition).trails(drafts.content(db, draft))


def settle(db: sa.Connection, config: Config, index: Index, draft: Draft, ledger: Ledger) -> Draft:
    """Publish a pending draft that is cleared, or supersede one that is out of date."""
    if draft.status != "pending":
        return draft
    unpublished = drafts.content(db, draft)
    if _outdated(db, index, draft, unpublished, ledger):
        return supersede(db, draft)
    if _waits_for(db, index, draft, unpublished, ledger):
        return draft
    return _let_out(db, config, index, draft, unpublished, draft.approved_by or "schedule")


def is_ready(db: sa.Connection, index: Index, draft: Draft, ledger: Ledger) -> bool:
    """Whether a pending draft is up to date and has what approval it needs."""
    unpublished = drafts.content(db, draft)
    stale = _outdated(db, index, draft, unpublished, ledger)
    return not stale and _approved(index, draft, unpublished, ledger)


def _waits_for(
    db: sa.Connection, index: Index, draft: Draft, unpublished: UnpublishedVintage, ledger: Ledger
) -> str | None:
    until = draft.embargoed_until
    if not _approved(index, draft, unpublished, ledger):
        return "approval"
    if until is not None and until > database.clock(db):
        return f"the end of its embargo at {times.label(until)}"
    return _obstacle(db, index, unpublished, until)


def _obstacle(
    db: sa.Connection, index: Index, unpublished: UnpublishedVintage, until: datetime | None
) -> str | None:
    """What a result must wait for besides approval and a time."""
    if unpublished.official_for is None and Calendar.of(db, index.definition).binding:
        return "a date in the calendar"
    leader = index.publishing.release_with
    if leader and not _has_gone_first(db, leader, index, unpublished, until):
        return f"{leader}, with which it is released"
    return None


def _has_gone_first(
    db: sa.Connection, leader: str, index: Index, result: UnpublishedVintage, until: datetime | None
) -> bool:
    """Whether the leader has published all that the result knows of their shared series."""
    ahead, latest = drafts.pending(db, leader), vintages.find(db, leader)
    if latest is None or (ahead and ahead.embargoed_until == until):
        return False
    if date := result.official_for:
        served = vintages.find(db, leader, official=True)
        if not (served and served.official_for and served.official_for >= date):
            return False
    return not Lead.of(db, latest, index.definition).trails(result)


def _approved(index: Index, draft: Draft, unpublished: UnpublishedVintage, ledger: Ledger) -> bool:
    """A draft that waited only for doubts is approved by accepting their releases."""
    if draft.approved_by is not None or not draft.needs_approval:
        return True
    doubts = Remarks.of(unpublished.remarks).blocking
    accepted = all(ledger.verdicts.get(doubt.release) == "accepted" for doubt in doubts)
    return accepted and not index.publishing.approval


def lift_embargo(
    db: sa.Connection, config: Config, index_id: str, draft_id: int | None
) -> Draft | None:
    """That draft, or else the newest."""
    index = Index.locked(db, index_id)
    waiting = (
        drafts.newest(db, index_id) if draft_id is None else drafts.get(db, index_id, draft_id)
    )
    if waiting is None:
        return None
    draft = settle(db, config, index, waiting, Ledger(db))
    if waiting.status == "pending" and draft.status == "superseded":
        triggers.enqueue_run(db, index.definition, Cause.DRAFT_LAPSED)
    return draft


def approve(db: sa.Connection, config: Config, index_id: str, draft_id: int, actor: str) -> Draft:
    index, ledger = Index.locked(db, index_id), Ledger(db)
    draft = _approve(db, index, _current(db, index, draft_id, ledger), actor)
    return settle(db, config, index, draft, ledger)


def release(
    db: sa.Connection, config: Config, index_id: str, draft_id: int, reason: str, actor: str
) -> Draft:
    """Publish a draft now, whatever it waits for. Before its date, it is not official."""
    index, now = Index.locked(db, index_id), database.clock(db)
    draft = _current(db, index, draft_id, Ledger(db))
    if draft.needs_approval and draft.approved_by is None:
        draft = _approve(db, index, draft, actor)
    unpublished = drafts.content(db, draft)
    if unpublished.official_for and unpublished.official_for > now:
        unpublished = replace(unpublished, official_for=None)
    audit.record(db, actor, "draft.released", index_id, draft=draft_id, reason=reason)
    return _let_out(db, config, index, draft, unpublished, actor)


def _approve(db: sa.Connection, index: Index, draft: Draft, actor: str) -> Draft:
    four_eyes.require_outsider(db, index, draft, drafts.content(db, draft), actor)
    audit.record(db, actor, "draft.approved", index.id, draft=draft.id)
    return drafts.change(db, draft, approved_by=actor)


def _current(db: sa.Connection, index: Index, draft_id: int, ledger: Ledger) -> Draft:
    draft = _pending(db, index.id, draft_id)
    if reason := _outdated(db, index, draft, drafts.content(db, draft), ledger):
        raise ConflictError(f"draft {draft_id} is out of date, because {reason}: publish again")
    return draft


def reject(db: sa.Connection, index_id: str, draft_id: int, reason: str, actor: str) -> Draft:
    Index.locked(db, index_id)
    draft = _pending(db, index_id, draft_id)
    audit.record(db, actor, "draft.rejected", index_id, draft=draft_id, reason=reason)
    return drafts.change(db, draft, status="rejected")


def supersede(db: sa.Connection, draft: Draft) -> Draft:
    return drafts.change(db, draft, status="superseded") if draft.status == "pending" else draft


def _pending(db: sa.Connection, index_id: str, draft_id: int) -> Draft:
    draft = drafts.get(db, index_id, draft_id)
    if draft.status != "pending":
        raise ConflictError(f"draft {draft_id} is already {draft.status}")
    return draft


def _outdated(
    db: sa.Connection, index: Index, draft: Draft, unpublished: UnpublishedVintage, ledger: Ledger
) -> str | None:
    if unpublished.definition != index.definition.version:
        return "the index has been redefined"
    date, unapproved = unpublished.official_for, draft.needs_approval and not draft.approved_by
    if date and unapproved and Calendar.of(db, index.definition).owed(database.clock(db)) != date:
        return f"its date, {times.label(date)}, has been given up for a later one"
    if estimations.get(db, index.id, unpublished.estimation).status != "adopted":
        return "its estimation has been rejected"
    behind = ledger.releases_behind(index.definition, unpublished)
    if behind & ledger.withdrawn != set(unpublished.withdrawn):
        return "one of its releases has been withdrawn or brought back"
    return None


def _let_out(
    db: sa.Connection,
    config: Config,
    index: Index,
    draft: Draft,
    unpublished: UnpublishedVintage,
    actor: str,
) -> Draft:
    # First, so that the indexes released with this one no longer find it waiting.
    draft = drafts.change(db, draft, status="published", vintage=unpublished.number)
    _publish(db, config, index, unpublished, actor)
    return draft


def _publish(
    db: sa.Connection, config: Config, index: Index, unpublished: UnpublishedVintage, actor: str
) -> None:
    vintage = vintages.add(db, unpublished, database.clock(db))
    announcements.announce(db, config, vintage, actor)
    if vintage.official:
        triggers.enqueue_run(db, index.definition, Cause.AFTER_CUTOFF)
    for follower in definitions.followers(db, index.id):
        _bring_along(db, config, follower.index_id)


def _bring_along(db: sa.Connection, config: Config, index_id: str) -> None:
    """In the same transaction, unless the follower is busy: that must not delay its leader."""
    if (index := Index.if_free(db, index_id)) is None:
        queue.enqueue(db, "lift-embargo", index_id, "schedule", {"draft": None})
    elif draft := drafts.pending(db, index_id):
        lift_embargo(db, config, index.id, draft.id)
