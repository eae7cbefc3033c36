"""Remote sources of releases. Importing this package does not import an HTTP client."""

from collections.abc import Iterator
from datetime import datetime

from conjuncture.core.series import Json
from conjuncture.sources.feeds.results import Fetched, ThrottledError
from conjuncture.sources.feeds.settings import Feed
from conjuncture.sources.options import DEFAULT_LIMITS, NO_OPTIONS, ReadLimits, ReadOptions

__all__ = ["Feed", "Fetched", "ThrottledError", "poll"]


def poll(
    feed: Feed,
    state: Json,
    now: datetime,
    options: ReadOptions = NO_OPTIONS,
    limits: ReadLimits = DEFAULT_LIMITS,
) -> Iterator[Fetched]:
    """What is new since `state`, oldest first. Store each step before asking for the next.

    Raises UnavailableError where trying later may help, and InputError where it will not.
    """
    raise NotImplementedError
