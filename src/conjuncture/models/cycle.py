"""The rules of the monthly run that every kind of index shares: what freezes, and when to refit."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Json, Series
from conjuncture.models.contract import Column, Estimate, Model, Reading, S
from conjuncture.models.history import History


class Row(NamedTuple):
    period: int
    values: dict[str, float | None]


def freeze_edge(components: Iterable[Series], max_wait: int) -> int:
    """The last month that every component has reported, or that one has passed by `max_wait`."""
    ends = [periods.last_month(series.stop - 1, series.key.frequency) for series in components]
    return max(min(ends), max(ends) - max_wait)


def freeze(
    reading: Reading, columns: Sequence[Column], last_frozen: Row | None
) -> tuple[list[Row], list[Row]]:
    """The rows after `last_frozen`: those that freeze now, and those that stay provisional."""
    kept = [column for column in columns if column.kind != "revised"]
    first = reading.start if last_frozen is None else max(reading.start, last_frozen.period + 1)
    rows: list[Row] = []
    before = last_frozen
    for period in range(first, reading.stop):
        values = {c.name: _number(reading.columns[c.name][period - reading.start]) for c in kept}
        for column in kept:
            if column.chained_from and before is not None:
                level, growth = before.values.get(column.name), values[column.chained_from]
                if level is not None and growth is not None:
                    values[column.name] = level * (1 + growth / 100)
        rows.append(before := Row(period, values))
    count = sum(row.period <= reading.complete_through for row in rows)
    return rows[:count], rows[count:]


def next_parameters(
    model: Model[S], settings: S, data: Dataset, estimated: Json, last: Json | None, renewed: bool
) -> Json:
    """For a run that follows one with the parameters `last`; `renewed` if on another estimation."""
    if last is not None and renewed:
        estimated, last = model.hand_over(estimated, last), None
    return model.update(settings, data, estimated, last)


def refit_due(last_tried: datetime, as_of: datetime, refit_months: int | None) -> bool:
    elapsed = periods.containing(as_of) - periods.containing(last_tried)
    return refit_months is not None and elapsed >= refit_months


@dataclass(frozen=True)
class Print:
    """What an index would have published on one date."""

    as_of: datetime
    data: Dataset
    reading: Reading
    frozen: list[Row]
    """Only the rows that froze on this date."""
    provisional: list[Row]
    refit: Estimate | None
    """The estimate made on this date, if any. One with problems was not adopted."""


def rerun(
    model: Model[S],
    settings: S,
    history: History,
    dates: Iterable[datetime],
    refit_months: int | None,
) -> Iterator[Print]:
    """The monthly run on each date, in memory. It starts at the first estimate that is sound."""
    estimated = carried = last_frozen = last_tried = refusal = None
    for as_of in dates:
        data = history.at(settings.keys(), as_of)
        refit, renewed = None, False
        if last_tried is None or refit_due(last_tried, as_of, refit_months if estimated else 12):
            last_tried = as_of
            try:
                refit = model.estimate(settings, data, estimated)
            except InputError as error:
                refusal = str(error)
            else:
                refusal = " ".join(refit.problems)
                if not refit.problems:
                    estimated, renewed = refit.parameters, True
        if estimated is None:
            continue
        carried = next_parameters(model, settings, data, estimated, carried, renewed)
        reading = model.evaluate(settings, data, carried)
        frozen, provisional = freeze(reading, settings.columns(), last_frozen)
        last_frozen = frozen[-1] if frozen else last_frozen
        yield Print(as_of, data, reading, frozen, provisional, refit)
    if estimated is None:
        raise InputError(f"no date gave a usable estimate: {refusal or 'there are no dates'}")


def _number(value: float) -> float | None:
    # Adding zero turns -0.0 into 0.0, which is what the database would give back.
    return float(value) + 0.0 if math.isfinite(value) else None
