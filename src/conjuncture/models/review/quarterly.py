"""The measures of GDP: an anchored index's quarters and years, and a GDP forecast's quarters.

Estimates are grouped by when they were made, and the last of each group is scored. So a measure
has one case for each quarter or year, however many vintages there were.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Floats, Series
from conjuncture.models.review.measures import Case, Measure, Rival
from conjuncture.models.tools.analysis import targets
from conjuncture.models.tools.analysis.record import TrackRecord

_RIVAL_YEARS = 10


class _Stage(NamedTuple):
    name: str
    label: str
    months: range
    """In which the estimate was made, counted from the first month of its period."""
    overlap: int = 1


_OF_A_QUARTER: tuple[_Stage, ...] = (
    _Stage("quarter_after", "A quarter, after its end", range(3, 12)),
    _Stage("quarter_month_3", "A quarter, in its third month", range(2, 3)),
    _Stage("quarter_month_2", "A quarter, in its second month", range(1, 2)),
    _Stage("quarter_month_1", "A quarter, in its first month", range(1)),
    _Stage("quarter_ahead_1", "A quarter, in the one before", range(-3, 0), 2),
    _Stage("quarter_ahead_2", "A quarter, two quarters before", range(-6, -3), 3),
    _Stage("quarter_ahead_3", "A quarter, three quarters before", range(-9, -6), 4),
)
_OF_A_YEAR: tuple[_Stage, ...] = (
    _Stage("year_running", "A year, in its second quarter", range(3, 6)),
    _Stage("year_ahead", "A year, in the quarter before it", range(-3, 0), 2),
)


def gdp(record: TrackRecord) -> Iterator[Measure]:
    if (levels := record.publications[-1].quarterly) is None:
        return
    is_anchor = "quarter_growth" in record.hindsight.columns
    quarters = _as_the_index_reads_it(record) if is_anchor else _by_period(targets.growth(levels))
    years = _by_period(_yearly_growth(levels))
    latest: dict[_Stage, dict[range, Case]] = {stage: {} for stage in _OF_A_QUARTER + _OF_A_YEAR}
    for publication in record.publications:
        if publication.quarterly is None or not len(publication.quarterly.values):
            continue
        details, now = publication.details, periods.containing(publication.as_of)
        rival = _quarters_rival(targets.growth(publication.quarterly), is_anchor)
        listed = ("quarters", "quarters_ahead", "forecasts")
        cases = [(_OF_A_QUARTER, _case(row, quarters, rival)) for row in _rows(details, *listed)]
        rival = Rival.mean_of(_yearly_growth(publication.quarterly).values, _RIVAL_YEARS)
        cases += [(_OF_A_YEAR, _case(row, years, rival)) for row in _rows(details, "years")]
        for stages, case in cases:
            for stage in (stage for stage in stages if now - case.months.start in stage.months):
                latest[stage][case.months] = case
    for stage, found in latest.items():
        in_order = sorted(found.values(), key=lambda case: case.months.start)
        yield Measure(stage.name, stage.label, in_order, stage.overlap).with_rivals()


def _rows(details: Mapping[str, Any], *keys: str) -> list[Mapping[str, Any]]:
    """A row with no band holds a reported figure, which is no estimate."""
    return [row for key in keys for row in details.get(key, ()) if row["lower"] < row["upper"]]


def _case(row: Mapping[str, Any], outcomes: Mapping[int, float], rival: Rival) -> Case:
    months = periods.span(row["period"])
    outcome = outcomes.get(months.start // len(months), np.nan)
    estimate = row["growth"] if "growth" in row else row["forecast"]
    return Case(months, estimate, outcome, rival, (row["lower"], row["upper"]))


def _as_the_index_reads_it(record: TrackRecord) -> dict[int, float]:
    """The reported quarters, without any seasonal pattern. They are those that have no band."""
    start, columns = record.hindsight.start, record.hindsight.columns
    reported = np.isclose(columns["quarter_growth_lower"], columns["quarter_growth_upper"])
    return {
        (start + row) // 3: float(columns["quarter_growth"][row])
        for row in np.flatnonzero(reported).tolist()
    }


def _quarters_rival(growth: Series, without_seasons: bool) -> Rival:
    recent = growth.values[~np.isnan(growth.values)][-4 * _RIVAL_YEARS :]
    rival = Rival.mean_of(recent, len(recent))
    if not without_seasons or len(recent) < 12:
        return rival
    deviations: Floats = np.concatenate([recent[q::4] - recent[q::4].mean() for q in range(4)])
    return Rival(rival.guess, float(deviations.std(ddof=4)))


def _yearly_growth(levels: Series) -> Series:
    """Its periods are years."""
    first, stop = levels.start // 4, levels.stop // 4 + 1
    totals = levels.between(4 * first, 4 * stop).reshape(-1, 4).sum(axis=1)
    return targets.growth(Series(levels.key, first, totals))


def _by_period(series: Series) -> dict[int, float]:
    return dict(series.observations())
