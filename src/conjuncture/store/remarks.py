"""What a vintage records about its inputs: the findings of its run, and the values it lacked.

The vintage's hash covers them, so every form that was ever stored must still be read.
"""

from datetime import date
from typing import Self

import sqlalchemy as sa
from pydantic import BaseModel, Field

from conjuncture.core.findings import Finding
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


class SetAside(BaseModel, frozen=True):
    """A suspect release of an optional series, which a run did without."""

    series: str
    release: int

    def __str__(self) -> str:
        return f"{self.series} in release {self.release} is suspect, and is left out until accepted"


class Remarks(BaseModel):
    lacked: dict[str, list[str]] = Field(default_factory=dict)
    """By month that froze in the vintage: the components or awaited anchor that it lacked."""
    stale: list[StaleSeries] = Field(default_factory=list)
    doubts: list[Finding] = Field(default_factory=list)
    set_aside: list[SetAside] = Field(default_factory=list)

    @classmethod
    def of(cls, stored: Json | None) -> Self:
        stored = stored or {}
        # Before kinds were stored there were two, and only an improbable move had a size.
        doubts = [
            {"kind": "revision" if doubt["size"] is None else "improbable"} | doubt
            for doubt in stored.get("doubts", ())
        ]
        return cls.model_validate(stored | {"doubts": doubts})

    def stored(self) -> Json:
        """With the findings' kinds, which answers leave out."""
        doubts = [{"kind": doubt.kind} | doubt.model_dump() for doubt in self.doubts]
        return self.model_dump(mode="json") | {"doubts": doubts}

    @property
    def blocking(self) -> list[Finding]:
        """The findings that make a live run a draft."""
        return [doubt for doubt in self.doubts if doubt.stops() == "publication"]


def by_vintage(db: sa.Connection, index_id: str, first: int, last: int) -> dict[int, Remarks]:
    """Vintages from before remarks were kept are left out."""
    query = sa.select(*vintages.c["number", "remarks"]).filter_by(index_id=index_id)
    query = query.where(vintages.c.number.between(first, last), vintages.c.remarks.is_not(None))
    return {number: Remarks.of(stored) for number, stored in db.execute(query)}
