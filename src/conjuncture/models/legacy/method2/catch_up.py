"""How the published level keeps up with news about months that are frozen.

The level is chained from frozen growth, and a month freezes before its quarter's GDP, its
revisions and the months after it are known. What those later say of it is owed to the level, and
is paid a little at a time in the months that are still open.
"""

from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field

from conjuncture.core.documents import MonthNumber
from conjuncture.core.series import Floats

MEMORY = 36
"""News about older months is left alone."""
_SHARE = 0.15
_OPEN_AT_MOST = 12
"""Of the first run's months."""


@dataclass(frozen=True)
class Account:
    """In log growth by month, always without the payments themselves."""

    first: MonthNumber | None = None
    """The first month that is not frozen."""
    owed: float = 0.0
    seen_from: MonthNumber | None = None
    seen: tuple[float, ...] = ()
    """The frozen months, as the last run that froze one saw them."""
    latest_from: MonthNumber | None = None
    latest: tuple[float, ...] = ()
    """As the latest run saw them, and the open months too."""
    most: float = 0.0
    """The largest payment in a month, so that an error in a crash can cancel in the rebound."""

    def payments(self, start: int, growth: Floats) -> Floats:
        """For each month of `growth`, which begins with the month `start`."""
        paid = np.zeros(len(growth))
        if self.first is not None and start <= self.first < start + len(growth):
            debt = self._debt(_by_month(start, growth, self.first - MEMORY))
            paid[self.first - start :] = self._instalments(debt, start + len(growth) - self.first)
        return paid

    def opened_at(self, first: int | None) -> Self:
        """For the next run, given that the latest one froze the months before `first`."""
        if first == self.first:
            return self
        if first is None or (self.first is not None and first < self.first):
            return type(self)(first)
        latest = dict(enumerate(self.latest, self.latest_from or 0))
        debt, months = self._debt(latest), 0 if self.first is None else first - self.first
        seen = {m: value for m, value in latest.items() if first - MEMORY <= m < first}
        owed = debt - sum(self._instalments(debt, months))
        return type(self)(first, owed, min(seen, default=None), tuple(seen.values()))

    def noting(self, start: int, growth: Floats) -> Self:
        first = start + len(growth) - _OPEN_AT_MOST if self.first is None else self.first
        latest = _by_month(start, growth, first - MEMORY)
        return replace(self, latest_from=min(latest, default=None), latest=tuple(latest.values()))

    def _debt(self, now: dict[int, float]) -> float:
        seen = enumerate(self.seen, self.seen_from or 0)
        return self.owed + sum(now[m] - then for m, then in seen if m in now)

    def _instalments(self, debt: float, months: int) -> list[float]:
        paid = []
        for _ in range(months):
            paid.append(min(max(_SHARE * debt, -self.most), self.most))
            debt -= paid[-1]
        return paid


@dataclass(frozen=True)
class State:
    catch_up: Account | None = None
    series: Annotated[
        frozenset[str], BeforeValidator(frozenset), Field(alias="unit_weights", exclude=True)
    ] = frozenset()
    """On which growth was measured. They are stored as the keys of the parameters' weights."""


def _by_month(start: int, growth: Floats, since: int) -> dict[int, float]:
    """Rounded, because every vintage stores them."""
    skipped = max(since - start, 0)
    return dict(enumerate((growth[skipped:].round(5) + 0.0).tolist(), start + skipped))
