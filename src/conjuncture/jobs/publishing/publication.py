"""Publishing an index. Live publication and replay are this one code, with time as an argument."""

import logging
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

import sqlalchemy as sa

from conjuncture.jobs import defining, indexes, settings_checks, triggers
from conjuncture.jobs.config import Config
from conjuncture.jobs.indexes import Index, notices
from conjuncture.jobs.publishing import estimation, gate, leaders, preview_stamp, schedules
from conjuncture.jobs.publishing.clock_watch import ClockError
from conjuncture.jobs.publishing.monthly_run import MonthlyRun, RunRequest, warnings_about
from conjuncture.jobs.schedule.decision import Decision
from conjuncture.jobs.triggers import Cause
from conjuncture.store import database, definitions, drafts, vintages
from conjuncture.store.ledger import Ledger
from conjuncture.store.vintages import UnpublishedVintage, Vintage

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    result: Literal["published", "drafted", "unchanged", "held"]
    """Only a job has "held". It has then failed, and is made up when the hold ends."""
    vintage: int | None
    """The latest vintage afterwards."""
    draft: int | None = None
    """The draft that holds this result, if it is not published."""
    reason: str | None = None
    """What a new draft waits for, or why nothing was done."""


def publish(
    db: sa.Connection, config: Config, request: RunRequest, ledger: Ledger | None = None
) -> Outcome:
    run, let_out = _start(db, config, request, ledger or Ledger(db))
    outcome = _carry_out(db, config, run)
    if let_out and outcome.result == "unchanged":
        return Outcome("published", let_out)
    return outcome


def _carry_out(db: sa.Connection, config: Config, run: MonthlyRun) -> Outcome:
    """After each step, `decide` is asked again with what is known by then."""
    decision = run.decide(run.state_at_start())
    if decision.action in ("wait", "nothing"):
        return _stop(db, run, decision)

    fitted = estimation.put_in_force(db, config, run.choose_estimation())
    if run.slot.next_run_due or run.displaces_draft:
        triggers.enqueue_run(db, run.index.definition, Cause.NEXT_EMBARGO)
    decision = run.decide(run.state_with_estimation(fitted))
    if decision.action in ("wait", "nothing"):
        return _stop(db, run, decision)

    result = run.compute(fitted)
    drafts.supersede(db, run.index.id)
    state = run.state_with_result(result)
    decision = run.decide(state)
    if decision.action == "draft":
        draft = gate.add_draft(config, run, result, state)
        logger.info("draft %d of %s waits for %s", draft.id, run.index.id, decision.reason)
        return Outcome("drafted", run.latest or None, draft.id, decision.reason)
    gate.add_vintage(db, config, run.index, result, run.request.actor)
    if not result.replayed:
        leaders.run_followers(db, result, served=run.slot.until)
    return Outcome("published", result.number)


def _start(
    db: sa.Connection, config: Config, request: RunRequest, ledger: Ledger
) -> tuple[MonthlyRun, int | None]:
    """Lock the index. Also gives the vintage of a pending draft whose time had come."""
    # Read before the lock, since an embargo may end while the run waits for it.
    request = replace(request, due_at=request.due_at or database.clock(db))
    indexes.lock(db, request.index_id)
    if request.seen is not None:
        preview_stamp.require_index(db, request.index_id, request.seen)
    index = Index.load(db, request.index_id)
    index.require_running()
    if request.seen is not None and index.definition.trial:
        index = defining.end_trial(db, index, request.actor)
    ledger.refresh(db)
    if draft := drafts.pending(db, index.id):
        draft = gate.settle(db, config, index, draft, ledger)
    run = MonthlyRun(db, ledger, index, request)
    if request.seen is not None:
        preview_stamp.require_inputs(run, request.seen)
    return run, draft.vintage if draft else None


def _stop(db: sa.Connection, run: MonthlyRun, decision: Decision) -> Outcome:
    if decision.rule == "held":
        run.require_no_hold()
    if decision.rule == "clock":
        raise ClockError(f"{run.index.id!r} is held, because {decision.reason}")
    logger.info("%s is unchanged: %s", run.index.id, decision.reason)
    if decision.rule == "same as vintage":
        drafts.supersede(db, run.index.id)
        return Outcome("unchanged", run.latest, reason=decision.reason)
    draft = run.draft.id if run.draft else None
    return Outcome("unchanged", run.latest or None, draft, decision.reason)


def after_failure(db: sa.Connection, index_id: str, due_at: datetime) -> None:
    """A late run that has failed may have stood for the run of the next embargo too."""
    if definition := definitions.find(db, index_id):
        index = Index(definition)
        start = schedules.run_start(db, index, due_at, database.clock(db), None)
        if schedules.load(db, index).slot(start).next_run_due:
            triggers.enqueue_run(db, definition, Cause.NEXT_EMBARGO)


def warnings(db: sa.Connection, index_id: str, outcome: Outcome) -> list[str]:
    """What whoever ran the index should know about its result, in sentences."""
    result: UnpublishedVintage | Vintage
    if outcome.draft is None:
        result = vintages.get(db, index_id, outcome.vintage)
    else:
        result = drafts.content(db, drafts.get(db, index_id, outcome.draft))
    definition = definitions.get(db, index_id)
    return [
        *warnings_about(result),
        *settings_checks.warnings(db, definition),
        *notices(definition),
        *([f"{index_id} is a trial, so only analysts see this."] if definition.trial else []),
    ]
