"""From a table to its series.

1. `layouts`        find the periods, and turn the table so that they run down
2. `sections`       tell data from titles, headers and notes
3. `roles`          tell values from labels and flags
4. `series_names`   find the rows and columns that name the series
5. `value_columns`  read their numbers and find their release dates
6. `frequency`      place the values in months or quarters

Steps 1 to 4 are guesses, which end in a `Survey`. Where options give the table's place, `stated`
makes the survey instead.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.sources.context import Piece, ReadContext
from conjuncture.sources.placement import Placement, Ref, Refs
from conjuncture.sources.tables import axis as axes
from conjuncture.sources.tables import (
    candidates,
    counters,
    date_cells,
    frequency,
    layouts,
    naming,
    repeats,
    sdmx,
    sections,
    series_names,
    stated,
    tidying,
    value_columns,
    vintages,
    words,
)
from conjuncture.sources.tables.axis import Axis, Ints
from conjuncture.sources.tables.candidates import Candidate
from conjuncture.sources.tables.frequency import EntangledError, Observed
from conjuncture.sources.tables.roles import Roles, assign
from conjuncture.sources.tables.survey import Survey
from conjuncture.sources.tables.table import NoTableError, NothingToReadError, Table
from conjuncture.sources.tables.value_columns import CrosswiseError, ValueColumn

_VALUES_A_COLUMN = 500
"""What looking at a column counts as. It bounds the work on thousands of tables side by side."""


def extract(table: Table, context: ReadContext) -> list[Piece]:
    """The selected series of a table, or NoTableError if none is monthly or quarterly."""
    placement = context.options.placement
    if placement and placement.is_complete:
        sheet = tidying.tidied(sdmx.with_gaps(table))
        return _of_survey(stated.survey(sheet, placement, context), context)
    table = stated.narrowed(table, placement) if placement else table
    table = tidying.tidied(sdmx.keyed(table, context))
    failure: InputError | None = None
    for layout in layouts.likely(table, context.options):
        try:
            return _of_parts(layout, context)
        except (NoTableError, CrosswiseError) as error:
            failure = failure or error
            if isinstance(error, _OtherFrequencyError):
                raise
    raise failure or layouts.no_periods(table)


class _OtherFrequencyError(NothingToReadError):
    """The periods were found, and are of another frequency."""


def _of_parts(parts: list[Table], context: ReadContext) -> list[Piece]:
    """A block of another frequency, such as one of Decembers, is left out as a row would be."""
    pieces, failures = [], []
    for part in parts:
        try:
            pieces += _side_by_side(part, context)
        except _OtherFrequencyError as error:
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
    blocks = [(one, series_names.guessed(table, axis, roles, one, context)) for one in found]
    return _of_survey(Survey(table, axis, roles, blocks), context)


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
    for row in np.flatnonzero(axis.units == axes.Unit.LONGER).tolist():
        when = date_cells.parse(cells[row])
        if when and when.form is date_cells.Form.SPAN and when.number == 1 and when.day % 3:
            context.warn(f"running totals such as {table.quote(row, axis.column)} are left out")
            break


def _of_survey(survey: Survey, context: ReadContext) -> list[Piece]:
    table, axis, roles = survey.table, survey.axis, survey.roles
    parts = [value_columns.of_section(table, axis, roles, *one, context) for one in survey.blocks]
    by_name: dict[str, list[ValueColumn]] = {}
    placements: dict[int, Placement] = {}
    for some, placement in zip(parts, survey.placements(_remarks(survey, parts)), strict=True):
        for part in some:
            by_name.setdefault(part.name, []).append(part)
            placements[id(part)] = placement
    rows = np.concatenate([section.rows for section, _ in survey.blocks])
    step, _ = frequency.step_of(axis.months[rows[axis.units[rows] != axes.Unit.QUARTER]])
    pieces = _disentangled(table, axis, list(by_name.values()), step, placements, context)
    if by_name and not pieces:
        raise _OtherFrequencyError(_nothing_left(context))
    if words.folded(axis.heading) == words.FRED_MD and (
        moment := vintages.from_file_name(context.stem)
    ):
        return [replace(piece, released_at=moment, dated_by_name=True) for piece in pieces]
    return pieces


def _remarks(survey: Survey, parts: list[list[ValueColumn]]) -> Refs:
    """The columns headed like a remark that turned out to tell series apart."""
    table = survey.table
    marked = [
        (part.marks[0], int(part.rows[0])) for some in parts for part in some if part.marks[0]
    ]
    return tuple(
        ref
        for column in survey.roles.remarks
        if any(table.columns[column][row] in mark.split(" | ") for mark, row in marked)
        for ref in table.column_refs(column)
    )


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


def _disentangled(
    table: Table,
    axis: Axis,
    groups: list[list[ValueColumn]],
    step: int,
    placements: dict[int, Placement],
    context: ReadContext,
) -> list[Piece]:
    """The series of each name. One that stands for several is left out, unless it is asked for."""
    pieces, entangled = [], []
    for group in groups:
        try:
            pieces += list(_pieces(table, axis, group, step, placements, context))
        except EntangledError as error:
            entangled.append(error)
    asked = context.options.select or context.options.name or table.is_native
    if entangled and (asked or not pieces):
        raise entangled[0]
    if entangled:
        more = f" with {len(entangled) - 1:,} more like it" if len(entangled) > 1 else ""
        context.warn(f"a name is left out{more}. {entangled[0]}")
    return pieces


def _pieces(
    table: Table,
    axis: Axis,
    group: list[ValueColumn],
    step: int,
    placements: dict[int, Placement],
    context: ReadContext,
) -> Iterator[Piece]:
    """The series of all value columns of one name."""
    name, whole = group[0].name, _observed(table, axis, group)
    if context.options.aggregate == "sum" and whole.week_length:
        context.warn(
            "aggregate=sum gives each week to the month of its date, so a month with five weeks "
            "is 25% higher than one with four. aggregate=sum-by-day shares a week by its days"
        )
    together: dict[tuple[str, datetime | None], list[ValueColumn]] = {}
    for part in group:
        together.setdefault((part.caption, part.released_at), []).append(part)
    bundles = [bundle for parts in together.values() for bundle in _bundles(axis, parts)]
    if any(p.has_namesake and p.column != some[0].column for some in bundles for p in some):
        context.warn(
            f"several columns or rows are headed {name!r} and never disagree, so they are read as "
            "one series. If they are not, give each its own heading"
        )
    literal = table.is_native or table.literal
    for plan in frequency.plans(name, whole, step, context.options, literal=literal):
        for some in bundles:
            seen, first = whole if len(bundles) == 1 else _observed(table, axis, some), some[0]
            if series := frequency.series_of(name, seen, plan, context.options):
                context.spend(len(series.values) + 20)
                yield Piece(
                    series,
                    first.released_at,
                    table.title,
                    first.caption,
                    table.place(int(first.rows[0]), first.column),
                    context.origin,
                    (*first.marks, context.member),
                    first.has_namesake,
                    placements[id(first)],
                    Ref(*table.origin(int(first.rows[0]), first.column)),
                    first.header,
                    table.first_row,
                    table.is_native,
                )


def _bundles(axis: Axis, parts: list[ValueColumn]) -> list[list[ValueColumn]]:
    """All parts together if they continue one series, and else each by itself."""
    stretches = ((axis.times[p.rows] * 8 + axis.units[p.rows], p.values) for p in parts)
    beside = any(part.has_namesake for part in parts)
    parents = (part.marks[repeats.PARENT] for part in parts)
    if len(parts) > 1 and repeats.are_distinct(stretches, side_by_side=beside, parents=parents):
        return [[part] for part in parts]
    return [parts]


def _observed(table: Table, axis: Axis, group: list[ValueColumn]) -> Observed:
    rows = np.concatenate([part.rows for part in group])

    def quote(position: int) -> str:
        ends = np.cumsum([len(part.rows) for part in group])
        column = group[int(np.searchsorted(ends, position, side="right"))].column
        return table.quote(int(rows[position]), column)

    values = np.concatenate([part.values for part in group])
    return Observed(axis.units[rows], axis.times[rows], axis.months[rows], values, quote)


def _nothing_left(context: ReadContext) -> str:
    if context.options.aggregate:
        return "no observations: the values cover no whole period, so none can be aggregated"
    if context.options.frequency:
        return f"no observations with frequency={context.options.frequency}: the data has another"
    return (
        "the data is annual or half-yearly, and only monthly and quarterly series are read. "
        "If these are single months, set frequency=monthly"
    )
