"""What each column holds: values, labels that tell series apart, release dates, or remarks."""

import re
from bisect import insort
from dataclasses import dataclass, field

import numpy as np

from conjuncture.sources.tables import candidates, date_cells, numbers, words
from conjuncture.sources.tables.axis import Axis, Ints
from conjuncture.sources.tables.date_cells import Form
from conjuncture.sources.tables.table import Column, Table, taken

_CALENDAR = words.YEAR | (words.MONTH | words.QUARTER) - {"m", "q", "k", "c", "t"}
_NUMBER_LIKE = re.compile(r"[-+(<>~$€£ ]*[0-9][0-9.,' ]*(?:[^0-9]{0,4})")
_DECIMALS = re.compile(r"[0-9][0-9.\n]*")
_FLAG = re.compile(r"[(\[]?(?:[a-z]{1,2}|[A-Z])[)\]]?|[*†]+")
_DAY_IN_MILLISECONDS = 86_400_000


@dataclass
class Roles:
    """Columns by their role. Those in none of the lists are of no use."""

    headings: dict[int, str]
    """The nearest text above each column, folded."""
    values: list[int] = field(default_factory=list)
    labels: list[int] = field(default_factory=list)
    dates: list[int] = field(default_factory=list)
    """Further columns of periods."""
    remarks: list[int] = field(default_factory=list)
    """Columns headed like a remark. One may still be all that tells two series apart."""
    codes: list[int] = field(default_factory=list)
    """Those among the values that are whole numbers without a heading, and give no series."""
    released: int | None = None
    superseded: int | None = None

    @property
    def is_long(self) -> bool:
        """Whether there is one column of values, headed only "value" or the like."""
        return len(self.values) == 1 and self.headings[self.values[0]] in words.VALUE


def assign(table: Table, axis: Axis, rows: Ints) -> Roles:
    """The roles of the columns, judged by their cells in the dated `rows`."""
    above = range(int(rows[0]) - 1, max(int(rows[0]) - 200, -1), -1)
    above_rows = [row for row in above if not axis.units[row]]
    roles = Roles({})
    spread = rows[:: max(len(rows) // 24, 1)].tolist()
    repeats = len(np.unique(axis.slots(rows))) < len(rows)
    for column, cells in enumerate(table.columns):
        heading = words.folded(next((cells[row] for row in above_rows if cells[row]), ""))
        roles.headings[column] = heading
        if column not in axis.used and not (table.turned and column < axis.column and not repeats):
            _place(roles, column, _given(cells, spread, rows), axis, table.turned, repeats)
    if len(axis.used) > 1:
        _find_counted_periods(roles, table, axis, rows)
    if table.turned:  # Text in a row of its own under the periods is a unit or a note.
        roles.labels = [
            column
            for column in roles.labels
            if column < axis.column or (repeats and roles.values and column < roles.values[0])
        ]
    for column in roles.values if len(roles.values) > 1 else []:
        if _restates_period(table.columns[column], axis, rows):
            roles.values = [other for other in roles.values if other != column]
    _demote_codes(roles, table, axis, rows, repeats)
    if not table.turned:
        _find_unheaded_codes(roles, table, axis, rows, above_rows)
    return roles


def is_flags(cells: Column) -> bool:
    """Whether a column only marks values as provisional, revised and so on."""
    return all(
        not cell or _FLAG.fullmatch(cell) or set(words.folded(cell).split()) & words.PROVISIONAL
        for cell in set(cells)
    )


def _given(cells: Column, spread: list[int], rows: Ints) -> list[str]:
    """Some cells that are not empty: a spread of them, or all where the spread shows too few."""
    given = [cells[row] for row in spread if cells[row]]
    if _DECIMALS.fullmatch("\n".join(given)):
        return given[:: max(len(given) // 4, 1)]
    if sum(map(numbers.is_number, given)) > 0.8 * len(given):
        return given
    distinct = list(filter(None, dict.fromkeys(taken(cells, rows))))
    return distinct[:: max(len(distinct) // 200, 1)]


def _place(
    roles: Roles, column: int, given: list[str], axis: Axis, turned: bool, repeats: bool
) -> None:
    heading = roles.headings[column]
    present = [cell for cell in given if not numbers.is_missing(cell)]
    figures = sum(bool(numbers.is_number(c) or _NUMBER_LIKE.fullmatch(c)) for c in present)
    # A spreadsheet may turn most of a column's 1.5 into 1 May. Its other numbers give it away.
    fractions = any(numbers.is_number(cell) and not cell.isdigit() for cell in present)
    dated = 2 * sum(_is_date(cell) for cell in present) > len(present) and not fractions
    compact = all(len(cell) == 8 and date_cells.parse(cell) for cell in present)
    # A second "Month" may head the change over a month.
    echoes = heading in words.PERIOD and heading == words.folded(axis.heading)
    echoes = echoes and all(
        cell.isdigit() or date_cells.parse(cell) or not numbers.is_number(cell) for cell in present
    )
    if heading == "released at" or (heading in words.RELEASED and (dated or compact)):
        roles.released = column
    elif heading in words.SUPERSEDED:
        roles.superseded = column
    elif heading in words.IDENTIFIER and not turned and (column < axis.column or not figures):
        roles.labels.append(column)
    elif heading in words.VALUE and not turned and (figures or not present or heading == "value"):
        roles.values.append(column)
    elif dated or echoes or (present and compact and words.HOUSEKEEPING.search(heading)):
        if not words.HOUSEKEEPING.search(heading) or heading in words.PERIOD:
            roles.dates.append(column)
    elif not given:
        return
    elif _is_remark(heading, present, figures):
        roles.remarks.append(column)
    elif (
        repeats
        and figures < len(present)
        and not fractions
        and (column < axis.column or not any(map(numbers.is_number, present)))
    ):
        roles.labels.append(column)  # Codes, of which only some look like numbers.
    elif (figures and 3 * figures >= len(present)) or (
        fractions and column > axis.column and not repeats
    ):
        roles.values.append(column)
    elif present or column < axis.column:
        roles.labels.append(column)


def _is_date(cell: str) -> bool:
    when = None if numbers.is_number(cell) else date_cells.parse(cell)
    return when is not None and when.form not in (Form.LONGER, Form.ROMAN)


def _is_remark(heading: str, present: list[str], figures: int) -> bool:
    """Whether it is a column of flags or calendar fields. "Treasury notes" has values."""
    if heading in _CALENDAR:
        return all(date_cells.parse(cell) or not numbers.is_number(cell) for cell in present)
    small = all(len(cell) <= 2 for cell in present)
    return (heading in words.DAY or bool(words.REMARK.search(heading))) and (not figures or small)


def _restates_period(cells: Column, axis: Axis, rows: Ints) -> bool:
    """Whether numbers are a code for the period: 202403, 20241, 2024000303, or a Unix time."""
    for row in rows[:: max(len(rows) // 50, 1)].tolist():
        cell, (year, month) = cells[row], divmod(int(axis.months[row]), 12)
        if not (cell.isascii() and cell.isdigit() and 4 < len(cell) < 14):
            return False
        numbered = cell.startswith(str(year)) and int(cell[4:][-2:]) in (month + 1, month // 3 + 1)
        start = np.datetime64(f"{year}-{month + 1:02}", "ms").astype(np.int64)
        timed = len(cell) > 10 and abs(int(cell) - start) < _DAY_IN_MILLISECONDS
        if not (numbered or timed):
            return False
    return True


def _find_counted_periods(roles: Roles, table: Table, axis: Axis, rows: Ints) -> None:
    """A further table may number its months or quarters, beside years of its own."""
    for column in [c for c in roles.values + roles.labels if c > max(axis.used) + 1]:
        parsed = (date_cells.parse(table.columns[column][row]) for row in rows[:2].tolist())
        if not all(when and when.form in (Form.NUMBERED, Form.ROMAN) for when in parsed):
            continue
        found = candidates.candidate(table, column)
        if found and found.years == column - 1:
            (roles.values if column in roles.values else roles.labels).remove(column)
            insort(roles.dates, column)


def _find_unheaded_codes(
    roles: Roles, table: Table, axis: Axis, rows: Ints, above: list[int]
) -> None:
    """Whole numbers that stand before the first headed values, with at most a title over them."""
    header = [row for row in above if sum(map(bool, table.row(row))) > 1] or above[:1]
    headed = [c for c in roles.values if any(table.columns[c][row] for row in header)]
    times = axis.times[rows].tolist()
    for column in range(min(headed, default=0)):
        if column not in roles.values + roles.labels or any(
            table.columns[column][r] for r in header
        ):
            continue
        cells = [table.columns[column][row] for row in rows.tolist()]
        if not all(cell.isascii() and cell.isdigit() for cell in cells):
            continue
        # As a label, a number that changes with the period alone would cut each series to bits.
        by_period = len(set(zip(times, cells, strict=True))) == len(set(times)) < len(times)
        if column in roles.values and (by_period or _is_code(cells, axis.months[rows])):
            roles.codes.append(column)
        elif column in roles.labels and by_period and len(set(cells)) > 1:
            roles.labels.remove(column)


def _is_code(cells: list[str], months: Ints) -> bool:
    """Whether whole numbers are constant, count the rows, or are a part of the date."""
    given = np.array([float(cell) for cell in cells])
    parts = (months // 12, months % 12 + 1, months % 12 // 3 + 1)
    steps = set(np.diff(given).tolist())
    return steps in ({0}, {1}, {-1}) or any(np.array_equal(given, part) for part in parts)


def _demote_codes(roles: Roles, table: Table, axis: Axis, rows: Ints, repeats: bool) -> None:
    """Takes out of the values the numbers that are codes, row numbers or attributes."""
    named = [column for column in roles.values if roles.headings[column] in words.VALUE]
    has_codes = any(roles.headings[column].endswith("code") for column in roles.values)
    long = len(named) == 1 and not table.turned and (repeats or bool(roles.labels) or has_codes)
    for column in [column for column in roles.values if column not in named]:
        heading, leading = roles.headings[column], column < axis.column
        coded = bool(words.CODE.search(heading)) and not table.turned
        if not (long or coded or leading):
            continue
        cells = [table.columns[column][row] for row in rows.tolist()]
        whole = all(map(str.isdigit, cells))
        is_counter = whole and leading and _numbers_the_rows(cells, heading)
        keyed = repeats and (coded or (leading and whole and _recur(cells, axis.times[rows])))
        is_code = whole and (keyed or (coded and len(set(cells)) == 1))
        is_attribute = long and not _varies_as_values_do(cells)
        if is_counter or is_code or is_attribute:
            roles.values.remove(column)
        if not is_counter and (is_code or (is_attribute and column < named[0])):
            roles.labels.append(column)
    if repeats and not table.turned:
        _demote_keys(roles, table, axis, rows)
    roles.labels.sort()


def _recur(cells: list[str], times: Ints) -> bool:
    """Whether whole numbers come again in each period, as codes do and values do not."""
    spread = 2 * np.unique(times, return_counts=True)[1].max() <= len(times)
    return not spread or 4 * len(set(cells)) <= 3 * len(cells)


def _demote_keys(roles: Roles, table: Table, axis: Axis, rows: Ints) -> None:
    """Where the labels leave several rows a period, a few recurring integers name the series."""
    # Codes come before the values, unless those stand even before the period.
    _demote_in_turn(roles, table, axis, rows, roles.values[:-1])
    if roles.values and roles.values[0] < axis.column:
        _demote_in_turn(roles, table, axis, rows, [c for c in roles.values if c > axis.column])


def _demote_in_turn(roles: Roles, table: Table, axis: Axis, rows: Ints, columns: list[int]) -> None:
    listed = rows.tolist()
    for column in columns:
        codes = [table.columns[column][row] for row in listed]
        if not all(map(str.isdigit, codes)) or 3 * len(set(codes)) > len(codes):
            return
        labels = ([table.columns[other][row] for row in listed] for other in roles.labels)
        keys = list(zip(axis.times[rows].tolist(), *labels, strict=True))
        before, after = len(set(keys)), len(set(zip(keys, codes, strict=True)))
        if 2 * after < 3 * before or roles.released is not None:
            return
        roles.values.remove(column)
        roles.labels.append(column)


def _numbers_the_rows(cells: list[str], heading: str) -> bool:
    if heading in ("", "unnamed 0", "index", "obs", "n", "no", "id", "row"):
        return len(set(cells)) == len(cells)
    return len(cells) > 2 and cells == [str(row) for row in range(1, len(cells) + 1)]


def _varies_as_values_do(cells: list[str]) -> bool:
    """Whether a second numeric column of a long table is data too, and not a property of series."""
    given = [cell for cell in dict.fromkeys(cells) if not numbers.is_missing(cell)]
    few_codes = len(given) <= 12 and all(map(str.isdigit, given))
    varies = 2 * len(given) > len(cells) > 2
    return varies and not few_codes and all(map(numbers.is_number, given[:200]))
