"""The sessions of those who have signed in. As with a key, only a hash of the secret is stored.

A session's row goes when it ends. The audit log has its history.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

import sqlalchemy as sa

from conjuncture.core.choices import Role
from conjuncture.core.errors import NotFoundError
from conjuncture.core.people import Identity
from conjuncture.store import audit, keys
from conjuncture.store.keys import Credential
from conjuncture.store.paging import EVERYTHING, Page, paged
from conjuncture.store.people import PersonRecord
from conjuncture.store.tables import people, sessions

_NOW = sa.func.clock_timestamp()
_OPEN = (
    sa.select(
        *sessions.c["id", "role", "created_at", "expires_at", "person"],
        *people.c["name", "issuer", "subject"],
    )
    .join_from(sessions, people)
    .where(sessions.c.expires_at > _NOW)
)


@dataclass(frozen=True)
class Session(Credential):
    expires_at: datetime
    person: int
    issuer: str
    subject: str

    @property
    def identity(self) -> Identity:
        return Identity.signed_in(self.name, self.person)


def start(db: sa.Connection, person: PersonRecord, role: Role, length: timedelta) -> str:
    """The new session's secret, which is not kept."""
    db.execute(sessions.delete().where(sessions.c.expires_at <= _NOW))
    secret = keys.new_secret()
    insert = sessions.insert().values(
        person=person.id, role=role, sha256=keys.hashed(secret), expires_at=_NOW + length
    )
    number = db.execute(insert.returning(sessions.c.id)).scalar_one()
    who = Identity.signed_in(person.name, person.id)
    facts = {"session": number, "role": role, "issuer": person.issuer, "subject": person.subject}
    audit.record(db, who.actor, "session.started", who.means, **facts)
    return secret


def authenticate(db: sa.Connection, secret: str, issuer: str) -> Session | None:
    """A session from a provider that the operator has since replaced does not count."""
    query = _OPEN.where(sessions.c.sha256 == keys.hashed(secret), people.c.issuer == issuer)
    row = db.execute(query).mappings().first()
    return Session(**row) if row else None


def listing(db: sa.Connection, page: Page = EVERYTHING, person: int | None = None) -> list[Session]:
    query = _of(person).order_by(sessions.c.id)
    return [Session(**row) for row in db.execute(paged(query, page)).mappings()]


def get(db: sa.Connection, number: int, person: int | None = None) -> Session:
    """With `person`, someone else's is refused exactly as one that does not exist."""
    row = db.execute(_of(person).where(sessions.c.id == number)).mappings().first()
    if row is None:
        raise NotFoundError(f"there is no session {number}: it may have ended already")
    return Session(**row)


def end(db: sa.Connection, session: Session, actor: str, reason: str | None = None) -> None:
    if db.execute(sessions.delete().filter_by(id=session.id)).rowcount:
        facts = {"session": session.id} | ({"reason": reason} if reason else {})
        audit.record(db, actor, "session.ended", session.identity.means, **facts)


def end_all(db: sa.Connection, person: PersonRecord, actor: str) -> list[Session]:
    ended = listing(db, person=person.id)
    for session in ended:
        end(db, session, actor)
    return ended


def _of(person: int | None) -> sa.Select[*tuple[object, ...]]:
    return _OPEN if person is None else _OPEN.where(sessions.c.person == person)
