"""The run that would come next, computed and not stored."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from conjuncture.jobs.findings import holds
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import estimation
from conjuncture.jobs.publishing.monthly_run import (
    Before,
    Work,
    checked_time,
    cut_off,
    joined_claim,
    remarked,
)
from conjuncture.jobs.release_calendar import Calendar
from conjuncture.store import database
from conjuncture.store.ledger import Ledger
from conjuncture.store.vintages import UnpublishedVintage


@dataclass(frozen=True)
class Rehearsal:
    vintage: UnpublishedVintage | None
    """None if the latest would stand."""
    refitted: bool
    problems: list[str]
    """What would stop it from being published."""
    warnings: list[str]


def rehearse(db: sa.Connection, index: Index, as_of: datetime | None = None) -> Rehearsal:
    """What `publish` would compute. It stores nothing, and goes past a hold or an unsound fit."""
    index.require_running()
    now, ledger, before = database.clock(db), Ledger(db), Before.standing(db, index)
    slot = Calendar.of(db, index.definition).slot(db, now, now, before.draft)
    if before.draft and before.unpublished and slot.kept:
        kept = f"This is draft {before.draft.id}, which is approved. Later data cannot change it."
        return Rehearsal(before.unpublished, False, [], [kept, *remarked(before.unpublished)])

    as_of = checked_time(as_of, now, before.vintage)
    backdated, problems = as_of.date() < now.date(), []
    claim = joined_claim(before.erratum, None)
    as_of, last_release = cut_off(db, ledger, slot, as_of, before, claim)
    try:
        holds.require_none(db, ledger, index.definition, as_of, last_release)
    except holds.HeldError as error:
        problems.append(f"{error}.")
    known = ledger.known_to(index.definition, as_of, last_release)
    work = Work(db, ledger, index, before, known, as_of, False)
    fitted, refused = estimation.for_rehearsal(db, index, known, as_of, work.may_refit)
    refitted = fitted.status == "candidate"
    warnings = [*fitted.warnings, *(f"A re-estimation would be refused. {why}" for why in refused)]
    # One that is in force in spite of its problems stops nothing.
    (problems if refitted else warnings).extend(fitted.problems)
    if before.vintage and not (claim or slot.closing) and work.repeats(before.vintage, fitted):
        return Rehearsal(None, False, problems, warnings + remarked(before.vintage))
    with db.begin_nested() as scratch:
        if claim:
            # An erratum makes estimations again, and reads them back.
            Index.locked(db, index.id)
            fitted = estimation.stored(db, fitted)
            warnings.append(f"It carries the erratum that waits: {claim.reason}")
        composed = work.compose(fitted, claim, "preview", backdated)
        scratch.rollback()
    return Rehearsal(composed, refitted, problems, warnings + remarked(composed))
