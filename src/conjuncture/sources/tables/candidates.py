"""Finding the column, or columns, that date the rows of a table."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import chain, pairwise

import numpy as np

from conjuncture.sources.options import ReadOptions
from conjuncture.sources.tables import counters, date_cells, date_columns, numbers, words
from conjuncture.sources.tables.date_cells import DateCell, Form
from conjuncture.sources.tables.table import Column, Table, sample

_DIGITS = re.compile(r"[0-9]+(?:[.,][0-9]+)?")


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
    days: Sequence[int] | None = None
    """The column of days, or none, where that is stated."""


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
    parsed = [(cell, date_cells.parse(cell)) for cell in cells if cell]
    timed = [(c, s) for c, s in parsed if s and s.form not in (Form.YEAR, Form.LONGER)]
    values = sum(1 for cell, when in parsed if not when and numbers.is_number(cell))
    doubtful = _mere_numbers(timed, titled=titled, trusted=titled or column == 0)
    values += sum(cell in doubtful for cell, _ in timed)
    timed = [(cell, when) for cell, when in timed if cell not in doubtful]
    if not timed or values > len(timed) * (1 if titled else 0.5):
        return _serial(column, heading, cells, titled)
    whole = [when for _, when in timed if when.year or when.form is Form.SLASHED]
    bare = all(_DIGITS.fullmatch(cell) for cell, _ in timed)
    years = None
    if 2 * len(whole) < len(timed):
        years = _year_column(table, column, has_years=bool(whole))
        if years is None and not any(when and when.year for _, when in parsed):
            return None
        if not chosen and not _counts_periods(table, column, heading, years):
            return None
    elif bare and not titled and values > len(timed) / 10:
        return None
    return Candidate(
        column,
        heading,
        titled and len(timed) >= sum(bool(s and s.form is Form.YEAR) for _, s in parsed),
        rows=len(timed) * (0.7 if bare else 1),
        distinct=len(set(whole)) if 2 * len(whole) >= len(timed) else len(timed),
        coarse=words.folded(heading) in words.QUARTER
        or all(when.form is Form.QUARTER for _, when in timed)
        or (bare and not titled and not whole and max(when.number for _, when in timed) == 4),
        years=years,
    )


def _counts_periods(table: Table, column: int, heading: str, years: int | None) -> bool:
    beside = table.columns[column if years is None else years]
    return counters.date_a_column(table, column, heading, beside, heading_of(beside[:200]))


def heading_of(cells: Column) -> str:
    """The text above the first run of times or numbers. A word such as "Date" beats nearer ones."""
    heading = ""
    for cell, following in zip(cells, chain(cells[1:], [""]), strict=True):
        if not is_datum(cell):
            titled = (
                words.folded(heading) in words.PERIOD and words.folded(cell) not in words.PERIOD
            )
            heading = heading if titled else cell or heading
        elif heading and (not following or is_datum(following)):
            break
    return heading


def is_datum(cell: str) -> bool:
    return bool(date_cells.parse(cell)) or numbers.is_number(cell)


def _is_housekeeping(table: Table, column: int, heading: str) -> bool:
    """Whether a heading such as "Last update" disowns the dates under it."""
    if table.turned and date_cells.TAG.match(heading):
        return True  # A vendor's tagged rows describe its columns.
    text = words.folded(heading)
    named = set(text.split())
    if len(named) > 4 or not words.HOUSEKEEPING.search(text):
        return False
    if named & {"period", "month", "quarter"} and not named & {"base", "first", "last"}:
        return False
    if column == 0 and named <= {"start", "end", "date"} and heading == table.columns[0][0]:
        return False
    # With a date beside it, it is the label of a row above the table and heads nothing.
    beside = table.row(table.columns[column].index(heading))[column + 1 :][:1]
    return not re.search("[0-9]{2}", "".join(beside))


def _mere_numbers(timed: list[tuple[str, DateCell]], *, titled: bool, trusted: bool) -> set[str]:
    """The cells such as 7, 202403 or 2024.03 that are values, as they do not run like periods."""
    digits = [(cell, when) for cell, when in timed if _DIGITS.fullmatch(cell)]
    counts = [(cell, when.number) for cell, when in digits if not when.year]
    dated = [(cell, when) for cell, when in digits if when.year]
    doubtful = set()
    if not titled and not counters.cycles([n for _, n in counts[:100]]):
        doubtful |= {cell for cell, _ in counts}
    if not trusted and not _steps_evenly([when for _, when in dated[:100]]):
        doubtful |= {cell for cell, _ in dated}
    return doubtful


def _steps_evenly(found: list[DateCell]) -> bool:
    times = [s.year + s.number / 12 + float(f"0.{s.text}") for s in found]
    steps = Counter(step for step in np.round(np.diff(times), 2).tolist() if step)
    if steps.total() < 4:
        return bool(found) and all(s.form is not Form.FRACTION for s in found) and len(steps) <= 1
    step, times_seen = steps.most_common(1)[0]
    return abs(step) <= 0.25 and times_seen >= 0.6 * steps.total()


def _serial(column: int, heading: str, cells: Column, titled: bool) -> Candidate | None:
    days = date_columns.serial_dates(cells)
    if not days or any(numbers.is_number(cell) and cell not in days for cell in cells):
        return None
    ends = [date(*day[1:4]) + timedelta(1) for day in days.values()]
    if (len(days) >= 3 and all(end.day <= 2 for end in ends)) or (titled and column == 0):
        return Candidate(
            column, heading, titled, 0.7 * sum(cell in days for cell in cells), len(days)
        )
    return None


def _year_column(table: Table, column: int, *, has_years: bool) -> int | None:
    """The nearest column of years, by preference on the left."""
    for other in chain(range(column - 1, max(column - 9, -1), -1), range(column + 1, column + 4)):
        cells = sample(table.columns[other]) if other < len(table.columns) else []
        years = [year for cell in cells if (year := year_in(cell))]
        if len(years) <= 4 * sum(numbers.is_number(c) and not year_in(c) for c in cells):
            continue
        if words.folded(heading_of(cells)) in words.PERIOD - words.MONTH - words.QUARTER:
            return other
        # Values near 2000 look like years, but wander.
        steady = sum(abs(later - earlier) <= 1 for earlier, later in pairwise(years[:30]))
        repeats = len(set(years)) <= len(years) / 3 + 1
        close = column - 2 <= other < column or (repeats and other <= column + 1 and not has_years)
        if close and steady >= 0.6 * (len(years[:30]) - 1):
            return other
    return None


def count_years(cells: Column) -> int:
    return sum(bool(year_in(cell)) for cell in sample(cells))


def year_in(cell: str) -> int:
    when = date_cells.parse(cell.removesuffix(".0"))
    return when.year if when and when.form is Form.YEAR else 0
