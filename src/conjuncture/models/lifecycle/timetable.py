"""When each series usually comes, as learned from its own releases, and so when it is late."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from itertools import pairwise
from statistics import median, median_low
from typing import Self

from conjuncture.core import periods
from conjuncture.core.series import SeriesKey

_REMEMBERED = 12
"""A series' usual lag is the median over this many of its latest arrivals."""
_OLD_NEWS_DAYS = 92
"""A release dated later than this after the newest month is an old file, and counts as this late.
So an undated history has a clock too, which its months move."""


Arrival = tuple[date, int]
"""The day on which a series went further than it had been, and the period that it reached."""
Arrivals = Mapping[SeriesKey, Sequence[Arrival]]
"""Oldest first."""


@dataclass(frozen=True)
class Timetable:
    today: date
    """The day of the newest arrival. So lateness depends on the releases, not on the run's hour."""
    lags: Mapping[SeriesKey, int]
    """Days from the end of a period to its release. Negative for a survey of the month itself."""
    grace: int
    """Days after that until the series is late."""

    @classmethod
    def learn(cls, arrivals: Arrivals, stated: Mapping[str, int], grace: int) -> Self:
        recent = [(*a, key) for key, seen in arrivals.items() for a in seen[-_REMEMBERED:]]
        newest: dict[date, date] = {}
        reached = date.min
        for day, period, key in sorted(recent):
            reached = newest[day] = max(reached, _end(key, period))
        clock = {day: min(day, end + timedelta(_OLD_NEWS_DAYS)) for day, end in newest.items()}
        samples: dict[SeriesKey, list[int]] = {}
        for key, seen in arrivals.items():
            for day, period in _first_periods(key, seen[-_REMEMBERED - 1 :])[-_REMEMBERED:]:
                samples.setdefault(key, []).append((clock[day] - _end(key, period)).days)
        lags = {key: round(median(days)) for key, days in samples.items()}
        # One file cannot tell a slow series from one that has stopped.
        longest = median_low(lags.values()) + _OLD_NEWS_DAYS
        for key, days in samples.items():
            learned = lags[key] if len(days) > 1 else min(lags[key], longest)
            lags[key] = stated.get(key.name, learned)
        return cls(max(clock.values()), lags, grace)

    def due(self, key: SeriesKey, period: int) -> date:
        return _end(key, period) + timedelta(self.lags[key])

    def is_late(self, key: SeriesKey, period: int) -> bool:
        return (self.today - self.due(key, period)).days > self.grace


def _first_periods(key: SeriesKey, seen: Sequence[Arrival]) -> list[Arrival]:
    """A monthly series may come a quarter at a time. Its lag is then that of the first month."""
    batch = periods.PER_YEAR[key.frequency] // 4
    later = (
        (day, max(last + 1, period - batch + 1)) for (_, last), (day, period) in pairwise(seen)
    )
    return [*seen[:1], *later]


@cache
def _end(key: SeriesKey, period: int) -> date:
    return periods.last_day(period, key.frequency)
