"""Schedules written as five cron fields, read in a time zone."""

from datetime import UTC, datetime, timedelta
from typing import Annotated
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from croniter import CroniterError, croniter
from pydantic import AfterValidator

_ANY_DAY = datetime(2001, 1, 1, tzinfo=UTC)


def next_firing(expression: str, timezone: str, after: datetime) -> datetime:
    zone = ZoneInfo(timezone)
    firings = croniter(expression, after.astimezone(zone))
    moment: datetime = firings.get_next(datetime)
    # When the clocks go back, a set hour comes twice. It fires the first time only.
    while moment.fold and expression.split()[1] != "*":
        moment = firings.get_next(datetime)
    return max(moment.astimezone(UTC), after + timedelta(microseconds=1))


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
