"""Who is asking, and whether they may.

These dependencies are async, because FastAPI would hand each plain function to a thread.
"""

from collections.abc import Awaitable, Callable
from typing import Annotated

from anyio import to_thread
from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from conjuncture.core.choices import Role
from conjuncture.jobs.queries.visibility import Viewer
from conjuncture.jobs.service import Service
from conjuncture.store import keys
from conjuncture.store.keys import Key

_BEARER = HTTPBearer(auto_error=False, description="A key from `conjuncture keys create`")
_CHALLENGE = {"WWW-Authenticate": "Bearer"}


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


CurrentService = Annotated[Service, Depends(_service)]


def identify(service: Service, secret: str | None) -> Key | None:
    if secret is None:
        return None
    with service.transaction() as db:
        key = keys.authenticate(db, secret)
    if key is None:
        raise HTTPException(401, "this key is unknown or has been revoked", _CHALLENGE)
    return key


def require(key: Key | None, role: Role) -> Key:
    if key is None:
        raise HTTPException(401, "this needs a key: send `Authorization: Bearer KEY`", _CHALLENGE)
    if not key.may_act_as(role):
        raise HTTPException(403, f"this needs the role {role}, and the key has {key.role}")
    return key


async def _key(
    service: CurrentService, given: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]
) -> Key | None:
    return await to_thread.run_sync(identify, service, given.credentials) if given else None


CurrentKey = Annotated[Key | None, Depends(_key)]


async def _viewer(key: CurrentKey) -> Viewer:
    return Viewer(key.role if key else None)


CurrentViewer = Annotated[Viewer, Depends(_viewer)]


def _role(role: Role) -> Callable[[Key | None], Awaitable[Key]]:
    async def check(key: CurrentKey) -> Key:
        return require(key, role)

    return check


async def _public(service: CurrentService, key: CurrentKey) -> None:
    if service.config.private:
        require(key, "reader")


PUBLIC = Depends(_public)
"""For what is published: open to all, unless the operator has made the service private."""
READER, ANALYST, ADMIN = (Depends(_role(role)) for role in keys.ROLES)
Reader = Annotated[Key, READER]
Analyst = Annotated[Key, ANALYST]
Admin = Annotated[Key, ADMIN]
