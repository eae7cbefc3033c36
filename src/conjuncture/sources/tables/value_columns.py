"""The values of a table whose periods run down, by series and release."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from conjuncture.core import periods
from conjuncture.core.errors import InputError, LimitError
from conjuncture.core.series import Floats
from conjuncture.sources.context import ReadContext
from conjuncture.sources.tables import labels, naming, numbers, repeats, vintages
from conjuncture.sources.tables.axis import Axis, Ints
from conjuncture.sources.tables.roles import Roles
from conjuncture.sources.tables.sections import Section
from conjuncture.sources.tables.series_names import Names
from conjuncture.sources.tables.table import Choice, ChoiceError, Column, Displaced, Table, taken


class CrosswiseError(ChoiceError):
    """Dates head the columns too, and they are not the dates of vintages."""


@dataclass(frozen=True)
class ValueColumn:
    """Cells of one column that belong to one series and release, none of them missing."""

    name: str
    caption: str
    released_at: datetime | None
    column: int
    rows: Ints
    values: Floats
    marks: tuple[str, ...]
    """What may tell it from others of its name, the nearest first."""
    has_namesake: bool
    """Whether a column beside it has the same heading."""
    header: tuple[str, ...]
    """The texts over its column."""


def of_section(
    table: Table, axis: Axis, roles: Roles, section: Section, names: Names, context: ReadContext
) -> list[ValueColumn]:
    rows = section.rows
    cells = {column: taken(table.columns[column], rows) for column in roles.values}
    cells = {column: texts for column, texts in cells.items() if any(texts)}
    if not cells:
        return []
    reader = numbers.NumberReader(list(cells.values()), context.options, table.point_decimal)
    slots = labels.slots_of(table, axis, roles, rows)
    groups = names.groups
    context.check_series(len(groups) * len(cells))
    strands = _strands(table, roles, rows, slots, groups, context)
    headings = {column: one for column, one in names.headings.items() if column in cells}
    undated = {column: own for column, (own, moment) in headings.items() if not moment}
    parents = repeats.column_parents(table, section.header, undated)
    caption = section.caption
    columns = []
    for column, (own, moment) in headings.items():
        texts = cells[column]
        header = tuple(filter(None, (table.columns[column][row] for row in section.header[-30:])))
        chosen = {
            label: context.chosen(
                naming.joined([label, own]) or names.fallback, table.title, caption
            )
            for label in groups
        }
        wanted = [(name, one) for label, name in chosen.items() if name for one in strands[label]]
        if not wanted:
            continue
        values = _values(table, column, rows, texts, [one.positions for _, one in wanted], reader)
        outer = (
            *parents.get(column, ("", "", "")),
            *_block_marks(table, axis, section, column, own),
        )
        for name, (mark, positions) in wanted:
            if context.options.duplicates:
                _check_no_mixing(name, slots[positions], values[positions], context)
            kept = positions[~np.isnan(values[positions])]
            if len(kept):
                found = rows[kept], values[kept], (mark, *outer), column in parents, header
                columns.append(ValueColumn(name, caption, moment, column, *found))
    for part in columns:
        _check(table, axis, part, context)
    return (
        list(_by_release(table, roles, columns, context)) if roles.released is not None else columns
    )


def _strands(
    table: Table,
    roles: Roles,
    rows: Ints,
    slots: Ints,
    groups: dict[str, Ints],
    context: ReadContext,
) -> dict[str, list[repeats.Strand]]:
    if table.is_native:
        return {label: [repeats.Strand("", positions)] for label, positions in groups.items()}
    # Under `duplicates`, a status such as "revised" marks the rows that the user chooses among.
    remarks = [] if context.options.duplicates else roles.remarks
    return repeats.strands(table, rows, slots, groups, remarks)


def _block_marks(
    table: Table, axis: Axis, section: Section, column: int, heading: str
) -> tuple[str, ...]:
    """What may tell one block from the next: a unit, the header's corner, and titles."""
    above = [] if table.turned else [row for row in section.header[-4:] if any(table.row(row)[1:])]
    unit = (cell for row in above if naming.cleaned(cell := table.columns[column][row]) != heading)
    corner = (
        axis.heading
        if table.turned
        else naming.joined(table.columns[axis.column][row] for row in above)
    )
    titles = [*section.titles[::-1], "", "", ""][:3]
    return naming.joined(unit), corner, *titles


def _check_no_mixing(name: str, slots: Ints, values: Floats, context: ReadContext) -> None:
    """Among rows that always come in twos, the first is one series only if none is out of turn."""
    if not repeats.mostly_repeat(slots):
        return
    way = -1 if context.options.duplicates == "last" else 1
    kept = np.unique(slots[::way], return_index=True)[1]
    seen = ~np.isnan(values)
    gapped = np.count_nonzero(seen[::way][kept]) < len(np.unique(slots[seen]))
    unsorted = {-1, 1} <= set(np.sign(np.diff(slots)).tolist())
    if (gapped or unsorted) and repeats.mostly_differ(slots[seen], values[seen]):
        raise InputError(
            f"{name!r} stands for several series, which duplicates={context.options.duplicates} "
            "would mix. Leave that option out, or read the others with select=NAME"
        )


def _values(
    table: Table,
    column: int,
    rows: Ints,
    texts: Column,
    wanted: list[Ints],
    reader: numbers.NumberReader,
) -> Floats:
    """The column's values. Cells of series that were not selected are not looked at."""
    if sum(map(len, wanted)) < len(rows):
        kept = set(np.concatenate(wanted).tolist())
        texts = [text if position in kept else "" for position, text in enumerate(texts)]
    if Displaced in set(map(type, texts)):
        at, cell = next((n, cell) for n, cell in enumerate(texts) if isinstance(cell, Displaced))
        raise InputError(
            f"{table.quote(int(rows[at]), column)} is in a line with more cells than headings, "
            f"where a comma seems to split {cell.number[:60]}. Put quotes around that number. If "
            "these are two numbers, give every column a heading"
        )
    return reader.read(texts, lambda position: table.quote(int(rows[position]), column))


def _check(table: Table, axis: Axis, part: ValueColumn, context: ReadContext) -> None:
    position = numbers.sentinel_in(part.values)
    if position is not None and not context.options.missing and not table.is_native:
        raise ChoiceError(
            f"{table.quote(int(part.rows[position]), part.column)} looks like a mark for a gap",
            Choice((f"missing={part.values[position]:g}",), "if it is"),
            Choice(("missing=none",), "if it is a value"),
        )
    if part.released_at and not context.options.vintages:
        months = axis.months[part.rows]
        if months.max() > periods.containing(part.released_at):
            cell = table.quote(int(part.rows[months.argmax()]), part.column)
            raise CrosswiseError(
                f"{cell} is for a later period than the date that heads it",
                Choice(("vintages=true",), "if the headings are release dates all the same"),
                Choice(("vintages=false",), "if they are names"),
            )


def _by_release(
    table: Table, roles: Roles, columns: list[ValueColumn], context: ReadContext
) -> Iterator[ValueColumn]:
    """Splits them by their column of release dates."""
    if not columns or roles.released is None:
        return
    rows = np.unique(np.concatenate([part.rows for part in columns]))
    starts = vintages.from_column(table, roles.released, rows.tolist(), context.options)
    numbered = {moment: number for number, moment in enumerate(dict.fromkeys(starts))}
    if len(numbered) > context.limits.releases:
        raise LimitError(
            f"there are more than {context.limits.releases:,} release dates: split the file"
        )
    codes, moments = np.array([numbered[moment] for moment in starts]), list(numbered)
    if roles.superseded is not None:
        ends = vintages.from_column(table, roles.superseded, rows.tolist(), context.options)
        since, until = _seconds(starts, -np.inf), _seconds(ends, np.inf)
    for part in columns:
        at = np.searchsorted(rows, part.rows)
        for positions in labels.positions_by_code(codes[at]):
            first = at[positions[0]]
            if roles.superseded is not None:
                # A real-time period lists only changes. A release holds all that was then in force.
                positions = np.flatnonzero(
                    (since[at] <= since[first]) & (since[first] <= until[at])
                )
                context.spend(len(positions))
            kept = replace(part, rows=part.rows[positions], values=part.values[positions])
            yield replace(kept, released_at=moments[codes[first]])


def _seconds(moments: list[datetime | None], blank: float) -> Floats:
    return np.array([moment.timestamp() if moment else blank for moment in moments])
