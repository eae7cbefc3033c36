"""Between a result and its readers: approval and embargo. Only here is a vintage written."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.core.errors import ConflictError
from conjuncture.core.series import Json
from conjuncture.jobs import webhooks
from conjuncture.jobs.config import Config
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.intake.holds import Hold
from conjuncture.store import audit, database, drafts, estimations, queue, vintages
from conjuncture.store.drafts import Draft
from conjuncture.store.errata import Erratum
from conjuncture.store.ledger import Ledger
from conjuncture.store.remarks import Remarks, StaleSeries
from conjuncture.store.vintages import UnpublishedVintage, Vintage


@dataclass(frozen=True)
class Preview(Draft):
    as_of: datetime
    estimation: int
    details: Json
    remarks: Remarks
    erratum: Erratum | None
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
    content = {name: getattr(unpublished, name) for name in ("as_of", "estimation", "details")}
    return Preview(
        **vars(draft),
        **content,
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
    doubted: bool,
) -> Draft | None:
    """Publish a vintage, or give back the draft in which it must wait."""
    until = index.publishing.embargo_end(database.clock(db))
    needs_approval = index.publishing.approval or doubted
    if until is None and not needs_approval:
        _publish(db, config, unpublished, actor)
        return None
    draft = drafts.add(
        db, unpublished, needs_approval=needs_approval, embargoed_until=until, actor=actor
    )
    audit.record(db, actor, "draft.created", index.id, draft=draft.id)
    webhooks.announce(db, config, "draft.created", {"index": index.id, "draft": draft.id})
    for doubt in Remarks.of(unpublished.remarks).doubts:
        hold = Hold(index.id, doubt.release, doubt.reason)
        webhooks.announce(db, config, "release.held", vars(hold))
    if until is not None:
        queue.enqueue(db, "lift-embargo", index.id, "schedule", {"draft": draft.id}, until)
    return draft


def settle(db: sa.Connection, config: Config, index: Index, draft: Draft, ledger: Ledger) -> Draft:
    """Publish a pending draft that is cleared, or supersede one that is out of date."""
    if draft.status != "pending":
        return draft
    unpublished = drafts.content(db, draft)
    if _outdated(db, index, unpublished, ledger):
        return supersede(db, draft)
    if not draft.cleared(database.clock(db), _vouched_for(index, unpublished, ledger)):
        return draft
    _publish(db, config, unpublished, draft.approved_by or "schedule")
    return drafts.change(db, draft, status="published", vintage=unpublished.number)


def _vouched_for(index: Index, unpublished: UnpublishedVintage, ledger: Ledger) -> bool:
    """Whether it waited only for doubts, and their releases have since been accepted."""
    doubts = Remarks.of(unpublished.remarks).doubts
    accepted = all(ledger.verdicts.get(doubt.release) == "accepted" for doubt in doubts)
    return accepted and not index.publishing.approval


def lift_embargo(db: sa.Connection, config: Config, index_id: str, draft_id: int) -> Draft:
    index = Index.locked(db, index_id)
    waiting = drafts.get(db, index_id, draft_id)
    draft = settle(db, config, index, waiting, Ledger(db))
    if waiting.status == "pending" and draft.status == "superseded":
        queue.enqueue_once(db, "publish", index_id, "schedule")
    return draft


def approve(db: sa.Connection, config: Config, index_id: str, draft_id: int, actor: str) -> Draft:
    index, ledger = Index.locked(db, index_id), Ledger(db)
    draft = _pending(db, index_id, draft_id)
    if reason := _outdated(db, index, drafts.content(db, draft), ledger):
        raise ConflictError(f"draft {draft_id} is out of date, because {reason}: publish again")
    audit.record(db, actor, "draft.approved", index_id, draft=draft_id)
    return settle(db, config, index, drafts.change(db, draft, approved_by=actor), ledger)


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
    db: sa.Connection, index: Index, unpublished: UnpublishedVintage, ledger: Ledger
) -> str | None:
    if unpublished.definition != index.definition.version:
        return "the index has been redefined"
    if estimations.get(db, index.id, unpublished.estimation).status != "adopted":
        return "its estimation has been rejected"
    lines = [ledger.timeline(key) for key in index.definition.keys()]
    seen = {d.release_id for line in lines for d in line.until(unpublished.as_of)}
    if {n for n in seen & ledger.withdrawn if n <= unpublished.last_release} != set(
        unpublished.withdrawn
    ):
        return "one of its releases has been withdrawn or brought back"
    return None


def _publish(
    db: sa.Connection, config: Config, unpublished: UnpublishedVintage, actor: str
) -> None:
    index_id, number = unpublished.index_id, unpublished.number
    vintage = vintages.add(db, unpublished, database.clock(db))
    facts = {"vintage": number, "hash": vintage.hash}
    audit.record(db, actor, "vintage.published", index_id, **facts)
    if unpublished.erratum:
        notice = {name: unpublished.erratum[name] for name in ("number", "period", "reason")}
        audit.record(db, actor, "erratum.published", index_id, **notice, **facts)
        webhooks.announce(db, config, "erratum.published", {"index": index_id} | notice | facts)
    if not unpublished.replayed:
        when = {"index": index_id, "as_of": times.label(unpublished.as_of)}
        webhooks.announce(db, config, "vintage.published", when | facts)
        for stale in _newly_stale(db, vintage):
            late = {"index": index_id} | stale.model_dump(mode="json")
            webhooks.announce(db, config, "series.stale", late)


def _newly_stale(db: sa.Connection, vintage: Vintage) -> list[StaleSeries]:
    before = vintages.find(db, vintage.index_id, vintage.number - 1)
    told = Remarks.of(before.remarks).stale if before and not before.replayed else []
    stale = Remarks.of(vintage.remarks).stale
    return [one for one in stale if one.series not in {known.series for known in told}]
