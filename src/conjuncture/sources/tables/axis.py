"""Finding the column, or columns, that date the rows of a table."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from enum import IntEnum
from functools import lru_cache
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from conjuncture.core.errors import InputError
from conjuncture.sources.options import ReadOptions
from conjuncture.sources.tables import dating, numbers, stamps, words
from conjuncture.sources.tables.stamps import Form, Stamp
from conjuncture.sources.tables.table import Column, NoTableError, Table, sample

Ints = NDArray[np.int64]
_DIGITS = re.compile(r"[0-9]+(?:[.,][0-9]+)?")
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
class Candidate:
    """A column that may hold periods."""

    column: int
    heading: str
    titled: bool
    """Whether the heading is a word such as "Date"."""
    rows: float
    """How many cells of a sample name a month, a quarter or a day; fewer if they may be values."""
    distinct: int
    coarse: bool = False
    """Whether it holds quarters."""
    years: int | None = None
    """The column of years, where they stand apart."""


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


def find(table: Table, options: ReadOptions) -> Candidate | None:
    """The first column that is headed as periods or full of them, or else that dates most rows."""
    if table.is_native:
        return Candidate(table.row(0).index("period"), "period", True, table.height, table.height)
    best: Candidate | None = None
    for column, cells in enumerate(table.columns):
        if options.period_column and options.period_column not in cells[:200]:
            continue
        found = candidate(table, column, chosen=bool(options.period_column))
        if found and (best is None or found.rows > 1.2 * best.rows or found.titled):
            best = found
            if best.titled or best.rows > 0.85 * len(sample(cells)):
                break
    if best and best.coarse and best.column + 1 < len(table.columns) and not options.period_column:
        finer = candidate(table, best.column + 1)
        return finer if finer and not finer.coarse and finer.rows >= 0.6 * best.rows else best
    return best


def candidate(table: Table, column: int, *, chosen: bool = False) -> Candidate | None:
    cells = sample(table.columns[column])
    heading = heading_of(cells)
    titled = chosen or words.folded(heading) in words.PERIOD
    if not titled and _is_housekeeping(table, column, heading):
        return None
    parsed = [(cell, stamps.parse(cell)) for cell in cells if cell]
    timed = [(c, s) for c, s in parsed if s and s.form not in (Form.YEAR, Form.LONGER)]
    values = sum(1 for cell, stamp in parsed if not stamp and numbers.is_number(cell))
    counts = [s.number for _, s in timed if s.form is Form.NUMBERED and not s.year]
    if counts and not _counts_months(counts, heading):
        timed = [(cell, s) for cell, s in timed if s.year or s.form is not Form.NUMBERED]
        values += len(counts)
    if not timed or values > len(timed) * (1 if titled else 0.5):
        return _serial(column, heading, cells, titled)
    whole = [stamp for _, stamp in timed if stamp.year or stamp.form is Form.SLASHED]
    bare = all(_DIGITS.fullmatch(cell) for cell, _ in timed)
    years = None
    if 2 * len(whole) < len(timed):
        years = _year_column(table, column)
        if years is None and not any(stamp and stamp.year for _, stamp in parsed):
            return None
    elif (
        bare
        and not titled
        and (values > len(timed) / 10 or not (column == 0 or _steps_evenly(whole)))
    ):
        return None
    return Candidate(
        column,
        heading,
        titled and len(timed) >= sum(bool(s and s.form is Form.YEAR) for _, s in parsed),
        rows=len(timed) * (0.7 if bare else 1),
        distinct=len(set(whole)) if 2 * len(whole) >= len(timed) else len(timed),
        coarse=words.folded(heading) in words.QUARTER
        or all(stamp.form is Form.QUARTER for _, stamp in timed),
        years=years,
    )


def heading_of(cells: Column) -> str:
    """The text above the first run of times or numbers. A word such as "Date" beats nearer ones."""
    heading = ""
    for cell, following in zip(cells, chain(cells[1:], [""]), strict=True):
        if not _is_datum(cell):
            titled = (
                words.folded(heading) in words.PERIOD and words.folded(cell) not in words.PERIOD
            )
            heading = heading if titled else cell or heading
        elif heading and (not following or _is_datum(following)):
            break
    return heading


def read(table: Table, found: Candidate, options: ReadOptions) -> Axis:
    cells = table.columns[found.column]
    settled = dating.settle(table, found.column, found.heading, options)
    used = {found.column}
    if not settled and table.height > 1:
        first = next((row for row in range(1, table.height) if _is_datum(cells[row])), 1)
        order = f" with date_order={options.date_order}" if options.date_order else ""
        raise NoTableError(
            f"{table.quote(first, found.column)} is not a period{order}: write a month as "
            "2020-04 or a quarter as 2020-Q2"
        )
    if found.years is None and all(s.year or s.form is Form.LONGER for s in settled.values()):
        position = {cell: number for number, cell in enumerate(settled, 1)}
        known = np.fromiter(chain(_UNDATED, *map(_timed, settled.values())), np.int64).reshape(
            -1, 2
        )
        timed = known[[position.get(cell, 0) for cell in cells]]
    else:
        timed = np.array(_with_years(table, found, settled))
        used |= {found.years} if found.years is not None else set()
        for column, others in enumerate(table.columns):
            if words.folded(heading_of(others[:200])) in words.DAY:
                timed = _with_days(table, column, timed)
                used.add(column)
    units, times = timed.T.copy()
    return Axis(found.column, found.heading, frozenset(used), units, times, _months(units, times))


def _months(units: Ints, times: Ints) -> Ints:
    since_1970 = (times - _EPOCH).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    numbered = times * np.where(units == Unit.QUARTER, 3, 1)
    return np.where(units == Unit.DAY, since_1970 + 1970 * 12, numbered)


def _is_datum(cell: str) -> bool:
    return bool(stamps.parse(cell)) or numbers.is_number(cell)


def _is_housekeeping(table: Table, column: int, heading: str) -> bool:
    """Whether a heading such as "Last update" disowns the dates under it."""
    text = words.folded(heading)
    named = set(text.split())
    if len(named) > 4 or not words.HOUSEKEEPING.search(text):
        return False
    if named & {"period", "month", "quarter"} and not named & {"base", "first"}:
        return False
    # With a date beside it, it is the label of a row above the table and heads nothing.
    beside = table.row(table.columns[column].index(heading))[column + 1 :][:1]
    return not re.search("[0-9]{2}", "".join(beside))


def _counts_months(counts: list[int], heading: str) -> bool:
    """Whether numbers from 1 to 12 are months or quarters, and not values."""
    if words.folded(heading) in words.PERIOD:
        return True
    onward = sum((later - earlier) % 12 in (0, 1, 11) for earlier, later in pairwise(counts))
    return len(set(counts)) == 12 and onward > len(counts) / 2


def _steps_evenly(found: list[Stamp]) -> bool:
    """Whether numbers such as 202403 behave as periods do: values seldom repeat a step."""
    ordered = sorted({s.year + s.number / 12 + float(f"0.{s.text}") for s in found})
    if len(ordered) < 3:
        return all(stamp.form is not Form.FRACTION for stamp in found)
    steps = Counter(np.round(np.diff(ordered), 2).tolist())
    return 2 * steps.most_common(1)[0][1] >= len(ordered) - 1


def _serial(column: int, heading: str, cells: Column, titled: bool) -> Candidate | None:
    days = dating.serial_dates(cells)
    if not days or any(numbers.is_number(cell) and cell not in days for cell in cells):
        return None
    ends = [date(*day[1:4]) + timedelta(1) for day in days.values()]
    if (len(days) >= 3 and all(end.day <= 2 for end in ends)) or (titled and column == 0):
        return Candidate(
            column, heading, titled, 0.7 * sum(cell in days for cell in cells), len(days)
        )
    return None


def _year_column(table: Table, column: int) -> int | None:
    """The nearest column of years: on the left, or on the right if its heading says so."""
    nearby = range(max(column - 8, 0), min(column + 4, len(table.columns)))
    for other in sorted(nearby, key=lambda other: (other > column, abs(other - column)))[:12]:
        cells = sample(table.columns[other])
        years = sum(_year_in(cell) > 0 for cell in cells)
        if other == column or years <= 4 * sum(
            numbers.is_number(cell) and not _year_in(cell) for cell in cells
        ):
            continue
        heading = words.folded(heading_of(cells))
        repeats = len({_year_in(cell) for cell in cells}) <= years / 3 + 1
        if heading in words.YEAR or (other < column and (other >= column - 2 or repeats)):
            return other
    return None


def _year_in(cell: str) -> int:
    stamp = stamps.parse(cell.removesuffix(".0"))
    return stamp.year if stamp and stamp.form is Form.YEAR else 0


@lru_cache(maxsize=1 << 14)
def _timed(stamp: Stamp) -> tuple[int, int]:
    if stamp.form is Form.MONTH:
        return Unit.MONTH, stamp.year * 12 + stamp.number - 1
    if stamp.form is Form.QUARTER:
        return Unit.QUARTER, stamp.year * 4 + stamp.number - 1
    if stamp.form is Form.DAY:
        return Unit.DAY, date(stamp.year, stamp.number, stamp.day).toordinal()
    return Unit.LONGER, 0


def _with_years(table: Table, found: Candidate, settled: dating.Settled) -> list[tuple[int, int]]:
    """The times of rows whose year stands beside them, or in the last row that gave one."""
    cells = table.columns[found.column]
    beside = table.columns[found.years] if found.years is not None else [""] * len(cells)
    years = {cell: _year_in(cell) for cell in set(beside)}
    year, timed = 0, []
    run: dict[Form, list[int]] = {}
    for row, (cell, label) in enumerate(zip(cells, beside, strict=True)):
        stamp = settled.get(cell)
        if given := (stamp.year if stamp else 0) or years[label]:
            year, run = given, {}
        elif label and stamp:
            year = 0  # Something other than a year stands here, so the last one has ended.
        if stamp is None:
            timed.append((Unit.LONGER, 0) if years[label] and not cell else _UNDATED)
        elif stamp.form not in (Form.MONTH, Form.QUARTER):
            timed.append(_timed(stamp))
        elif year and _follows(run.setdefault(stamp.form, []), stamp.number):
            timed.append(_timed(Stamp(stamp.form, year, stamp.number)))
        elif any(numbers.is_number(other[row]) for other in table.columns[found.column + 1 :]):
            raise InputError(
                f"{table.quote(row, found.column)} has no year: give the year in the first row "
                "of each year"
            )
        else:
            timed.append(_UNDATED)
    return timed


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
