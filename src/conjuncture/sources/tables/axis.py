"""The time of each row of a table."""

import re
from dataclasses import dataclass
from datetime import date
from enum import IntEnum
from functools import lru_cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from conjuncture.core.errors import InputError
from conjuncture.sources.options import ReadOptions
from conjuncture.sources.tables import date_columns, numbers, words
from conjuncture.sources.tables.candidates import Candidate, heading_of, is_datum, year_in
from conjuncture.sources.tables.date_cells import DateCell, Form
from conjuncture.sources.tables.table import Column, LayoutError, NoTableError, Table

Ints = NDArray[np.int64]
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")
_UNDATED = (0, 0)
_EPOCH = date(1970, 1, 1).toordinal()


class Unit(IntEnum):
    NONE = 0
    LONGER = 1
    """A year or a half-year: understood, and left out."""
    QUARTER = 2
    MONTH = 3
    DAY = 4


@dataclass(frozen=True)
class Axis:
    """The time of each row: a period's number as in core.periods, or a day's ordinal."""

    column: int
    heading: str
    used: frozenset[int]
    units: Ints
    times: Ints
    months: Ints
    """The month that each time falls in; a quarter's first."""
    days: int | None = None
    """The column of days, where they stand apart."""

    def slots(self, rows: Ints) -> Ints:
        """One number for each time, whatever its unit."""
        return self.times[rows] * 8 + self.units[rows]


def read(table: Table, found: Candidate, options: ReadOptions) -> Axis:
    settled = date_columns.settle(table, found.column, found.heading, options)
    if found.years is None:
        settled = _without_strays(settled)
    cells = _unmerged(table, found.column, settled)
    used, days = {found.column}, None
    if not settled and table.height > 1:
        first = next((row for row in range(1, table.height) if is_datum(cells[row])), 1)
        order = f" with date_order={options.date_order}" if options.date_order else ""
        raise NoTableError(
            f"{table.quote(first, found.column)} is not a period{order}: write a month as "
            "2020-04 or a quarter as 2020-Q2"
        )
    if found.years is None and all(s.year or s.form is Form.LONGER for s in settled.values()):
        position = {cell: number for number, cell in enumerate(settled, 1)}
        known = np.fromiter(chain(_UNDATED, *map(_timed, settled.values())), np.int64)
        timed = known.reshape(-1, 2)[[position.get(cell, 0) for cell in cells]]
    else:
        _check_calendar(table, found, settled)
        timed = np.array(_with_years(table, found, cells, settled))
        used |= {found.years} if found.years is not None else set()
        for days in _day_columns(table) if found.days is None else found.days:
            timed = _with_days(table, days, timed)
            used.add(days)
    units, times = timed.T.copy()
    units[_totals(table, cells, units, times)] = Unit.LONGER
    months = _months(units, times)
    return Axis(found.column, found.heading, frozenset(used), units, times, months, days)


def _day_columns(table: Table) -> list[int]:
    headings = (words.folded(heading_of(cells[:200])) for cells in table.columns)
    return [column for column, heading in enumerate(headings) if heading in words.DAY]


def _totals(table: Table, cells: Column, units: Ints, times: Ints) -> list[int]:
    """Rows such as "2024 Jahrestotal" in a long table, which would pass for its header."""
    rows = [
        row
        for row in np.flatnonzero(units == Unit.NONE).tolist()
        if _YEAR.search(cells[row])
        and words.SUMMARY.search(words.folded(cells[row]))
        and (table.is_native or any(map(numbers.is_number, table.row(row))))
    ]
    dated = times[units > Unit.LONGER]
    is_long = rows and not table.turned and (table.is_native or len(np.unique(dated)) < len(dated))
    return rows if is_long else []


def _without_strays(settled: date_columns.Settled) -> date_columns.Settled:
    """Among whole periods, a heading "x" or a footnote's "1" is no month."""
    bare = {
        cell
        for cell, when in settled.items()
        if not when.year and (cell.isdigit() or cell.lower() in words.ROMAN)
    }
    whole = [s for s in settled.values() if s.year and s.form not in (Form.YEAR, Form.LONGER)]
    # In "2023-01, 2, 3" and the like, only the first period of a year is written out.
    abridged = len(bare) > 1 and len(whole) <= len({when.year for when in whole})
    if not bare or not whole or abridged:
        return settled
    return {cell: when for cell, when in settled.items() if cell not in bare}


def _unmerged(table: Table, column: int, settled: date_columns.Settled) -> Column:
    """Repeats a period that is given once over several labels, such as "Index" and "Change"."""
    cells = table.columns[column]
    if "" not in cells or column + 1 == len(table.columns):
        return cells
    labels = table.columns[column + 1]
    leading = {label for cell, label in zip(cells, labels, strict=True) if cell in settled}
    if len(leading) != 1 or numbers.is_missing(min(leading)) or numbers.is_number(min(leading)):
        return cells
    last = ""
    return [
        last := cell or (last if label and last in settled else "")
        for cell, label in zip(cells, labels, strict=True)
    ]


def _months(units: Ints, times: Ints) -> Ints:
    numbered = times * np.where(units == Unit.QUARTER, 3, 1)
    return np.where(units == Unit.DAY, months_of(times), numbered)


def months_of(days: Ints) -> Ints:
    since_1970 = (days - _EPOCH).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return since_1970 + 1970 * 12


@lru_cache(maxsize=1 << 14)
def _timed(when: DateCell) -> tuple[int, int]:
    if when.form is Form.MONTH:
        return Unit.MONTH, when.year * 12 + when.number - 1
    if when.form is Form.QUARTER:
        return Unit.QUARTER, when.year * 4 + when.number - 1
    if when.form is Form.DAY:
        return Unit.DAY, date(when.year, when.number, when.day).toordinal()
    return Unit.LONGER, 0


def _with_years(
    table: Table, found: Candidate, cells: Column, settled: date_columns.Settled
) -> list[tuple[int, int]]:
    """The times of rows whose year stands beside them, or in the last row that gave one."""
    beside = table.columns[found.years] if found.years is not None else [""] * len(cells)
    years = {cell: year_in(cell) for cell in set(beside)}
    year = 0
    timed: list[tuple[int, int]] = []
    run: dict[Form, list[int]] = {}
    for row, (cell, label) in enumerate(zip(cells, beside, strict=True)):
        when = settled.get(cell)
        if given := (when.year if when else 0) or years[label]:
            if (
                when
                and when.form is Form.MONTH
                and _is_fiscal(timed, _timed(when._replace(year=given)))
            ):
                raise InputError(
                    f"{table.quote(row, found.column)} follows December under the same year, as "
                    "in a fiscal year: give each month its calendar year"
                )
            year, run = given, {}
        elif label and when and when.number - 1 not in run.get(when.form, [])[-1:]:
            year = 0  # Something other than a year stands here, so the last one has ended.
        if when is None:
            timed.append((Unit.LONGER, 0) if years[label] and not cell else _UNDATED)
        elif when.form not in (Form.MONTH, Form.QUARTER):
            timed.append(_timed(when))
        elif year and _follows(run.setdefault(when.form, []), when.number):
            timed.append(_timed(DateCell(when.form, year, when.number)))
        elif any(numbers.is_number(other[row]) for other in table.columns[found.column + 1 :]):
            raise LayoutError(
                f"{table.quote(row, found.column)} has no year: give the year in the first row "
                "of each year"
            )
        else:
            timed.append(_UNDATED)
    return timed


def _check_calendar(table: Table, found: Candidate, settled: date_columns.Settled) -> None:
    """A fiscal year's first quarter may be any. Months by name show where the year begins."""
    years = "" if found.years is None else heading_of(table.columns[found.years][:200])
    parts = [cell for cell, when in settled.items() if when.form in (Form.MONTH, Form.QUARTER)]
    if words.FISCAL.search(words.folded(f"{years} {found.heading}")) and not any(
        words.folded(cell) in words.MONTHS for cell in parts
    ):
        raise InputError(
            "the periods are headed as fiscal, and nothing says when that year begins: give "
            "calendar periods, under headings such as Year and Quarter"
        )


def _is_fiscal(timed: list[tuple[int, int]], following: tuple[int, int]) -> bool:
    """Whether a January is about to follow the November and December of its own year."""
    unit, month = following
    after_december = timed[-2:] == [(unit, month + 10), (unit, month + 11)]
    return month % 12 == 0 and after_december and following not in timed[-400:]


def _follows(run: list[int], number: int) -> bool:
    """Adds a month to those under one year, unless it evidently belongs to the next year."""
    if number in run:
        return True
    step = number - run[-1] if run else 0
    if abs(step) > 6 or (len(run) > 1 and step * (run[1] - run[0]) < 0):
        return False
    run.append(number)
    return True


def _with_days(table: Table, column: int, timed: Ints) -> Ints:
    for row in np.flatnonzero(timed[:, 0] == Unit.MONTH).tolist():
        year, month = divmod(int(timed[row, 1]), 12)
        try:
            day = date(year, month + 1, int(table.columns[column][row]))
        except (ValueError, OverflowError):
            raise InputError(f"{table.quote(row, column)} is not a day of its month") from None
        timed[row] = Unit.DAY, day.toordinal()
    return timed
