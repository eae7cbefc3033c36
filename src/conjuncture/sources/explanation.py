"""How a file was read, in the form of the options that would read it so."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from conjuncture.core.periods import Frequency
from conjuncture.sources.placement import Placement, Refs
from conjuncture.sources.tables.table import Table

Part = Literal["", "value", "period", "name", "release", "left out"]
_ROWS, _COLUMNS, _LETTERS = 24, 16, 60


@dataclass(frozen=True)
class NameSource:
    series: str
    frequency: Frequency
    first_value: str
    """Its cell, such as `C5`."""
    made_from: list[str]
    """The cells that its name comes from. A sheet's name, a caption or a renaming may be added."""


@dataclass(frozen=True)
class TableRead:
    options: list[str]
    """Each `key=value`. They have been tried on the file, unless `remark` says otherwise."""
    remark: str | None
    """How the result differs if they are set, if it does."""
    count: int
    series: list[NameSource]
    """The first of them."""


@dataclass(frozen=True)
class SheetRead:
    """A sheet of a workbook, or a file that has no sheets."""

    file: str
    sheet: str
    tables: list[TableRead]
    passed_over: str | None = None
    """Why nothing was read from it."""
    cells: list[list[str]] = field(default_factory=list)
    """Its top left corner, by rows. Only `POST /v1/releases/explanation` gives it."""
    parts: list[list[Part]] = field(default_factory=list)
    """What each of those cells was taken for."""


def corner(
    sheet: Table, placements: Sequence[Placement]
) -> tuple[list[list[str]], list[list[Part]]]:
    """The top of a sheet, down to its first values, and what each cell was taken for."""
    first = min((placement.range for placement in placements), default=None)
    height = min(sheet.height, min(first.top, 100) + _ROWS // 2 if first else _ROWS)
    width = min(len(sheet.columns), min(first.left if first else 0, 40) + _COLUMNS)
    rows = range(max(height, min(sheet.height, _ROWS // 2)))
    cells = [[sheet.columns[column][row][:_LETTERS] for column in range(width)] for row in rows]
    parts: list[list[Part]] = [
        [next(filter(None, (_part(one, row, c) for one in placements)), "") for c in range(width)]
        for row in rows
    ]
    return cells, parts


def _part(placement: Placement, row: int, column: int) -> Part:
    in_rows = row in placement.range.rows(row + 1)
    in_columns = column in placement.range.columns(column + 1)
    kinds: dict[Part, Refs] = {
        "left out": placement.leave_out,
        "period": placement.periods_in,
        "name": placement.names_in,
        "release": placement.released_in,
    }
    for part, refs in kinds.items():
        for ref in refs:
            beside = (ref.row is not None or in_rows) and (ref.column is not None or in_columns)
            if beside and ref.covers(row, column):
                return part
    return "value" if in_rows and in_columns else ""


def lines(sheets: Sequence[SheetRead]) -> Iterator[str]:
    """For a terminal."""
    for sheet in sheets:
        title = f"{sheet.file}, sheet {sheet.sheet!r}" if sheet.sheet else sheet.file
        yield f"{title}: passed over, {sheet.passed_over}" if sheet.passed_over else title
        for table in sheet.tables:
            yield "  " + " ".join(f"--set {shlex.quote(option)}" for option in table.options)
            if table.remark:
                yield f"  ({table.remark})"
            for one in table.series:
                source = f"name from {', '.join(one.made_from)}" if one.made_from else "no name"
                yield f"    {one.series}: {one.frequency}, values from {one.first_value}, {source}"
            if more := table.count - len(table.series):
                yield f"    and {more:,} more"
