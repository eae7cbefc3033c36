"""What is known of a table before its values are read, and the placement that says the same."""

from dataclasses import dataclass
from itertools import groupby

from conjuncture.sources.placement import Placement, Range, Ref, Refs, columns_in, rows_in
from conjuncture.sources.tables import numbers
from conjuncture.sources.tables.axis import Axis, Unit
from conjuncture.sources.tables.roles import Roles
from conjuncture.sources.tables.sections import Section
from conjuncture.sources.tables.series_names import Names
from conjuncture.sources.tables.table import Table, sample

Block = tuple[Section, Names]
_LOOKED_AT = 5000


@dataclass(frozen=True)
class Survey:
    """Options give one through `stated`, and the guessing through `extraction`."""

    table: Table
    axis: Axis
    roles: Roles
    blocks: list[Block]
    stated: Placement | None = None

    def placements(self, remarks: Refs = ()) -> list[Placement]:
        """One for each block. Blocks under one header share theirs.

        `remarks` are further columns that turned out to tell series apart.
        """
        if self.stated:
            return [self.stated] * len(self.blocks)
        found: list[Placement] = []
        for _, group in groupby(self.blocks, lambda block: block[0].header):
            blocks = list(group)
            is_last = len(found) + len(blocks) == len(self.blocks)
            found += [self._placement(blocks, remarks, is_last)] * len(blocks)
        return found

    def _placement(self, blocks: list[Block], remarks: Refs, is_last: bool) -> Placement:
        table, axis, roles = self.table, self.axis, self.roles
        dating = sorted(axis.used, key=lambda column: (column == axis.days, column))
        periods_in = tuple(ref for column in dating for ref in table.column_refs(column))
        names_in = (*remarks, *(ref for _, names in blocks for ref in names.made_from))
        released = (c for c in (roles.released, roles.superseded) if c is not None)
        released_in = tuple(ref for c in released for ref in table.column_refs(c))
        down, across = bool(columns_in(periods_in)), bool(rows_in(periods_in))

        values = sorted({c for _, names in blocks for c in names.headings} or roles.values)
        rows = [self._first_row(blocks[0][0]), int(blocks[-1][0].rows[-1])]
        if down and across:
            rows = [row for section, _ in blocks for row in section.rows.tolist()]
        cells = [table.origin(row, column) for row in rows for column in values]
        used_rows, used_columns = ({cell[side] for cell in cells} for side in (0, 1))
        box = Range(min(used_rows), min(used_columns), max(used_rows), max(used_columns))

        sheet = table.sheet
        taken = {*periods_in, *names_in, *released_in}
        leave_out: list[Ref] = []
        bottom, right = (None, None) if is_last else (box.bottom, box.right)
        if down:
            stray, right = _strays(sheet, box, used_columns | set(columns_in(taken)), turned=False)
            leave_out += (Ref(column=column) for column in stray)
        if across:
            used = used_rows | set(rows_in(taken))
            stray, bottom = _strays(sheet, box.transposed(), used, turned=True)
            leave_out += (Ref(row=row) for row in stray)
        whole = Range(box.top, box.left, bottom, right)
        return Placement(whole, periods_in, (*dict.fromkeys(names_in),), released_in, (*leave_out,))

    def _first_row(self, section: Section) -> int:
        """Rows of whole years belong to the table. One may give the year of the first months."""
        first = int(section.rows[0])
        for row in range(first - 1, -1, -1):
            if self.axis.units[row] == Unit.LONGER and row not in section.header:
                first = row
            elif any(self.table.row(row)):
                break
        return first


def _strays(
    sheet: Table, box: Range, used: set[int], *, turned: bool
) -> tuple[list[int], int | None]:
    """The unused columns with numbers inside the box, and its right edge if more follow it."""
    width, height = len(sheet.columns), sheet.height
    width, height = (height, width) if turned else (width, height)
    rows = box.rows(height)

    def has_numbers(line: int) -> bool:
        cells = sheet.row(line) if turned else sheet.columns[line]
        return line not in used and any(
            map(numbers.is_figure, sample(cells[rows.start : rows.stop]))
        )

    inside = box.columns(width)
    followed = any(map(has_numbers, range(inside.stop, width)[:_LOOKED_AT]))
    return list(filter(has_numbers, inside)), box.right if followed else None
