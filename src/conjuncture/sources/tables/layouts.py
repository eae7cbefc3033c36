"""Turning or unfolding a table until its periods run down."""

import re
from collections.abc import Iterator
from itertools import islice

from conjuncture.sources.options import ReadOptions
from conjuncture.sources.tables import candidates, date_cells, grids
from conjuncture.sources.tables.candidates import Candidate
from conjuncture.sources.tables.date_cells import Form
from conjuncture.sources.tables.table import NoTableError, NothingToReadError, Table, sample

_HEAD = 100
"""How far down a row of periods may stand."""
_LABELLED = re.compile(r"(|.{1,300} )([0-9]{4}(?:-?[MQK]|-)[0-9]{1,2})(| .{1,300})")


def likely(table: Table, options: ReadOptions) -> Iterator[list[Table]]:
    """Ways to have the periods run down, the likeliest first."""
    layout = options.layout
    down = candidates.find(table, options) if layout != "series-in-rows" else None
    if table.is_native:
        yield [table]
        return
    if down and down.distinct >= 24 and down.years is None:
        yield [table]
        down = None
    head = table.transposed(_HEAD)
    across = candidates.find(head, options) if layout != "series-in-columns" else None
    if down and across and _is_a_row_of(down, across, table):
        across = None
    upright = [table, *([table.transposed()] if table.height <= 2 * _HEAD else [])]
    # One month beside a year is only the corner of a grid of that year.
    corner = all(
        found.years is not None and found.distinct == 1 for found in (down, across) if found
    )
    least = 1 if corner and (down or across) else 2
    yield from filter(None, (grids.unfolded(way, least, options.period_column) for way in upright))
    across_first = across and (not down or across.distinct > down.distinct)
    if down and (not across_first or down.titled):
        yield [table]
        down = None
    if across:
        yield [table.transposed()]
    if down:
        yield [table]
    yield from filter(None, (grids.unfolded(way, 1, options.period_column) for way in upright))
    if parted := _parted(table):
        yield [parted]


def _is_a_row_of(down: Candidate, across: Candidate, table: Table) -> bool:
    """Whether the dates across are just the few date fields of one of the dated rows."""
    dated = date_cells.parse(table.columns[down.column][across.column]) is not None
    return dated and down.distinct > 1 and across.distinct <= 4


def _parted(table: Table) -> Table | None:
    """The table turned, with headings such as "Exports 2024M03" parted into label and period."""
    head = range(min(table.height, _HEAD))
    row = next((r for r in head if len([*filter(_LABELLED.fullmatch, table.row(r))]) > 1), None)
    if row is None:
        return None
    labels, times = zip(*map(label_and_period, table.row(row)), strict=True)
    turned = table.transposed()
    parted = turned.only([row, *range(row, len(turned.columns))])
    return parted.derived([labels, times, *parted.columns[2:]], parted.origin)


def label_and_period(cell: str) -> tuple[str, str]:
    match = _LABELLED.fullmatch(cell)
    return ((match[1] + match[3]).strip(), match[2]) if match else ("", "")


def no_periods(table: Table) -> NoTableError:
    """Says what was found instead."""
    lines = [*table.columns[:40], *table.transposed(20).columns]
    for cells in map(sample, lines):
        forms = [when.form for cell in cells if (when := date_cells.parse(cell))]
        whole = sum(form in (Form.YEAR, Form.LONGER) for form in forms)
        if (
            whole > (Form.YEAR not in forms)
            and 2 * whole >= sum(map(bool, cells))
            and whole == len(forms)
        ):
            return NothingToReadError(
                "the data is annual or half-yearly, and only monthly and quarterly series are "
                "read. Numbers beside years count as months or quarters only under a heading "
                "that says so, or one that period_column names"
            )
    filled = (row for row in range(min(table.height, _HEAD)) if any(table.row(row)))
    shown = [" | ".join(table.row(row)[:6])[:80] for row in islice(filled, 2)]
    if not shown:
        return NothingToReadError("no observations: it is empty")
    if len(shown) == 1:
        return NoTableError(f"no observations: the only row is {shown[0]!r}")
    return NoTableError(
        "no observations: no row or column holds periods such as 2020-04, 2020-Q2, April 2020 or "
        f"2020-04-01, in calendar years. The table starts {shown[0]!r}, then {shown[1]!r}"
    )
