"""The cookies of sign-in. No script can read them, and only this service's path is sent them."""

import hashlib
from dataclasses import dataclass
from typing import Self
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import Response

from conjuncture.jobs.sign_in.settings import SignIn


@dataclass(frozen=True)
class Cookie:
    name: str
    path: str
    secure: bool

    @classmethod
    def of_session(cls, settings: SignIn) -> Self:
        # Browsers do not tell ports apart, so two services on one host need two names.
        return cls._named(settings, "session", settings.url)

    @classmethod
    def of_attempt(cls, settings: SignIn, state: str) -> Self:
        """One for each attempt, so that two tabs can sign in at once."""
        return cls._named(settings, "attempt", state)

    @classmethod
    def _named(cls, settings: SignIn, kind: str, owner: str) -> Self:
        address = urlsplit(settings.url)
        secure = address.scheme == "https"
        # A neighbouring host cannot set a __Host- cookie, but that prefix needs the path "/".
        prefix = ("__Host-" if address.path == "/" else "__Secure-") if secure else ""
        mark = hashlib.sha256(owner.encode(errors="replace")).hexdigest()[:12]
        return cls(f"{prefix}conjuncture_{kind}_{mark}", address.path, secure)

    def read(self, request: HTTPConnection) -> str | None:
        return request.cookies.get(self.name) or None

    def set(self, response: Response, value: str, seconds: int) -> None:
        # Not "strict": the way back from the provider is a link from another site.
        response.set_cookie(
            self.name,
            value,
            seconds,
            path=self.path,
            secure=self.secure,
            httponly=True,
            samesite="lax",
        )

    def delete(self, response: Response) -> None:
        self.set(response, "", 0)
