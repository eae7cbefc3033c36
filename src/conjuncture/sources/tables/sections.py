"""Sorting rows into data, headers, captions and notes, so that no value is dropped unnoticed."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from conjuncture.sources.options import ReadOptions
from conjuncture.sources.tables import date_cells, naming, numbers, words
from conjuncture.sources.tables.axis import Axis, Ints, Unit
from conjuncture.sources.tables.candidates import year_in
from conjuncture.sources.tables.table import LayoutError, Table

_LIKE_A_DATE = re.compile(r"(?<![0-9])(?:1[89]|20)[0-9]{2}|[0-9][-/.][0-9]")


@dataclass(frozen=True)
class Section:
    """Dated rows that no text interrupts."""

    rows: Ints
    header: list[int]
    """The undated rows that head its columns."""
    caption: str
    titles: tuple[str, ...]


def runs(table: Table, axis: Axis) -> list[Ints]:
    """The dated rows, split where text comes between. A date in a title or a note is no run."""
    dated = np.flatnonzero(axis.units > Unit.LONGER)
    breaks = [
        row for row in np.flatnonzero(axis.units == Unit.NONE).tolist() if any(table.row(row))
    ]
    pieces = np.split(dated, np.unique(np.searchsorted(dated, breaks)))
    others = [cells for column, cells in enumerate(table.columns) if column not in axis.used]

    def has_values(rows: list[int]) -> bool:
        if len(rows) == 1 and rows[0] + 1 in breaks[:50] and not table.turned:
            return any(numbers.is_number(cells[rows[0]]) for cells in others)
        return any(numbers.is_figure(cells[row]) for row in rows for cells in others)

    return [rows for rows in pieces if len(rows) and (table.is_native or has_values(rows.tolist()))]


def split(
    table: Table,
    axis: Axis,
    found: list[Ints],
    values: list[int],
    options: ReadOptions,
    top: int | None = None,
) -> list[Section]:
    """The runs with their headers. Raises LayoutError for values whose period cannot be read.

    `top` is the row in which the values start, if that is stated.
    """
    sections: list[Section] = []
    header: list[int] = []
    caption, titles = table.caption, table.titles
    edges = [-1, *(int(row) for rows in found for row in rows[[0, -1]]), table.height]
    gaps = [range(after + 1, before) for after, before in list(pairwise(edges))[::2]]
    for position, gap in enumerate(gaps):
        undated = [
            row for row in gap if axis.units[row] != Unit.LONGER or _heads(table, row, values)
        ]
        # Between the columns of series in rows stand flags, never a new header.
        heads = not table.turned and any(_heads(table, row, values) for row in undated)
        for row in undated:
            if top is not None and row < top:
                continue
            inside = position < len(found) and (top is not None or (position > 0 and not heads))
            follows = position > 0 and row == gap.start
            leads = position < len(found) and row == gap.stop - 1
            _check_undated(table, axis, row, values, options, inside or follows, leads)
        if position < len(found):
            header = undated if heads or position == 0 else header
            if own := () if table.turned else naming.titles(table, undated):
                caption, titles = own[-1], naming.under(titles, own)
            sections.append(Section(found[position], header, caption, titles))
    return sections


def _heads(table: Table, row: int, values: list[int]) -> bool:
    """Whether the row has text over most columns of values."""
    cells = (table.columns[column][row] for column in values)
    texts = sum(not numbers.is_missing(cell) and not numbers.is_number(cell) for cell in cells)
    return 2 * texts > len(values)


def _check_undated(
    table: Table,
    axis: Axis,
    row: int,
    values: list[int],
    options: ReadOptions,
    among_data: bool,
    just_above_data: bool,
) -> None:
    given = [table.columns[column][row] for column in values]
    given = [cell for cell in given if not numbers.is_missing(cell)]
    figures = [cell for cell in given if numbers.is_number(cell) and not numbers.is_code(cell)]
    if axis.units[row] != Unit.NONE or 2 * len(figures) <= len(given):
        return
    labels = [cell for cell in table.row(row)[: max(values[0], axis.column + 1)] if cell]
    label = table.columns[axis.column][row]
    text = words.folded(label or " ".join(labels))
    if set(labels or [""]) & set(options.skip) or words.SUMMARY.search(text):
        return
    timed = _LIKE_A_DATE.search(label) or words.MONTHS.keys() & text.split()
    dated = timed and not any(map(date_cells.TAG.match, labels))
    # Decimals under no label, or beside a year, are the first row of data and no header.
    in_a_year = any(year_in(table.columns[column][row]) for column in axis.used)
    first = (in_a_year or not labels) and not table.turned and not all(map(str.isdigit, figures))
    if among_data or (dated and "=" not in label) or (just_above_data and first):
        kind, name = "column" if table.turned else "row", label or "".join(labels[:1])
        listed = [*filter(None, [options.leave_out]), str(table.row_ref(row))]
        raise LayoutError(
            f"{table.quote(row, axis.column)} is not a period, but its {kind} has values: write a "
            "month as 2020-04 or a quarter as 2020-Q2",
            [f"skip={one}" for one in (*options.skip, name)]
            if 0 < len(name) <= 60
            else [f"leave_out={','.join(listed)}"],
        )
