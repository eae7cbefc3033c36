"""Moments in time. All are in UTC, and a date without a time means the end of that day."""

from datetime import UTC, date, datetime, time

from conjuncture.core.errors import InputError


def end_of_day(day: date) -> datetime:
    return datetime.combine(day, time(23, 59, 59), UTC)


def parse(text: str) -> datetime:
    try:
        return end_of_day(date.fromisoformat(text))
    except ValueError:
        pass
    try:
        moment = datetime.fromisoformat(text)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InputError(
            f"{text!r} is not a date: write 2020-05-31, or 2020-05-31T12:30:00Z with a time"
        ) from None


def label(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat().replace("+00:00", "Z")
