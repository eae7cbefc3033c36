"""Fitting an index's parameters, and choosing which set is in force."""

import logging
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.errors import ConflictError, ForbiddenError, InputError
from conjuncture.core.series import Json
from conjuncture.jobs import triggers, webhooks
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings import holds
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing.four_eyes import same_person
from conjuncture.jobs.triggers import Cause
from conjuncture.models.contract import Estimate
from conjuncture.models.lifecycle import cycle
from conjuncture.store import audit, database, estimations, vintages
from conjuncture.store.estimations import Estimation
from conjuncture.store.ledger import Known, Ledger

logger = logging.getLogger(__name__)


def reestimate(db: sa.Connection, index_id: str, actor: str) -> Estimation:
    """Fit on all that is known now, and store the result as a candidate."""
    index, ledger, now = Index.load(db, index_id), Ledger(db), database.clock(db)
    index.require_running()
    holds.require_none(db, ledger, index.definition, now)
    known = ledger.known_to(index.definition, now)
    estimate = _fit(index, known, estimations.in_force(db, index.definition, now))
    comparison = _compare(db, index, known, estimate)
    # Locked only now, so that a long fit delays no publication.
    Index.locked(db, index_id)
    return _store(db, index, known, estimate, actor, comparison)


def adopt(
    db: sa.Connection, index_id: str, number: int, actor: str, force: bool = False
) -> Estimation:
    """Put an estimation in force for the months that are not frozen yet."""
    index = Index.locked(db, index_id)
    candidate = estimations.get(db, index_id, number)
    if candidate.definition < index.definition.settings_since:
        raise ConflictError(
            f"estimation {number} was made before the model's settings changed: re-estimate"
        )
    if candidate.problems and not force:
        raise ConflictError(
            f"estimation {number} is not sound, and was not adopted. {' '.join(candidate.problems)}"
            " To adopt it all the same, use force."
        )
    if candidate.problems and index.publishing.four_eyes and same_person(candidate.actor, actor):
        raise ForbiddenError(
            f"{index_id!r} is under four eyes, and {actor} made estimation {number}: someone else "
            "must force its adoption"
        )
    current = estimations.in_force(db, index.definition, database.clock(db))
    if current is None or current.number != number:
        _decide(db, candidate, "adopted", actor)
        triggers.enqueue_run(db, index.definition, Cause.ESTIMATION, actor)
    return estimations.get(db, index_id, number)


def reject(db: sa.Connection, index_id: str, number: int, actor: str) -> Estimation:
    """Rejecting the one in force brings back the one adopted before it."""
    index = Index.locked(db, index_id)
    estimation = estimations.get(db, index_id, number)
    if estimation.status != "rejected":
        _decide(db, estimation, "rejected", actor)
        if estimation.status == "adopted":
            triggers.enqueue_run(db, index.definition, Cause.ESTIMATION, actor)
    return estimations.get(db, index_id, number)


def for_run(
    db: sa.Connection,
    config: Config,
    index: Index,
    known: Known,
    as_of: datetime,
    may_refit: Callable[[Json], bool],
) -> Estimation:
    """The estimation for a run at `as_of`. It is made now if there is none, or one is due."""
    current = estimations.in_force(db, index.definition, as_of)
    if current is None:
        estimate = _fit(index, known, None)
    elif refit := _refit(db, index, known, as_of, current, may_refit):
        estimate = refit
    else:
        return current
    if estimate.problems and current is None:
        raise InputError(
            f"the first fit of {index.id!r} is not sound. {' '.join(estimate.problems)} To use it "
            f"all the same, run `conjuncture reestimate {index.id} --adopt --force`."
        )
    made = _store(db, index, known, estimate, "schedule", None)
    if current is not None and estimate.problems:
        reason = f"estimation {made.number} was not adopted. {' '.join(estimate.problems)}"
        logger.warning("%s: %s", index.id, reason)
        webhooks.announce(
            db, config, "job.failed", {"kind": "estimate", "subject": index.id, "error": reason}
        )
        return current
    _decide(db, made, "adopted", "schedule")
    return made


def for_rehearsal(
    db: sa.Connection,
    index: Index,
    known: Known,
    as_of: datetime,
    may_refit: Callable[[Json], bool],
) -> tuple[Estimation, list[str]]:
    """As `for_run`, but a new one is a candidate in memory, and an unsound first one is given.

    With it come the problems of a re-estimation that would be refused.
    """
    current = estimations.in_force(db, index.definition, as_of)
    if current is None:
        estimate = _fit(index, known, None)
    elif (refit := _refit(db, index, known, as_of, current, may_refit)) and not refit.problems:
        estimate = refit
    else:
        return current, list(refit.problems) if refit else []
    made = Estimation(
        index_id=index.id,
        number=len(estimations.listing(db, index.id)) + 1,
        status="candidate",
        definition=index.definition.version,
        as_of=known.as_of,
        created_at=as_of,
        actor="preview",
        comparison=None,
        **database.as_stored(_columns(estimate)),
    )
    return made, []


def stored(db: sa.Connection, rehearsed: Estimation) -> Estimation:
    """For a rehearsal that must read its estimation back, and will be rolled back."""
    if rehearsed.status != "candidate":
        return rehearsed
    given = ("index_id", "number", "status", "created_at")
    fields = {name: value for name, value in vars(rehearsed).items() if name not in given}
    return estimations.add(db, rehearsed.index_id, **fields)


def remake(
    db: sa.Connection,
    actor: str,
    index: Index,
    right: Known,
    wrong: Estimation,
    before: Estimation | None,
) -> Estimation:
    """An estimation made again on the `right` data."""
    estimate = _fit(index, right, before)
    if estimate.problems and not wrong.problems:
        return wrong
    return _store(db, index, replace(right, as_of=wrong.as_of), estimate, actor, None)


def succeed(db: sa.Connection, index_id: str, number: int, actor: str) -> None:
    """Put a remade estimation in force."""
    _decide(db, estimations.get(db, index_id, number), "adopted", actor)


def _refit(
    db: sa.Connection,
    index: Index,
    known: Known,
    as_of: datetime,
    current: Estimation,
    may_refit: Callable[[Json], bool],
) -> Estimate[Any] | None:
    """None unless a scheduled one is due, and can be made."""
    tried = estimations.last_tried(db, index.definition, as_of) or current.as_of
    due = cycle.refit_due(tried, known.as_of, index.publishing.refit_months)
    if not (due and may_refit(current.parameters)):
        return None
    try:
        return _fit(index, known, current)
    except InputError as error:
        logger.warning("the scheduled re-estimation of %s failed: %s", index.id, error)
        return None


def _fit(index: Index, known: Known, previous: Estimation | None) -> Estimate[Any]:
    before = index.model.checkpoint(previous.parameters).parameters if previous else None
    return cycle.fit(index.settings, known.data, before)


def _columns(estimate: Estimate[Any]) -> Json:
    columns = {name: value for name, value in vars(estimate).items() if name != "state"}
    return columns | {"parameters": estimate.checkpoint.document()}


def _store(
    db: sa.Connection,
    index: Index,
    known: Known,
    estimate: Estimate[Any],
    actor: str,
    comparison: Json | None,
) -> Estimation:
    made = estimations.add(
        db,
        index.id,
        definition=index.definition.version,
        as_of=known.as_of,
        comparison=comparison,
        actor=actor,
        **_columns(estimate),
    )
    audit.record(db, actor, "estimation.made", index.id, estimation=made.number)
    return made


def _decide(
    db: sa.Connection, estimation: Estimation, verdict: estimations.Verdict, actor: str
) -> None:
    estimations.decide(db, estimation.index_id, estimation.number, verdict, actor)
    facts = {"estimation": estimation.number, "problems": estimation.problems}
    audit.record(db, actor, f"estimation.{verdict}", estimation.index_id, **facts)


def _compare(db: sa.Connection, index: Index, known: Known, estimate: Estimate[Any]) -> Json | None:
    """The candidate's history beside the published one, figure by figure."""
    if (latest := vintages.find(db, index.id)) is None:
        return None
    reading = cycle.revised_view(index.settings, known.data, estimate)
    published = vintages.frozen(db, index.id, latest.number) | latest.provisional
    months = [m for m in range(reading.start, reading.stop) if periods.label(m) in published]
    labels = [periods.label(month) for month in months]
    columns = {}
    for name in (name for name in index.definition.figures() if name in reading.columns):
        candidate = reading.columns[name][np.array(months, dtype=int) - reading.start]
        gap = candidate - np.array([published[p].get(name) for p in labels], dtype=float)
        if np.isfinite(gap).any():
            largest = int(np.nanargmax(np.abs(gap)))
            columns[name] = {
                "mean_absolute_difference": float(np.nanmean(np.abs(gap))),
                "largest_difference": float(gap[largest]),
                "largest_at": labels[largest],
                "candidate": candidate.tolist(),
            }
    return {"vintage": latest.number, "periods": labels, "columns": columns}
