"""From a table to its series.

1. `layouts`        find the periods, and turn the table so that they run down
2. `sections`       tell data from titles, headers and notes
3. `roles`          tell values from labels and flags
4. `series_names`   find the rows and columns that name the series
5. `value_columns`  read their numbers and find their release dates
6. `frequency`      place the values in months or quarters

Steps 1 to 4 are guesses, which end in a `Survey`. Where options give the table's place, `stated`
makes the survey instead. `pieces` takes steps 5 and 6 for both.
"""

from dataclasses import replace

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.sources.context import Piece, ReadContext
from conjuncture.sources.tables import axis as axes
from conjuncture.sources.tables import (
    candidates,
    counters,
    date_cells,
    edges,
    layouts,
    naming,
    sdmx,
    sections,
    series_names,
    stated,
    tidying,
    words,
)
from conjuncture.sources.tables.axis import Axis, Ints
from conjuncture.sources.tables.candidates import Candidate
from conjuncture.sources.tables.pieces import OtherFrequencyError, of_survey
from conjuncture.sources.tables.roles import Roles, assign
from conjuncture.sources.tables.survey import Survey
from conjuncture.sources.tables.table import NoTableError, Table
from conjuncture.sources.tables.value_columns import CrosswiseError

_VALUES_A_COLUMN = 500
"""What looking at a column counts as. It bounds the work on thousands of tables side by side."""


def extract(table: Table, context: ReadContext) -> list[Piece]:
    """The selected series of a table, or NoTableError if none is monthly or quarterly."""
    placement = context.options.placement
    if placement:
        edges.check_left_out(table, placement, context)
    if placement and placement.is_complete:
        sheet = tidying.tidied(sdmx.with_gaps(table))
        return of_survey(stated.survey(sheet, placement, context), context)
    table = stated.narrowed(table, placement) if placement else table
    table = tidying.tidied(sdmx.keyed(table, context))
    table = replace(table, carries_codes=context.former_names)
    failure: InputError | None = None
    for layout in layouts.likely(table, context.options):
        try:
            return _of_parts(layout, context)
        except (NoTableError, CrosswiseError) as error:
            failure = failure or error
            if isinstance(error, OtherFrequencyError):
                raise
    raise failure or layouts.no_periods(table)


def _of_parts(parts: list[Table], context: ReadContext) -> list[Piece]:
    """A block of another frequency, such as one of Decembers, is left out as a row would be."""
    pieces, failures = [], []
    for part in parts:
        try:
            pieces += _side_by_side(part, context)
        except OtherFrequencyError as error:
            failures.append(error)
    if parts and len(failures) == len(parts):
        raise failures[0]
    return pieces


def _side_by_side(table: Table, context: ReadContext) -> list[Piece]:
    """The series of a table, and of those that stand to its right with periods of their own."""
    pieces: list[Piece] = []
    found = candidates.find(table, context.options)
    if found is None:
        raise layouts.no_periods(table)
    survey = _survey(table, found, context)
    while following := _next_table(table, survey[0], survey[2]):
        cut, next_found = following
        table = _titled(table, survey[0])
        left = table.between(0, cut)
        pieces += _read(left, *_survey(left, found, context), context)
        table, found = table.between(cut), next_found
        try:
            survey = _survey(table, found, context)
        except NoTableError:  # The periods were only repeated at the table's far edge.
            return pieces
    return pieces + _read(_titled(table, survey[0]), *survey, context)


def _titled(table: Table, axis: Axis) -> Table:
    """A turned table has its titles in the columns before its periods."""
    if not table.turned:
        return table
    above = table.between(0, min(axis.used)).transposed()
    above = naming.headed(above, range(above.height))
    return replace(table, caption=above.caption, titles=above.titles)


def _survey(table: Table, found: Candidate, context: ReadContext) -> tuple[Axis, list[Ints], Roles]:
    context.spend(table.height + _VALUES_A_COLUMN * len(table.columns))
    axis = axes.read(table, found, context.options)
    runs = sections.runs(table, axis)
    roles = assign(table, axis, np.concatenate(runs)) if runs else None
    if roles is None or not roles.values:
        if not (axis.units > axes.Unit.LONGER).any():
            raise layouts.no_periods(table)
        first = int(np.argmax(axis.units > axes.Unit.LONGER))
        raise NoTableError(
            f"no observations: there are periods, as in {table.quote(first, axis.column)}, "
            "but no numbers beside them"
        )
    return axis, runs, roles


def _next_table(table: Table, axis: Axis, roles: Roles) -> tuple[int, Candidate] | None:
    """Where a further table starts, and its periods counted from there."""
    needed = max(roles.values[0], *axis.used)
    for column in roles.dates:
        if column <= needed or (roles.is_long and roles.labels):
            continue
        if roles.values[-1] < column < max(roles.labels, default=0):
            continue  # The labels beyond it have no values but ours to belong to.
        found = candidates.candidate(table, column)
        if found is None or (found.years is not None and found.years <= needed):
            continue
        cut = column if found.years is None else min(column, found.years)
        while table.turned and cut - 1 not in roles.values and cut - 1 > needed:
            cut -= 1  # The titles above a row of periods belong to it.
        years = None if found.years is None else found.years - cut
        return cut, replace(found, column=column - cut, years=years)
    return None


def _read(
    table: Table, axis: Axis, runs: list[Ints], roles: Roles, context: ReadContext
) -> list[Piece]:
    rows = np.concatenate(runs)
    _check_one_period_a_row(table, axis, roles, rows, context)
    _warn_of_doubts(table, axis, rows, context)
    found = sections.split(table, axis, runs, roles.values, context.options)
    context.tally.blank |= naming.over_blanks(table, found[0].header, rows.tolist())
    blocks = [(one, series_names.guessed(table, axis, roles, one, context)) for one in found]
    return of_survey(Survey(table, axis, roles, blocks), context)


def _warn_of_doubts(table: Table, axis: Axis, rows: Ints, context: ReadContext) -> None:
    cells, heading = table.columns[axis.column], table.assumed_under
    if len(axis.used) > 1 and not table.turned and not context.options.period_column:
        counts = [cells[row] for row in rows[:50].tolist()]
        heading = axis.heading if counters.are_assumed(counts, axis.heading) else heading
    if heading:
        context.warn(
            f"the numbers under {heading[:60]!r} are taken for months or quarters, though that "
            "heading is not known to mean them. If they number something else, the file is annual "
            "and its series are false. Setting periods_in ends this warning"
        )
    if table.turned and np.ptp(axis.months[rows]) == 0 and _has_periods_across(table):
        context.tally.doubts.setdefault(
            (context.origin, table.title),
            f"every value is dated by {table.quote(int(rows[0]), axis.column)}, though a column "
            "has dates too. If those are the periods, state periods_in",
        )
    for row in np.flatnonzero(axis.units == axes.Unit.LONGER).tolist():
        when = date_cells.parse(cells[row])
        if when and when.form is date_cells.Form.SPAN and when.number == 1 and when.day % 3:
            context.warn(f"running totals such as {table.quote(row, axis.column)} are left out")
            break


def _has_periods_across(table: Table) -> bool:
    lines = (map(date_cells.parse, table.row(row)[:200]) for row in range(min(table.height, 20)))
    days = (date_cells.Form.DAY, date_cells.Form.MONTH, date_cells.Form.QUARTER)
    return any(len({w for w in line if w and w.year and w.form in days}) > 3 for line in lines)


def _check_one_period_a_row(
    table: Table, axis: Axis, roles: Roles, rows: Ints, context: ReadContext
) -> None:
    """Refuses two columns of periods that disagree, unless only one is headed as the period."""
    titled = words.folded(axis.heading) in words.PERIOD
    for column in [] if context.options.period_column or table.turned else roles.dates:
        found = candidates.candidate(table, column)
        if found is None or (titled and roles.headings[column] not in words.PERIOD):
            continue
        other = axes.read(table, found, context.options)
        ours, theirs = axis.months[rows], other.months[rows]
        quarters = (axis.units[rows] == axes.Unit.QUARTER) | (
            other.units[rows] == axes.Unit.QUARTER
        )
        differs = np.where(quarters, ours // 3 != theirs // 3, ours != theirs)
        differs &= other.units[rows] > axes.Unit.LONGER
        if differs.any() and (found.distinct > 1 or len(set(ours.tolist())) == 1):
            row = int(rows[differs.argmax()])
            context.suggest([f"period_column={axis.heading}"], [f"period_column={found.heading}"])
            raise InputError(
                f"{table.quote(row, axis.column)} and {table.quote(row, column)} could both be "
                "the period"
            )
