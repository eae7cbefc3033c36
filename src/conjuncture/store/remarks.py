"""What a vintage records about the state of its inputs."""

from datetime import date
from typing import Self

import sqlalchemy as sa
from pydantic import BaseModel, Field

from conjuncture.core.series import Json
from conjuncture.store.tables import vintages


class StaleSeries(BaseModel):
    """One that is late by its own standard."""

    series: str
    last_period: str
    due: date
    """When the period after that usually comes."""

    def __str__(self) -> str:
        return f"{self.series} ends in {self.last_period}, and its next value was due on {self.due}"


class Doubt(BaseModel):
    """One series' improbable value, on which a month that freezes rests."""

    series: str
    period: str
    release: int
    size: float | None
    """In the series' typical moves. Null for a revision of the past."""
    reason: str


class SetAside(BaseModel, frozen=True):
    """A suspect release of an optional series, which a run did without."""

    series: str
    release: int

    def __str__(self) -> str:
        return f"{self.series} in release {self.release} is suspect, and is left out until accepted"


class Remarks(BaseModel):
    lacked: dict[str, list[str]] = Field(default_factory=dict)
    """By month that froze in the vintage: the components that had no value for it, if any."""
    stale: list[StaleSeries] = Field(default_factory=list)
    doubts: list[Doubt] = Field(default_factory=list)
    set_aside: list[SetAside] = Field(default_factory=list)

    @classmethod
    def of(cls, stored: Json | None) -> Self:
        return cls.model_validate(stored or {})


def by_vintage(db: sa.Connection, index_id: str, first: int, last: int) -> dict[int, Remarks]:
    """Vintages from before remarks were kept are left out."""
    query = sa.select(*vintages.c["number", "remarks"]).filter_by(index_id=index_id)
    query = query.where(vintages.c.number.between(first, last), vintages.c.remarks.is_not(None))
    return {number: Remarks.of(stored) for number, stored in db.execute(query)}
