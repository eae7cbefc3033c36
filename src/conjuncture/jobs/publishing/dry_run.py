"""The run that would come next, computed and not stored."""

from dataclasses import dataclass, field, replace
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core.errors import ConflictError
from conjuncture.core.series import Json
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import estimation
from conjuncture.jobs.publishing.monthly_run import MonthlyRun, RunRequest, warnings_about
from conjuncture.store import definitions
from conjuncture.store.ledger import Ledger
from conjuncture.store.vintages import UnpublishedVintage


@dataclass(frozen=True)
class DryRun:
    vintage: UnpublishedVintage | None
    """None if the latest would stand."""
    refitted: bool
    problems: list[str]
    """What would stop it from being published."""
    warnings: list[str]
    diagnostics: Json = field(default_factory=dict)
    """Of its estimation."""


def start(db: sa.Connection, index: Index, as_of: datetime | None = None) -> MonthlyRun:
    index.require_running()
    redefined = definitions.find(db, index.id, index.definition.version) != index.definition
    request = RunRequest(index.id, "preview", as_of, redefined=redefined)
    return MonthlyRun(db, Ledger(db), index, request)


def dry_run(run: MonthlyRun) -> DryRun:
    """The steps of `publish`. It goes past a hold, an unsound fit, and a draft of the same data."""
    db, index = run.db, run.index
    decision = run.decide(run.state_at_start())
    if run.draft and run.drafted and decision.rule == "taken":
        note = f"This is draft {run.draft.id}, which is approved. Later data cannot change it."
        return DryRun(run.drafted, False, [], [note, *warnings_about(run.drafted)])
    problems = [f"{decision.reason}."] if decision.rule == "held" else []

    fitted, refused = run.choose_estimation()
    refitted, warnings = fitted.status == "candidate", list(fitted.warnings)
    draft = run.draft
    if run.request.redefined and draft and draft.status == "pending" and draft.approved_by:
        warnings.append(f"Draft {draft.id} is approved. This change replaces it with a new draft.")
    if refused:
        warnings += (f"A re-estimation would be refused. {why}" for why in refused.problems)
    # One that is in force in spite of its problems stops nothing.
    (problems if refitted else warnings).extend(fitted.problems)
    decision = run.decide(replace(run.state_with_estimation(fitted), same_as_draft=None))
    if run.previous and decision.action == "nothing":
        return DryRun(
            None, False, problems, warnings + warnings_about(run.previous), fitted.diagnostics
        )

    with db.begin_nested() as scratch:
        if run.claim:
            # An erratum makes estimations again, and reads them back with their definitions.
            newest = Index.locked(db, index.id).definition
            if run.request.redefined:
                if newest.version >= index.definition.version:
                    raise ConflictError(f"{index.id!r} was redefined meanwhile: preview it again")
                definitions.add(db, **vars(index.definition))
            fitted = estimation.store(db, fitted) if refitted else fitted
            warnings.append(f"It carries the erratum that waits: {run.claim.reason}")
        result = run.compute(fitted)
        scratch.rollback()
    return DryRun(result, refitted, problems, warnings + warnings_about(result), fitted.diagnostics)
