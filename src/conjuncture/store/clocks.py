"""The database's clock tells the time. This host's is a second opinion on it."""

from datetime import UTC, datetime, timedelta

import sqlalchemy as sa

from conjuncture.store import database

MARGIN = timedelta(seconds=30)


def host_time() -> datetime:
    return datetime.now(UTC)


def skew(db: sa.Connection) -> timedelta:
    """The least by which the database's clock is ahead, so that a slow answer is no difference."""
    asked, told, answered = host_time(), database.clock(db), host_time()
    return told - min(max(told, asked), answered)


def fault(db: sa.Connection) -> str | None:
    if abs(difference := skew(db)) <= MARGIN:
        return None
    seconds = difference.total_seconds()
    side = "ahead of" if seconds > 0 else "behind"
    return f"the database's clock is {abs(seconds):,.0f} seconds {side} this host's"
