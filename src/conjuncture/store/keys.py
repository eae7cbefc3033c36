"""API keys. Only a hash is stored; a key is 256 random bits, so a slow hash would add nothing."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core.choices import Role
from conjuncture.core.errors import InputError, NotFoundError
from conjuncture.core.people import Identity, Person
from conjuncture.store import audit
from conjuncture.store.paging import EVERYTHING, Page, paged
from conjuncture.store.tables import api_keys

ROLES: tuple[Role, ...] = ("reader", "analyst", "admin")
"""Each may do all that the ones before it may."""

_PUBLIC = [api_keys.c[name] for name in ("id", "name", "role", "created_at", "revoked_at")]


@dataclass(frozen=True)
class Key:
    id: int
    name: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None

    @property
    def identity(self) -> Identity:
        return Identity(self.name, f"key {self.id}")

    @property
    def actor(self) -> str:
        return self.identity.actor

    def may_act_as(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


def create(db: sa.Connection, role: Role, name: str, actor: str) -> tuple[Key, str]:
    """The new key's record, and its secret, which is not kept."""
    if not 0 < len(name) <= 100 or not name.isprintable():
        raise InputError("a key's name must be 1 to 100 printable characters")
    secret = f"cj_{secrets.token_urlsafe(32)}"
    insert = api_keys.insert().values(name=name, role=role, sha256=_hash(secret), actor=actor)
    key = Key(**db.execute(insert.returning(*_PUBLIC)).mappings().one())
    audit.record(db, actor, "key.created", f"key {key.id}", name=name, role=role)
    return key, secret


def authenticate(db: sa.Connection, secret: str) -> Key | None:
    valid = (api_keys.c.sha256 == _hash(secret), api_keys.c.revoked_at.is_(None))
    row = db.execute(sa.select(*_PUBLIC).where(*valid)).mappings().first()
    return Key(**row) if row else None


def listing(db: sa.Connection, page: Page = EVERYTHING) -> list[Key]:
    query = paged(sa.select(*_PUBLIC).order_by(api_keys.c.id), page)
    return [Key(**row) for row in db.execute(query).mappings()]


def person_behind(db: sa.Connection, identity: Identity) -> Person:
    """With the keys that were revoked, since what was done with them still counts."""
    return Person.behind(identity, (key.identity for key in listing(db)))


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


def _hash(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
