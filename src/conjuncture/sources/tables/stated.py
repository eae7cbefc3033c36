"""A table whose place the options state. Its cells are interpreted, but no part is looked for."""

from dataclasses import replace

from conjuncture.core.cells import unguarded
from conjuncture.core.errors import InputError
from conjuncture.sources.context import ReadContext
from conjuncture.sources.placement import Placement
from conjuncture.sources.tables import axis as axes
from conjuncture.sources.tables import candidates, labels, naming, numbers, sections, vintages
from conjuncture.sources.tables.candidates import Candidate
from conjuncture.sources.tables.frames import Frame, framed
from conjuncture.sources.tables.roles import Roles
from conjuncture.sources.tables.sections import Section
from conjuncture.sources.tables.series_names import Names
from conjuncture.sources.tables.survey import Survey
from conjuncture.sources.tables.table import LayoutError, NoTableError, Table


def survey(sheet: Table, placement: Placement, context: ReadContext) -> Survey:
    frame = framed(sheet, placement, context)
    table = frame.table
    context.spend(table.height * len(table.columns))
    axis = axes.read(table, _candidate(frame), context.options)
    runs = sections.runs(table, axis)
    if not runs:
        raise NoTableError(
            f"no observations: range={placement.range} has no numbers beside a month or a quarter"
        )
    released, superseded = [*frame.released, None, None][:2]
    roles = Roles({}, frame.values, frame.labels, released=released, superseded=superseded)
    found = sections.split(table, axis, runs, frame.values, context.options, top=frame.top)
    headings = _headings(frame, placement, context)
    fallback = naming.joined(_cells(sheet, placement))
    blocks = []
    for section in found:
        _check_same_header(frame, section, found[0])
        slots = labels.slots_of(table, axis, roles, section.rows)
        groups = labels.stated(table, frame.labels, section.rows, slots)
        if fallback:
            groups = {naming.joined([fallback, label]): at for label, at in groups.items()}
        dated = vintages.from_headings(headings, context.options)
        by_column = dict(zip(frame.values, dated, strict=True))
        names = Names(by_column, groups, context.stem, placement.names_in)
        blocks.append((replace(section, header=list(range(frame.top))), names))
    return Survey(table, axis, roles, blocks, placement)


def narrowed(sheet: Table, placement: Placement) -> Table:
    """The part of the sheet in which the table is to be guessed."""
    rows, columns = placement.values_in(sheet.height, len(sheet.columns))
    if not rows or not columns:
        raise NoTableError("no observations: range and leave_out leave no cell of the sheet")
    return sheet.only(columns).only_rows(rows)


def _candidate(frame: Frame) -> Candidate:
    """The column with most years has the years. Of the others, the second has the days."""
    table, given = frame.table, frame.periods
    years = (
        max(given, key=lambda c: candidates.count_years(table.columns[c])) if given[1:] else None
    )
    column, *days = (other for other in given if other != years)
    heading = frame.period_headings[column]
    return Candidate(column, heading, True, table.height, table.height, years=years, days=days)


def _cells(sheet: Table, placement: Placement) -> list[str]:
    """The texts of the single cells among the names."""
    return [
        sheet.columns[column][row]
        for row, column in placement.names_in
        if row is not None and column is not None
    ]


def _headings(frame: Frame, placement: Placement, context: ReadContext) -> list[str]:
    table, headings = frame.table, list(map(unguarded, frame.headings))
    unheaded = frame.name_rows and not frame.labels
    if all(headings) or (len(headings) == 1 and not unheaded):
        return headings
    lines = [table.column_refs(column)[0] for column in frame.values]
    if not frame.name_rows:
        return [f"{context.stem} | {line}" for line in lines]
    column = frame.values[headings.index("")]
    row = next(r for r in range(frame.top, table.height) if table.columns[column][r])
    unnamed = [line for line, heading in zip(lines, headings, strict=True) if not heading]
    raise LayoutError(
        f"{table.quote(row, column)} has no name in the place that names_in gives",
        replace(placement, leave_out=(*placement.leave_out, *unnamed)).options(),
    )


def _check_same_header(frame: Frame, section: Section, first: Section) -> None:
    """An open range may run into a further table, whose columns are other series."""
    if section.header == first.header:
        return
    table = frame.table
    known = {tuple(table.columns[c][row] for c in frame.values) for row in first.header}
    for row in section.header:
        texts = tuple(table.columns[column][row] for column in frame.values)
        if texts not in known and not all(map(numbers.is_missing, texts)):
            column = next(c for c in frame.values if table.columns[c][row])
            raise InputError(
                f"{table.quote(row, column)} starts another header: end the range before it, or "
                "list it in leave_out"
            )
