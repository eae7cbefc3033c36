"""Parameter sets, and the decisions that adopt or reject them."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import sqlalchemy as sa
from typing_extensions import TypedDict

from conjuncture.core.errors import NotFoundError
from conjuncture.core.schemas import FloatOrNan, Private
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.paging import EVERYTHING, Page, paged
from conjuncture.store.tables import estimation_decisions as decisions
from conjuncture.store.tables import estimations

Verdict = Literal["adopted", "rejected"]


@dataclass(frozen=True)
class EstimationSummary:
    index_id: str
    number: int
    status: Literal["candidate", "adopted", "rejected"]
    definition: int
    as_of: datetime
    created_at: datetime
    actor: str
    converged: bool
    problems: list[str]
    warnings: list[str]


class ColumnDifference(TypedDict):
    mean_absolute_difference: float
    largest_difference: float
    largest_at: str
    candidate: list[FloatOrNan]


class HistoryComparison(TypedDict):
    vintage: int
    periods: list[str]
    columns: dict[str, ColumnDifference]


@dataclass(frozen=True)
class Estimation(EstimationSummary):
    parameters: Private
    diagnostics: Private
    comparison: HistoryComparison | None
    """How its history would differ from the published one."""


_DECISION_ON_IT = sa.and_(
    decisions.c.index_id == estimations.c.index_id, decisions.c.estimation == estimations.c.number
)
_LAST_VERDICT = (
    sa.select(decisions.c.verdict).where(_DECISION_ON_IT).order_by(decisions.c.id.desc()).limit(1)
)
_STATUS = sa.func.coalesce(_LAST_VERDICT.scalar_subquery(), "candidate").label("status")
_BULKY = ("parameters", "diagnostics", "comparison")


def add(db: sa.Connection, index_id: str, **fields: Any) -> Estimation:
    """The caller holds the index's lock."""
    last = sa.select(sa.func.max(estimations.c.number)).where(estimations.c.index_id == index_id)
    number = (db.scalar(last) or 0) + 1
    db.execute(estimations.insert(), {"index_id": index_id, "number": number, **fields})
    return get(db, index_id, number)


def get(db: sa.Connection, index_id: str, number: int, through: int | None = None) -> Estimation:
    """With `through`, a later one does not exist."""
    query = sa.select(estimations, _STATUS).filter_by(index_id=index_id, number=number)
    row = db.execute(query).mappings().first()
    if row is None or (through is not None and number > through):
        raise NotFoundError(f"the index {index_id!r} has no estimation {number}")
    return Estimation(**row)


def listing(
    db: sa.Connection, index_id: str, page: Page = EVERYTHING, through: int | None = None
) -> list[EstimationSummary]:
    light = [column for column in estimations.c if column.name not in _BULKY]
    query = sa.select(*light, _STATUS).where(estimations.c.index_id == index_id)
    if through is not None:
        query = query.where(estimations.c.number <= through)
    rows = db.execute(paged(query.order_by(estimations.c.number), page)).mappings()
    return [EstimationSummary(**row) for row in rows]


def decide(db: sa.Connection, index_id: str, number: int, verdict: Verdict, actor: str) -> None:
    decision = {"index_id": index_id, "estimation": number, "verdict": verdict, "actor": actor}
    db.execute(decisions.insert(), decision)


def in_force(db: sa.Connection, definition: StoredDefinition, as_of: datetime) -> Estimation | None:
    """The one adopted last, among those made with these settings from data known at `as_of`."""
    bounds = _bounds(definition, as_of)
    row = db.execute(_IN_FORCE, bounds).mappings().first()
    return Estimation(**row) if row else None


def last_tried(db: sa.Connection, definition: StoredDefinition, as_of: datetime) -> datetime | None:
    """The data date that the re-estimation schedule counts from."""
    tried: datetime | None = db.scalar(_LAST_TRIED, _bounds(definition, as_of))
    return tried


def _bounds(definition: StoredDefinition, as_of: datetime) -> dict[str, Any]:
    return {"index": definition.index_id, "since": definition.settings_since, "until": as_of}


_USABLE = (
    estimations.c.index_id == sa.bindparam("index"),
    estimations.c.definition >= sa.bindparam("since"),
    estimations.c.as_of <= sa.bindparam("until"),
)
_DECIDED = sa.select(sa.func.max(decisions.c.id)).where(_DECISION_ON_IT).scalar_subquery()
_IN_FORCE = (
    sa.select(estimations, _STATUS)
    .where(*_USABLE, _STATUS == "adopted")
    .order_by(_DECIDED.desc())
    .limit(1)
)
# An analyst's candidate does not put the schedule back; a scheduled fit, even a bad one, does.
_LAST_TRIED = sa.select(sa.func.max(estimations.c.as_of)).where(
    *_USABLE, sa.or_(_STATUS == "adopted", estimations.c.actor == "schedule")
)
