"""What a vintage shows: its rows, as published or as revised, and the same as CSV."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import groupby, islice
from typing import Self

import sqlalchemy as sa

from conjuncture.core import cells, periods, times
from conjuncture.core.choices import TableFrequency, View
from conjuncture.core.errors import InputError
from conjuncture.core.series import Series, SeriesKey
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.queries import rates
from conjuncture.jobs.queries.published_events import EventHistory, PublishedEvent
from conjuncture.store import definitions, errata, packing, remarks, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.errata import PublishedErratum
from conjuncture.store.vintages import ObservationRow, Rows, UnpublishedVintage, Values, Vintage

ERRATUM = "erratum"
EVENT = "event"
LACKED = "lacked."


@dataclass(frozen=True)
class Selection:
    view: View = "published"
    start: str | None = None
    end: str | None = None
    detail: bool = False
    """Whether to add the detail columns, such as contributions."""
    base_year: int | None = None
    """Scale the levels to average 100 in this year."""
    lacked: bool = False
    """Whether to add a column for each series, with 1 where a month froze without it."""
    official: bool = False
    """Whether to pass over the vintages that were not published for a date of the calendar."""
    frequency: TableFrequency | None = None
    """With one, the rows are its periods and have the usual rates."""
    events: bool = False
    """Whether a file has the column `event` although none was ever declared."""

    def columns(self, definition: StoredDefinition) -> list[str]:
        names = definition.column_names("published")
        names += definition.column_names("revised") if self.view == "revised" else []
        return names + (definition.column_names("detail") if self.detail else [])


PUBLISHED = Selection()


@dataclass(frozen=True)
class Table:
    vintage: Vintage
    definition: StoredDefinition
    columns: list[str]
    rows: Rows
    frozen_through: str
    errata: Sequence[PublishedErratum]
    frequency: TableFrequency | None = None
    statuses: Mapping[str, rates.Status] = field(default_factory=dict)
    """Of quarters or years."""
    events: Sequence[PublishedEvent] = ()
    has_event_column: bool = False
    """Whether a file ends each row with `event_cells`."""

    def event_cells(self) -> dict[str, str]:
        """By period: what is said of its months."""
        said: defaultdict[str, list[str]] = defaultdict(list)
        for event in self.events:
            for period, months in groupby(event.months, self._period_of):
                said[period].append(event.words(months))
        return {period: " | ".join(words) for period, words in said.items()}

    def _period_of(self, month: str) -> str:
        return rates.label(periods.month(month), self.frequency or "monthly")

    def status(self, period: str) -> rates.Status:
        if self.statuses:
            return self.statuses[period]
        return "frozen" if period <= self.frozen_through else "provisional"

    def records(self) -> list[ObservationRow]:
        # Copying a dict of the full size is quicker than growing one.
        blank: ObservationRow = dict.fromkeys(["period", "status", *self.columns])
        records = []
        for period, values in self.rows.items():
            record = blank.copy()
            record["period"], record["status"] = period, self.status(period)
            for name in self.columns:
                record[name] = values.get(name)
            records.append(record)
        return records

    def require(self, column: str) -> None:
        if column not in self.columns:
            raise InputError(
                f"the index {self.vintage.index_id!r} has no column {column!r}; "
                f"it has {', '.join(self.columns)}"
            )

    def series(self, column: str) -> Series:
        self.require(column)
        values = {periods.month(period): row.get(column) for period, row in self.rows.items()}
        return Series.of(SeriesKey(column), {m: v for m, v in values.items() if v is not None})


@dataclass(frozen=True)
class _Flags:
    """Columns that say something about a frozen month, and are not among its values."""

    errata: Sequence[PublishedErratum]
    columns: list[str]
    rows: Rows
    events: EventHistory

    @classmethod
    def of(
        cls, db: sa.Connection, definition: StoredDefinition, last: Vintage, selection: Selection
    ) -> Self:
        notices = errata.listing(db, last.index_id, last.number)
        columns = list[str]()
        rows: defaultdict[str, Values] = defaultdict(dict)
        if selection.lacked:
            columns += (
                LACKED + key.name
                for key in definition.keys()
                if key.frequency == "monthly" and key not in definition.optional_keys()
            )
            if anchor := Index(definition).awaited_anchor:
                columns.append(LACKED + anchor)
            for one in remarks.by_vintage(db, last.index_id, 1, last.number).values():
                for period, names in one.lacked.items():
                    rows[period] |= {LACKED + name: 1 for name in names}
        # An index with no erratum keeps the columns that it always had.
        if notices and selection.view != "revised":
            columns.append(ERRATUM)
            for notice in notices:
                for period in notice.corrected:
                    rows[period][ERRATUM] = notice.number
        return cls(notices, columns, dict(rows), EventHistory(db, definition, last))


def table(
    db: sa.Connection,
    index_id: str,
    number: int | None = None,
    as_of: datetime | None = None,
    selection: Selection = PUBLISHED,
) -> Table:
    """That vintage; or the one that stood at `as_of`; or the latest."""
    vintage = vintages.get(db, index_id, number, as_of, selection.official)
    definition = definitions.get(db, index_id, vintage.definition)
    frozen = vintages.frozen(db, index_id, vintage.number)
    return _select(
        db, definition, vintage, frozen, selection, _Flags.of(db, definition, vintage, selection)
    )


def unpublished(
    db: sa.Connection,
    definition: StoredDefinition,
    coming: UnpublishedVintage,
    selection: Selection,
) -> Table:
    """What `table` would give once that vintage was published."""
    vintage = vintages.sealed(coming, coming.as_of)
    frozen = vintages.frozen(db, coming.index_id, coming.number - 1) | coming.frozen
    flags = _Flags.of(db, definition, vintage, selection)
    return _select(db, definition, vintage, frozen, selection, flags, revised=coming.revised)


def tables(
    db: sa.Connection, index_id: str, selection: Selection = PUBLISHED, through: int | None = None
) -> Iterator[Table]:
    """Every vintage, oldest first, with the columns of the last."""
    last = vintages.get(db, index_id, through, official=selection.official)
    definition = definitions.get(db, index_id, last.definition)
    flags = _Flags.of(db, definition, last, selection)
    scale = None
    if selection.base_year is not None:
        whole = table(db, index_id, last.number, selection=Selection(selection.view))
        scale = _scale(whole.rows, definition, selection.base_year)
    for vintage, frozen in islice(vintages.histories(db, index_id), last.number):
        if vintage.official or not selection.official:
            yield _select(db, definition, vintage, frozen, selection, flags, scale)


def csv_lines(selected: Iterator[Table]) -> Iterator[str]:
    """`vintage,as_of,period,status` and the model's columns, in one chunk a vintage."""
    spelt: dict[str, tuple[Values, str]] = {}

    def spell(period: str, values: Values, columns: list[str]) -> str:
        # Frozen rows are the same objects in every vintage, so each is spelt once.
        if period not in spelt or spelt[period][0] is not values:
            numbers = ("" if (v := values.get(name)) is None else repr(v) for name in columns)
            spelt[period] = (values, ",".join(numbers))
        return spelt[period][1]

    for position, one in enumerate(selected):
        if position == 0:
            names = [*one.columns, *[EVENT] * one.has_event_column]
            yield ",".join(["vintage,as_of,period,status", *map(cells.text_cell, names)]) + "\n"
        blank = ",\n" if one.has_event_column else "\n"
        said = one.event_cells() if one.has_event_column else {}
        ends = {period: f",{cells.text_cell(words)}\n" for period, words in said.items()}
        stamp = f"{one.vintage.number},{times.label(one.vintage.as_of)}"
        yield "".join(
            f"{stamp},{period},{one.status(period)},{spell(period, values, one.columns)}"
            f"{ends.get(period, blank)}"
            for period, values in one.rows.items()
        )


def revised_rows(packed: bytes) -> Rows:
    start, columns = packing.unpack(packed)
    return {
        periods.label(start + offset): {
            name: value if math.isfinite(value) else None
            for name, value in zip(columns, values, strict=True)
        }
        for offset, values in enumerate(zip(*(c.tolist() for c in columns.values()), strict=True))
    }


def _select(
    db: sa.Connection,
    definition: StoredDefinition,
    vintage: Vintage,
    frozen: Rows,
    selection: Selection,
    flags: _Flags,
    later_scale: dict[str, float] | None = None,
    revised: bytes | None = None,
) -> Table:
    if selection.view == "revised":
        rows = revised_rows(revised or vintages.revised(db, vintage.index_id, vintage.number))
    elif selection.view == "corrected":
        out = (erratum for erratum in flags.errata if erratum.vintage <= vintage.number)
        rows = errata.corrected(frozen, out) | vintage.provisional
    else:
        rows = frozen | vintage.provisional
    rows = rows | {
        p: rows[p] | flags.rows[p] for p in flags.rows.keys() & frozen.keys() & rows.keys()
    }
    if selection.base_year is not None:
        rows = _scaled(rows, _scale(rows, definition, selection.base_year, later_scale))
    columns = selection.columns(definition) + flags.columns
    whole = Table(vintage, definition, columns, rows, next(reversed(frozen), ""), flags.errata)
    # An index that never had an event keeps the columns that it always had.
    marked = selection.events or flags.events.has_declared
    whole = replace(whole, events=flags.events.of(vintage), has_event_column=marked)
    return _within(_with_rates(whole, selection), selection)


def _with_rates(months: Table, selection: Selection) -> Table:
    if (frequency := selection.frequency) is None:
        return months
    if "level" not in months.columns:
        raise InputError(
            f"the index {months.vintage.index_id!r} has no level from which to take rates: "
            "leave out the frequency"
        )
    names = [column.name for column in rates.COLUMNS[frequency]]
    if frequency == "monthly":
        first = ["level", "growth", *names]
        columns = first + [name for name in months.columns if name not in first]
        return replace(
            months, columns=columns, rows=rates.by_month(months.rows), frequency=frequency
        )
    if selection.detail or selection.lacked:
        raise InputError(
            f"detail and lacked are for months: leave them out of the {frequency} table"
        )
    flags = [ERRATUM] if ERRATUM in months.columns else []
    rows, statuses = rates.by_period(months.rows, frequency, months.frozen_through, flags)
    names += [rates.PROBABILITY] if rates.PROBABILITY in months.columns else []
    return replace(months, columns=names + flags, rows=rows, frequency=frequency, statuses=statuses)


def _within(whole: Table, selection: Selection) -> Table:
    """The periods that touch the months from the selection's start to its end."""
    if not (selection.start or selection.end):
        return whole
    start, end, frequency = selection.start, selection.end, selection.frequency or "monthly"
    first = rates.label(periods.bound(start, "start"), frequency) if start else ""
    last = rates.label(periods.bound(end, "end"), frequency) if end else "~"
    return replace(whole, rows={p: row for p, row in whole.rows.items() if first <= p <= last})


def _scale(
    rows: Rows, definition: StoredDefinition, year: int, later: dict[str, float] | None = None
) -> dict[str, float]:
    """The factor of each level. A vintage that ends before the year does takes a `later` one's."""
    levels = [column["name"] for column in definition.layout if column["unit"] == "index"]
    base = [rows.get(periods.label(12 * year + month)) for month in range(12)]
    factors = dict(later or {})
    for name in levels:
        values = [value for row in base if row and (value := row.get(name)) is not None]
        if len(values) == 12:
            factors[name] = 1200 / math.fsum(values)
    if levels and not factors:
        raise InputError(f"the base year {year} is not wholly within the index: choose another")
    return factors


def _scaled(rows: Rows, factors: dict[str, float]) -> Rows:
    return {
        period: {n: v * factors[n] if v is not None and n in factors else v for n, v in row.items()}
        for period, row in rows.items()
    }
