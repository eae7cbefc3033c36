"""FRED-MD and FRED-QD, whose files have been published with a heading missing."""

from conjuncture.core.errors import InputError
from conjuncture.sources.tables import words
from conjuncture.sources.tables.table import Table


class MisalignedError(InputError):
    """The headings do not match the rows, so any column may stand under another's name."""


def check(table: Table, lines: list[str], delimiter: str) -> None:
    """No option can make up for this, as nothing shows where the shift begins."""
    top = next(row for row in range(table.height) if is_header(table.columns[0][row]))
    if fault := _in_columns(table, top) or _in_lines(lines, top, delimiter):
        raise MisalignedError(
            f"the headings of this FRED-MD file do not match its rows: {fault}, so columns may "
            "stand under the wrong names. Use the revised file, named like 2026-rev-08-md.csv"
        )


def is_header(cell: str) -> bool:
    return cell.lower() == words.FRED_MD


def _in_columns(table: Table, top: int) -> str | None:
    headings = table.row(top)
    filled = [any(column[top + 1 :]) for column in table.columns]
    for column, heading in enumerate(headings):
        if filled[column] and not heading:
            return f"column {column + 1} has values but no heading"
    last = max(column for column, heading in enumerate(headings) if heading)
    if not filled[last] and any(filled[1:]):
        return f"the last heading, {headings[last]!r:.40}, has nothing under it"
    return None


def _in_lines(lines: list[str], top: int, delimiter: str) -> str | None:
    """A short line has lost a cell, unless the file leaves out just the empty ones at the end."""
    dated = {n: line for n, line in enumerate(lines, 1) if n > top + 1 and line[:1].isdigit()}
    width = lines[top].rstrip(delimiter).count(delimiter)
    all_short = all(line.count(delimiter) < width for line in dated.values())
    if all_short or any(line.endswith(delimiter) for line in dated.values()):
        for number, line in dated.items():
            if 0 < line.count(delimiter) < width:
                return f"line {number} has {line.count(delimiter) + 1} of {width + 1} cells"
    return None
