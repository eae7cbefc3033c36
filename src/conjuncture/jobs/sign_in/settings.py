"""The table `[sign_in]` of `conjuncture.toml`."""

import os
from ipaddress import ip_address
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, AnyHttpUrl, Field, StringConstraints, field_validator

from conjuncture.core.choices import Role
from conjuncture.core.errors import InputError
from conjuncture.core.validation import Strict

CALLBACK = "sign-in/callback"


def is_protected(address: str) -> bool:
    """Whether what is sent there is encrypted, or stays on this machine."""
    try:
        parts = urlsplit(address)
        host = parts.hostname or ""
        if parts.scheme == "https":
            return bool(host)
        return parts.scheme == "http" and (host == "localhost" or ip_address(host).is_loopback)
    except ValueError:
        return False


def _address(text: str) -> str:
    if not is_protected(text):
        raise ValueError("it must begin with https://, unless its host is localhost or 127.0.0.1")
    if set(text) & set("?#@; "):
        raise ValueError("it must have no query, fragment, password, semicolon or space")
    return text


_Address = Annotated[str, AfterValidator(_address)]
_Text = Annotated[str, StringConstraints(min_length=1)]


class SignIn(Strict):
    url: _Address
    """The dashboard's address as browsers see it, with a proxy's path."""
    issuer: _Address
    client_id: _Text
    client_secret_env: _Text | None = None
    """The environment variable that holds the client's secret. A public client has none."""
    roles: dict[Role, tuple[_Text, ...]]
    """For each role, the values of the claim that give it."""
    roles_claim: _Text = "roles"
    """Dots lead into an object, as in `realm_access.roles`."""
    scopes: tuple[_Text, ...] = ("profile",)
    """Asked for beside `openid`."""
    label: _Text = "your work account"
    """It follows "Sign in with" on the button."""
    session_hours: float = Field(default=8, gt=0, le=31 * 24)
    always_ask: bool = False
    """Whether the provider must ask who it is, even if it remembers the browser."""
    required_for_approval: bool = False
    """Whether keys and the command line are refused when they approve a draft."""

    @field_validator("url")
    @classmethod
    def _as_browsers_write_it(cls, given: str) -> str:
        return str(AnyHttpUrl(given)).rstrip("/") + "/"

    @field_validator("roles")
    @classmethod
    def _admits_someone(cls, given: dict[Role, tuple[str, ...]]) -> dict[Role, tuple[str, ...]]:
        if not any(given.values()):
            raise ValueError('nobody could sign in: write, say, analyst = ["cycle-analysts"]')
        return given

    @property
    def origin(self) -> str:
        return "{0.scheme}://{0.netloc}".format(urlsplit(self.url))

    @property
    def redirect_uri(self) -> str:
        return self.url + CALLBACK

    def client_secret(self) -> str | None:
        if self.client_secret_env is None:
            return None
        if not (secret := os.environ.get(self.client_secret_env)):
            raise InputError(
                "sign-in needs the client's secret, and the environment variable that "
                "client_secret_env names is not set"
            )
        return secret
