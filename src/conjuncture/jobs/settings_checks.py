"""Which gates a definition may have, and who may loosen them."""

from collections.abc import Iterator
from datetime import datetime
from typing import get_args

import sqlalchemy as sa

from conjuncture.core.errors import ConflictError, ForbiddenError, InputError
from conjuncture.core.validation import suggestion
from conjuncture.jobs import cron
from conjuncture.jobs.publication_settings import PublicationSettings, Visibility
from conjuncture.store import database, definitions
from conjuncture.store.definitions import StoredDefinition

_OPENNESS = get_args(Visibility)[::-1]


def require_no_looser(
    db: sa.Connection, before: PublicationSettings, after: PublicationSettings
) -> None:
    """For a caller who is no admin. The dates of an index also gate those released with it."""
    if before.trial:
        return
    leader = before.release_with if before.release_with != after.release_with else None
    if leader and PublicationSettings.of(definitions.get(db, leader).document).four_eyes:
        raise ForbiddenError(
            f"{leader!r} is under four eyes, so only an admin may take release_with off "
            f"{before.id!r}"
        )
    followers = (PublicationSettings.of(d.document) for d in definitions.followers(db, before.id))
    if not (before.four_eyes or any(one.four_eyes for one in followers)):
        return
    if changes := list(loosened(before, after, database.clock(db))):
        raise ForbiddenError(
            f"{before.id!r} is under four eyes, so only an admin may {' or '.join(changes)}"
        )


def require_coherent(db: sa.Connection, terms: PublicationSettings) -> None:
    others = {d.index_id: PublicationSettings.of(d.document) for d in definitions.current(db)}
    others.pop(terms.id, None)
    for fault in (*_own_faults(terms), *_named_faults(terms, others)):
        raise InputError(f"the definition: {fault}")
    followers = ", ".join(repr(one.index_id) for one in definitions.followers(db, terms.id))
    if followers and (terms.retired or terms.release_with):
        raise ConflictError(f"{terms.id!r} sets the time for {followers}: redefine those first")
    for other in others.values():
        hidden = terms.trial or (not other.trial and _hidden_from(other, terms))
        if terms.id in (other.release_with, other.successor) and hidden:
            raise ConflictError(
                f"{other.id!r} names {terms.id!r}, and those who see it could no longer see that: "
                f"redefine {other.id!r} first"
            )


def _hidden_from(naming: PublicationSettings, named: PublicationSettings) -> bool:
    return _OPENNESS.index(named.visibility) < _OPENNESS.index(naming.visibility)


def warnings(db: sa.Connection, definition: StoredDefinition) -> list[str]:
    """Where this index gives a gated one away, or is given away by an open one."""
    now, running = database.clock(db), [d for d in definitions.current(db) if d.running]
    pairs = [(definition, other) for other in running] + [(other, definition) for other in running]
    return [
        f"{early.index_id} shares {', '.join(shared)} with {gated.index_id}, and may give its "
        f'result away before it is published. Add `release_with = "{_leader(gated)}"` to '
        f"{early.index_id}."
        for early, gated in pairs
        if not definition.retired and _gets_ahead(early, gated, now)
        if (shared := [key.name for key in early.keys() if key in gated.keys()])
    ]


def _leader(definition: StoredDefinition) -> str:
    return str(definition.document.get("release_with") or definition.index_id)


def _gets_ahead(early: StoredDefinition, gated: StoredDefinition, now: datetime) -> bool:
    first, second = (PublicationSettings.of(one.document) for one in (early, gated))
    seen = "internal" not in (first.visibility, second.visibility)
    return seen and second.holds_back(now) and not first.holds_back(now)


def _own_faults(terms: PublicationSettings) -> Iterator[str]:
    if terms.four_eyes and not terms.approval:
        yield "four_eyes: it needs `approval = true`"
    if sum(map(bool, (terms.calendar, terms.embargo, terms.release_with))) > 1:
        yield "give only one of calendar, embargo and release_with: each sets the time"
    for name in ("cutoff_hours", "reminder_hours", "interim"):
        if getattr(terms, name) and not terms.calendar:
            yield f"{name}: it needs a calendar"
    for name, text in (("embargo", terms.embargo), ("schedule", terms.schedule)):
        if text and cron.is_random(text) and not terms.retired:
            yield f"{name}: R in {text!r:.60} is a time that nobody has chosen: give a number"
    if terms.successor and not terms.retired:
        yield "successor: only a retired index has one"


def _named_faults(
    terms: PublicationSettings, others: dict[str, PublicationSettings]
) -> Iterator[str]:
    named = (
        {"successor": terms.successor} if terms.retired else {"release_with": terms.release_with}
    )
    for setting, name in named.items():
        if name is None:
            continue
        if (other := others.get(name)) is None:
            yield f"{setting}: there is no other index {name!r}{suggestion(name, others)}"
        elif other.retired:
            yield f"{setting}: {name!r} is retired"
        elif other.trial:
            yield f"{setting}: {name!r} is a trial"
        elif _hidden_from(terms, other):
            yield f"{setting}: those who see {terms.id!r} cannot see {name!r}"
        elif setting == "release_with" and other.release_with:
            yield f"release_with: {name!r} is released with {other.release_with!r}, so name that"


def loosened(
    before: PublicationSettings, after: PublicationSettings, now: datetime
) -> Iterator[str]:
    for name in ("four_eyes", "approval", "release_with"):
        if getattr(before, name) and getattr(after, name) != getattr(before, name):
            yield f"take off {name}"
    if _OPENNESS.index(after.visibility) > _OPENNESS.index(before.visibility):
        yield "widen its visibility"
    if after.trial:
        yield "make it a trial"
    if after.retired != before.retired:
        yield "retire it or bring it back"
    yield from before.timing.loosening(after.timing, now)
