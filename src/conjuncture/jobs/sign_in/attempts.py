"""One attempt to sign in, and the ways in which it can fail."""

import secrets
from dataclasses import dataclass, field
from typing import Literal

from conjuncture.core.errors import ConjunctureError

Cause = Literal["state", "denied", "provider", "token", "role"]


class RefusedError(ConjunctureError):
    """The person is told only the `cause`. The message is for the operator."""

    def __init__(self, cause: Cause, message: str) -> None:
        super().__init__(message)
        self.cause = cause


def _random() -> str:
    return secrets.token_urlsafe(32)


@dataclass(frozen=True, repr=False)
class Attempt:
    """What ties the provider's answer to the browser that asked for it."""

    state: str = field(default_factory=_random)
    nonce: str = field(default_factory=_random)
    verifier: str = field(default_factory=_random)
    """PKCE's. Only its hash is in the address of the provider's page."""
