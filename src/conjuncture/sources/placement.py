"""Where a table is in its sheet. Options can state this, and the guessing arrives at it too."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, NamedTuple, Self

Layout = Literal["series-in-columns", "series-in-rows", "years-in-rows", "years-in-columns"]

_REF = re.compile(r"([A-Z]{0,4})([1-9][0-9]{0,6})?")
_LONGEST_SPAN = 100_000


class Ref(NamedTuple):
    """A row, a column, or with both a cell. They count from 0, and are written `5`, `B`, `B5`."""

    row: int | None = None
    column: int | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        match = _REF.fullmatch(text.strip().upper())
        if match is None:
            raise ValueError(f"{text!r:.40} is no row, column or cell: write 5, B or B5")
        column = 0
        for letter in match[1]:
            column = 26 * column + ord(letter) - ord("A") + 1
        return cls(int(match[2]) - 1 if match[2] else None, column - 1 if column else None)

    def __str__(self) -> str:
        letters, rest = "", 0 if self.column is None else self.column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return letters + ("" if self.row is None else str(self.row + 1))

    def transposed(self) -> "Ref":
        return Ref(self.column, self.row)

    def covers(self, row: int, column: int) -> bool:
        return self.row in (None, row) and self.column in (None, column)


Refs = tuple[Ref, ...]


def parse_refs(text: str) -> Refs:
    """A list such as `A,3,7-9`."""
    refs: list[Ref] = []
    for part in text.split(","):
        start, _, end = part.partition("-")
        first, last = Ref.parse(start), Ref.parse(end or start)
        if first == last != Ref():
            refs.append(first)
        elif first.column is last.column is None and (rows := _span(first.row, last.row)):
            refs += (Ref(row=row) for row in rows)
        elif first.row is last.row is None and (columns := _span(first.column, last.column)):
            refs += (Ref(column=column) for column in columns)
        else:
            raise ValueError(f"{part!r:.40} names no rows or columns: write 5, 5-7, B or B-D")
        if len(refs) > _LONGEST_SPAN:
            raise ValueError(f"list at most {_LONGEST_SPAN:,} rows and columns")
    return tuple(dict.fromkeys(refs))


def _span(first: int | None, last: int | None) -> range:
    return (
        range(0) if first is None or last is None else range(first, last + 1)[: 2 * _LONGEST_SPAN]
    )


def spelled(refs: Refs) -> str:
    """The inverse of `parse_refs`."""

    def run_of(numbered: tuple[int, Ref]) -> Ref:
        position, (row, column) = numbered
        if column is None and row is not None:
            return Ref(row=row - position)
        return Ref(row, None if column is None else column - position * (row is None))

    runs = ([ref for _, ref in run] for _, run in groupby(enumerate(refs), run_of))
    return ",".join(f"{r[0]}-{r[-1]}" if len(r) > 2 else ",".join(map(str, r)) for r in runs)


def rows_in(refs: Iterable[Ref]) -> list[int]:
    return [ref.row for ref in refs if ref.row is not None and ref.column is None]


def columns_in(refs: Iterable[Ref]) -> list[int]:
    return [ref.column for ref in refs if ref.column is not None and ref.row is None]


class Range(NamedTuple):
    """A block of cells, its edges included. Without `bottom` or `right` it runs to the end."""

    top: int = 0
    left: int = 0
    bottom: int | None = None
    right: int | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        start, _, end = text.partition(":")
        (top, left), (bottom, right) = Ref.parse(start), Ref.parse(end)
        if top is None or left is None:
            raise ValueError("start with a cell, as in B5:F40, or B5:F for all rows from 5 on")
        if (bottom is not None and bottom < top) or (right is not None and right < left):
            raise ValueError("write the top left corner first, as in B5:F40")
        return cls(top, left, bottom, right)

    def __str__(self) -> str:
        return f"{Ref(self.top, self.left)}:{Ref(self.bottom, self.right)}"

    def transposed(self) -> "Range":
        return Range(self.left, self.top, self.right, self.bottom)

    def rows(self, height: int) -> range:
        return range(height)[self.top : None if self.bottom is None else self.bottom + 1]

    def columns(self, width: int) -> range:
        return self.transposed().rows(width)


@dataclass(frozen=True)
class Placement:
    """Each field is the option of the same name, which `ReadOptions` describes."""

    range: Range
    periods_in: Refs = ()
    names_in: Refs = ()
    released_in: Refs = ()
    leave_out: Refs = ()
    first_period: str | None = None
    layout: Layout | None = None

    @property
    def is_complete(self) -> bool:
        """Whether it dates the values. If not, it only narrows where the reader looks."""
        return bool(self.periods_in or self.first_period)

    @property
    def is_list(self) -> bool:
        """Whether each row gives its own name and period, so that a file may hold only news."""
        refs = (*self.periods_in, *self.names_in)
        return bool(self.names_in) and len(columns_in(refs)) == len(refs)

    def options(self) -> list[str]:
        """As `key=value`."""
        given = {
            "range": str(self.range),
            "periods_in": spelled(self.periods_in),
            "first_period": self.first_period,
            "layout": self.layout,
            "names_in": spelled(self.names_in),
            "released_in": spelled(self.released_in),
            "leave_out": spelled(self.leave_out),
        }
        return [f"{key}={value}" for key, value in given.items() if value]

    def transposed(self) -> "Placement":
        """For the sheet with its rows as columns."""
        lists = (self.periods_in, self.names_in, self.released_in, self.leave_out)
        periods, names, released, left_out = (tuple(map(Ref.transposed, refs)) for refs in lists)
        return Placement(
            self.range.transposed(), periods, names, released, left_out, self.first_period
        )

    def values_in(self, height: int, width: int) -> tuple[list[int], list[int]]:
        """The rows and the columns of a sheet of that size that hold the values."""
        taken = (*self.periods_in, *self.names_in, *self.released_in, *self.leave_out)
        rows, columns = set(rows_in(taken)), set(columns_in(taken))
        return (
            [row for row in self.range.rows(height) if row not in rows],
            [column for column in self.range.columns(width) if column not in columns],
        )
