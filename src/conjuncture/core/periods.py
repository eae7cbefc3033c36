"""Months and quarters as consecutive integers, and their spelling as `2020-04` and `2020-Q2`."""

import calendar
import re
from contextlib import suppress
from datetime import date
from typing import Literal

from conjuncture.core.errors import InputError

Frequency = Literal["monthly", "quarterly"]
PER_YEAR: dict[Frequency, int] = {"monthly": 12, "quarterly": 4}

_PERIOD = re.compile(r"(?!0000)([0-9]{4})-(?:(0[1-9]|1[0-2])|Q([1-4]))")


def label(period: int, frequency: Frequency = "monthly") -> str:
    year, within = divmod(period, PER_YEAR[frequency])
    return f"{year:04d}-{within + 1:02d}" if frequency == "monthly" else f"{year:04d}-Q{within + 1}"


def parse(text: str) -> tuple[int, Frequency]:
    match = _PERIOD.fullmatch(text)
    if match is None:
        raise InputError(
            f"{text!r} is not a period: write a month as 2020-04, a quarter as 2020-Q2"
        )
    year, month_number, quarter_number = match.groups()
    if month_number:
        return int(year) * 12 + int(month_number) - 1, "monthly"
    return int(year) * 4 + int(quarter_number) - 1, "quarterly"


def month(text: str) -> int:
    period, frequency = parse(text)
    if frequency != "monthly":
        raise InputError(f"{text!r} is a quarter: write a month, such as 2020-04")
    return period


def bound(text: str, side: Literal["start", "end"]) -> int:
    """The first or last month of a year, a quarter, a month or a day."""
    if re.fullmatch(r"[0-9]{4}", text):
        return month(f"{text}-01" if side == "start" else f"{text}-12")
    period, frequency = parse(re.sub(r"(?<=^[0-9]{4}-[0-9]{2})-[0-3][0-9]$", "", text))
    return first_month(period, frequency) if side == "start" else last_month(period, frequency)


def span(text: str) -> range:
    """The months of a year, a quarter or a month, or from one to another around a slash."""
    first, _, last = text.partition("/")
    with suppress(InputError):
        if months := range(bound(first, "start"), bound(last or first, "end") + 1):
            return months
    raise InputError(f"{text!r} is not a span: write 2020, 2020-Q2 or 2020-03/2021-06")


def containing(day: date, frequency: Frequency = "monthly") -> int:
    return (day.year * 12 + day.month - 1) * PER_YEAR[frequency] // 12


def first_month(period: int, frequency: Frequency) -> int:
    return period * 12 // PER_YEAR[frequency]


def last_month(period: int, frequency: Frequency) -> int:
    return first_month(period + 1, frequency) - 1


def first_day(period: int, frequency: Frequency = "monthly") -> date:
    year, within = divmod(first_month(period, frequency), 12)
    return date(year, within + 1, 1)


def last_day(period: int, frequency: Frequency = "monthly") -> date:
    year, within = divmod(last_month(period, frequency), 12)
    return date(year, within + 1, calendar.monthrange(year, within + 1)[1])
