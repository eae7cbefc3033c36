"""Whether values numbered 1 to 12 in each year run on through time, unlike a list of items."""

import re
from collections.abc import Iterable

import numpy as np

from conjuncture.core.series import Floats

_PLAIN = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")


def runs_on(cells: Iterable[tuple[int, str]]) -> bool:
    """Judges cells by their supposed months, of which only the first of each counts.

    A monthly level moves less in a month than in six, and far less than in a year, also from
    December to January. An item is nearer to itself a year later than to its neighbour in the
    list, or else the list jumps where it starts again. Seasonal or noisy series fail too.
    """
    first: dict[int, float] = {}
    for month, cell in cells:
        if _PLAIN.fullmatch(cell):
            first.setdefault(month, float(cell.replace(",", ".")))
    if len(first) < 24:
        return False
    start = min(first) // 12 * 12
    values = np.full((max(first) // 12 + 1) * 12 - start, np.nan)
    values[np.array(list(first)) - start] = list(first.values())
    if set(np.abs(np.diff(values[~np.isnan(values)])).tolist()) == {1}:
        return False  # These only number the rows.
    years = values.reshape(-1, 12)
    month_on, new_year = _size(np.diff(years)), _size(years[1:, 0] - years[:-1, -1])
    half_year, year_on = _size(years[:, 6:] - years[:, :6]), _size(np.diff(years, axis=0))
    smooth = 2 * month_on < year_on and 1.8 * month_on < half_year
    return smooth and new_year < min(year_on / 2, 3 * month_on) and not _are_ranked(years)


def _are_ranked(years: Floats) -> bool:
    """Whether the values go one way within every year, and turn back only between years."""
    within, between = np.diff(years), years[1:, 0] - years[:-1, -1]
    return any(not (way * within < 0).any() and (way * between < 0).any() for way in (1, -1))


def _size(steps: Floats) -> float:
    known = np.abs(steps[~np.isnan(steps)])
    return float(known.mean()) if len(known) else np.nan
