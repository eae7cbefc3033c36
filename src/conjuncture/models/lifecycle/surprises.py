"""Values that are improbable for their series, and whether a result rests on one of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from conjuncture.core import periods
from conjuncture.core.numerals import written
from conjuncture.core.series import Dataset, Floats, Series, SeriesKey
from conjuncture.models import methods
from conjuncture.models.contract import Row
from conjuncture.models.lifecycle.cycle import Result, Run
from conjuncture.models.settings import Column, Need
from conjuncture.models.tools import common_moves
from conjuncture.models.tools.preparation.assembly import assembled
from conjuncture.models.tools.preparation.moves import (
    LEAST,
    WINDOW,
    sizes,
    sizes_with_returns,
    spread,
)

_IMPROBABLE = 3.0
"""Typical moves. Economic series have heavy tails, so this alone is not rare."""
_PROBABILITY, _SPREADS = 0.2, 2.0
"""A material change: of a probability, or in usual spreads of any other figure."""


@dataclass(frozen=True)
class Surprise:
    key: SeriesKey
    period: int
    size: float
    """In typical moves."""


def lone_surprises(run: Run, first: int) -> Iterator[Surprise]:
    """The improbable monthly values from `first` on in which the other series did not move too."""
    needs = [need for need in run.settings.required() if need.key.frequency == "monthly"]
    stop = max((run.data[need.key].stop for need in needs), default=first)
    if stop <= first:
        return
    moves = np.array([sizes_with_returns(need, run.data, first, stop) for need in needs])
    for i, t, size in _lone(moves):
        yield Surprise(source(needs[i], run.data, first + t), first + t, size)


def lone_quarters(run: Run, first_month: int) -> Iterator[Surprise]:
    """The same for a quarterly series' newest value, and those of quarters with an open month."""
    monthly = [need for need in run.settings.required() if need.key.frequency == "monthly"]
    for need in run.settings.quarterly_evidence():
        series = assembled(need, run.data).trimmed()
        first, stop = min(first_month // 3, series.stop - 1), series.stop
        moves = [sizes(n, run.data, first, stop, "quarterly") for n in (need, *monthly)]
        for i, t, size in _lone(np.array(moves)):
            if i == 0:
                yield Surprise(source(need, run.data, first + t), first + t, size)


@methods.step
def ignored_falls(run: Run, parameters: Any, first: int) -> list[Surprise]:
    """The large falls from `first` on that the model leaves out. Today's models leave out none."""
    return []


def _lone(moves: Floats) -> Iterator[tuple[int, int, float]]:
    """The series, the period and the size of each, from a row of `sizes` for every series."""
    past, new = np.nan_to_num(np.clip(moves[:, :WINDOW], -2, 2)), moves[:, WINDOW:]
    # A value that is back on its path is no surprise: the one before it was.
    returned = np.abs(new + moves[:, WINDOW - 1 : -1]) < np.abs(new) / 2
    for i, t in np.argwhere((np.abs(new) > _IMPROBABLE) & ~returned).tolist():
        # Each of the others, signed so that positive is how it usually goes with such a move.
        others = np.delete(new[:, t] * np.sign(past @ past[i]) * np.sign(new[i, t]), i)
        if not common_moves.in_run(new[i, t], others):
            yield i, t, float(new[i, t])


def source(need: Need, data: Dataset, month: int) -> SeriesKey:
    """Of the stored series behind a component's move, the one that moved furthest."""
    piece = next(key for key in need.sources if data[key].has(month))
    if need.deflator is None:
        return piece
    pairs = (data[key].between(month - 1, month + 1) for key in (piece, need.deflator))
    (before, after), (old_price, price) = np.abs(list(pairs))
    # Cross-multiplied ratios, since a nominal value may be zero.
    priced = max(old_price, price) * min(before, after) > max(before, after) * min(old_price, price)
    return need.deflator if priced else piece


def is_new(surprise: Surprise, before: Series, after: Series) -> bool:
    """Whether most of the move was not yet there in `before`, and came with its own value."""
    old, new = (s.between(surprise.period - 1, surprise.period + 1) for s in (before, after))
    if (old > 0).all() and (new > 0).all():
        old, new = np.log(old), np.log(new)
    was, move = old[1] - old[0], new[1] - new[0]
    return not np.minimum(abs(move - was), abs(new[1] - old[1])) <= abs(move) / 2


def without(series: Series, period: int) -> Series:
    values = series.values.copy()
    values[period - series.start] = np.nan
    return Series(series.key, series.start, values)


def complete_months(run: Run, result: Result) -> list[Row]:
    """The provisional months that have their components, and wait only for the anchor."""
    if run.settings.awaited_anchor() is None:
        return []
    edge = run.components_edge(result.checkpoint.parameters)
    return [row for row in result.provisional if row.period <= edge]


def at_stake(surprise: Surprise, result: Result, complete: Sequence[Row]) -> list[Row]:
    """The months that freeze, and the `complete` ones too if the value is of one of them."""
    month = periods.first_month(surprise.period, surprise.key.frequency)
    return [*result.frozen, *(complete if complete and month <= complete[-1].period else ())]


def effect(
    run: Run, result: Result, other: Series, rows: Sequence[Row] | None = None
) -> str | None:
    """In words: the first figure of `rows` that would differ materially with `other`.

    By default they are the months that freeze.
    """
    if not (rows := result.frozen if rows is None else rows):
        return None
    reading = run.evaluate(result.checkpoint, {**run.data, other.key: other})
    for column in _figures(run.settings.columns()):
        for month, values in rows:
            if (value := values[column.name]) is None or not reading.start <= month < reading.stop:
                continue
            otherwise = float(reading.columns[column.name][month - reading.start])
            if abs(value - otherwise) > _material(column, result, month):
                figure = f"{column.name} for {periods.label(month)}"
                return (
                    f"{figure} is {written(value, 3)} with it, and {written(otherwise, 3)} without"
                )
    return None


def _figures(columns: Sequence[Column]) -> list[Column]:
    """Probabilities first. A band or a depth only follows from them."""
    figures = [c for c in columns if c.kind == "published" and not c.chained_from]
    figures = [c for c in figures if not c.name.endswith(("_lower", "_upper", "_depth"))]
    return sorted(figures, key=lambda column: column.unit != "probability")


def _material(column: Column, result: Result, month: int) -> float:
    if column.unit == "probability":
        return _PROBABILITY
    columns, at = result.reading.columns, month - result.reading.start
    past = columns[column.name][:at][-WINDOW:]
    if np.count_nonzero(~np.isnan(past)) >= LEAST:
        return _SPREADS * spread(past - np.nanmedian(past))
    # A forecast with no past of its own is judged by its band.
    upper = columns.get(f"{column.name}_upper")
    return np.inf if upper is None else float(upper[at] - columns[column.name][at])
