"""A number such as 1,001.5 without quotes falls into two cells of a comma-separated line.

That makes the line longer than the header, and moves every later cell one column to the right.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from conjuncture.sources.tables import numbers, tidying, words
from conjuncture.sources.tables.table import Displaced, Table

_THOUSANDS = r"[0-9]{1,3},[0-9]{3}(?:\.[0-9]+)?"
_DECIMALS = r"[0-9]{1,3}(?:\.[0-9]{3})*,[0-9]+|[0-9]+,[0-9]{1,3}"
_HALVES = re.compile(f"[-+]?(?:{_THOUSANDS}|{_DECIMALS})")
_NO_VALUES = re.compile(r"(?:obs )?(?:status|flags?|notes?|comments?|units?)")
_PLAIN = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?")


def mark(columns: list[list[str]], rows: Iterable[Sequence[str]]) -> None:
    """Turns the cells from such a number on into `Displaced`. `rows` are as long as written."""
    lines = _Lines.of(columns, rows)
    if lines is None or tidying.header_in_lines(Table(columns)) is not None:
        return
    for row in lines.long:
        cells = [column[row] for column in columns]
        joints = [at for at in _joints(cells) if at < lines.edge]
        # A note or a stray comma also lengthens a line, and may follow two whole numbers.
        odd = [at for at in joints if lines.is_out_of_place(cells, at)]
        if found := joints if any(map(numbers.is_number, cells[lines.edge :])) else odd:
            at = (odd or found)[0]
            for column in columns[found[0] :]:
                column[row] = Displaced(column[row], f"{cells[at]},{cells[at + 1]}")


@dataclass(frozen=True)
class _Lines:
    """The lines of data, by whether they have more cells than they should."""

    columns: list[list[str]]
    header: list[Sequence[str]]
    edge: int
    regular: list[int]
    long: list[int]

    @classmethod
    def of(cls, columns: list[list[str]], rows: Iterable[Sequence[str]]) -> Self | None:
        """None where the header covers every column, or is no header of these lines."""
        above: list[Sequence[str]] = []
        widths: dict[int, int] = {}
        unsplit = Counter[int]()
        for row, cells in enumerate(rows):
            if any(map(numbers.is_number, cells)):
                if not widths and (not above or len(above[-1]) == len(columns)):
                    return None
                widths[row] = len(cells)
                unsplit[len(cells)] += not _joints(cells)
            elif any(cells) and not widths:
                above.append(cells)
        usual = [width for width, _ in (+unsplit).most_common(1)] or [*map(len, above)]
        if not widths or 2 * (edge := max(len(above[-1]), *usual)) < len(columns) or edge < 2:
            return None
        regular = [row for row, width in widths.items() if width == edge]
        return cls(columns, above, edge, regular, [r for r, n in widths.items() if n > edge])

    @cached_property
    def _sizes(self) -> list[tuple[float, float] | None]:
        """By column: the smallest and the largest number in regular lines, without their signs."""
        given = ([column[row] for row in self.regular] for column in self.columns)
        sizes = ([abs(float(c)) for c in cells if _PLAIN.fullmatch(c)] for cells in given)
        return [(min(found), max(found)) if found else None for found in sizes]

    def is_out_of_place(self, cells: Sequence[str], at: int) -> bool:
        """Whether the cells from `at` on are unlike those of their columns."""
        tail, trailed = cells[at + 1], any(cells[self.edge :])
        if self._sizes[at] is None:
            # No line shows what is usual, so only the heading can tell.
            heading = words.folded(" ".join(c for row in self.header for c in row[at + 1 : at + 2]))
            return bool(_NO_VALUES.fullmatch(heading)) and (trailed or len(tail) > 2)
        later = range(at + 1, self.edge)
        if any(self._sizes[n] is None and _PLAIN.fullmatch(cells[n]) for n in later):
            return True
        return not trailed and (self._is_far(cells[at], at) or self._is_far(tail, at + 1))

    def _is_far(self, cell: str, column: int) -> bool:
        if (sizes := self._sizes[column]) is None or not _PLAIN.fullmatch(cell):
            return False
        return not sizes[0] / 3 <= abs(float(cell)) <= sizes[1] * 3


def _joints(cells: Sequence[str]) -> list[int]:
    """The cells that would make one number with the next."""
    return [at for at in range(len(cells) - 1) if _HALVES.fullmatch(f"{cells[at]},{cells[at + 1]}")]
