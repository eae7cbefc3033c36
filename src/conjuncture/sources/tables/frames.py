"""Cutting a stated table out of its sheet, so that its periods run down."""

from dataclasses import dataclass, field, replace

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.sources.context import ReadContext
from conjuncture.sources.placement import Placement, Ref, columns_in, rows_in
from conjuncture.sources.tables import candidates, edges, layouts, naming, numbers, words
from conjuncture.sources.tables.table import Column, NoTableError, Table, filled_down

_HEADER = 60
"""How many of the rows above the values are kept as their header."""


@dataclass(frozen=True)
class Frame:
    """A table with the roles of its columns. Its values start in row `top`."""

    table: Table
    top: int
    periods: list[int]
    period_headings: list[str]
    labels: list[int]
    values: list[int]
    headings: list[str]
    """One for each column of values."""
    name_rows: bool = False
    released: list[int] = field(default_factory=list)


def framed(sheet: Table, placement: Placement, context: ReadContext) -> Frame:
    for ref in (*placement.periods_in, *placement.names_in, *placement.released_in):
        if (ref.row or 0) >= sheet.height or (ref.column or 0) >= len(sheet.columns):
            end = Ref(max(sheet.height - 1, 0), max(len(sheet.columns) - 1, 0))
            raise NoTableError(f"no observations: {ref} is outside the sheet, which ends at {end}")
    down, across = columns_in(placement.periods_in), rows_in(placement.periods_in)
    is_grid = bool(down and across) or placement.layout in ("years-in-rows", "years-in-columns")
    if down and across:
        years_across = max(candidates.count_years(sheet.row(row)) for row in across)
        turn = years_across > max(candidates.count_years(sheet.columns[c]) for c in down)
    else:
        turn = bool(across) or placement.layout in ("series-in-rows", "years-in-columns")
    if turn:
        sheet, placement = sheet.transposed(), placement.transposed()
    rows, columns = placement.values_in(sheet.height, len(sheet.columns))
    # Columns of flags and notes have no numbers.
    valued = [c for c in columns if any(numbers.is_figure(sheet.columns[c][r]) for r in rows)]
    if not valued:
        shown = placement.range.transposed() if turn else placement.range
        raise NoTableError(f"no observations: range={shown} has no numbers")
    context.tally.blank |= naming.over_blanks(sheet, rows_in(placement.names_in), rows)
    edges.check_ends(sheet, placement, valued, context)
    if placement.first_period:
        rows = _counted_rows(sheet, rows, valued, context, is_grid=is_grid)
        edges.check_count(sheet, placement, rows, context, is_grid=is_grid)
        sheet = replace(sheet, first_row=naming.joined(sheet.row(rows[0])[: columns[0]]))
    if is_grid:
        return _of_grid(
            sheet, placement, rows, columns if placement.first_period else valued, context
        )
    return _of_columns(sheet, placement, rows, valued, context)


def _counted_rows(
    sheet: Table, rows: list[int], columns: list[int], context: ReadContext, *, is_grid: bool
) -> list[int]:
    """Where the periods are counted, each row is one, up to the last that has a number."""
    last = max(r for r in rows if any(numbers.is_figure(sheet.columns[c][r]) for c in columns))
    counted = []
    for row in rows[: rows.index(last) + 1]:
        before = [cell for cell in sheet.row(row)[: columns[0]] if cell]
        if set(before) & set(context.options.skip):
            continue
        counted.append(row)
        label = " ".join(before)
        is_year = not is_grid and len(before) == 1 and _heads_months(sheet, row, label)
        if not any(sheet.row(row)) or is_year or words.SUMMARY.search(words.folded(label)):
            context.warn(
                f"{sheet.place(row, columns[0])} counts as a period, though it seems empty or a "
                f"total. If it is none, list {sheet.row_ref(row)} in leave_out"
            )
    if not counted:
        raise NoTableError("no observations: skip leaves out every row")
    return counted


def _heads_months(sheet: Table, row: int, year: str) -> bool:
    """Whether it is a year with other labels under it, so that its row is none of the periods."""
    following = sheet.columns[sheet.row(row).index(year)][row + 1 : row + 2]
    return bool(candidates.year_in(year)) and any(
        c and not candidates.year_in(c) for c in following
    )


def _counted(first_period: str, count: int) -> list[str]:
    first, frequency = periods.parse(first_period)
    return [periods.label(first + step, frequency) for step in range(count)]


def _of_columns(
    sheet: Table, placement: Placement, rows: list[int], values: list[int], context: ReadContext
) -> Frame:
    dating, naming_rows = columns_in(placement.periods_in), rows_in(placement.names_in)
    named, released = columns_in(placement.names_in), columns_in(placement.released_in)
    if len(released) < len(placement.released_in):
        raise InputError("released_in must run the same way as periods_in")
    header = list(range(rows[0]))[-_HEADER:]
    headings = naming.stacked(sheet, naming_rows, values, max(dating, default=-1))
    naming.check_codes(sheet, naming_rows, values, context.warn)
    kept = [*(dating or values[:1]), *named, *released, *values]
    table = sheet.only(kept).only_rows([*header, *rows])
    columns, top = list(table.columns), len(header)
    period_headings = [candidates.heading_of(sheet.columns[c][: rows[0] + 2]) for c in dating]
    for position, column in enumerate(dating):
        above = ["" if candidates.is_datum(cell) else cell for cell in columns[position][:top]]
        body = list(columns[position][top:])
        if column in named:  # Such as "Exports 2024M03".
            parts = list(map(layouts.label_and_period, body))
            columns[len(dating) + named.index(column)] = [*above, *(label for label, _ in parts)]
            body = [period for _, period in parts]
        if len(dating) > 1 and not body[0]:
            body[0] = _last_year(sheet.columns[column][: rows[0]])
        columns[position] = [*above, *body]
    if placement.first_period:
        columns[0] = [""] * top + _counted(placement.first_period, len(rows))
    positions = iter(range(len(kept)))
    roles = [[next(positions) for _ in part] for part in (dating or [0], named, released, values)]
    return Frame(
        replace(table, columns=columns, literal=bool(placement.first_period) or sheet.is_native),
        top,
        periods=roles[0],
        period_headings=period_headings or [""],
        labels=roles[1],
        values=roles[3],
        headings=headings,
        name_rows=bool(naming_rows),
        released=roles[2],
    )


def _last_year(cells: Column) -> str:
    """A year that is given once may stand before the range."""
    return next(filter(candidates.year_in, reversed(cells)), "")


def _of_grid(
    sheet: Table, placement: Placement, rows: list[int], columns: list[int], context: ReadContext
) -> Frame:
    """One row for each cell of a grid whose years run down."""
    if placement.released_in:
        raise InputError("released_in cannot date a grid of years by months")
    lines = [ref for ref in (*placement.periods_in, *placement.names_in) if None in ref]
    texts = [
        _line(sheet, ref, is_name=n >= len(placement.periods_in)) for n, ref in enumerate(lines)
    ]
    dating = len(placement.periods_in)

    def is_read(cells: list[str]) -> bool:
        summary = any(words.SUMMARY.search(words.folded(cell)) for cell in cells)
        return not summary and not set(cells) & set(context.options.skip)

    over = [text for ref, text in zip(lines[:dating], texts, strict=False) if ref.column is None]
    beside = [text for ref, text in zip(lines[:dating], texts, strict=False) if ref.row is None]
    columns = [column for column in columns if is_read([text[column] for text in over])]
    cells, body = [], []
    for row in rows:
        if dating and not any(numbers.is_figure(sheet.columns[c][row]) for c in columns):
            if caption := "".join(naming.titles(sheet, [row])):
                cells.append((row, 0))
                body.append([caption, *[""] * len(lines)])
        elif is_read([text[row] for text in beside]):
            for column in columns:
                cells.append((row, column))
                at = (row if ref.row is None else column for ref in lines)
                parts = [text[position] for text, position in zip(texts, at, strict=True)]
                body.append([*parts, sheet.columns[column][row]])
    if not body:
        raise NoTableError("no observations: the range has only totals")
    unfolded = [list(column) for column in zip(*body, strict=True)]
    if placement.first_period:
        per_year = periods.PER_YEAR[periods.parse(placement.first_period)[1]]
        if len(columns) != per_year:
            raise InputError(
                f"each year of the range has {len(columns)} cells, and needs {per_year}"
            )
        unfolded.insert(0, _counted(placement.first_period, len(body)))

    def origin(row: int, column: int) -> tuple[int, int]:
        ref = lines[column] if column < dating else Ref()
        return sheet.origin(
            cells[row][0] if ref.row is None else ref.row,
            cells[row][1] if ref.column is None else ref.column,
        )

    table = replace(sheet.derived(unfolded, origin, turned=False), literal=not dating)
    dating, last = max(dating, 1), len(unfolded) - 1
    return Frame(table, 0, [*range(dating)], [""] * dating, [*range(dating, last)], [last], [""])


def _line(sheet: Table, ref: Ref, *, is_name: bool) -> Column:
    """The cells of a row or a column. Years, and names over several columns, are given once."""
    cells = sheet.row(ref.row or 0) if ref.column is None else sheet.columns[ref.column]
    return filled_down(cells) if is_name == (ref.column is None) else cells
