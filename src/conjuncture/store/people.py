"""Those who have signed in. Each is one issuer and subject for good, whatever their name."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from conjuncture.core.errors import NotFoundError
from conjuncture.core.people import Identity, Member, Person, number_in
from conjuncture.core.series import Json
from conjuncture.store import keys
from conjuncture.store.audit import AuditEntry
from conjuncture.store.paging import EVERYTHING, Page, paged
from conjuncture.store.tables import people


@dataclass(frozen=True)
class Profile:
    issuer: str
    subject: str
    name: str
    names: frozenset[str]


@dataclass(frozen=True)
class PersonRecord:
    id: int
    issuer: str
    subject: str
    name: str
    """At the latest sign-in."""
    names: list[str]
    """Every name and user name so far. Under four eyes, a key or account of one is this person."""
    created_at: datetime


@dataclass(frozen=True)
class AttributedEntry(AuditEntry):
    actor_issuer: str | None = None
    """With `actor_subject`, who the actor is. Both are null unless they were signed in."""
    actor_subject: str | None = None


def find(db: sa.Connection, profile: Profile) -> PersonRecord | None:
    query = sa.select(people).filter_by(issuer=profile.issuer, subject=profile.subject)
    row = db.execute(query.with_for_update()).mappings().first()
    return PersonRecord(**row) if row else None


def enter(db: sa.Connection, profile: Profile) -> PersonRecord:
    """Add the person, or bring their names up to date."""
    known = find(db, profile)
    names = {
        "name": profile.name,
        "names": sorted(profile.names.union(known.names if known else ())),
    }
    if known:
        # Not an upsert, which would use up a number at each sign-in.
        db.execute(people.update().filter_by(id=known.id).values(names))
        return get(db, known.id)
    new = insert(people).values(issuer=profile.issuer, subject=profile.subject, **names)
    new = new.on_conflict_do_update(index_elements=["issuer", "subject"], set_=names)
    return PersonRecord(**db.execute(new.returning(people)).mappings().one())


def get(db: sa.Connection, number: int) -> PersonRecord:
    row = db.execute(sa.select(people).filter_by(id=number)).mappings().first()
    if row is None:
        raise NotFoundError(f"there is no person {number}: `conjuncture people` shows who there is")
    return PersonRecord(**row)


def listing(db: sa.Connection, page: Page = EVERYTHING) -> list[PersonRecord]:
    query = paged(sa.select(people).order_by(people.c.id), page)
    return [PersonRecord(**row) for row in db.execute(query).mappings()]


def behind(db: sa.Connection, identity: Identity) -> Person:
    """With the keys that were revoked, since what was done with them still counts."""
    makers = {key.identity: key.made_by for key in keys.listing(db)}
    members = [Member.of(person.id, person.names, makers) for person in listing(db)]
    return Person.behind(identity, makers, members)


def attributed(db: sa.Connection, entries: list[AuditEntry]) -> list[AttributedEntry]:
    known: dict[int | None, Json] = {
        person.id: {"actor_issuer": person.issuer, "actor_subject": person.subject}
        for person in listing(db)
    }
    return [AttributedEntry(**vars(one), **known.get(number_in(one.actor), {})) for one in entries]
