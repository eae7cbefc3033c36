"""The GDP table of an anchored index, and how one of its figures moved. No model is run."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal, Self

import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.errors import InputError, NotFoundError
from conjuncture.core.series import Floats
from conjuncture.jobs.queries import views
from conjuncture.models.tools.analysis.years import year_growth
from conjuncture.store import definitions, packing, vintages
from conjuncture.store.vintages import Vintage

QUARTER = "quarter_growth"
_MOST_QUARTERS_LATE = 2
"""On stale data, the running quarter is taken to be this far past the index's last."""
_MOST_QUARTERS_BACK = 4

Status = Literal["reported", "estimate", "partly forecast", "forecast"]
_Band = tuple[float, float, float]


@dataclass(frozen=True)
class Figure:
    """Growth in percent on the period before."""

    status: Status
    """An `estimate` has all its months in the index, and a `forecast` none."""
    growth: float
    lower: float | None
    upper: float | None
    """The ends of a 90% band. Null if it is reported."""


@dataclass(frozen=True)
class CarryOver:
    """The growth of a year, if the anchor stays as in its last reported quarter."""

    quarter: str
    year: str
    growth: float
    of_index: float | None = None
    """The same from the published level, whose frozen months do not follow revisions."""


@dataclass(frozen=True)
class Figures:
    """The anchor's quarters and years, as one run has them."""

    bands: dict[str, _Band]
    last_month: int

    @classmethod
    def of(cls, start: int, columns: Mapping[str, Floats], details: Mapping[str, Any]) -> Self:
        bands: dict[str, _Band] = {}
        stop = start + len(next(iter(columns.values())))
        if QUARTER in columns:
            growth, lower, upper = (columns[QUARTER + e].tolist() for e in ("", "_lower", "_upper"))
            for quarter in range(start // 3, (stop + 2) // 3):
                at = max(3 * quarter - start, 0)
                bands[periods.label(quarter, "quarterly")] = growth[at], lower[at], upper[at]
        for one in (*details.get("quarters_ahead", ()), *details.get("years", ())):
            bands[one["period"]] = one["growth"], one["lower"], one["upper"]
        return cls(bands, stop - 1)

    @classmethod
    def stored(cls, db: sa.Connection, vintage: Vintage) -> Self:
        revised = vintages.revised(db, vintage.index_id, vintage.number)
        return cls.of(*packing.unpack(revised), vintage.details)

    def get(self, period: str) -> Figure | None:
        if (band := self.bands.get(period) or self._from_quarters(period)) is None:
            return None
        growth, lower, upper = band
        if lower == upper:
            return Figure("reported", growth, None, None)
        months = periods.span(period)
        if months[-1] <= self.last_month:
            return Figure("estimate", growth, lower, upper)
        return Figure("partly forecast" if self.last_month in months else "forecast", *band)

    def last_reported(self) -> int:
        """The quarter's number, or 0 if there is none."""
        reported = (period for period, (_, low, high) in self.bands.items() if low == high)
        return periods.parse(max(reported, default="0001-Q1"))[0]

    def carry_over(self) -> CarryOver | None:
        """Into the year of the first quarter that is not reported."""
        last = self.last_reported()
        year = (last + 1) // 4
        labels = [periods.label(quarter, "quarterly") for quarter in range(4 * year - 3, last + 1)]
        if not all(label in self.bands for label in labels):
            return None
        growth = [self.bands[label][0] for label in labels] + [0.0] * (4 * year + 3 - last)
        return CarryOver(labels[-1], f"{year:04d}", year_growth(growth))

    def growth_on_year(self, period: str) -> float | None:
        """Of a quarter. None for a year, whose growth is that already."""
        if period.isdigit():
            return None
        last = periods.parse(period)[0]
        labels = [periods.label(quarter, "quarterly") for quarter in range(last - 3, last + 1)]
        if not all(label in self.bands for label in labels):
            return None
        return 100 * (math.prod(1 + self.bands[label][0] / 100 for label in labels) - 1)

    def _from_quarters(self, period: str) -> _Band | None:
        """A year that the model gave no figure for. Its band takes the quarters' ends together."""
        if not period.isdigit():
            return None
        labels = [periods.label(4 * int(period) + n, "quarterly") for n in range(-3, 4)]
        if not all(label in self.bands for label in labels):
            return None
        growth, lower, upper = map(
            year_growth, zip(*map(self.bands.__getitem__, labels), strict=True)
        )
        return growth, lower, upper


@dataclass(frozen=True)
class GdpRow(Figure):
    period: str
    growth_on_year: float | None
    """Of a quarter, on the same one a year before."""
    earlier: Figure | None
    """As the earlier vintage had it."""


@dataclass(frozen=True)
class GdpTable:
    index: str
    anchor: str
    seasonally_adjusted: bool
    """False if the definition has the anchor taken as it is released."""
    vintage: int
    as_of: datetime
    earlier_vintage: int | None
    earlier_as_of: datetime | None
    running_quarter: str
    """That of the vintage's date."""
    quarters: list[GdpRow]
    years: list[GdpRow]
    carry_over: CarryOver | None


def table(db: sa.Connection, index_id: str, number: int | None, since: int | None) -> GdpTable:
    """From the last reported quarter to the one after the running one, and this year and next.

    By default it stands beside the vintage before.
    """
    vintage = _anchored(db, index_id, number)
    if since is not None and since >= vintage.number:
        raise InputError(f"compare vintage {vintage.number} with an earlier one, not with {since}")
    earlier = None
    if since is not None or vintage.number > 1:
        earlier = vintages.get(db, index_id, vintage.number - 1 if since is None else since)
    now, then = Figures.stored(db, vintage), Figures.stored(db, earlier) if earlier else None

    def rows(labels: Iterator[str]) -> list[GdpRow]:
        return [
            GdpRow(
                **vars(figure),
                period=label,
                growth_on_year=now.growth_on_year(label),
                earlier=then.get(label) if then else None,
            )
            for label in labels
            if (figure := now.get(label))
        ]

    settings = definitions.get(db, index_id, vintage.definition).settings
    running = _running_quarter(vintage, now)
    first = max(min(now.last_reported(), running - 1), running - _MOST_QUARTERS_BACK)
    return GdpTable(
        index=index_id,
        anchor=vintage.details["anchor"],
        seasonally_adjusted=settings.get("anchor_seasonal") != "none",
        vintage=vintage.number,
        as_of=vintage.as_of,
        earlier_vintage=earlier.number if earlier else None,
        earlier_as_of=earlier.as_of if earlier else None,
        running_quarter=periods.label(running, "quarterly"),
        quarters=rows(periods.label(q, "quarterly") for q in range(first, running + 2)),
        years=rows(f"{year:04d}" for year in range((running - 1) // 4, running // 4 + 2)),
        carry_over=_carry_over(db, vintage, now),
    )


def _carry_over(db: sa.Connection, vintage: Vintage, figures: Figures) -> CarryOver | None:
    if (found := figures.carry_over()) is None:
        return None
    quarters = views.Selection(frequency="quarterly")
    published = views.table(db, vintage.index_id, vintage.number, selection=quarters)
    own = published.rows.get(found.quarter, {})
    return replace(found, of_index=own["carry_over"]) if own.get("months") == 3 else found


@dataclass(frozen=True)
class FigureInVintage(Figure):
    vintage: int
    as_of: datetime


@dataclass(frozen=True)
class QuarterHistory:
    index: str
    anchor: str
    period: str
    seasonally_adjusted: bool
    """As in the table."""
    vintages: list[FigureInVintage]


def history(
    db: sa.Connection, index_id: str, number: int | None, period: str | None
) -> QuarterHistory:
    """From when the quarter or the year was the next one until it was reported.

    By default, of the first quarter that is not reported.
    """
    last = _anchored(db, index_id, number)
    if period is None:
        period = periods.label(Figures.stored(db, last).last_reported() + 1, "quarterly")
    months = periods.span(period)
    if "/" in period or len(months) == 1:
        raise InputError(f"{period!r} is no quarter or year: write one such as 2020-Q2 or 2020")
    if len(months) == 3:
        period = periods.label(months.start // 3, "quarterly")
    found: list[FigureInVintage] = []
    for summary in vintages.listing(db, index_id)[: last.number]:
        if periods.containing(summary.as_of) < months.start - len(months):
            continue
        vintage = vintages.get(db, index_id, summary.number)
        if figure := Figures.stored(db, vintage).get(period):
            found.append(
                FigureInVintage(**vars(figure), vintage=vintage.number, as_of=vintage.as_of)
            )
            if figure.status == "reported":
                break
    if not found:
        raise InputError(
            f"no GDP table through vintage {last.number} has {period}: a table ends with the next "
            "quarter and the next year"
        )
    settings = definitions.get(db, index_id, last.definition).settings
    adjusted = settings.get("anchor_seasonal") != "none"
    return QuarterHistory(index_id, last.details["anchor"], period, adjusted, found)


def _anchored(db: sa.Connection, index_id: str, number: int | None) -> Vintage:
    vintage = vintages.get(db, index_id, number)
    if not vintage.details.get("anchor"):
        raise NotFoundError(
            f"vintage {vintage.number} of {index_id!r} has no GDP table: that needs a "
            'Markov-switching index with an anchor, such as anchor = "gdp"'
        )
    return vintage


def _running_quarter(vintage: Vintage, figures: Figures) -> int:
    latest = figures.last_month // 3 + _MOST_QUARTERS_LATE
    return min(periods.containing(vintage.as_of, "quarterly"), latest)
