"""Checks that a stated place still fits its table, which may have grown or moved since."""

import re
from itertools import pairwise

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.sources.context import ReadContext
from conjuncture.sources.placement import Placement, Ref, columns_in, rows_in
from conjuncture.sources.tables import date_cells, numbers
from conjuncture.sources.tables.date_cells import Form
from conjuncture.sources.tables.table import Table

_YEAR = re.compile(r"(?:FY ?)?((?:19|20)[0-9]{2})(?![0-9])")
_LABELS = 8
"""How many cells at the start of a line may hold its period."""


def check_left_out(sheet: Table, placement: Placement, context: ReadContext) -> None:
    """Where a total stood under the table, next month's file has the newest period."""

    def line(ref: Ref) -> list[str]:
        row, column = ref.row or 0, ref.column
        if column is None:
            return sheet.row(row) if row < sheet.height else []
        return list(sheet.columns[column]) if column < len(sheet.columns) else []

    for ref in placement.leave_out[:200]:
        cells = line(ref)
        before = line(Ref(*(None if part is None else max(part - 1, 0) for part in ref)))
        pairs = zip(cells[:_LABELS], before, strict=False)
        period = next((a for a, b in pairs if a != b and _is_period(a) and _is_period(b)), None)
        if period and any(map(numbers.is_number, cells)):
            context.warn(f"leave_out takes {ref} out, which has values for {period[:60]!r}")
            return


def _is_period(cell: str) -> bool:
    when = None if numbers.is_number(cell) and len(cell) != 6 else date_cells.parse(cell)
    return when is not None and when.form not in (Form.YEAR, Form.LONGER, Form.FRACTION)


def check_ends(
    sheet: Table, placement: Placement, columns: list[int], context: ReadContext
) -> None:
    """A closed range that is saved for a source would miss each new period."""
    top, _, bottom, _ = placement.range
    below = sheet.height if bottom is None else bottom + 1
    skipped = rows_in((*placement.periods_in, *placement.leave_out))
    for row in (top - 1, below):
        if row in skipped or row not in range(sheet.height):
            continue
        dating = [sheet.columns[column][row] for column in columns_in(placement.periods_in)]
        column = next((c for c in columns if numbers.is_number(sheet.columns[c][row])), None)
        if column is None:
            continue
        if row < top and any(map(_is_period, dating)):
            context.warn(f"the table starts before the range, in {sheet.quote(row, column)}")
        if row > top and (placement.first_period or any(map(date_cells.parse, dating))):
            context.warn(
                f"the table goes on after the range, in {sheet.quote(row, column)}. A range "
                "without an end reads on to the last period"
            )


def check_count(
    sheet: Table, placement: Placement, rows: list[int], context: ReadContext, *, is_grid: bool
) -> None:
    """Counted periods must keep step with those that the table gives beside its values."""
    first, frequency = periods.parse(placement.first_period or "")
    step = 12 if is_grid else 12 // periods.PER_YEAR[frequency]
    start = periods.first_month(first, frequency)
    for column in range(placement.range.left)[-_LABELS:]:
        months = (_month(sheet.columns[column][row], is_grid) for row in rows)
        # A quarter may be dated by any of its months.
        ahead = {rows[n]: (month - start) // step - n for n, month in enumerate(months) if month}
        if 2 * len(ahead) <= len(rows) or column in columns_in(placement.leave_out):
            continue
        for before, row in pairwise(ahead):
            if ahead[before] != ahead[row]:
                raise InputError(
                    f"{sheet.quote(row, column)} is out of step with the periods that first_period "
                    "counts, which run from the oldest to the newest and skip none. State "
                    f"periods_in, or list {sheet.column_refs(column)[0]} in leave_out if it does "
                    "not date the values"
                )
        # Fiscal years and their quarters do differ from the calendar's.
        if step == 1 and ahead.get(rows[0]):
            context.warn(
                f"{sheet.quote(rows[0], column)} stands beside the first value, which is read as "
                f"first_period={placement.first_period}"
            )


def _month(cell: str, is_grid: bool) -> int | None:
    if is_grid:
        return 12 * int(year[1]) if (year := _YEAR.match(cell)) else None
    when = date_cells.parse(cell)
    if when and when.year and when.form in (Form.MONTH, Form.DAY, Form.QUARTER):
        return 12 * when.year + when.number * (3 if when.form is Form.QUARTER else 1) - 1
    return None
