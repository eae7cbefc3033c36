"""The part of a definition that the service reads: a name, and when and how to publish."""

from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator

from conjuncture.core import times
from conjuncture.core.errors import InputError
from conjuncture.core.series import Json
from conjuncture.core.validation import Strict
from conjuncture.jobs import cron
from conjuncture.jobs.config import Name

_REFIT_MONTHS = {"monthly": 1, "quarterly": 3, "yearly": 12, "never": None}
_TEXT = r"^[^\x00-\x08\x0b\x0c\x0e-\x1f]*$"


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
    """When to publish: "on-arrival", "manual", or five cron fields."""
    timezone: cron.Timezone = "UTC"
    approval: bool = False
    embargo: str | None = None
    """A time before which nothing is published; or five cron fields, for their next firing."""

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
        given = given.isoformat() if isinstance(given, date) else given
        if isinstance(given, str) and not cron.is_cron(given):
            try:
                times.parse(given)
            except InputError:
                raise ValueError(
                    f"{given!r:.60} is neither a time, such as 2031-05-02T08:30:00, "
                    "nor cron, such as '30 8 * * 1-5'"
                ) from None
        return given

    @property
    def refit_months(self) -> int | None:
        return _REFIT_MONTHS[self.reestimate]

    @property
    def on_arrival(self) -> bool:
        return self.schedule == "on-arrival"

    @property
    def on_cron(self) -> bool:
        return self.schedule not in ("on-arrival", "manual")

    @property
    def gated(self) -> bool:
        """Whether results may wait as drafts."""
        return self.approval or self.embargo is not None

    def embargo_end(self, now: datetime) -> datetime | None:
        """When a result made now may be published; None for at once."""
        if self.embargo is None:
            return None
        if cron.is_cron(self.embargo):
            return cron.next_firing(self.embargo, self.timezone, now)
        end = times.parse(self.embargo, self.timezone)
        return end if end > now else None
