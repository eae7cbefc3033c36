"""Why a reading moved between two runs: revisions, new data by series, and parameters."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from conjuncture.core.series import Dataset, Floats, Series, SeriesKey


@dataclass(frozen=True)
class Split:
    """`before` plus the four parts is `after`."""

    before: float
    after: float
    expected: float
    """The move that the earlier run already foresaw, where it had not reached this month."""
    revisions: float
    new_data: dict[str, float]
    parameters: float


def split(
    measure: Callable[[Dataset], Floats],
    old: Dataset,
    new: Dataset,
    before: Floats,
    after: Floats,
    deflators: Collection[SeriesKey] = (),
) -> list[Split]:
    """One split for each figure that `measure` gives, which runs with the earlier parameters.

    The model is not linear, so a series' share depends on which came in before it. Each share is
    the mean of taking the series in order and in reverse. The new parameters come last.
    The `deflators` always come first, or they would take half the news of what they divide.
    """
    known = revised(old, new)
    fresh = [key for key in old if _count(new[key]) > _count(known[key])]
    start, middle, end = measure(old), measure(known), measure(new)

    def shares(order: Sequence[SeriesKey]) -> dict[SeriesKey, Floats]:
        order = sorted(order, key=lambda key: key not in deflators)
        steps = [measure(known | {k: new[k] for k in order[:n]}) for n in range(1, len(order))]
        return dict(zip(order, (b - a for a, b in pairwise([middle, *steps, end])), strict=False))

    forward, backward = shares(fresh), shares(fresh[::-1])
    return [
        Split(
            before=float(before[at]),
            after=float(after[at]),
            expected=float(start[at] - before[at]),
            revisions=float(middle[at] - start[at]),
            new_data={str(k): float(forward[k][at] + backward[k][at]) / 2 for k in fresh},
            parameters=float(after[at] - end[at]),
        )
        for at in range(len(before))
    ]


def revised(old: Dataset, new: Dataset) -> dict[SeriesKey, Series]:
    """The `new` values of the periods that `old` has."""
    return {key: _on_periods_of(new[key], old[key]) for key in old}


def padded(data: Dataset, new: Dataset) -> Dataset:
    """With empty periods as far as `new` has values. They make a model say what it expects."""
    return {key: series.padded(new[key].stop) for key, series in data.items()}


def _on_periods_of(series: Series, model: Series) -> Series:
    values = np.where(np.isnan(model.values), np.nan, series.between(model.start, model.stop))
    return Series(series.key, model.start, values).trimmed()


def _count(series: Series) -> int:
    return int(np.count_nonzero(~np.isnan(series.values)))
