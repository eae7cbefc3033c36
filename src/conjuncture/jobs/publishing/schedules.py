"""Reading from the database what an index's schedule must know."""

from dataclasses import replace
from datetime import datetime

import sqlalchemy as sa

from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.jobs.publishing import leaders
from conjuncture.jobs.schedule.base import RunStart, Schedule
from conjuncture.jobs.schedule.calendar import Calendar
from conjuncture.store import database, definitions, drafts, vintages
from conjuncture.store.drafts import Draft


def load(db: sa.Connection, index: Index) -> Schedule:
    """The index's own, or its leader's. A calendar comes with the record of its dates."""
    owner = leaders.of(db, index) or index
    schedule = owner.publishing.timing
    if not isinstance(schedule, Calendar):
        return schedule
    official = vintages.listing(db, index.id, official=True)
    served = {one.official_for: one.published_at for one in official if one.official_for}
    return replace(schedule, ignored=_ignored(db, index, owner, schedule.announced), served=served)


def run_start(
    db: sa.Connection, index: Index, due_at: datetime, now: datetime, draft: Draft | None
) -> RunStart:
    """For a run that finds `draft` the newest."""
    leader = leaders.of(db, index)
    leading = drafts.pending(db, leader.id) if leader else None
    due_at = max(due_at, index.definition.created_at, (leader or index).definition.created_at)
    approved_for = reserved_for = None
    if draft and draft.status == "pending" and draft.approved_by:
        approved_for = None if leaders.is_ahead(db, index, draft) else draft.embargoed_until
    if draft and draft.created_at > due_at and not _can_be_made_again(db, draft):
        reserved_for = draft.embargoed_until
    return RunStart(
        now=now,
        due_at=due_at,
        first_run_from=index.publishing.first_run_from,
        approved_for=approved_for,
        reserved_for=reserved_for,
        leader_waits_for=leading.embargoed_until if leading else None,
    )


def _can_be_made_again(db: sa.Connection, draft: Draft) -> bool:
    """Whether nobody has a say in it, and it has no erratum."""
    unattended = draft.status in ("pending", "superseded") and not draft.needs_approval
    return unattended and drafts.content(db, draft).erratum is None


def _ignored(
    db: sa.Connection, index: Index, owner: Index, dates: list[datetime]
) -> frozenset[datetime]:
    """A date counts if, when it comes, it is announced and the index is running under it."""
    histories = {
        name: [Index(version) for version in reversed(definitions.history(db, name))]
        for name in {index.id, owner.id}
    }

    def in_force(name: str, date: datetime) -> PublicationSettings | None:
        return next((v.publishing for v in histories[name] if v.definition.created_at < date), None)

    def counts(date: datetime) -> bool:
        own, owners = in_force(index.id, date), in_force(owner.id, date)
        if own is None or owners is None or own.retired:
            return False
        if own.trial and date <= database.clock(db):
            return False
        return date in owners.timing.dates and (own.release_with or own.id) == owner.id

    return frozenset(date for date in dates if not counts(date))
