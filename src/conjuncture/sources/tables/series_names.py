"""Which rows and columns name the series of a section, where no option says."""

from dataclasses import dataclass
from datetime import datetime

from conjuncture.core.cells import unguarded
from conjuncture.sources.context import ReadContext
from conjuncture.sources.placement import Ref, Refs
from conjuncture.sources.tables import labels, naming, vintages, words
from conjuncture.sources.tables.axis import Axis, Ints
from conjuncture.sources.tables.roles import Roles
from conjuncture.sources.tables.sections import Section
from conjuncture.sources.tables.table import LayoutError, Table


@dataclass(frozen=True)
class Names:
    """A series' name is the label of its rows, and then the heading of its column."""

    headings: dict[int, tuple[str, datetime | None]]
    """For each column that is read, its heading and, if that is a vintage's, its release date."""
    groups: dict[str, Ints]
    """Positions in the section's rows, by their label."""
    fallback: str
    """The name of a series that has neither."""
    made_from: Refs
    """The rows, columns and cells of the sheet that all these come from."""


def guessed(
    table: Table, axis: Axis, roles: Roles, section: Section, context: ReadContext
) -> Names:
    rows = section.rows
    listed = rows.tolist()
    columns = [c for c in roles.values if any(table.columns[c][row] for row in listed)]
    if not columns:
        return Names({}, {}, "", ())
    slots = labels.slots_of(table, axis, roles, rows)
    label_columns, groups = labels.guessed(table, roles, rows, slots)
    header, names = naming.column_names(table, section.header, columns, axis.column)
    left_out = {*roles.codes, *_unheaded(table, section, columns, names, roles.codes, context)}
    dated = vintages.from_headings(list(map(unguarded, names)), context.options)
    headings = {c: one for c, one in zip(columns, dated, strict=True) if c not in left_out}
    generic = words.NO_NAME if "" in groups else words.VALUE
    if len(columns) == 1 and words.folded(dated[0][0]) in generic:
        headings = dict.fromkeys(headings, ("", dated[0][1]))
        header = header if dated[0][1] else []
    context.tally.named_anew |= naming.check_codes(table, header, list(headings), context.warn)
    made_from = [ref for column in label_columns for ref in table.column_refs(column)]
    made_from += map(table.row_ref, header)
    declared, cell = naming.declared(table, section.header[:60])
    if cell and not made_from:
        made_from.append(Ref(*cell))
    return Names(headings, groups, declared or context.stem, tuple(dict.fromkeys(made_from)))


def _unheaded(
    table: Table,
    section: Section,
    columns: list[int],
    names: list[str],
    codes: list[int],
    context: ReadContext,
) -> list[int]:
    """Columns of values without a heading that cannot have shifted the others, and are left out."""
    unnamed = [c for c, name in zip(columns, names, strict=True) if not name and c not in codes]
    if not unnamed or len(names) == 1:
        return []
    named = [column for column, name in zip(columns, names, strict=True) if name]
    row = next(row for row in section.rows.tolist() if table.columns[unnamed[0]][row])
    fault = f"{table.quote(row, unnamed[0])} belongs to no named series"
    # A heading that has dropped out anywhere leaves the last column without one. So does a
    # decimal comma that splits a number. Neither leaves an empty column before it.
    last = bool(named) and not table.turned and unnamed[-1] > named[-1]
    in_turn = named == [column - 1 for column in unnamed] and len(named) > 1
    apart = last and unnamed[0] > named[-1] + 1 and not any(table.columns[unnamed[0] - 1])
    if not table.turned and (in_turn or apart):
        more = f", as are {len(unnamed) - 1:,} more" if len(unnamed) > 1 else ""
        context.warn(f"{fault}, and its column is left out{more}")
        return unnamed
    if not context.options.select:
        raise LayoutError(
            f"{fault}. Give every column a heading. If a decimal comma has split a number in two, "
            "put quotes around the numbers",
            advise=not last or bool(table.title),  # In a workbook, no heading can shift.
        )
    if last:
        context.warn(f"{fault}: check that no heading is missing before the selected ones")
    return []
