"""Who had a hand in a result, and so may not be the one to approve it."""

from collections.abc import Iterator
from dataclasses import dataclass

import sqlalchemy as sa

from conjuncture.core.errors import ForbiddenError
from conjuncture.core.people import Identity
from conjuncture.jobs.indexes import Index
from conjuncture.store import (
    audit,
    definitions,
    drafts,
    estimations,
    people,
    releases,
    rulings,
    vintages,
)
from conjuncture.store.drafts import Draft
from conjuncture.store.ledger import Ledger
from conjuncture.store.vintages import UnpublishedVintage, Vintage


@dataclass(frozen=True)
class Contribution:
    actor: str
    action: str


def contributions(db: sa.Connection, index: Index, draft: Draft) -> list[Contribution]:
    """Empty unless the index is under four eyes."""
    actions = dict.fromkeys(_actions(db, index, draft)) if index.publishing.four_eyes else {}
    return [Contribution(actor, action) for actor, action in actions]


def done_by(db: sa.Connection, made: list[Contribution], who: Identity) -> list[str]:
    person = people.behind(db, who)
    return [one.action for one in made if person.acted_as(one.actor)]


def require_outsider(db: sa.Connection, index: Index, draft: Draft, approver: Identity) -> None:
    if done := done_by(db, contributions(db, index, draft), approver):
        raise ForbiddenError(
            f"{index.id!r} is under four eyes, and {approver.actor} {' and '.join(done[:3])}: "
            f"someone else must approve draft {draft.id}"
        )


def _actions(db: sa.Connection, index: Index, draft: Draft) -> Iterator[tuple[str, str]]:
    """Each actor behind the draft since the vintage before, and what they did."""
    result, previous = drafts.content(db, draft), vintages.find(db, index.id)
    since = None
    if previous:
        since = previous.published_at if previous.replayed else previous.as_of
    used = _releases(db, index, result)
    new = used - (_releases(db, index, previous) if previous else set())
    yield from ((who, f"sent release {n}") for n, who in releases.senders(db, new))
    # One that is dated in the future may have been ruled on long before it is used.
    for ruling in rulings.listing(db):
        recent = since is None or ruling.created_at > since
        if ruling.release_id in (used if recent else new):
            yield ruling.actor, f"ruled on release {ruling.release_id}"
    for version in definitions.history(db, index.id)[previous.definition if previous else 0 :]:
        yield version.actor, f"defined version {version.version}"
    refitted = previous is None or previous.estimation != result.estimation
    if refitted:
        made = estimations.get(db, index.id, result.estimation)
        yield made.actor, f"made estimation {made.number}"
    for entry in audit.since(db, index.id, since):
        if refitted and entry.action in ("estimation.adopted", "estimation.rejected"):
            verdict = entry.action.partition(".")[2]
            yield entry.actor, f"{verdict} estimation {entry.details['estimation']}"
        elif result.erratum and entry.action == "erratum.issued":
            yield entry.actor, "issued the erratum"
    yield draft.actor, "set off the run"


def _releases(db: sa.Connection, index: Index, result: UnpublishedVintage | Vintage) -> set[int]:
    return Ledger(db).releases_behind(definitions.get(db, index.id, result.definition), result)
