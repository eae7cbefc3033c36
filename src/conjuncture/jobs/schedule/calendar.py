"""Announced dates, each of which gets one official vintage."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Literal

from conjuncture.core import times
from conjuncture.jobs.schedule.base import RunStart, Schedule, Slot

Status = Literal["upcoming", "published", "missed"]

PUNCTUAL = timedelta(seconds=10)


def status(date: datetime, published: bool, now: datetime) -> Status:
    if published:
        return "published"
    return "missed" if now > date + PUNCTUAL else "upcoming"


@dataclass(frozen=True)
class Calendar(Schedule):
    announced: list[datetime]
    """Earliest first."""
    cutoff_hours: float | None = None
    reminder_hours: float | None = None
    interim: bool = False
    ignored: frozenset[datetime] = frozenset()
    """Dates that were not announced when they came, or on which the index was not running."""
    served: Mapping[datetime, datetime] = field(default_factory=dict)
    """By date: when its official vintage was published."""

    def slot(self, run: RunStart) -> Slot:
        if (date := self.owed(run.now)) is None:
            return Slot()
        opened = date - self._lead_time
        if run.now < opened:
            return Slot() if self.interim else Slot(date, date)
        cutoff = opened if self.cutoff_hours else None
        return Slot(date, date, cutoff, required=True, taken=run.approved_for == date)

    def holds_back(self, now: datetime) -> bool:
        return True

    def is_closed(self, until: datetime, approved: bool, now: datetime) -> bool:
        return now >= until - self._lead_time and (approved or bool(self.cutoff_hours))

    def loosening(self, new: Schedule, now: datetime) -> list[str]:
        if not isinstance(new, Calendar):
            return ["publish outside its calendar"]
        changes = ["publish outside its calendar"] if new.interim and not self.interim else []
        last, added = self.announced[-1], set(new.announced) - set(self.announced)
        if last > now and added and min(added) < last:
            changes.append(f"add {times.label(min(added))}, before a date that is announced")
        elif last > now and new.announced[-1] < last:
            # Or a second definition could then add any date before it.
            changes.append(f"drop {times.label(last)}, the last date that is announced")
        return changes

    def prepare_from(self, now: datetime) -> datetime | None:
        if (date := self.owed(now)) is None or now < (opened := date - self._lead_time):
            return None
        earlier = [other for other in self.dates if other < date]
        return max(opened, _halfway(earlier[-1], date)) if earlier else opened

    @property
    def dates(self) -> list[datetime]:
        return [date for date in self.announced if date not in self.ignored]

    @property
    def official_only(self) -> bool:
        return not self.interim

    def owed(self, now: datetime) -> datetime | None:
        """A date that was missed is given up halfway to the one after."""
        last = max(self.served, default=None)
        waiting = [date for date in self.dates if last is None or date > last]
        for date, following in pairwise(waiting):
            if now < _halfway(date, following):
                return date
        return waiting[-1] if waiting else None

    def imminent(self, now: datetime) -> datetime | None:
        """The next date, once it is so near that its draft should be ready."""
        usual = min(timedelta(hours=2), self._lead_time / 2)
        notice = timedelta(hours=self.reminder_hours) if self.reminder_hours else usual
        date = self.upcoming(now)
        return date if date and date - notice <= now else None

    def missed(self, now: datetime) -> datetime | None:
        """The last date that has come, if it has no vintage."""
        come = [d for d in self.dates if status(d, d in self.served, now) != "upcoming"]
        return come[-1] if come and come[-1] not in self.served else None

    def late(self, now: datetime) -> list[datetime]:
        """Every date that had no vintage on time, even if it has one by now."""
        return [date for date in self.dates if self.served.get(date, now) > date + PUNCTUAL]

    def ended(self, now: datetime) -> datetime | None:
        """The last date, if nothing more can be published."""
        over = not (self.interim or self.upcoming(now) or self.owed(now))
        return self.announced[-1] if over else None

    @property
    def _lead_time(self) -> timedelta:
        """How long before a date its vintage is prepared."""
        return timedelta(hours=self.cutoff_hours or 24)


def _halfway(date: datetime, following: datetime) -> datetime:
    return date + (following - date) / 2
