"""An index that is released with another must not show data that this leader has not."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Self

import sqlalchemy as sa

from conjuncture.core.series import SeriesKey
from conjuncture.jobs import triggers
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.triggers import Cause
from conjuncture.store import definitions, drafts, releases, vintages
from conjuncture.store.drafts import Draft
from conjuncture.store.ledger import Ledger, digest
from conjuncture.store.timeline import Delivery
from conjuncture.store.vintages import UnpublishedVintage, Vintage

Result = UnpublishedVintage | Vintage


def of(db: sa.Connection, index: Index) -> Index | None:
    name = index.publishing.release_with
    return Index.load(db, name) if name else None


def data_limit(
    db: sa.Connection, index: Index, until: datetime | None, as_of: datetime
) -> tuple[datetime, int] | None:
    """The time and release at which a run for `until` must stop, if that is before `as_of`."""
    leading = _result_for(db, index, until)
    return _Comparison.of(db, leading, index).limit(db, as_of) if leading else None


def is_ahead(db: sa.Connection, index: Index, draft: Draft) -> bool:
    """Whether a draft knows more than what the leader has for the same time."""
    leading = _result_for(db, index, draft.embargoed_until)
    return leading is not None and _trails(db, leading, index, draft)


def awaited(
    db: sa.Connection, index: Index, result: UnpublishedVintage, until: datetime | None
) -> str | None:
    """The leader, unless it has published all that the result knows of their shared series."""
    if (leader := index.publishing.release_with) is None:
        return None
    draft, latest = drafts.pending(db, leader), vintages.find(db, leader)
    if latest is None or (draft and draft.embargoed_until == until):
        return leader
    if date := result.official_for:
        served = vintages.find(db, leader, official=True)
        if not (served and served.official_for and served.official_for >= date):
            return leader
    return leader if _Comparison.of(db, latest, index).trails(result) else None


def run_followers(
    db: sa.Connection, result: UnpublishedVintage, served: datetime | None = None
) -> None:
    """They run on their leader's data, and under the embargo that it has `served` late."""
    due = served - timedelta(seconds=1) if served else None
    for follower in map(Index, definitions.followers(db, result.index_id)):
        draft = drafts.pending(db, follower.id)
        ahead = draft and _trails(db, result, follower, draft)
        cause = Cause.AHEAD_OF_LEADER if ahead else Cause.LEADER
        triggers.enqueue_run(db, follower.definition, cause, due=due)


def _trails(db: sa.Connection, leading: Result, follower: Index, draft: Draft) -> bool:
    return _Comparison.of(db, leading, follower).trails(drafts.content(db, draft))


def _result_for(db: sa.Connection, index: Index, until: datetime | None) -> Result | None:
    """What the index's leader, if it has one, has drafted or published for the time `until`."""
    if (leader := of(db, index)) is None:
        return None
    dated = bool(leader.publishing.timing.dates)
    draft, vintage = drafts.newest(db, leader.id), vintages.find(db, leader.id, official=dated)
    if draft and draft.embargoed_until == until and draft.status == "pending":
        return drafts.content(db, draft)
    if until is None or vintage is None:
        return None
    if dated:
        return vintage if vintage.official_for == until else None
    # An admin may have let it out early.
    early = draft and (draft.embargoed_until, draft.vintage) == (until, vintage.number)
    return vintage if early or vintage.published_at >= until else None


@dataclass(frozen=True)
class _Comparison:
    """A leader's result, and the series that it shares with one follower."""

    result: Result
    shared: list[SeriesKey]
    ledger: Ledger

    @classmethod
    def of(cls, db: sa.Connection, result: Result, follower: Index) -> Self:
        """A series that both can do without does not count."""
        leader = definitions.get(db, result.index_id, result.definition)
        own, theirs = follower.definition.keys(), leader.keys()
        optional = leader.optional_keys() & follower.definition.optional_keys()
        shared = [key for key in own if key in theirs and key not in optional]
        return cls(result, shared, Ledger(db))

    def trails(self, other: Result) -> bool:
        """Whether `other` knows of a shared release, or of a withdrawal, and the leader not."""
        taken_back = any(number in other.withdrawn for _, number in self._seen(self.result))
        news = taken_back or bool(self._unseen(other))
        return news and self._digest(other) != self._digest(self.result)

    def limit(self, db: sa.Connection, as_of: datetime) -> tuple[datetime, int] | None:
        """The time and release at which a run as of `as_of` must stop, if that is sooner."""
        last, withdrawn = releases.last_received(db, as_of), sorted(self.ledger.withdrawn)
        run = replace(self.result, as_of=as_of, last_release=last, withdrawn=withdrawn)
        if not ((unseen := self._unseen(run)) and self.trails(run)):
            return None
        first = min(delivery.released_at for delivery in unseen)
        as_of = min(as_of, max(self.result.as_of, first - timedelta(microseconds=1)))
        backdated = (d.release_id - 1 for d in unseen if d.released_at <= as_of)
        return as_of, max(self.result.last_release, min(backdated, default=last))

    def _unseen(self, other: Result) -> list[Delivery]:
        own = self._seen(self.result)
        return [delivery for name, delivery in self._seen(other).items() if name not in own]

    def _seen(self, result: Result) -> dict[tuple[SeriesKey, int], Delivery]:
        behind = self.ledger.deliveries_behind(self.shared, self.shared, result)
        return {name: d for name, d in behind.items() if d.release_id not in result.withdrawn}

    def _digest(self, result: Result) -> str:
        seen, known = self._seen(result), []
        for key in self.shared:
            line = self.ledger.timeline(key)
            left_out = {d.release_id for d in line.deliveries if (key, d.release_id) not in seen}
            known.append(line.known(result.as_of, left_out))
        # The leader may have run before the first release of a leading series.
        return digest(filter(None, known))
