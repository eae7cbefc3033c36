"""What polling a feed gives back."""

from collections.abc import Callable
from dataclasses import dataclass

from conjuncture.core.errors import UnavailableError
from conjuncture.core.series import Json, Release

Reader = Callable[[str, bytes], list[Release]]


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
