"""Moments in time. All are in UTC, and a date without a time means the end of that day."""

from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

from conjuncture.core.errors import InputError


def end_of_day(day: date) -> datetime:
    return datetime.combine(day, time(23, 59, 59), UTC)


def parse(text: str, timezone: str = "UTC") -> datetime:
    """`timezone` is for a time that names no offset."""
    try:
        try:
            moment = end_of_day(date.fromisoformat(text)).replace(tzinfo=None)
        except ValueError:
            moment = datetime.fromisoformat(text)
        if not 1000 <= moment.year <= 9000:
            raise ValueError(text)
        return moment.replace(tzinfo=moment.tzinfo or ZoneInfo(timezone)).astimezone(UTC)
    except ValueError:
        raise InputError(
            f"{text!r} is not a date: write 2020-05-31, or 2020-05-31T12:30:00Z with a time"
        ) from None


def parse_start(text: str) -> datetime:
    """For the start of a span, where a date takes in the whole of its day."""
    moment = parse(text)
    return moment.replace(hour=0, minute=0, second=0) if len(text) <= 10 else moment


def label(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat().replace("+00:00", "Z")
