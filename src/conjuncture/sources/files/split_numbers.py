"""A number such as 1,001.5 without quotes falls into two cells of a comma-separated line.

That makes the line longer than the header, and moves every later cell one column to the right.
"""

import re
from collections.abc import Iterable, Sequence
from functools import cache

from conjuncture.sources.tables import numbers, tidying
from conjuncture.sources.tables.table import Displaced, Table

_THOUSANDS = r"[0-9]{1,3},[0-9]{3}(?:\.[0-9]+)?"
_DECIMALS = r"[0-9]{1,3}(?:\.[0-9]{3})*,[0-9]+|[0-9]+,[0-9]{1,3}"
_HALVES = re.compile(f"[-+]?(?:{_THOUSANDS}|{_DECIMALS})")
_PLAIN = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?")


def mark(columns: list[list[str]], rows: Iterable[Sequence[str]]) -> None:
    """Turns the cells from such a number on into `Displaced`. `rows` are as long as written."""
    # No line in which a number may be split can be trusted to show the header's width.
    widths, edge = [], 0
    for cells in rows:
        widths.append(len(cells))
        if len(cells) > edge and not _joints(cells):
            edge = len(cells)
        if edge == len(columns):
            return
    if edge < 2 or len(columns) > 3 * edge or tidying.header_in_lines(Table(columns)) is not None:
        return
    regular = [row for row, width in enumerate(widths) if width == edge]

    @cache
    def reach(column: int) -> list[float]:
        """The sizes of the smallest and the largest number that regular lines have there."""
        given = (columns[column][row] for row in regular)
        sizes = [abs(float(cell)) for cell in given if _PLAIN.fullmatch(cell)]
        return sizes and [min(sizes), max(sizes)]

    def is_odd(cell: str, column: int) -> bool:
        if not (known := reach(column)):
            return len(regular) > 1
        return bool(_PLAIN.fullmatch(cell)) and not known[0] / 3 <= abs(float(cell)) <= known[1] * 3

    for row in (row for row, width in enumerate(widths) if width > edge):
        cells = [column[row] for column in columns]
        joints = [at for at in _joints(cells) if at < edge]
        # A note or a stray comma also lengthens a line, and may follow two whole numbers.
        odd = [at for at in joints if is_odd(cells[at], at) or is_odd(cells[at + 1], at + 1)]
        if found := joints if any(map(numbers.is_number, cells[edge:])) else odd:
            at = (odd or found)[0]
            for column in columns[found[0] :]:
                column[row] = Displaced(column[row], f"{cells[at]},{cells[at + 1]}")


def _joints(cells: Sequence[str]) -> list[int]:
    """The cells that would make one number with the next."""
    return [at for at in range(len(cells) - 1) if _HALVES.fullmatch(f"{cells[at]},{cells[at + 1]}")]
