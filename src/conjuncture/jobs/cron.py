"""Schedules written as five cron fields, read in a time zone."""

import re
from datetime import UTC, datetime, timedelta
from typing import Annotated
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from croniter import CroniterError, croniter
from pydantic import AfterValidator

_ANY_DAY = datetime(2001, 1, 1, tzinfo=UTC)
_RANGE = re.compile(r"(\w+)-(\w+)(?:/\d+)?")
_RANDOM = re.compile(r"(?<![^\s,])r", re.IGNORECASE)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat")
_NAMES = {name: n for n, name in (*enumerate(_MONTHS, 1), *enumerate(_DAYS))}


def next_firing(expression: str, timezone: str, after: datetime) -> datetime:
    moment = _firing(expression, after.astimezone(ZoneInfo(timezone)), backward=False)
    return max(moment, after + timedelta(microseconds=1))


def last_firing(expression: str, timezone: str, before: datetime) -> datetime:
    return _firing(expression, before.astimezone(ZoneInfo(timezone)), backward=True)


def is_random(expression: str) -> bool:
    """croniter reads `R` as a number that it draws anew each time. No month or day starts so."""
    return _RANDOM.search(expression) is not None


def _firing(expression: str, start: datetime, backward: bool) -> datetime:
    # `H` is the number that croniter draws from `hash_id`, and so the same on each reading.
    hash_id = expression if is_random(expression) else None
    firings = croniter(_RANDOM.sub("H", _without_single_ranges(expression)), start, hash_id=hash_id)
    step = firings.get_prev if backward else firings.get_next
    moment: datetime = step(datetime)
    # When the clocks go back, a set hour comes twice. It fires the first time only.
    while moment.utcoffset() != moment.replace(fold=0).utcoffset() and expression.split()[1] != "*":
        moment = step(datetime)
    return moment.astimezone(UTC)


def _without_single_ranges(expression: str) -> str:
    """croniter reads `15-15` as every day. To cron it is the 15th."""

    def number(text: str) -> int | None:
        return int(text) if text.isdecimal() else _NAMES.get(text.lower())

    def plain(span: re.Match[str]) -> str:
        first, last = number(span[1]), number(span[2])
        return span[1] if first is not None and first == last else span[0]

    *others, weekdays = _RANGE.sub(plain, expression).split()
    return " ".join([*others, re.sub(r"(?i)\b7-(0|sun)\b(/\d+)?", "0", weekdays)])


def is_cron(text: str) -> bool:
    try:
        return len(text.split()) == 5 and bool(next_firing(text, "UTC", _ANY_DAY))
    except (CroniterError, ValueError):
        return False


def _cron(text: str) -> str:
    if not is_cron(text):
        raise ValueError(f"{text!r:.60} is not a cron schedule that fires, such as '30 8 * * 1-5'")
    return text


def _timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"{name!r:.60} is not a time zone, such as 'America/Bogota'") from None
    return name


Cron = Annotated[str, AfterValidator(_cron)]
Timezone = Annotated[str, AfterValidator(_timezone)]
