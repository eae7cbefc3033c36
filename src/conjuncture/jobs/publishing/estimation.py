"""Fitting an index's parameters, and choosing which set is in force."""

import logging
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.errors import ConflictError, ForbiddenError, InputError
from conjuncture.core.people import Identity
from conjuncture.core.series import Json
from conjuncture.jobs import seen, triggers, webhooks
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings import holds
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.triggers import Cause
from conjuncture.models.contract import Estimate
from conjuncture.models.lifecycle import cycle
from conjuncture.store import audit, database, definitions, estimations, people, vintages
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
    if definitions.find(db, index_id, index.definition.version) != index.definition:
        raise ConflictError(f"the trial {index_id!r} was discarded during its estimation")
    return store(db, replace(_candidate(index, known, estimate, actor), comparison=comparison))


def adopt(
    db: sa.Connection,
    index_id: str,
    number: int,
    who: Identity,
    force: bool = False,
    stamp: int | None = None,
) -> Estimation:
    """Put an estimation in force for the months that are not frozen yet."""
    index, actor = Index.locked(db, index_id), who.actor
    candidate = estimations.get(db, index_id, number)
    seen.of_estimations(db, index_id).require(stamp)
    if candidate.definition < index.definition.settings_since:
        raise ConflictError(
            f"estimation {number} was made before the model's settings changed: re-estimate"
        )
    if candidate.problems and not force:
        raise ConflictError(
            f"estimation {number} is not sound, and was not adopted. {' '.join(candidate.problems)}"
            " To adopt it all the same, use force."
        )
    needs_second = candidate.problems and index.publishing.four_eyes
    if needs_second and people.behind(db, who).acted_as(candidate.actor):
        raise ForbiddenError(
            f"{index_id!r} is under four eyes, and {actor} made estimation {number}: someone else "
            "must force its adoption"
        )
    current = estimations.in_force(db, index.definition, database.clock(db))
    if current is None or current.number != number:
        record_verdict(db, candidate, "adopted", actor)
        triggers.enqueue_run(db, index.definition, Cause.ESTIMATION, actor)
    return estimations.get(db, index_id, number)


def reject(
    db: sa.Connection, index_id: str, number: int, actor: str, stamp: int | None = None
) -> Estimation:
    """Rejecting the one in force brings back the one adopted before it."""
    index = Index.locked(db, index_id)
    estimation = estimations.get(db, index_id, number)
    seen.of_estimations(db, index_id).require(stamp)
    if estimation.status != "rejected":
        record_verdict(db, estimation, "rejected", actor)
        if estimation.status == "adopted":
            triggers.enqueue_run(db, index.definition, Cause.ESTIMATION, actor)
    return estimations.get(db, index_id, number)


class Choice(NamedTuple):
    estimation: Estimation
    """The one in force, or a new candidate that is not stored yet."""
    refused: Estimation | None = None
    """A scheduled re-estimation that is not sound."""


def choose(
    db: sa.Connection,
    index: Index,
    known: Known,
    as_of: datetime,
    may_refit: Callable[[Json], bool],
) -> Choice:
    """The estimation for a run at `as_of`. It is fitted now if there is none, or one is due."""
    current = estimations.in_force(db, index.definition, as_of)
    if current is None:
        return Choice(_candidate(index, known, _fit(index, known, None), "schedule"))
    tried = estimations.last_tried(db, index.definition, as_of) or current.as_of
    due = cycle.refit_due(tried, known.as_of, index.publishing.refit_months)
    if not (due and may_refit(current.parameters)):
        return Choice(current)
    try:
        refit = _candidate(index, known, _fit(index, known, current), "schedule")
    except InputError as error:
        logger.warning("the scheduled re-estimation of %s failed: %s", index.id, error)
        return Choice(current)
    return Choice(current, refit) if refit.problems else Choice(refit)


def put_in_force(db: sa.Connection, config: Config, choice: Choice) -> Estimation:
    """Store what `choose` has fitted, and adopt it if it is sound."""
    chosen, index_id = choice.estimation, choice.estimation.index_id
    if choice.refused:
        refused = store(db, choice.refused)
        reason = f"estimation {refused.number} was not adopted. {' '.join(refused.problems)}"
        logger.warning("%s: %s", index_id, reason)
        webhooks.announce(
            db, config, "job.failed", {"kind": "estimate", "subject": index_id, "error": reason}
        )
    if chosen.status == "adopted":
        return chosen
    if chosen.problems:
        raise InputError(
            f"the first fit of {index_id!r} is not sound. {' '.join(chosen.problems)} To use it "
            "all the same, re-estimate it and adopt the result by force."
        ).with_command(f"Run `conjuncture reestimate {index_id} --adopt --force`.")
    made = store(db, chosen)
    record_verdict(db, made, "adopted", "schedule")
    return made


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
    return store(db, replace(_candidate(index, right, estimate, actor), as_of=wrong.as_of))


def store(db: sa.Connection, candidate: Estimation) -> Estimation:
    given = ("number", "status", "created_at")
    made = estimations.add(db, **{n: v for n, v in vars(candidate).items() if n not in given})
    audit.record(db, made.actor, "estimation.made", made.index_id, estimation=made.number)
    return made


def _fit(index: Index, known: Known, previous: Estimation | None) -> Estimate[Any]:
    before = index.model.checkpoint(previous.parameters).parameters if previous else None
    return cycle.fit(index.settings, known.data, before)


def _candidate(index: Index, known: Known, estimate: Estimate[Any], actor: str) -> Estimation:
    """It gets its number and its time when it is stored."""
    columns = {name: value for name, value in vars(estimate).items() if name != "state"}
    return Estimation(
        index_id=index.id,
        number=0,
        status="candidate",
        definition=index.definition.version,
        as_of=known.as_of,
        created_at=known.as_of,
        actor=actor,
        comparison=None,
        **database.as_stored(columns | {"parameters": estimate.checkpoint.document()}),
    )


def record_verdict(
    db: sa.Connection, estimation: Estimation, verdict: estimations.Verdict, actor: str
) -> None:
    estimations.decide(db, estimation.index_id, estimation.number, verdict, actor)
    facts = {"estimation": estimation.number, "problems": estimation.problems}
    audit.record(db, actor, f"estimation.{verdict}", estimation.index_id, **facts)


def _compare(
    db: sa.Connection, index: Index, known: Known, estimate: Estimate[Any]
) -> estimations.HistoryComparison | None:
    """The candidate's history beside the published one, figure by figure."""
    if (latest := vintages.find(db, index.id)) is None:
        return None
    reading = cycle.revised_view(index.settings, known.data, estimate)
    published = vintages.frozen(db, index.id, latest.number) | latest.provisional
    months = [m for m in range(reading.start, reading.stop) if periods.label(m) in published]
    labels = [periods.label(month) for month in months]
    columns: dict[str, estimations.ColumnDifference] = {}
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
