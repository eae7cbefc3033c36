"""Why a reading moved between two runs: revisions, new data by series, and parameters."""

from collections.abc import Callable, Sequence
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
    measure: Callable[[Dataset], Floats], old: Dataset, new: Dataset, before: Floats, after: Floats
) -> list[Split]:
    """One split for each figure that `measure` gives, which runs with the earlier parameters.

    The model is not linear, so a series' share depends on which came in before it. Each share is
    the mean of taking the series in order and in reverse. The new parameters come last.
    """
    revised = {key: _on_periods_of(new[key], old[key]) for key in old}
    fresh = [key for key in old if _count(new[key]) > _count(revised[key])]

    def padded(data: Dataset) -> Floats:
        # Empty periods, as far as the later run has values, make the model say what it expects.
        return measure({key: series.padded(new[key].stop) for key, series in data.items()})

    start, middle, end = padded(old), padded(revised), padded(new)

    def shares(order: Sequence[SeriesKey]) -> dict[SeriesKey, Floats]:
        steps = [padded(revised | {k: new[k] for k in order[:n]}) for n in range(1, len(order))]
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


def _on_periods_of(series: Series, model: Series) -> Series:
    values = np.where(np.isnan(model.values), np.nan, series.between(model.start, model.stop))
    return Series(series.key, model.start, values).trimmed()


def _count(series: Series) -> int:
    return int(np.count_nonzero(~np.isnan(series.values)))
