"""Each forecast as it was first issued, beside what then happened.

A row of the frozen record is computed again until its month freezes, with data that the first
readers did not have. So it is no record of what was forecast.
"""

import math
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.errors import NotFoundError
from conjuncture.core.series import Series, SeriesKey
from conjuncture.jobs.queries import track_record
from conjuncture.models.settings import Column
from conjuncture.models.tools.analysis import targets
from conjuncture.store import definitions, vintages


@dataclass(frozen=True)
class ForecastOutcome:
    origin: str
    """The month from which the forecast was made."""
    status: str
    """Of that month, in this vintage."""
    column: str
    horizon: int | None
    target: str
    """What was forecast: a month, a quarter, or the first and last month around a slash."""
    forecast: float
    lower: float | None
    upper: float | None
    outcome: float | None
    """As this vintage's data tell it; null until it is known."""
    real_time: bool
    """False if a later month was already partly known when it first came out, as in the first
    vintage's back history."""
    issued_in: int
    """The number of the vintage that first had it."""
    issued_at: datetime


@dataclass(frozen=True)
class Outcomes:
    index: str
    vintage: int
    outcomes: list[ForecastOutcome]
    outcome_is: dict[str, str]
    """By column: what its outcome measures."""
    outlook_caution: str | None


def of_index(
    db: sa.Connection, index_id: str, number: int | None, start: str | None, end: str | None
) -> Outcomes:
    vintage = vintages.get(db, index_id, number)
    definition = definitions.get(db, index_id, vintage.definition)
    columns = {one["name"]: Column(**one) for one in definition.layout}
    realised = {column.outcome_of: column for column in columns.values() if column.outcome_of}
    if not realised:
        raise NotFoundError(f"a {definition.kind} index makes no forecasts")
    record = track_record.load(db, vintage)
    hindsight, levels = record.hindsight, record.publications[-1].quarterly
    reported = None if levels is None else targets.growth(levels)
    later = {
        name: Series(SeriesKey(name), hindsight.start, hindsight.columns[column.name])
        for name, column in realised.items()
    }
    earliest = periods.bound(start, "start") if start else -math.inf
    latest = periods.bound(end, "end") if end else math.inf
    rows = []
    for origin, first in record.first_published.items():
        for name in realised:
            if (forecast := first.values.get(name)) is None or not earliest <= origin <= latest:
                continue
            column = columns[name]
            quarter = targets.quarter(column, origin, first.values)
            if quarter is None:
                target, outcome = _span(targets.months(column, origin)), _at(later[name], origin)
            else:
                target, outcome = periods.label(quarter, "quarterly"), _at(reported, quarter)
            row = ForecastOutcome(
                origin=periods.label(origin),
                status="frozen" if origin in record.frozen_rows else "provisional",
                column=name,
                horizon=column.horizon,
                target=target,
                forecast=forecast,
                lower=first.values.get(f"{name}_lower"),
                upper=first.values.get(f"{name}_upper"),
                outcome=outcome,
                real_time=first.at_the_edge,
                issued_in=first.position + 1,
                issued_at=record.publications[first.position].as_of,
            )
            rows.append(row)
    meanings = {name: targets.outcome_in_words(columns[name], levels) for name in realised}
    caution = track_record.outlook_caution(db, vintage)
    return Outcomes(index_id, vintage.number, rows, meanings, caution)


def _at(series: Series | None, period: int) -> float | None:
    if series is None or not series.has(period):
        return None
    return float(series.values[period - series.start])


def _span(months: range) -> str:
    first, last = periods.label(months[0]), periods.label(months[-1])
    return first if first == last else f"{first}/{last}"
