"""A country's working days and moving feasts, counted by month.

Only an estimation asks the `holidays` package. The counts that it uses are stored with it.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Floats

if TYPE_CHECKING:
    from holidays import HolidayBase

_YEARS_AHEAD = 20
_WINDOWS = ((-30, 0), (-15, 0), (-7, 0), (0, 1), (0, 3), (0, 8), (0, 15), (0, 23), (8, 23))
"""Days from a feast's first day, the end not included. Ramadan is the first, before Eid al-Fitr."""
_MOVES = 14
"""A feast moves if its first days lie further apart in the year than this."""
_QUALIFIER = re.compile(r" \([^()]*(?:estimated|observed)[^()]*\)")


@dataclass(frozen=True, eq=False)
class DayCount:
    """The days of some kind in each month of whole years, from the month `start`."""

    start: int
    days: Floats

    @property
    def stop(self) -> int:
        return self.start + len(self.days)

    def stored(self) -> list[float]:
        """Whole numbers take less room."""
        return [int(days) if days.is_integer() else days for days in self.days.tolist()]

    def unusual(self, start: int, stop: int) -> Floats:
        """Less the mean for the month of the year; 0 in years before the calendar begins."""
        if stop > self.stop:
            raise InputError(
                f"the calendar of holidays ends in {periods.label(self.stop - 1)}, before the "
                "data: re-estimate the index"
            )
        years = self.days.reshape(-1, 12)
        centred = np.pad((years - years.mean(axis=0)).ravel(), (max(self.start - start, 0), 0))
        first = min(start, self.start)
        return centred[start - first : stop - first]


def require_country(code: str) -> None:
    _holidays(code, range(0))


@lru_cache(maxsize=32)
def day_counts(country: str, first_year: int, last_year: int) -> Mapping[str, DayCount]:
    """By name, for data of those years and well beyond: all that could move a series."""
    covered = _holidays(country, range(0))
    last = min(last_year + _YEARS_AHEAD, covered.end_year)
    first = min(max(first_year, covered.start_year), last)
    known, incomplete = _calendar(country, range(first - 1, last + 2))
    edges = np.array([periods.first_day(m).toordinal() for m in range(12 * first, 12 * last + 13)])
    days = [date.fromordinal(number) for number in range(edges[0], edges[-1])]
    marked = {
        "working days": np.array([known.is_working_day(day) for day in days]),
        "weekend days": np.array([known.is_weekend(day) for day in days]),
    }
    for name, firsts in _moving_feasts(known).items():
        for low, high in _WINDOWS:
            window = np.add.outer(firsts, np.arange(low, high))
            marked[f"{name}, days {low} to {high - 1}"] = np.isin(
                np.arange(edges[0], edges[-1]), window
            )
    lacking = np.isin(np.arange(first, last + 1), incomplete)
    counts = {
        name: np.add.reduceat(flags.astype(float), edges[:-1] - edges[0]).reshape(-1, 12)
        for name, flags in marked.items()
    }
    if lacking.any() and not lacking.all():
        _fill(counts, lacking, np.diff(edges).reshape(-1, 12))
    return {name: DayCount(12 * first, table.ravel()) for name, table in counts.items()}


def incomplete_years(country: str, first_year: int, last_year: int) -> list[int]:
    """Those for which the `holidays` package lacks some of the country's feasts."""
    return _calendar(country, range(first_year, last_year + 1))[1]


def _fill(counts: dict[str, Floats], lacking: np.ndarray, lengths: Floats) -> None:
    """A year whose feasts are not known gets the usual ones, so that it tells nothing of them."""
    weekdays = lengths - counts["weekend days"]
    holidays = (weekdays - counts["working days"])[~lacking].mean(axis=0)
    counts["working days"][lacking] = weekdays[lacking] - holidays
    for name in counts.keys() - {"working days", "weekend days"}:
        unknown = lacking & ~counts[name].any(axis=1)
        counts[name][unknown] = counts[name][~unknown].mean(axis=0)


def _calendar(code: str, years: range) -> tuple["HolidayBase", list[int]]:
    """With the years that are incomplete. The package tells them only by a warning."""
    known, incomplete = _holidays(code, range(0)), []
    for year in years:
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            known.get(date(year, 1, 1))
        if any(one.category is UserWarning for one in said):
            incomplete.append(year)
    return known, incomplete


def _moving_feasts(known: "HolidayBase") -> dict[str, np.ndarray]:
    """The first days of each holiday that comes every year, and not at a fixed date."""
    days = defaultdict(list)
    for day in sorted(known):
        for name in known.get_list(day):
            days[_QUALIFIER.sub("", name)].append(day.toordinal())
    feasts = {}
    for name, numbers in sorted(days.items()):
        firsts = np.array(numbers)[np.diff(numbers, prepend=0) > 60]
        years = (firsts - firsts[0]) / 365.2425
        yearly = len(firsts) >= max(10, 0.9 * years[-1])
        if yearly and 365 * np.ptp(years - np.round(years)) > _MOVES:
            feasts[name] = firsts
    return feasts


def _holidays(code: str, years: range) -> "HolidayBase":
    import holidays

    country, _, region = code.partition("-")
    try:
        # The names tell the feasts apart, so they must not follow the machine's language.
        return holidays.country_holidays(country, region or None, years, language="en_US")
    except NotImplementedError:
        raise InputError(
            f'holidays: there is no calendar for {code!r}: write an ISO 3166 code, such as "IL", '
            'or "DE-BY" for a region'
        ) from None
