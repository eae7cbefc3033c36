"""Public notices that frozen values came from a wrong input.

Each is part of the vintage that published it, and so of the hash chain.
"""

from collections.abc import Iterable
from datetime import datetime

import sqlalchemy as sa
from pydantic import BaseModel

from conjuncture.core.errors import ConflictError
from conjuncture.core.periods import Frequency
from conjuncture.core.series import SeriesKey
from conjuncture.store import tables, vintages
from conjuncture.store.vintages import Rows


class WrongInput(BaseModel, frozen=True):
    series: str
    frequency: Frequency
    release: int
    """The release that brought it."""
    withdrawn: bool
    corrected_by: int | None
    """The release whose values should have come in its place, if there is one."""
    periods: tuple[str, ...] = ()
    """If only some of those values are meant."""

    @property
    def key(self) -> SeriesKey:
        return SeriesKey(self.series, self.frequency)

    def is_same_slip(self, other: "WrongInput") -> bool:
        apart = self.periods and other.periods and set(self.periods).isdisjoint(other.periods)
        return (self.key, self.release) == (other.key, other.release) and not apart


class Link(BaseModel):
    """Published levels from `period` on are chained from the corrected path."""

    period: str
    factors: dict[str, float]
    """By level: the step that this puts into the published series, beside that month's growth."""


class Claim(BaseModel):
    """What an analyst says is wrong."""

    period: str
    reason: str
    inputs: list[WrongInput]

    def after(self, waiting: "Claim") -> "Claim":
        """The one notice for this and an earlier claim that is not published yet."""
        repeated = [any(map(old.is_same_slip, self.inputs)) for old in waiting.inputs]
        reasons = [self.reason] if all(repeated) else [waiting.reason, self.reason]
        if any(repeated) and not all(repeated):
            raise ConflictError(
                f"the erratum that waits for {waiting.period} already covers this input, among "
                "others: to word it anew, dismiss it first"
            )
        return Claim(
            period=min(waiting.period, self.period),
            reason=" ".join(dict.fromkeys(reasons)),
            inputs=list(dict.fromkeys(waiting.inputs + self.inputs)),
        )


class Erratum(Claim):
    number: int
    corrected: Rows
    """For every month affected: what would have frozen had the input been right."""
    link: Link
    refits: dict[int, int]
    """For each estimation that used the wrong input: the one made again without it."""


class PublishedErratum(Erratum):
    vintage: int
    published_at: datetime
    hash: str
    """Of that vintage, which covers the notice."""


def listing(db: sa.Connection, index_id: str, through: int | None = None) -> list[PublishedErratum]:
    """Oldest first; by default all, or else those out by that vintage."""
    rows = db.execute(_LISTING, {"index": index_id}).all()
    return [
        PublishedErratum(**erratum, vintage=number, published_at=published_at, hash=sealed)
        for number, published_at, sealed, erratum in rows
        if through is None or number <= through
    ]


def corrected(frozen: Rows, errata: Iterable[Erratum]) -> Rows:
    for erratum in errata:
        frozen = frozen | {p: row for p, row in erratum.corrected.items() if p in frozen}
    return frozen


def as_published(db: sa.Connection, index_id: str, erratum: Erratum) -> Rows:
    """The frozen values of the months that it corrects."""
    frozen = vintages.frozen(db, index_id, vintages.get(db, index_id).number)
    return {period: frozen[period] for period in erratum.corrected if period in frozen}


def last_frozen(db: sa.Connection, index_id: str, through: int) -> Rows:
    """The months from which the next run goes on, as corrected."""
    return corrected(vintages.last_frozen(db, index_id, through), listing(db, index_id, through))


_COLUMNS = tables.vintages.c
_LISTING = (
    sa.select(*_COLUMNS["number", "published_at", "hash", "erratum"])
    .where(_COLUMNS.index_id == sa.bindparam("index"), _COLUMNS.erratum.is_not(None))
    .order_by(_COLUMNS.number)
)
