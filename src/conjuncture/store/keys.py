"""API keys. Only a hash is stored; a key is 256 random bits, so a slow hash would add nothing."""

import hashlib
import secrets
from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.core.choices import Role
from conjuncture.core.errors import InputError, NotFoundError
from conjuncture.core.people import Identity
from conjuncture.store import audit, database
from conjuncture.store.paging import EVERYTHING, Page, paged
from conjuncture.store.tables import api_keys

ROLES: tuple[Role, ...] = ("reader", "analyst", "admin")
"""Each may do all that the ones before it may."""

_PUBLIC = [
    *api_keys.c["id", "name", "role", "created_at", "expires_at", "revoked_at"],
    api_keys.c.actor.label("made_by"),
]


@dataclass(frozen=True)
class Credential(ABC):
    """What a request comes with: a key, or the session of someone who has signed in."""

    id: int
    name: str
    role: Role
    created_at: datetime
    expires_at: datetime | None

    @property
    @abstractmethod
    def identity(self) -> Identity: ...

    @property
    def actor(self) -> str:
        return self.identity.actor

    def may_act_as(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


@dataclass(frozen=True)
class Key(Credential):
    revoked_at: datetime | None
    made_by: str

    @property
    def identity(self) -> Identity:
        return Identity(self.name, f"key {self.id}")


def create(
    db: sa.Connection, role: Role, name: str, actor: str, expires_at: datetime | None = None
) -> tuple[Key, str]:
    """The new key's record, and its secret, which is not kept."""
    if not 0 < len(name) <= 100 or not name.isprintable():
        raise InputError("a key's name must be 1 to 100 printable characters")
    if expires_at and expires_at <= database.clock(db):
        raise InputError(f"a key cannot expire at {times.label(expires_at)}, which is past")
    secret = new_secret()
    insert = api_keys.insert().values(
        name=name, role=role, sha256=hashed(secret), actor=actor, expires_at=expires_at
    )
    key = Key(**db.execute(insert.returning(*_PUBLIC)).mappings().one())
    expiry = {"expires_at": times.label(expires_at)} if expires_at else {}
    audit.record(db, actor, "key.created", f"key {key.id}", name=name, role=role, **expiry)
    return key, secret


def unrevoked(db: sa.Connection, secret: str) -> Key | None:
    """It may have expired."""
    valid = (api_keys.c.sha256 == hashed(secret), api_keys.c.revoked_at.is_(None))
    row = db.execute(sa.select(*_PUBLIC).where(*valid)).mappings().first()
    return Key(**row) if row else None


def listing(db: sa.Connection, page: Page = EVERYTHING) -> list[Key]:
    query = paged(sa.select(*_PUBLIC).order_by(api_keys.c.id), page)
    return [Key(**row) for row in db.execute(query).mappings()]


def revoke(db: sa.Connection, key_id: int, actor: str) -> Key:
    when = sa.func.coalesce(api_keys.c.revoked_at, sa.func.now())
    update = api_keys.update().where(api_keys.c.id == key_id).values(revoked_at=when)
    row = db.execute(update.returning(*_PUBLIC)).mappings().first()
    if row is None:
        raise NotFoundError(f"there is no key {key_id}").with_command(
            "`conjuncture keys list` shows the keys."
        )
    audit.record(db, actor, "key.revoked", f"key {key_id}")
    return Key(**row)


def new_secret() -> str:
    """The log hides whatever has this form."""
    return f"cj_{secrets.token_urlsafe(32)}"


def hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
