"""The usual rates of a monthly level: by month, by quarter and by year. All are in percent."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from conjuncture.core import periods
from conjuncture.core.choices import TableFrequency
from conjuncture.models.settings import Column
from conjuncture.store.vintages import Rows, Values

Status = Literal["frozen", "provisional", "partial"]

MONTHS: dict[TableFrequency, int] = {"monthly": 1, "quarterly": 3, "annual": 12}
PROBABILITY = "recession_probability"

_MEAN = (
    Column("level", "The mean of the period's months", "index"),
    Column("growth", "Change on the period before", "percent"),
)
_ON_YEAR = Column("growth_on_year", "Change on the same months a year before", "percent")
_CARRY_OVER = Column(
    "carry_over", "The year's growth if the level stays; at a year's end, the next's", "percent"
)
_COUNTS = (
    Column("months", "The months of the period that the index has", "months"),
    Column("provisional_months", "Those of them that are provisional", "months"),
)
COLUMNS: dict[TableFrequency, tuple[Column, ...]] = {
    "monthly": (
        _ON_YEAR,
        Column("growth_3m_on_3m", "The last three months on the three before", "percent"),
        _CARRY_OVER,
        Column("carry_over_quarter", "The same for the quarter", "percent"),
    ),
    "quarterly": (
        *_MEAN,
        _ON_YEAR,
        Column("growth_annualised", "Change on the quarter before, at an annual rate", "percent"),
        _CARRY_OVER,
        *_COUNTS,
    ),
    "annual": (*_MEAN, _ON_YEAR, _CARRY_OVER, *_COUNTS),
}
"""The monthly ones are added to the index's own. The others take their place."""


@dataclass(frozen=True)
class _Levels:
    by_month: dict[int, float]

    @classmethod
    def of(cls, rows: Rows) -> "_Levels":
        levels = ((periods.month(period), row.get("level")) for period, row in rows.items())
        return cls({month: level for month, level in levels if level is not None})

    def mean(self, first: int, stop: int) -> float:
        """NaN unless every month has a level."""
        return _mean(self.by_month.get(month) for month in range(first, stop))

    def growth(self, first: int, stop: int, lag: int) -> float:
        return _percent(self.mean(first, stop), self.mean(first - lag, stop - lag))

    def carry_over(self, stop: int, held: float, length: int) -> float:
        """Of the period of `length` months that holds month `stop`, with `held` from then on."""
        first = stop - stop % length
        past = (self.by_month.get(month) for month in range(first, stop))
        mean = _mean([*past, *[held] * (first + length - stop)])
        return _percent(mean, self.mean(first - length, first))


def by_month(rows: Rows) -> Rows:
    """`rows` with their rates. No rate uses a later month, so a frozen month's never change."""
    levels, found = _Levels.of(rows), {}
    for period, values in rows.items():
        stop = periods.month(period) + 1
        level = levels.mean(stop - 1, stop)
        found[period] = values | _numbers(
            growth_on_year=levels.growth(stop - 1, stop, 12),
            growth_3m_on_3m=levels.growth(stop - 3, stop, 3),
            carry_over=levels.carry_over(stop, level, 12),
            carry_over_quarter=levels.carry_over(stop, level, 3),
        )
    return found


def by_period(
    rows: Rows, frequency: TableFrequency, frozen_through: str, flags: Iterable[str] = ()
) -> tuple[Rows, dict[str, Status]]:
    """From the first whole quarter or year. The last may be `partial`: the mean of its months.

    A period takes the highest of its months' `flags`.
    """
    levels, length = _Levels.of(rows), MONTHS[frequency]
    start, end = periods.month(min(rows)), periods.month(max(rows)) + 1
    found: Rows = {}
    statuses: dict[str, Status] = {}
    for first in range(start + -start % length, end, length):
        stop = min(first + length, end)
        months = [periods.label(month) for month in range(first, stop)]
        own = [rows.get(month, {}) for month in months]
        whole, provisional = len(months) == length, sum(m > frozen_through for m in months)
        level = levels.mean(first, stop)
        growth = _percent(level, levels.mean(first - length, first))
        held = level if whole and frequency == "quarterly" else levels.mean(stop - 1, stop)
        period = label(first, frequency)
        statuses[period] = "partial" if not whole else "provisional" if provisional else "frozen"
        found[period] = _numbers(
            level=level,
            growth=growth,
            growth_on_year=levels.growth(first, stop, 12),
            growth_annualised=100 * ((1 + growth / 100) ** (12 / length) - 1),
            carry_over=levels.carry_over(stop, held, 12),
            recession_probability=_mean(row.get(PROBABILITY) for row in own),
            months=len(months),
            provisional_months=provisional,
        ) | {flag: max(row.get(flag) or 0 for row in own) or None for flag in flags}
    return found, statuses


def label(month: int, frequency: TableFrequency) -> str:
    """Of the period that holds a month."""
    if frequency == "annual":
        return f"{month // 12:04d}"
    return periods.label(month // MONTHS[frequency], frequency)


def _mean(values: Iterable[float | None]) -> float:
    numbers = [math.nan if value is None else value for value in values]
    return sum(numbers) / len(numbers)


def _percent(level: float, before: float) -> float:
    return 100 * (level / before - 1) if before > 0 else math.nan


def _numbers(**values: float) -> Values:
    return {name: value if math.isfinite(value) else None for name, value in values.items()}
