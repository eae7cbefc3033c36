"""One series' deliveries, and what they made known at any time.

Storage and meaning are kept apart. A delivery is stored as its difference from those stored
before it, so each can be rebuilt exactly. What was known at a time is the deliveries released by
then, laid over each other in order of release. So a release can be back-filled or withdrawn
without disturbing any other.
"""

from bisect import bisect_right, insort
from collections.abc import Iterable, Set
from dataclasses import dataclass
from datetime import date, datetime
from functools import reduce

import numpy as np

from conjuncture.core.findings import Finding
from conjuncture.core.linking import overlay
from conjuncture.core.series import Series, SeriesKey


@dataclass(frozen=True)
class Delivery:
    release_id: int
    released_at: datetime
    series: Series
    finding: Finding | None = None


def overlaid(deliveries: Iterable[Delivery]) -> Series | None:
    """The series that these make known, in this order."""
    return reduce(overlay, (delivery.series for delivery in deliveries), None)


class Timeline:
    def __init__(self, key: SeriesKey) -> None:
        self.key = key
        self.deliveries: list[Delivery] = []
        """In order of release."""
        self.findings: dict[Finding, datetime] = {}
        """Each with the time of its release."""
        self.last_stored = 0
        self._stored = Series(key, 0, np.empty(0))
        self._laid = 0
        self._known: Series | None = None
        self._arrivals: dict[date, int] = {}
        self._left_out: Set[int] = frozenset()

    def difference(self, series: Series) -> tuple[list[int], list[float]]:
        """Where `series` differs from the deliveries stored so far, and its values there."""
        stored = self._stored.between(series.start, series.stop)
        same = (stored == series.values) | (np.isnan(stored) & np.isnan(series.values))
        return np.flatnonzero(~same).tolist(), series.values[~same].tolist()

    def rebuild(self, start: int, length: int, offsets: list[int], changes: list[float]) -> Series:
        """The inverse of `difference`."""
        values = self._stored.between(start, start + length)
        values[offsets] = changes
        return Series(self.key, start, values)

    def add(self, delivery: Delivery) -> None:
        """Deliveries must be added in the order in which they were stored."""
        new = delivery.series
        start = min(self._stored.start, new.start) if self.deliveries else new.start
        values = self._stored.between(start, max(self._stored.stop, new.stop))
        values[new.start - start : new.stop - start] = new.values
        self._stored = Series(self.key, start, values)
        self.last_stored = delivery.release_id
        if self._count(delivery.released_at) < self._laid:
            self._rewind(self._left_out)
        insort(self.deliveries, delivery, key=lambda each: each.released_at)
        if delivery.finding:
            self.findings[delivery.finding] = delivery.released_at

    def until(self, as_of: datetime) -> list[Delivery]:
        return self.deliveries[: self._count(as_of)]

    def arrivals(self, as_of: datetime, left_out: Set[int]) -> list[tuple[date, int]]:
        """The day and the last period of each delivery that went further than those before."""
        self.known(as_of, left_out)
        return list(self._arrivals.items())

    def known(self, as_of: datetime, left_out: Set[int]) -> Series | None:
        """Quick when asked for one date after another, because it goes on from the last answer."""
        count = self._count(as_of)
        if count < self._laid or left_out != self._left_out:
            self._rewind(left_out)
        for delivery in self.deliveries[self._laid : count]:
            if delivery.release_id not in left_out:
                if self._known is None or delivery.series.stop > self._known.stop:
                    self._arrivals[delivery.released_at.date()] = delivery.series.stop - 1
                self._known = overlay(self._known, delivery.series)
        self._laid = count
        return self._known

    def _count(self, as_of: datetime) -> int:
        return bisect_right(self.deliveries, as_of, key=lambda each: each.released_at)

    def _rewind(self, left_out: Set[int]) -> None:
        self._laid, self._known, self._left_out = 0, None, frozenset(left_out)
        self._arrivals = {}
