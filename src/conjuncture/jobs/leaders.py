"""An index that is released with another must not show data that this leader has not."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Self

import sqlalchemy as sa

from conjuncture.store import definitions, releases
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.ledger import Ledger, digest
from conjuncture.store.timeline import Delivery, Timeline
from conjuncture.store.vintages import UnpublishedVintage, Vintage

Result = UnpublishedVintage | Vintage


@dataclass(frozen=True)
class Lead:
    """A leader's result, and the series that it shares with one follower."""

    result: Result
    shared: list[Timeline]
    withdrawn: list[int]
    """The releases that are withdrawn now."""

    @classmethod
    def of(cls, db: sa.Connection, result: Result, follower: StoredDefinition) -> Self:
        """A series that both can do without does not count."""
        leader, ledger = definitions.get(db, result.index_id, result.definition), Ledger(db)
        optional, theirs = leader.optional_keys() & follower.optional_keys(), leader.keys()
        keys = (key for key in follower.keys() if key in theirs and key not in optional)
        return cls(result, [ledger.timeline(key) for key in keys], sorted(ledger.withdrawn))

    def trails(self, other: Result) -> bool:
        """Whether `other` knows something of the shared series that the leader does not."""
        unseen = self._seen(other).keys() - self._seen(self.result).keys()
        return bool(unseen) and self._digest(other) != self._digest(self.result)

    def limit(self, db: sa.Connection, as_of: datetime) -> tuple[datetime, int] | None:
        """The time and release at which a run as of `as_of` must stop, if that is sooner."""
        last = releases.last_received(db, as_of)
        run = replace(self.result, as_of=as_of, last_release=last, withdrawn=self.withdrawn)
        if not self.trails(run):
            return None
        own = self._seen(self.result)
        unseen = [delivery for number, delivery in self._seen(run).items() if number not in own]
        first = min(delivery.released_at for delivery in unseen)
        as_of = min(as_of, max(self.result.as_of, first - timedelta(microseconds=1)))
        backdated = (d.release_id - 1 for d in unseen if d.released_at <= as_of)
        return as_of, max(self.result.last_release, min(backdated, default=last))

    def _seen(self, result: Result) -> dict[int, Delivery]:
        return {
            delivery.release_id: delivery
            for line in self.shared
            for delivery in line.until(result.as_of)
            if delivery.release_id <= result.last_release
            if delivery.release_id not in result.withdrawn
        }

    def _digest(self, result: Result) -> str:
        every = {delivery.release_id for line in self.shared for delivery in line.deliveries}
        left_out = every - self._seen(result).keys()
        # The leader may have run before the first release of a leading series.
        return digest(s for line in self.shared if (s := line.known(result.as_of, left_out)))
