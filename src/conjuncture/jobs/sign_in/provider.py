"""OpenID Connect's code flow with PKCE.

The provider's settings and keys are read anew for each sign-in. So a new signing key works at
once, and one that was withdrawn stops at once.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import httpx
from authlib.common.errors import AuthlibBaseError
from authlib.oauth2 import ClientAuth, OAuth2Client
from authlib.oidc.core import CodeIDToken
from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet, KeySetSerialization
from joserfc.jws import JWSRegistry
from pydantic import AfterValidator, BaseModel

from conjuncture.core.errors import ConjunctureError
from conjuncture.core.series import Json
from conjuncture.core.validation import validated
from conjuncture.jobs.sign_in import claims
from conjuncture.jobs.sign_in.attempts import Attempt, RefusedError
from conjuncture.jobs.sign_in.settings import SignIn, is_protected
from conjuncture.sources import network

_TIMEOUT_SECONDS = 10
_CLOCK_SKEW_SECONDS = 60
# Neither "none" nor those with a shared secret, whatever the provider says that it offers.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]
_BASIC, _POST = "client_secret_basic", "client_secret_post"


def _protected(address: str) -> str:
    if not is_protected(address):
        raise ValueError(f"{address!r:.200} does not begin with https://")
    return address


_Endpoint = Annotated[str, AfterValidator(_protected)]


class _Discovery(BaseModel):
    issuer: str
    authorization_endpoint: _Endpoint
    token_endpoint: _Endpoint
    jwks_uri: _Endpoint
    userinfo_endpoint: _Endpoint | None = None
    token_endpoint_auth_methods_supported: list[str] = [_BASIC]


class _Credentials(ClientAuth):
    """Lets Authlib sign a request of our own client, which knows the bank's proxies."""

    def __call__(self, request: httpx.Request) -> httpx.Request:
        method, body = request.method, request.content.decode()
        url, headers, body = self.prepare(method, str(request.url), request.headers, body)
        return httpx.Request(
            method, url, headers=headers, content=body, extensions=request.extensions
        )


class _Client(OAuth2Client[Json, httpx.Response]):
    client_auth_class = _Credentials


def authorization_url(settings: SignIn, attempt: Attempt) -> str:
    """The provider's page at which the person says who they are."""
    with _reached(settings) as provider:
        return provider.authorization_url(attempt)


def claims_for(settings: SignIn, attempt: Attempt, code: str) -> Json:
    """What the provider vouches for about the person who came back with `code`."""
    with _reached(settings) as provider:
        tokens = provider.exchange(attempt, code)
        found = provider.verified(tokens, attempt)
        if claims.lookup(found, settings.roles_claim) is None:
            return provider.user_info(tokens, found["sub"]) | found
        return found


def check(settings: SignIn) -> int:
    """Try all that can be tried without a person. Gives the number of signing keys."""
    with _reached(settings) as provider:
        return len(provider.keys().keys)


@contextmanager
def _reached(settings: SignIn) -> Iterator["_Provider"]:
    try:
        with network.client(_TIMEOUT_SECONDS) as http:
            yield _Provider(settings, http)
    except RefusedError:
        raise
    except httpx.HTTPStatusError as error:
        words = f"{error.request.url} answered with status {error.response.status_code}"
        raise RefusedError("provider", words) from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        words = f"the provider {settings.issuer} cannot be reached ({type(error).__name__})"
        raise RefusedError("provider", words) from None
    except ConjunctureError as error:
        raise RefusedError("provider", str(error)) from None


class _Provider:
    def __init__(self, settings: SignIn, http: httpx.Client) -> None:
        self._settings, self._http, self._secret = settings, http, settings.client_secret()
        address = f"{settings.issuer.rstrip('/')}/.well-known/openid-configuration"
        self._found = validated(_Discovery, self._read(address), address)
        if self._found.issuer != settings.issuer:
            raise RefusedError(
                "provider",
                f"the provider calls itself {self._found.issuer!r:.200}, and `issuer` is "
                f"{settings.issuer!r}: they must be the same to the letter",
            )
        offered = self._found.token_endpoint_auth_methods_supported
        method = _POST if _POST in offered and _BASIC not in offered else _BASIC
        self._client = _Client(
            http,
            settings.client_id,
            self._secret,
            token_endpoint_auth_method=method if self._secret else "none",
            scope=list(dict.fromkeys(["openid", *settings.scopes])),
            redirect_uri=settings.redirect_uri,
            code_challenge_method="S256",
        )

    def authorization_url(self, attempt: Attempt) -> str:
        address, _ = self._client.create_authorization_url(
            self._found.authorization_endpoint,
            attempt.state,
            attempt.verifier,
            nonce=attempt.nonce,
            prompt="login" if self._settings.always_ask else None,
        )
        return address

    def exchange(self, attempt: Attempt, code: str) -> Json:
        try:
            tokens = self._client.fetch_token(
                self._found.token_endpoint,
                grant_type="authorization_code",
                code=code,
                code_verifier=attempt.verifier,
            )
        except (AuthlibBaseError, ValueError) as error:
            # Some providers repeat what they were sent.
            words = str(error)
            for secret in filter(None, (self._secret, code, attempt.verifier)):
                words = words.replace(secret, "[hidden]")
            raise RefusedError("token", f"the provider gave no token: {words!r:.400}") from None
        if not isinstance(tokens.get("id_token"), str):
            raise RefusedError("token", "the provider's answer has no ID token")
        return tokens

    def keys(self) -> KeySet:
        listed: KeySetSerialization = self._read(self._found.jwks_uri)
        try:
            return KeySet.import_key_set(listed)
        except (JoseError, KeyError, TypeError, ValueError):
            raise RefusedError("provider", f"{self._found.jwks_uri} has no usable keys") from None

    def verified(self, tokens: Json, attempt: Attempt) -> Json:
        registry = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
        expected = {
            "client_id": self._settings.client_id,
            "nonce": attempt.nonce,
            "access_token": tokens.get("access_token"),
        }
        try:
            token = jwt.decode(tokens["id_token"], self.keys(), registry=registry)
            found = CodeIDToken(
                token.claims,
                token.header,
                {"iss": {"value": self._settings.issuer}, "sub": {"essential": True}},
                expected,
            )
            found.validate(leeway=_CLOCK_SKEW_SECONDS)
        except (JoseError, ValueError) as error:
            raise RefusedError("token", f"the ID token is refused: {str(error)!r:.200}") from None
        return dict(found)

    def user_info(self, tokens: Json, subject: str) -> Json:
        """Some providers leave all but the subject out of the ID token."""
        if self._found.userinfo_endpoint is None or not tokens.get("access_token"):
            return {}
        bearer = {"Authorization": f"Bearer {tokens['access_token']}"}
        found: Json = self._read(self._found.userinfo_endpoint, bearer)
        if found.get("sub") != subject:
            raise RefusedError("token", "the user info is of another subject than the ID token")
        return found

    def _read(self, address: str, headers: dict[str, str] | None = None) -> Any:
        answer = self._http.get(address, headers=headers).raise_for_status()
        try:
            if isinstance(document := answer.json(), dict):
                return document
        except ValueError:
            pass
        raise RefusedError("provider", f"{address} did not answer with a JSON object")
