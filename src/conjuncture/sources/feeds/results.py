"""What polling a feed gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from conjuncture.core.errors import UnavailableError
from conjuncture.core.series import Json, Release
from conjuncture.sources.options import ReadLimits, ReadOptions


@dataclass(frozen=True)
class Reader:
    """How a feed's files become releases."""

    options: ReadOptions
    limits: ReadLimits
    stored_date: Callable[[bytes], datetime | None]
    """The date of the last stored release that came from these bytes."""
    warn: Callable[[str], None]

    def read(self, name: str, content: bytes) -> list[Release]:
        from conjuncture.sources.reading import read

        return read(name, content, self.options, self.limits, self.warn)


@dataclass(frozen=True)
class Fetched:
    """One step of a poll. Store `releases` and `state` in one transaction."""

    name: str
    content: bytes
    """The bytes as they were served, which hold no key."""
    releases: list[Release]
    """Empty where only the state has moved."""
    state: Json


class ThrottledError(UnavailableError):
    """The provider asked for a pause too long to sit through."""

    def __init__(self, message: str, retry_after: float) -> None:
        super().__init__(message)
        self.retry_after = retry_after
        """Seconds to wait before the next poll."""
