"""The likeliest places of a table that the reader has refused. They are offered once tried."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.sources.options import ReadOptions
from conjuncture.sources.placement import Placement, Range, Ref
from conjuncture.sources.tables import axis as axes
from conjuncture.sources.tables import candidates, naming, numbers, roles
from conjuncture.sources.tables.table import Table, sample

ANY_MONTH = "2000-01"
"""Stands in for the first period of a table that shows none, which only the user knows."""
_MOST_CELLS = 2_000_000
_FEWEST_VALUES = 4


def likely(sheet: Table, options: ReadOptions) -> Iterator[Placement]:
    if not 0 < sheet.height * len(sheet.columns) <= _MOST_CELLS:
        return
    found = []
    for way in (sheet, sheet.transposed()):
        with suppress(InputError):
            found += _dated(way, options)
    yield from (placement for _, placement in sorted(found, key=lambda one: -one[0]))
    if not found:
        yield from _undated(sheet)


def bare_grid(sheet: Table) -> list[str]:
    """The options for years down the first column, with twelve values under at most a letter."""
    years = [candidates.year_in(cell) for cell in sheet.columns[0][:400]] if sheet.columns else []
    rows = [row for row, year in enumerate(years) if year]
    if len(rows) < 2 or any(years[row] - years[rows[0]] != row - rows[0] for row in rows):
        return []
    values = [cell for cell in sheet.row(rows[0])[1:] if cell]
    headings = sheet.row(rows[0] - 1)[1:13] if rows[0] else []
    if len(values) != 12 or "".join(headings).upper()[1:] not in ("", "FMAMJJASOND"):
        return []
    first = f"{years[rows[0]]}-01"
    grid = Placement(Range(rows[0], 1, None, 12), first_period=first, layout="years-in-rows")
    return [*sheet.options, *grid.options()]


def _dated(table: Table, options: ReadOptions) -> list[tuple[int, Placement]]:
    """The dated rows and the headed columns of numbers, with the count of those rows."""
    if (found := candidates.find(table, options)) is None:
        return []
    axis = axes.read(table, found, options)
    others = [column for column in range(len(table.columns)) if column not in axis.used]
    valued = [
        row
        for row in range(table.height)
        if any(numbers.is_number(table.columns[column][row]) for column in others)
    ]
    rows = [row for row in valued if axis.units[row] > axes.Unit.LONGER]
    if not rows or not (parts := roles.assign(table, axis, np.array(rows))).values:
        return []
    header, names = naming.column_names(table, range(rows[0]), parts.values, axis.column)
    values = [c for c, name in zip(parts.values, names, strict=True) if name or not header]
    if not values:
        return []
    header, _ = naming.column_names(table, range(rows[0]), values, axis.column)
    unused = set(range(values[0], values[-1])) - {*values, *axis.used, *parts.labels}
    undated = (row for row in valued if row > rows[0] and axis.units[row] == axes.Unit.NONE)
    beyond = any(any(cells[rows[0] :]) for cells in table.columns[values[-1] + 1 :])
    placement = Placement(
        Range(rows[0], values[0], None, values[-1] if beyond else None),
        periods_in=tuple(Ref(column=column) for column in sorted(axis.used)),
        names_in=(*(Ref(column=c) for c in parts.labels), *(Ref(row=row) for row in header)),
        leave_out=(*(Ref(column=c) for c in sorted(unused)), *(Ref(row=r) for r in undated)),
    )
    is_most = 2 * len(placement.leave_out) > len(rows) + 2 * len(unused)
    return [] if is_most else [(len(rows), placement.transposed() if table.turned else placement)]


def _undated(sheet: Table) -> Iterator[Placement]:
    """Columns of numbers under a row of headings, to be dated by counting."""
    values = [
        column
        for column, cells in enumerate(sheet.columns)
        if sum(map(numbers.is_number, sample(cells))) >= _FEWEST_VALUES
        and not all(cell.isdigit() for cell in sample(cells) if numbers.is_number(cell))
    ]
    if values and sheet.height > len(values):
        top = min(
            next(r for r, x in enumerate(sheet.columns[c]) if numbers.is_number(x)) for c in values
        )
        headed = top > 0 and all(sheet.columns[column][top - 1] for column in values)
        yield Placement(
            Range(top, values[0], None, values[-1]),
            names_in=(Ref(row=top - 1),) if headed else (),
            first_period=ANY_MONTH,
        )
