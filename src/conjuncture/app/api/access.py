"""Who is asking, and whether they may.

These dependencies are async, because FastAPI would hand each plain function to a thread.
"""

from collections.abc import Awaitable, Callable
from datetime import datetime
from typing import Annotated

import sqlalchemy as sa
from anyio import to_thread
from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from conjuncture.app.api import caching
from conjuncture.app.api.cookies import Cookie
from conjuncture.core import times
from conjuncture.core.choices import Role
from conjuncture.jobs.queries.visibility import Viewer
from conjuncture.jobs.service import Service
from conjuncture.jobs.sign_in.settings import SignIn
from conjuncture.store import database, keys, sessions
from conjuncture.store.keys import Credential, Key
from conjuncture.store.sessions import Session

_BEARER = HTTPBearer(auto_error=False, description="A key from `conjuncture keys create`")
_CHALLENGE = {"WWW-Authenticate": "Bearer"}


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


CurrentService = Annotated[Service, Depends(_service)]


def identify(request: Request, secret: str | None) -> Key | None:
    if secret is None:
        return None
    with request.app.state.service.transaction() as db:
        key = keys.unrevoked(db, secret)
        if key is None:
            raise HTTPException(401, "this key is unknown or has been revoked", _CHALLENGE)
        if key.expires_at and not _lasts(request, db, key.expires_at):
            raise HTTPException(
                401, f"this key expired at {times.label(key.expires_at)}", _CHALLENGE
            )
    return key


def _resume(request: Request, settings: SignIn, secret: str) -> Session | None:
    """A browser sends its cookie unasked. So once the session is over, it reads as the public."""
    with request.app.state.service.transaction() as db:
        session = sessions.authenticate(db, secret, settings.issuer)
        if session is None or not _lasts(request, db, session.expires_at):
            return None
    if request.method not in ("GET", "HEAD") and request.headers.get("origin") != settings.origin:
        raise HTTPException(
            403, f"a session can act only from the pages at {settings.url}: programs need a key"
        )
    return session


def _lasts(request: Request, db: sa.Connection, expires_at: datetime) -> bool:
    seconds = (expires_at - database.clock(db)).total_seconds()
    caching.keep_at_most(request, seconds)
    return seconds > 0


def require(service: Service, key: Credential | None, role: Role) -> Credential:
    if key is None:
        words = "this needs a key: send `Authorization: Bearer KEY`"
        if service.config.sign_in:
            words = "you are not signed in, or your session has ended: sign in, or send a key"
        raise HTTPException(401, words, _CHALLENGE)
    if not key.may_act_as(role):
        holder = "you have" if isinstance(key, Session) else "the key has"
        raise HTTPException(403, f"this needs the role {role}, and {holder} {key.role}")
    return key


async def _key(
    request: Request,
    service: CurrentService,
    given: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)],
) -> Credential | None:
    if given:
        return await to_thread.run_sync(identify, request, given.credentials)
    settings = service.config.sign_in
    if settings and (secret := Cookie.of_session(settings).read(request)):
        return await to_thread.run_sync(_resume, request, settings, secret)
    return None


CurrentKey = Annotated[Credential | None, Depends(_key)]
"""The key that was sent, or else the session of the cookie."""


async def _viewer(key: CurrentKey) -> Viewer:
    return Viewer(key.role if key else None)


CurrentViewer = Annotated[Viewer, Depends(_viewer)]


def _role(role: Role) -> Callable[[Service, Credential | None], Awaitable[Credential]]:
    async def check(service: CurrentService, key: CurrentKey) -> Credential:
        return require(service, key, role)

    return check


async def _public(service: CurrentService, key: CurrentKey) -> None:
    if service.config.private:
        require(service, key, "reader")


PUBLIC = Depends(_public)
"""For what is published: open to all, unless the operator has made the service private."""
READER, ANALYST, ADMIN = (Depends(_role(role)) for role in keys.ROLES)
Reader = Annotated[Credential, READER]
Analyst = Annotated[Credential, ANALYST]
Admin = Annotated[Credential, ADMIN]
