"""A sheet of text cells that can say where each came from."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from conjuncture.core.errors import InputError, LimitError
from conjuncture.sources.options import ReadLimits
from conjuncture.sources.placement import Ref, Refs

Column = Sequence[str]
_CHUNK = 20_000


class NoTableError(InputError):
    """There are no monthly or quarterly values here. Another sheet may still have some."""


class NothingToReadError(NoTableError):
    """It is plain that there are none: it is empty, describes data, or is of another frequency."""


class Choice(NamedTuple):
    options: tuple[str, ...]
    """Each `key=value`."""
    when: str = ""


def either(key: str, *values: str) -> list[Choice]:
    return [Choice((f"{key}={value}",)) for value in values]


class ChoiceError(InputError):
    """The file leaves something open. The refusal offers those `choices` that get past it."""

    def __init__(self, message: str, *choices: Choice) -> None:
        super().__init__(message)
        self.choices = choices


class LayoutError(InputError):
    """The parts of a table were not told apart, which options may do.

    `remedy` has those that the fault itself suggests. Without `advise`, any might misread it.
    """

    def __init__(self, message: str, remedy: Sequence[str] = (), *, advise: bool = True) -> None:
        super().__init__(message)
        self.remedy, self.advise = remedy, advise


class Indented(str):
    """A label that stood after `depth` spaces, and so belongs to one above it with fewer."""

    depth: int


class Numeric(str):
    """A cell that was stored as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


class Displaced(str):
    """A cell that is half of `number`, whose comma was taken for a delimiter, or comes after it."""

    number: str

    def __new__(cls, text: str, number: str) -> Self:
        cell = super().__new__(cls, text)
        cell.number = number
        return cell


def cell_of(value: object) -> str:
    """A value of a workbook or of JSON as a cell."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Numeric(repr(value).removesuffix(".0"))
    return "" if value is None else trimmed(str(value))


def trimmed(text: str) -> str:
    """`text` as a cell, which remembers how far it was indented."""
    cell = text.strip()
    if cell and text[0].isspace():
        cell = Indented(cell)
        cell.depth = len(text) - len(text.lstrip())
    return cell


def spreadsheet_place(row: int, column: int) -> str:
    return f"cell {Ref(row, column)}"


@dataclass(frozen=True)
class Table:
    """Columns of equal length. Cells are trimmed, and an empty one is ""."""

    columns: Sequence[Column]
    spell: Callable[[int, int], str] = spreadsheet_place
    """How a message names a row and column of the user's file."""
    title: str = ""
    """The name of its sheet."""
    caption: str = ""
    """The text above it, where its own rows do not include that."""
    titles: tuple[str, ...] = ()
    """All such lines that it stands under, the outermost first."""
    point_decimal: bool = False
    """Whether the format makes 1.234 a decimal unless the cells show otherwise."""
    turned: bool = False
    """Whether these columns are the file's rows."""
    literal: bool = False
    """Whether a month is a month, even if the next is three months later."""
    first_row: str = ""
    """Where its periods are counted, the texts that stand before its first value."""
    assumed_under: str = ""
    """The unknown heading under which numbers were taken for months."""
    carries_codes: bool = False
    """Whether an empty cell in a row of codes takes the code before it, as it formerly did."""
    origin: Callable[[int, int], tuple[int, int]] = lambda row, column: (row, column)
    """The row and column of the user's file that a cell came from."""
    made_from: Sequence[Refs] = ()
    """For each column, its rows, columns or cells there, if it is not simply one of them."""
    whole: "Table | None" = None
    """The sheet that it was cut, turned or unfolded from."""

    @property
    def sheet(self) -> "Table":
        return self.whole or self

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def is_native(self) -> bool:
        """Whether it is `series,period,value`, in which every cell means just what it says."""
        header = {column[0] for column in self.columns[:5]}
        return header - {"released_at"} == {"series", "period", "value"}

    @property
    def options(self) -> list[str]:
        """The option that picks this sheet, if it is one."""
        return [f"sheet={self.title}"] if self.title else []

    def row(self, row: int) -> list[str]:
        return [column[row] for column in self.columns]

    def place(self, row: int, column: int) -> str:
        return self.spell(*self.origin(row, column))

    def row_ref(self, row: int) -> Ref:
        cell = Ref(*self.origin(row, 0))
        return cell._replace(row=None) if self.turned else cell._replace(column=None)

    def column_refs(self, column: int) -> Refs:
        if self.made_from:
            return self.made_from[column]
        cell = Ref(*self.origin(0, column))
        return (cell._replace(column=None) if self.turned else cell._replace(row=None),)

    def quote(self, row: int, column: int) -> str:
        """A cell's place and text, to start a message."""
        return f"{self.place(row, column)} ({self.columns[column][row][:60]!r})"

    def transposed(self, rows: int | None = None) -> Self:
        """The table, or only its first `rows`, with rows as columns."""
        columns = list(zip(*(column[:rows] for column in self.columns), strict=True))
        return self.derived(columns, lambda r, c: self.origin(c, r), turned=not self.turned)

    def between(self, first: int, stop: int | None = None) -> Self:
        """Only the columns from `first` up to `stop`."""
        return self.only(range(len(self.columns))[first:stop])

    def only(self, kept: Sequence[int]) -> Self:
        """Only these columns."""
        columns = [self.columns[column] for column in kept]
        made_from = [self.made_from[column] for column in kept] if self.made_from else ()
        return self.derived(columns, lambda r, c: self.origin(r, kept[c]), made_from)

    def only_rows(self, kept: Sequence[int]) -> Self:
        columns = [[cells[row] for row in kept] for cells in self.columns]
        return self.derived(columns, lambda r, c: self.origin(kept[r], c), self.made_from)

    def derived(
        self,
        columns: Sequence[Column],
        origin: Callable[[int, int], tuple[int, int]],
        made_from: Sequence[Refs] = (),
        turned: bool | None = None,
    ) -> Self:
        """A table of cells that come from this one's sheet."""
        turned = self.turned if turned is None else turned
        return replace(
            self,
            columns=columns,
            origin=origin,
            made_from=made_from,
            turned=turned,
            whole=self.sheet,
        )


def columns_of(rows: Iterable[Sequence[str]], limits: ReadLimits) -> list[list[str]]:
    """Rows of any lengths as columns, built in chunks so that a limit is met early."""
    columns: list[list[str]] = []
    height, remaining = 0, iter(rows)
    while chunk := list(islice(remaining, _CHUNK)):
        width = max(len(columns), *map(len, chunk))
        check_size(height + len(chunk), width, limits)
        columns += [[""] * height for _ in range(width - len(columns))]
        chunk.append([""] * width)
        for column, cells in zip(columns, zip_longest(*chunk, fillvalue=""), strict=True):
            column += cells[:-1]
        height += len(chunk) - 1
    return columns


def check_size(height: int, width: int, limits: ReadLimits) -> None:
    if height > limits.rows:
        raise LimitError(f"the table has more than {limits.rows:,} rows: split it")
    if width > limits.series:
        raise LimitError(f"the table has more than {limits.series:,} columns: split it")
    if height * width > limits.cells:
        raise LimitError(
            f"the table spans more than {limits.cells:,} cells: split it, or clear stray cells"
        )


def sample(column: Column) -> Column:
    """The head of a column, where titles end and data begins, and a spread of the rest."""
    if len(column) <= 170:
        return column
    return [*column[:120], *column[120 :: len(column) // 40 | 1], *column[-10:]]


def taken(cells: Column, rows: NDArray[np.int64]) -> Column:
    """The cells in `rows`, which ascend."""
    first, last = int(rows[0]), int(rows[-1])
    if last - first + 1 == len(rows):
        return cells[first : last + 1]
    return [cells[row] for row in rows.tolist()]


def filled_down(cells: Iterable[str]) -> list[str]:
    """Each empty cell as the last one that was not: how merged cells are exported."""
    last = ""
    return [last := cell or last for cell in cells]
