"""Embargoes: one that ends at a set time, and one that ends at each firing of a cron schedule."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from conjuncture.jobs import cron
from conjuncture.jobs.schedule.base import RunStart, Schedule, Slot

_NEARLY_A_MONTH = timedelta(days=20)


@dataclass(frozen=True)
class FixedEmbargo(Schedule):
    end: datetime

    def slot(self, run: RunStart) -> Slot:
        return Slot(_overdue_leader(run) or self.embargo_end(run.due_at))

    def embargo_end(self, made_at: datetime) -> datetime | None:
        return self.end if self.end > made_at else None

    def last_embargo_end(self, now: datetime) -> datetime | None:
        return self.end if self.end <= now else None

    def loosening(self, new: Schedule, now: datetime) -> list[str]:
        return ["shorten its embargo"] if (new.embargo_end(now) or now) < self.end else []


@dataclass(frozen=True)
class CronEmbargo(Schedule):
    expression: str
    timezone: str

    def slot(self, run: RunStart) -> Slot:
        """A late run keeps the embargo under which it was due, and the data known by its end."""
        if ended := _overdue_leader(run):
            return Slot(ended, cutoff=ended)
        until = self.embargo_end(run.due_at)
        if until > run.now:
            return Slot(until)
        # After a long outage, one run serves all the embargoes that have ended.
        while (again := run.first_run_from(until)) and (end := self.embargo_end(again)) <= run.now:
            until = end
        until = max(until, run.reserved_for or until)
        if until > run.now:
            return Slot(until)
        again = run.first_run_from(until)
        return Slot(until, cutoff=until, next_run_due=again is not None and again <= run.now)

    def embargo_end(self, made_at: datetime) -> datetime:
        return cron.next_firing(self.expression, self.timezone, made_at)

    def last_embargo_end(self, now: datetime) -> datetime:
        return cron.last_firing(self.expression, self.timezone, now)

    def is_monthly(self, end: datetime) -> bool:
        return end - self.last_embargo_end(end - timedelta(seconds=1)) > _NEARLY_A_MONTH

    def loosening(self, new: Schedule, now: datetime) -> list[str]:
        return ["shorten its embargo"] if new != self else []


def _overdue_leader(run: RunStart) -> datetime | None:
    """A follower stays with a leader whose draft is still waiting after its embargo."""
    end = run.leader_waits_for
    return end if end and end <= run.now else None
