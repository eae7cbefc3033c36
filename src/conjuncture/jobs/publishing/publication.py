"""The monthly run. Live publication and replay are this one code, with time as an argument."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

import sqlalchemy as sa

from conjuncture.core.series import Json
from conjuncture.jobs import settings_checks, triggers
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings import holds
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import estimation, gate
from conjuncture.jobs.publishing.monthly_run import (
    Before,
    Work,
    checked_time,
    cut_off,
    joined_claim,
    remarked,
)
from conjuncture.jobs.release_calendar import Calendar, Slot
from conjuncture.jobs.triggers import Cause
from conjuncture.store import database, definitions, drafts, vintages
from conjuncture.store.errata import Claim
from conjuncture.store.ledger import Ledger
from conjuncture.store.remarks import Remarks
from conjuncture.store.vintages import UnpublishedVintage, Vintage


@dataclass(frozen=True)
class Outcome:
    result: Literal["published", "drafted", "unchanged"]
    vintage: int | None
    """The latest vintage afterwards."""
    draft: int | None = None
    """The draft that holds this result, if it is not published."""


def publish(
    db: sa.Connection,
    config: Config,
    index_id: str,
    actor: str,
    as_of: datetime | None = None,
    *,
    ledger: Ledger | None = None,
    replayed: bool = False,
    redraft: bool = False,
    claim: Claim | None = None,
    due_at: datetime | None = None,
) -> Outcome:
    """Run an index on the releases known at `as_of`, by default now.

    A result that was rejected as a draft is drafted again only with `redraft`. With a `claim`, the
    vintage carries an erratum. The run keeps the embargo of `due_at`, by default now.
    """
    due_at = due_at or database.clock(db)
    index, now = Index.locked(db, index_id), database.clock(db)
    index.require_running()
    ledger = ledger or Ledger(db)
    ledger.refresh(db)
    before = Before.settled(db, config, index, ledger)
    slot = Calendar.of(db, index.definition).slot(db, due_at, now, before.draft)
    if before.draft and slot.kept and claim is None:
        return Outcome("unchanged", before.latest, before.draft.id)

    as_of = checked_time(as_of, now, before.vintage)
    backdated = replayed or as_of.date() < now.date()
    joined = joined_claim(before.erratum, claim)
    as_of, last_release = cut_off(db, ledger, slot, as_of, before, joined)
    holds.require_none(db, ledger, index.definition, as_of, last_release)
    known = ledger.known_to(index.definition, as_of, last_release)
    work = Work(db, ledger, index, before, known, as_of, replayed)
    fitted = estimation.for_run(
        db, config, index, known, as_of, _never if claim else work.may_refit
    )
    displaces = before.draft is not None and slot.precedes(before.draft)
    _hand_on(db, index, slot, now, displaces)

    if before.draft and before.waiting and claim is None and not displaces:
        same = work.repeats(before.waiting, fitted) and before.waiting.official_for == slot.date
        if same and (before.draft.status == "pending" or not redraft):
            return Outcome("unchanged", before.latest, before.draft.id)
    if before.draft:
        gate.supersede(db, before.draft)
    # A date of the calendar gets a vintage even without news, and so does one of a replay.
    owed = slot.closing or (replayed and before.vintage and as_of > before.vintage.as_of)
    if before.vintage and not (joined or owed) and work.repeats(before.vintage, fitted):
        return Outcome("unchanged", before.latest)

    composed = replace(work.compose(fitted, joined, actor, backdated), official_for=slot.date)
    doubted = bool(Remarks.of(composed.remarks).blocking) and not replayed
    if held_back := gate.submit(db, config, index, composed, actor, slot.until, doubted):
        return Outcome("drafted", before.latest, held_back.id)
    return Outcome("published", composed.number)


def hand_on(db: sa.Connection, index_id: str, due_at: datetime) -> None:
    """For a run that has failed. It may have stood for later ones too."""
    if definition := definitions.find(db, index_id):
        now = database.clock(db)
        slot = Calendar.of(db, definition).embargoed(db, due_at, now, None)
        _hand_on(db, Index(definition), slot, now, displaces=False)


def _hand_on(db: sa.Connection, index: Index, slot: Slot, now: datetime, displaces: bool) -> None:
    """What came after a late run's embargo belongs to the next, and so to a run of its own."""
    due = index.publishing.first_run_from(slot.until) if slot.late and slot.until else None
    if displaces or (due and due <= now):
        triggers.enqueue_run(db, index.definition, Cause.NEXT_EMBARGO)


def _never(_: Json) -> bool:
    return False


def cautions(db: sa.Connection, index_id: str, outcome: Outcome) -> list[str]:
    """What whoever ran the index should know about its result, in sentences."""
    result: UnpublishedVintage | Vintage
    if outcome.draft is None:
        result = vintages.get(db, index_id, outcome.vintage)
    else:
        result = drafts.content(db, drafts.get(db, index_id, outcome.draft))
    return [*remarked(result), *settings_checks.warnings(db, definitions.get(db, index_id))]
