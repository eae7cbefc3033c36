"""An index that is released with another must not show data that this leader has not."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Self

import sqlalchemy as sa

from conjuncture.core.series import SeriesKey
from conjuncture.store import definitions, releases
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.ledger import Ledger, digest
from conjuncture.store.timeline import Delivery
from conjuncture.store.vintages import UnpublishedVintage, Vintage

Result = UnpublishedVintage | Vintage


@dataclass(frozen=True)
class Lead:
    """A leader's result, and the series that it shares with one follower."""

    result: Result
    shared: list[SeriesKey]
    ledger: Ledger

    @classmethod
    def of(cls, db: sa.Connection, result: Result, follower: StoredDefinition) -> Self:
        """A series that both can do without does not count."""
        leader = definitions.get(db, result.index_id, result.definition)
        optional, theirs = leader.optional_keys() & follower.optional_keys(), leader.keys()
        shared = [key for key in follower.keys() if key in theirs and key not in optional]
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
