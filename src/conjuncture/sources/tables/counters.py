"""Whether 1, 2, 3 or I, II, III beside years count months or quarters, or merely number lines.

Either reading fits such cells, and the wrong one turns a list of industries into a calendar. So
they are no periods where a heading or labels say otherwise, and under an unknown heading they are
read with a warning.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from conjuncture.sources.tables import date_cells, numbers, words
from conjuncture.sources.tables.date_cells import Form
from conjuncture.sources.tables.table import Column, Table

_MONEY = re.compile("M[0-4]")
_TERM = re.compile("([0-9]{1,2}) ?M", re.IGNORECASE)
_HEAD = 200


def cycles(counts: list[int]) -> bool:
    """Whether numbers go round as months or quarters do."""
    length = 4 if max(counts, default=0) <= 4 else 12
    onward = sum((b - a) % length in (0, 1, length - 1) for a, b in pairwise(counts))
    if len(set(counts)) == 12:
        return onward > 0.7 * len(counts)
    return restarts(counts, length) and onward > 0.7 * (len(counts) - 1)


def restarts(counts: Sequence[int], length: int) -> bool:
    return any({one, other} == {1, length} for one, other in pairwise(counts))


def date_a_grid(
    table: Table, row: int, columns: list[int], years: int, filled: list[int], chosen: str | None
) -> bool:
    """Whether the cells of `row` in `columns` are periods of the years in the `filled` rows."""
    line = table.row(row)
    cells = [line[column] for column in columns]
    corner = next(filter(None, line[years : columns[0]][::-1]), "")
    if _are_quantiles(line, corner) or _are_terms(cells):
        return False
    if not _are_counts(cells):
        return True
    if {"13", "14"} <= set(line) or {"XIII", "XIV"} <= set(line):
        return False
    if corner == chosen or words.names_part_of_year(corner):
        return True
    if _are_money(cells) or _numbers_lines(corner) or _are_labelled(table, row, columns):
        return False
    return not _are_other_parts(cells, corner, len({table.columns[years][r] for r in filled}))


def are_assumed(cells: Column, heading: str) -> bool:
    """Whether cells that were taken for periods are mere numbers, under an unknown heading."""
    known = not heading or _names_periods(heading) or words.names_part_of_year(heading)
    return not known and all(cell.isdigit() and len(cell) <= 2 for cell in cells)


def date_a_column(
    table: Table, column: int, heading: str, years: Column, years_heading: str
) -> bool:
    """Whether a column's cells are periods of the `years` beside them, which may be blank."""
    cells, turned = table.columns[column], table.turned
    counted = _counted(cells[:_HEAD], years)
    given = [cell for cell, _, _ in counted.values()]
    if _are_quantiles(cells[:_HEAD], heading) or _are_terms(given):
        return False
    if not _are_counts(given) or words.names_part_of_year(heading):
        return True
    spanned = len({year for _, year, _ in counted.values()})
    if _are_money(given) or _are_other_parts(given, heading, spanned):
        return False
    if _names_periods(heading):
        return True
    if _have_own_labels(table, column, list(counted)):
        return False
    # Across a table, the text before the periods heads the labels below, and not the periods.
    heading = "" if turned and heading == years_heading else heading
    if not given[0].isdigit():
        return turned or not _numbers_lines(heading)
    length = 4 if max(number for _, _, number in counted.values()) <= 4 else 12
    times = [year * length + number - 1 for _, year, number in counted.values()]
    if {"13", "14"} <= set(cells[:_HEAD]) or not _are_consecutive(times):
        return False
    whole_years = len(set(times)) % length == 0 and min(times) % length == 0
    if turned:
        return not (whole_years and _numbers_lines(heading))
    return not _numbers_lines(heading)


def _year(cell: str) -> int:
    when = date_cells.parse(cell.removesuffix(".0"))
    return when.year if when else 0


def _counted(cells: Column, years: Column) -> dict[int, tuple[str, int, int]]:
    """By row, each cell that may be a part of a year, with the last year given and its number."""
    found, year = {}, 0
    for row, (cell, given) in enumerate(zip(cells, years, strict=False)):
        year = _year(given) or year
        when = date_cells.parse(cell)
        if when and year and when.form not in (Form.YEAR, Form.LONGER):
            found[row] = cell, year, when.number
    return found


def _are_consecutive(times: list[int]) -> bool:
    steps = [abs(later - earlier) for earlier, later in pairwise(times) if later != earlier]
    return steps.count(1) > 0.7 * len(steps)


def _are_counts(cells: list[str]) -> bool:
    """Whether no cell is a period by its own wording."""
    bare = (cell.strip(".()").lower() for cell in cells)
    return bool(cells) and (
        _are_money(cells) or all(text.isdigit() or text in words.ROMAN for text in bare)
    )


def _are_money(cells: list[str]) -> bool:
    """M1, M2 and M3 without any later month are likelier to be the monetary aggregates."""
    return all(map(_MONEY.fullmatch, cells))


def _are_terms(cells: list[str]) -> bool:
    """1M, 3M, 6M and 12M are maturities. Months would leave none out."""
    terms = {int(term[1]) if (term := _TERM.fullmatch(cell)) else 0 for cell in cells}
    return bool(terms) and 0 not in terms and max(terms) - min(terms) >= len(terms)


def _are_other_parts(cells: list[str], heading: str, years: int) -> bool:
    """Whether they count half-years or the like. Year after year, quarters would pass II."""
    halves = years > 1 and {cell.strip(".").upper() for cell in cells} == {"I", "II"}
    return halves or words.OTHER_PART.search(words.folded(heading)) is not None


def _are_quantiles(cells: Sequence[str], heading: str) -> bool:
    """Q1 to Q5 are fifths of a population, unless a heading says that Q5 is the year's total."""
    given = {cell.upper() for cell in cells}
    if words.names_part_of_year(heading) or "period" in words.folded(heading):
        return False
    ranked = "Q1" in given or _are_counts([cell for cell in cells if cell and len(cell) < 4])
    named = words.QUANTILE.search(words.folded(heading))
    return bool(named and ranked) or {"Q1", "Q5"} <= given


def _are_labelled(table: Table, row: int, columns: list[int]) -> bool:
    """Whether most counts have a label of their own beside them, as lines do and months do not."""
    for other in range(max(row - 3, 0), min(row + 4, table.height)):
        texts = [table.columns[column][other] for column in columns]
        # A title over each run of months is given once, or else is the same within the run.
        changes = sum(_is_label(text) and text != last for last, text in pairwise(["", *texts]))
        if 2 * changes > len(columns):
            return True
    return False


def _have_own_labels(table: Table, column: int, rows: list[int]) -> bool:
    """Whether each number comes with the same label every year, and with no other."""
    counts = [table.columns[column][row] for row in rows]
    for cells in table.columns[max(column - 1, 0) : column + 2]:
        texts = [cells[row] for row in rows]
        paired = len(set(zip(counts, texts, strict=True))) == len(set(counts)) == len(set(texts))
        if paired and 2 < len(set(counts)) < len(counts) and all(map(_is_label, set(texts))):
            return True
    return False


def _is_label(cell: str) -> bool:
    return not (date_cells.parse(cell) or numbers.is_number(cell) or numbers.is_missing(cell))


def _names_periods(heading: str) -> bool:
    named = words.folded(heading)
    return named in words.PERIOD | words.MONTH | words.QUARTER or "period" in named


def _numbers_lines(heading: str) -> bool:
    named = words.folded(heading)
    lasting = words.DURATION.search(named) and words.PART_OF_YEAR.search(named)
    return heading == "#" or named in words.KINDS or bool(lasting or words.NUMBERING.search(named))
