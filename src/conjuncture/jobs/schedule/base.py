"""What every kind of schedule answers."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class RunStart:
    """How an index stands when a run starts."""

    now: datetime
    due_at: datetime
    """When the run should have started, or when the index was last defined if that is later."""
    first_run_from: Callable[[datetime], datetime | None]
    """When the index can next run by itself, at a given time or later."""
    approved_for: datetime | None = None
    """The time for which an approved draft waits, if it can go out as it is."""
    reserved_for: datetime | None = None
    """The time of a draft that is newer than `due_at`, and that a run could not make again."""
    leader_waits_for: datetime | None = None
    """For a follower: the time of its leader's pending draft."""


@dataclass(frozen=True)
class Slot:
    """The publication that a run or a draft is for."""

    until: datetime | None = None
    """The end of its embargo. It may have passed."""
    date: datetime | None = None
    """The date for which its vintage will be official."""
    cutoff: datetime | None = None
    """The run leaves out what came later. Set once that has passed."""
    required: bool = False
    """It gets a vintage even without news."""
    taken: bool = False
    """An approved draft stands for it, whatever has come since."""
    next_run_due: bool = False
    """The run is so late that one for the next slot is due too."""


@dataclass(frozen=True)
class Schedule:
    """An index without a schedule: results go out at once. Each kind overrides what differs."""

    def slot(self, run: RunStart) -> Slot:
        return Slot(self.embargo_end(run.due_at))

    def embargo_end(self, made_at: datetime) -> datetime | None:
        """When the embargo on a result ends. None if it has none."""
        return None

    def last_embargo_end(self, now: datetime) -> datetime | None:
        return None

    def is_monthly(self, end: datetime) -> bool:
        """Whether the embargo that ended then was so long that readers expect news of it."""
        return False

    def holds_back(self, now: datetime) -> bool:
        """Whether results may still have to wait."""
        return self.embargo_end(now) is not None

    def is_closed(self, until: datetime, approved: bool, now: datetime) -> bool:
        """Whether new data no longer reach a draft that waits for the time `until`."""
        return False

    def loosening(self, new: "Schedule", now: datetime) -> list[str]:
        """How changing to `new` would let a result out sooner. Each completes "an admin may"."""
        return []

    def prepare_from(self, now: datetime) -> datetime | None:
        """Since when the next publication has needed a run even without news, if it does."""
        return None

    @property
    def dates(self) -> list[datetime]:
        """The dates that get an official vintage, earliest first."""
        return []

    @property
    def official_only(self) -> bool:
        return False

    def upcoming(self, now: datetime) -> datetime | None:
        return next((date for date in self.dates if date > now), None)

    def owed(self, now: datetime) -> datetime | None:
        """The date that the next official vintage is for."""
        return None
