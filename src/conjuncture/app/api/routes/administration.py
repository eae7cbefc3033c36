"""Keys and the audit log."""

from dataclasses import dataclass

from fastapi import APIRouter

from conjuncture.app.api.access import ADMIN, Admin, CurrentService, Reader
from conjuncture.app.api.parameters import Id, Pager
from conjuncture.core import times
from conjuncture.core.choices import Role
from conjuncture.core.people import UNNAMED
from conjuncture.core.validation import Strict
from conjuncture.store import audit, keys, people
from conjuncture.store.keys import Key
from conjuncture.store.sessions import Session

router = APIRouter(prefix="/v1", tags=["Administration"])


class KeyRequest(Strict):
    role: Role
    name: str = UNNAMED
    """Who or what holds it. The audit log shows this."""
    expires_at: str | None = None
    """A time, or a date for the end of that day in UTC. By default it never expires."""


@dataclass(frozen=True)
class NewKey(Key):
    secret: str
    """Shown this once."""


@dataclass(frozen=True)
class Keys:
    keys: list[Key]


@dataclass(frozen=True)
class AuditLog:
    entries: list[people.AttributedEntry]


@router.get("/me")
def get_own_key(key: Reader) -> Key | Session:
    """The key that was sent, or the session of someone who has signed in."""
    assert isinstance(key, Key | Session)
    return key


@router.get("/keys", dependencies=[ADMIN])
def list_keys(service: CurrentService, pager: Pager) -> Keys:
    with service.transaction() as db:
        return Keys(pager(lambda page: keys.listing(db, page)))


@router.post("/keys", status_code=201)
def create_key(service: CurrentService, admin: Admin, wanted: KeyRequest) -> NewKey:
    expires_at = None if wanted.expires_at is None else times.parse(wanted.expires_at)
    with service.transaction() as db:
        key, secret = keys.create(db, wanted.role, wanted.name, admin.actor, expires_at)
    return NewKey(**vars(key), secret=secret)


@router.post("/keys/{id}/revoke")
def revoke_key(service: CurrentService, admin: Admin, key_id: Id) -> Key:
    with service.transaction() as db:
        return keys.revoke(db, key_id, admin.actor)


@router.get("/audit", dependencies=[ADMIN])
def read_audit_log(service: CurrentService, pager: Pager, subject: str | None = None) -> AuditLog:
    """Newest first. A subject is an index's id, `release 12`, `key 3` or `person 2`."""
    with service.transaction() as db:
        entries = pager(lambda page: audit.entries(db, page, subject))
        return AuditLog(people.attributed(db, entries))
