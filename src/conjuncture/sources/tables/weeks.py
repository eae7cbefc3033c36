"""Weekly totals, shared between months or quarters by their days."""

from statistics import median

import numpy as np

from conjuncture.core import periods
from conjuncture.core.periods import Frequency
from conjuncture.core.series import Floats
from conjuncture.sources.tables.axis import Ints, months_of

_SHIFT = 3
"""The days by which a holiday may move a week's date."""


def length(days: Ints) -> int | None:
    """7 for weekly dates and 14 for fortnightly ones. None for any others."""
    steps = np.diff(np.unique(days)).tolist()
    step = int(median(steps)) if steps else 0
    return step if step in (7, 14) else None


def shared(
    days: Ints, values: Floats, step: int, frequency: Frequency, *, dated_by_first: bool
) -> dict[int, Floats]:
    """By period: what each of its days gets. A period with a day in no week is left out."""
    gaps = np.diff(days, append=days[-1] + step) if dated_by_first else np.diff(days, prepend=0)
    lengths = np.where(gaps <= step + _SHIFT, gaps, step)
    firsts = days if dated_by_first else days - lengths + 1
    every = np.repeat(firsts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
    slots = months_of(every) * periods.PER_YEAR[frequency] // 12
    found, starts = np.unique(slots, return_index=True)
    parts = np.split(np.repeat(values / lengths, lengths), starts[1:])
    return {
        period: part
        for period, part in zip(found.tolist(), parts, strict=True)
        if len(part)
        > (periods.last_day(period, frequency) - periods.first_day(period, frequency)).days
    }
