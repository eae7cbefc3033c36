"""The part of a definition that the service reads: a name, and when and how to publish."""

from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator

from conjuncture.core import times
from conjuncture.core.errors import InputError
from conjuncture.core.series import Json
from conjuncture.core.validation import Strict
from conjuncture.jobs import cron
from conjuncture.jobs.config import Name
from conjuncture.jobs.schedule.base import Schedule
from conjuncture.jobs.schedule.calendar import Calendar
from conjuncture.jobs.schedule.embargo import CronEmbargo, FixedEmbargo

_REFIT_MONTHS = {"monthly": 1, "quarterly": 3, "yearly": 12, "never": None}
_TEXT = r"^[^\x00-\x08\x0b\x0c\x0e-\x1f]*$"
_LONGEST_NOTICE_HOURS = 31 * 24

Visibility = Literal["public", "readers", "internal"]


def _moment(given: Any) -> Any:
    given = given.isoformat() if isinstance(given, date) else given
    if isinstance(given, str):
        try:
            times.parse(given)
        except InputError:
            raise ValueError(f"{given!r:.60} is not a time, such as 2031-05-02T08:30:00") from None
    return given


class PublicationSettings(Strict):
    id: Name
    model: str
    title: str = Field(default="", max_length=200, pattern=_TEXT)
    description: str = Field(default="", max_length=5000, pattern=_TEXT)
    titles: dict[str, Annotated[str, Field(min_length=1, max_length=200, pattern=_TEXT)]] = Field(
        default_factory=dict
    )
    """What readers see in place of a series' name."""
    reestimate: Literal["monthly", "quarterly", "yearly", "never"] = "yearly"
    schedule: str = "on-arrival"
    """When to run: "on-arrival", "manual", or five cron fields."""
    timezone: cron.Timezone = "UTC"
    approval: bool = False
    four_eyes: bool = False
    """Nobody approves a result in which they had a hand, and only an admin loosens a gate."""
    embargo: str | None = None
    """A time before which nothing is published; or five cron fields, for their next firing."""
    calendar: tuple[Annotated[str, BeforeValidator(_moment)], ...] = Field((), max_length=1000)
    """The announced dates of publication."""
    cutoff_hours: float | None = Field(default=None, gt=0, le=_LONGEST_NOTICE_HOURS)
    """What arrives within this time of a date is left for the next."""
    reminder_hours: float | None = Field(default=None, gt=0, le=_LONGEST_NOTICE_HOURS)
    """How long before a date the alarm is raised if nothing is ready."""
    interim: bool = False
    """Whether vintages are also published between the dates."""
    release_with: Name | None = None
    """An index whose calendar or embargo this one shares, and which it never gets ahead of."""
    visibility: Visibility = "public"
    trial: bool = Field(default=False, strict=True)
    """A trial is hidden from readers, runs only on request, and may be deleted."""
    retired: bool = Field(default=False, strict=True)
    successor: Name | None = None

    @classmethod
    def of(cls, document: Json) -> Self:
        return cls(**{key: value for key, value in document.items() if key in cls.model_fields})

    @field_validator("schedule")
    @classmethod
    def _known_schedule(cls, given: str) -> str:
        if given not in ("on-arrival", "manual") and not cron.is_cron(given):
            raise ValueError(
                f"{given!r:.60} is not 'on-arrival', 'manual' or cron, such as '30 8 * * 1-5'"
            )
        return given

    @field_validator("embargo", mode="before")
    @classmethod
    def _time_or_cron(cls, given: Any) -> Any:
        try:
            return given if isinstance(given, str) and cron.is_cron(given) else _moment(given)
        except ValueError as error:
            raise ValueError(f"{error}, nor cron, such as '30 8 * * 1-5'") from None

    @property
    def refit_months(self) -> int | None:
        return _REFIT_MONTHS[self.reestimate]

    @property
    def on_arrival(self) -> bool:
        return self.schedule == "on-arrival" and not self.retired

    @property
    def on_cron(self) -> bool:
        return self.schedule not in ("on-arrival", "manual") and not self.retired

    @cached_property
    def timing(self) -> Schedule:
        """When results go out. The setting `schedule` says when the index runs."""
        if self.calendar:
            dates = sorted({times.parse(text, self.timezone) for text in self.calendar})
            return Calendar(dates, self.cutoff_hours, self.reminder_hours, self.interim)
        if self.embargo is None:
            return Schedule()
        if cron.is_cron(self.embargo):
            return CronEmbargo(self.embargo, self.timezone)
        return FixedEmbargo(times.parse(self.embargo, self.timezone))

    @property
    def gated(self) -> bool:
        """Whether results may wait as drafts."""
        return self.approval or bool(self.release_with) or self.timing != Schedule()

    def holds_back(self, now: datetime) -> bool:
        """Like `gated`, but an embargo that is over does not count."""
        return self.approval or bool(self.release_with) or self.timing.holds_back(now)

    def first_run_from(self, moment: datetime) -> datetime | None:
        """The earliest time, `moment` or later, at which the schedule can call for a run."""
        if self.on_cron:
            return cron.next_firing(self.schedule, self.timezone, moment - timedelta(seconds=1))
        return moment if self.on_arrival else None
