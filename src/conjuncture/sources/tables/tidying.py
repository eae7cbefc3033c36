"""Undoing two habits of typesetting before a table is read."""

import re
from dataclasses import replace

from conjuncture.sources.tables import date_cells, numbers
from conjuncture.sources.tables.date_cells import Form
from conjuncture.sources.tables.table import Column, Table, sample

_NOTE = re.compile(r"([0-9]{1,2}(?:\)|/(?=\s*[^\W\d])))(?:\s*[^\W\d].*)?", re.DOTALL)
_NEAR = 200
"""How far from the table's top or bottom its headings and footnotes are looked for."""


def tidied(table: Table) -> Table:
    return table if table.is_native else _with_one_header(_without_footnote_marks(table))


def _without_footnote_marks(table: Table) -> Table:
    """Export as text runs a raised `2)` into the number before it. The footnotes show where."""
    notes = (_NOTE.fullmatch(cell) for column in table.columns[:3] for cell in column[-_NEAR:])
    marks = {note[1] for note in notes if note}
    if not marks:
        return table
    columns = [
        [_unmarked(cell, marks) if cell.endswith((")", "/")) else cell for cell in column]
        for column in table.columns
    ]
    return replace(table, columns=columns)


def _unmarked(cell: str, marks: set[str]) -> str:
    fitting = [cell.removesuffix(mark) for mark in marks if cell.endswith(mark)]
    if len(fitting) != 1 or cell in marks:
        return cell
    return fitting[0] if fitting[0][-1].isdigit() and numbers.is_number(fitting[0]) else cell


def header_in_lines(table: Table) -> range | None:
    """The rows of a header that has a line break before each delimiter: one heading a line."""
    width = len(table.columns)
    if width < 3 or not _holds_values(table.columns[-1]):
        return None
    for top in range(min(table.height - width, _NEAR)):
        lines = range(top, top + width)
        if all(_only(table, row, 0 if row == top else 1) for row in lines):
            # One column of values reads as it is. The second column has the headings over it.
            several = _holds_values(table.columns[-2][lines.stop if width == 3 else 0 :])
            return lines if several else None
    return None


def _with_one_header(table: Table) -> Table:
    if (lines := header_in_lines(table)) is None:
        return table
    top = lines.start
    headings = [table.columns[0][top], *table.columns[1][top + 1 : lines.stop]]
    columns = [
        [*cells[:top], *[""] * (len(lines) - 1), heading, *cells[lines.stop :]]
        for cells, heading in zip(table.columns, headings, strict=True)
    ]
    return replace(table, columns=columns)


def _only(table: Table, row: int, column: int) -> bool:
    """Whether the row has a heading in that column and nothing else."""
    cell = table.columns[column][row]
    return bool(cell) and not numbers.is_number(cell) and sum(map(bool, table.row(row))) == 1


def _holds_values(column: Column) -> bool:
    """Whether it has numbers, and no heading of its own."""
    cells = [cell for cell in sample(column) if not numbers.is_missing(cell)]
    if not cells or not all(map(numbers.is_number, cells)):
        return False
    parsed = map(date_cells.parse, cells)
    return not all(when and when.year and when.form is not Form.YEAR for when in parsed)
