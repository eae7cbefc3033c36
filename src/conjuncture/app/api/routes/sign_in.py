"""The browser's way to the provider and back.

An attempt is kept in a cookie, so any API process can finish what another began.
"""

import logging
import math
import secrets
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Callable
from typing import Annotated, TypeVar
from urllib.parse import parse_qsl, urlencode

from anyio import to_thread
from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import RedirectResponse

from conjuncture.app.api.access import CurrentService
from conjuncture.app.api.cookies import Cookie
from conjuncture.core.errors import NotFoundError
from conjuncture.jobs.service import Service
from conjuncture.jobs.sign_in import admission
from conjuncture.jobs.sign_in.attempts import Attempt, RefusedError
from conjuncture.jobs.sign_in.settings import CALLBACK, SignIn

logger = logging.getLogger(__name__)
router = APIRouter(include_in_schema=False)

T = TypeVar("T")

THREADS = 4
"""For talking to the provider. They are apart, so that one that hangs delays no reader."""

_ATTEMPT_SECONDS = 15 * 60
_LONGEST_PAGE = 1500
_HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer"}


async def _settings(service: CurrentService) -> SignIn:
    if service.config.sign_in is None:
        raise NotFoundError("sign-in is not set up: conjuncture.toml has no [sign_in]")
    return service.config.sign_in


Settings = Annotated[SignIn, Depends(_settings)]


@router.get("/sign-in")
async def begin_sign_in(
    request: Request, settings: Settings, page: Annotated[str, Query(alias="next")] = ""
) -> Response:
    """`next` is the query of the dashboard's page to come back to."""
    attempt, page = Attempt(), _query(page)
    try:
        response = _redirect(await _apart(request, lambda: _begin(settings, attempt)))
    except RefusedError as error:
        return _refused(settings, page, error)
    kept = urlsafe_b64encode(f"{attempt.state} {attempt.nonce} {attempt.verifier} {page}".encode())
    Cookie.of_attempt(settings, attempt.state).set(response, kept.decode(), _ATTEMPT_SECONDS)
    return response


@router.get(f"/{CALLBACK}")
async def finish_sign_in(
    request: Request, service: CurrentService, settings: Settings, state: str = ""
) -> Response:
    cookie, page = Cookie.of_attempt(settings, state), ""
    try:
        attempt, page = _resumed(cookie.read(request) or "", state)
        code = _code(settings, request)
        secret = await _apart(request, lambda: _finish(service, settings, attempt, code))
    except RefusedError as error:
        response = _refused(settings, page, error)
    else:
        response = _to_dashboard(settings, page)
        Cookie.of_session(settings).set(response, secret, math.ceil(settings.session_hours * 3600))
    cookie.delete(response)
    return response


def _begin(settings: SignIn, attempt: Attempt) -> str:
    # Imported late, so that a service without sign-in never loads Authlib.
    from conjuncture.jobs.sign_in import provider

    return provider.authorization_url(settings, attempt)


def _finish(service: Service, settings: SignIn, attempt: Attempt, code: str) -> str:
    from conjuncture.jobs.sign_in import provider

    vouched = provider.claims_for(settings, attempt, code)
    return admission.admit(service.database.engine, settings, vouched)


async def _apart(request: Request, work: Callable[[], T]) -> T:
    return await to_thread.run_sync(work, limiter=request.app.state.sign_in_threads)


def _resumed(kept: str, state: str) -> tuple[Attempt, str]:
    try:
        own, nonce, verifier, page = urlsafe_b64decode(kept).decode("ascii").split(" ")
        if nonce and verifier and secrets.compare_digest(own.encode(), state.encode()):
            return Attempt(own, nonce, verifier), _query(page)
    except ValueError:
        pass
    raise RefusedError(
        "state", "this browser began no sign-in with that state at `url`, or began it too long ago"
    )


def _code(settings: SignIn, request: Request) -> str:
    answer = request.query_params
    if (issuer := answer.get("iss", settings.issuer)) != settings.issuer:
        raise RefusedError("token", f"the answer is from another issuer, {issuer!r:.200}")
    if "error" in answer or not answer.get("code"):
        words = f"{answer.get('error', 'no code')}: {answer.get('error_description', '')}"
        raise RefusedError("denied", f"the provider answered {words!r:.400}")
    return answer["code"]


def _query(page: str) -> str:
    """Only a query is ever taken from the caller, so the redirect cannot leave the dashboard."""
    pairs = parse_qsl(page.removeprefix("?"))
    query = urlencode([pair for pair in pairs if pair[0] not in ("ask", "refused")])
    return query if len(query) <= _LONGEST_PAGE else ""


def _refused(settings: SignIn, page: str, error: RefusedError) -> Response:
    logger.warning("a sign-in failed: %s", error)
    return _to_dashboard(settings, f"{page}&ask=key&refused={error.cause}".removeprefix("&"))


def _to_dashboard(settings: SignIn, query: str) -> Response:
    return _redirect(f"{settings.url}?{query}" if query else settings.url)


def _redirect(address: str) -> Response:
    return RedirectResponse(address, 303, _HEADERS)
