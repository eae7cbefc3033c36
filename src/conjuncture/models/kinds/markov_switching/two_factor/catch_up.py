"""How the published level keeps up with news about months that are frozen.

The level is chained from frozen growth, and a month freezes before its quarter's GDP, its
revisions and the months after it are known. What those later say of it is owed to the level, and
is paid a little at a time in the months that are still open.
"""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Floats, Json

MEMORY = 36
"""News about older months is left alone."""
_SHARE = 0.15
_OPEN_AT_MOST = 12
"""Of the first run's months."""


@dataclass(frozen=True)
class Account:
    """In log growth by month, always without the payments themselves."""

    first: int | None = None
    """The first month that is not frozen."""
    owed: float = 0.0
    seen: dict[int, float] = field(default_factory=dict)
    """The frozen months, as the last run that froze one saw them."""
    latest: dict[int, float] = field(default_factory=dict)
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
        debt, months = self._debt(self.latest), 0 if self.first is None else first - self.first
        seen = {m: value for m, value in self.latest.items() if first - MEMORY <= m < first}
        return type(self)(first, debt - sum(self._instalments(debt, months)), seen)

    def noting(self, start: int, growth: Floats, most: float) -> Self:
        first = start + len(growth) - _OPEN_AT_MOST if self.first is None else self.first
        return replace(self, latest=_by_month(start, growth, first - MEMORY), most=most)

    @classmethod
    def read(cls, stored: Json | None) -> Self:
        if stored is None:
            return cls()
        first = None if stored["first"] is None else periods.month(stored["first"])
        seen, latest = (_numbered(stored[f"{key}_from"], stored[key]) for key in ("seen", "latest"))
        return cls(first, stored["owed"], seen, latest, stored["most"])

    def write(self) -> Json:
        stored: Json = {"owed": self.owed, "most": self.most}
        stored["first"] = None if self.first is None else periods.label(self.first)
        for key, values in (("seen", self.seen), ("latest", self.latest)):
            stored[key] = list(values.values())
            stored[f"{key}_from"] = periods.label(min(values)) if values else None
        return stored

    def _debt(self, now: dict[int, float]) -> float:
        return self.owed + sum(now[m] - then for m, then in self.seen.items() if m in now)

    def _instalments(self, debt: float, months: int) -> list[float]:
        paid = []
        for _ in range(months):
            paid.append(min(max(_SHARE * debt, -self.most), self.most))
            debt -= paid[-1]
        return paid


def _numbered(first: str | None, values: list[float]) -> dict[int, float]:
    return dict(enumerate(values, periods.month(first))) if first else {}


def _by_month(start: int, growth: Floats, since: int) -> dict[int, float]:
    """Rounded, because every vintage stores them."""
    skipped = max(since - start, 0)
    return dict(enumerate((growth[skipped:].round(5) + 0.0).tolist(), start + skipped))
