"""Grids of years by months, unfolded into one value a row."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from conjuncture.core import periods
from conjuncture.sources.placement import Placement, Range, Ref
from conjuncture.sources.tables import counters, date_cells, naming, numbers, words
from conjuncture.sources.tables.date_cells import Form
from conjuncture.sources.tables.table import LayoutError, Table, filled_down

_WITHIN_YEAR = (Form.MONTH, Form.QUARTER, Form.ROMAN)
_WIDEST = 200
_TWO_YEARS = re.compile(r"(?:FY ?)?((?:19|20)[0-9]{2}) ?[-–/] ?(?:[0-9]{2})?([0-9]{2})")


class _Block(NamedTuple):
    """Columns of months, with the column of their years and the titles before them."""

    table: Table
    months: dict[int, str]
    years: int
    titles: tuple[str, ...] = ()


def unfolded(table: Table, least_years: int, period_column: str | None) -> list[Table]:
    """Each grid with months across and at least `least_years` down, as a long table."""
    if len(table.columns) > _WIDEST:
        return []
    first = next((row for row in range(min(table.height, 60)) if _months(table, row)), None)
    if first is None:
        return []
    months = _months(table, first)
    probe = table.columns[min(months)]
    headers = [
        row
        for row in range(first, table.height)
        if probe[row] == probe[first] and _months(table, row) == months
    ]
    spans = [range(start + 1, stop) for start, stop in pairwise([*headers, table.height])]
    filled = [[r for r in rows if _has_values(table, r, months)] for rows in spans]
    _check_no_fiscal_years(table, months, filled[0])
    years = _year_column(table, [row for rows in filled for row in rows], min(months), least_years)
    corner = None if years is None else date_cells.parse(table.columns[years][first])
    if years is None or (corner and corner.form in _WITHIN_YEAR):
        return []  # Beside "2023 Jan" stand values, even if they look like years.
    valued = [row for rows in filled for row in rows if _is_year(table.columns[years][row])]
    if not counters.date_a_grid(table, first, list(months), years, valued, period_column):
        return []
    blocks = _blocks(table, first, months, years, filled[0]) or [_Block(table, months, years)]
    for block in blocks:
        _check_calendar_year(block.table, first, block.months)
    _check_no_month_is_lost(table, first, months, filled[0])
    tops = [
        0,
        *(rows[-1] + 1 if rows else span.start for rows, span in zip(filled, spans, strict=True)),
    ]
    grids = []
    heading = period_column if period_column and period_column in table.row(first) else "period"
    numbered = [table.columns[column][first] for column in months]
    corner_text = next(filter(None, table.row(first)[years : min(months)][::-1]), "")
    if corner_text != period_column and counters.are_assumed(numbered, corner_text):
        table = replace(table, assumed_under=corner_text)
    for top, header, rows in zip(tops, headers, filled, strict=False):
        if rows:
            above, below = range(top, header), range(header + 1, rows[-1] + 1)
            table = naming.headed(table, above)
            grids += [_unfold(block, table, above, below, heading) for block in blocks]
    return [grid for grid in grids if any(map(numbers.is_number, grid.columns[-1]))]


def _blocks(
    table: Table, header: int, months: dict[int, str], years: int, rows: list[int]
) -> list[_Block]:
    """Where the months start again, each run of them as a grid, under its own years and titles.

    There are none if the runs share their years and the row above them tells them apart.
    """
    runs = _runs(months)
    if len(runs) == 1:
        return []
    blocks, stub, start, moved = [], list(range(runs[0][0])), 0, False
    at = years
    titles: tuple[str, ...] = ()
    for run in runs:
        before = range(start, run[0])
        own = [column for column in before if start and _holds_years(table, column, rows)]
        if own:
            stub, at = list(range(own[-1], run[0])), 0
            moved |= any(table.columns[own[-1]][r] != table.columns[years][r] for r in rows)
        cells = ([cell for cell in table.columns[column] if cell] for column in before)
        lines = tuple(naming.cleaned(texts[0]) for texts in cells if len(texts) == 1)
        titles = naming.under(titles, lines)
        named = {position: months[column] for position, column in enumerate(run, len(stub))}
        blocks.append(_Block(table.only([*stub, *run]), named, at, titles))
        start = run[-1] + 1
    over = _measures(table, header, months)
    apart = len({(over[column], month) for column, month in months.items()}) == len(months)
    return blocks if moved or not apart else []


def _runs(months: dict[int, str]) -> list[list[int]]:
    """The columns of months, cut where one comes again after others."""
    runs: list[list[int]] = [[]]
    for column, month in months.items():
        seen = [months[other] for other in runs[-1]]
        if month in seen and (len(set(seen)) > 1 or column > runs[-1][-1] + 1):
            runs.append([])
        runs[-1].append(column)
    return runs


def _holds_years(table: Table, column: int, rows: list[int]) -> bool:
    cells = [cell for row in rows if (cell := table.columns[column][row])]
    return bool(cells) and 2 * sum(map(_is_year, cells)) > len(cells)


def _months(table: Table, row: int) -> dict[int, str]:
    """The columns that this row heads with a month or a quarter and no year."""
    cells = table.row(row)
    parsed = {c: s for c, cell in enumerate(cells) if (s := date_cells.parse(cell)) and not s.year}
    named = {column: cells[column] for column, s in parsed.items() if s.form in _WITHIN_YEAR}
    if len(set(named.values())) >= 2:
        return named
    counted = {column: s.number for column, s in parsed.items() if s.form is Form.NUMBERED}
    if list(counted.values()) == list(range(1, 13)):
        return {column: f"M{number}" for column, number in counted.items()}
    return {}


def _has_values(table: Table, row: int, months: dict[int, str]) -> bool:
    return any(numbers.is_number(table.columns[column][row]) for column in months)


def _is_year(cell: str) -> bool:
    when = date_cells.parse(cell)
    return when is not None and when.form is Form.YEAR


def _year_column(table: Table, rows: list[int], stop: int, least: int) -> int | None:
    for column in range(stop):
        labels = [cell for row in rows if (cell := table.columns[column][row])]
        years = [label for label in labels if _is_year(label)]
        if len(set(years)) >= least and 2 * len(years) >= len(labels):
            return column
    return None


def _check_no_fiscal_years(table: Table, months: dict[int, str], rows: list[int]) -> None:
    """Years such as 2021-22 are read once the options give the first month's calendar year."""
    left, right = min(months), max(months)
    for column in range(left if rows else 0):
        spans = [_TWO_YEARS.fullmatch(table.columns[column][row]) for row in rows]
        pairs = [(int(span[1]), int(span[2])) for span in spans if span]
        years = [start for start, end in pairs if (start + 1) % 100 == end]
        if len(years) < len(rows):
            continue
        start, remedy = date_cells.parse(months[left]), []
        in_order = years == list(range(years[0], years[0] + rows[-1] - rows[0] + 1))
        if in_order and start and start.form is Form.MONTH and start.number > 1:
            (top, first), (last_row, last) = (table.origin(rows[0], c) for c in (left, right))
            cells = Range(top, first, last_row) if table.turned else Range(top, first, None, last)
            remedy = Placement(
                cells,
                first_period=periods.label(years[0] * 12 + start.number - 1),
                layout="years-in-columns" if table.turned else "years-in-rows",
            ).options()
        raise LayoutError(
            f"{table.quote(rows[0], column)} is a fiscal year, and only calendar years date the "
            "months of a grid",
            remedy,
            advise=False,
        )


def _check_calendar_year(table: Table, row: int, months: dict[int, str]) -> None:
    column, text = next(iter(months.items()))
    order = [s.number for cell in months.values() if (s := date_cells.parse(cell))]
    if (12, 1) in pairwise(order) and order[0] != 1:
        raise LayoutError(
            f"{table.place(row, column)} starts each year in {text}, as fiscal years do, so the "
            "calendar year of a month is not certain: give each month its calendar year",
            advise=False,
        )


def _check_no_month_is_lost(
    table: Table, row: int, months: dict[int, str], rows: list[int]
) -> None:
    """A misspelt month would otherwise be passed over like a column of totals."""
    order = {when.number for cell in months.values() if (when := date_cells.parse(cell))}
    if order in ({1, 2, 3, 4}, set(range(1, 13))):
        return
    for column in range(min(months) - (1 not in order), min(max(months) + 2, len(table.columns))):
        heading = table.columns[column][row]
        if not heading or date_cells.parse(heading) or words.SUMMARY.search(words.folded(heading)):
            continue
        cells = [table.columns[column][other] for other in rows]
        if any(map(numbers.is_number, cells)) and not all(map(_is_year, filter(None, cells))):
            fault = f"{table.quote(row, column)} stands among months but is not one"
            raise LayoutError(fault, advise=False)


def _unfold(block: _Block, whole: Table, above: range, rows: range, heading: str) -> Table:
    table, months, years, titles = block
    header = above.stop
    stub = [column for column in range(min(months)) if column != years]
    valued = [row for row in rows if _has_values(table, row, months)]
    one_a_year = len({table.columns[years][row] for row in valued} - {""}) == len(valued)
    stub = [c for c in stub if _holds_labels([table.columns[c][r] for r in valued], one_a_year)]
    measures = _measures(table, header, months)
    declared, declared_in = naming.declared(whole, above)
    lines = [(header, years, [heading, *[""] * len(stub), "", "", "value"])]
    for row, column, period in _cells(table, rows, years, months):
        if column == years:
            lines.append((row, column, [period, *[""] * (len(stub) + 3)]))
        else:
            labels = [table.columns[other][row] for other in stub]
            value = table.columns[column][row]
            lines.append((row, column, [period, *labels, declared, measures[column], value]))

    def origin(row: int, column: int) -> tuple[int, int]:
        return table.origin(lines[row][0], lines[row][1] if column else years)

    made_from = [
        (*table.column_refs(years), table.row_ref(header)),
        *map(table.column_refs, stub),
        (Ref(*declared_in),) if declared_in else (),
        (table.row_ref(header - 1),) if any(measures.values()) else (),
        (),
    ]
    columns = list(zip(*(cells for _, _, cells in lines), strict=True))
    grid = whole.derived(columns, origin, made_from, turned=False)
    return replace(grid, titles=whole.titles + titles)


def _holds_labels(cells: list[str], one_a_year: bool) -> bool:
    """Numbers before the months are the year's or its quarters' values, unless they are codes."""
    given = [cell for cell in cells if not numbers.is_missing(cell)]
    if one_a_year:
        codes = all(map(str.isdigit, given)) and len(set(given)) <= 1
    else:  # Such as 47.1, which comes again each year.
        codes = all(map(str.isdigit, given)) or 2 * len(set(given)) <= len(given)
    return any(cells) and (codes or not all(map(numbers.is_number, given)))


def _cells(
    table: Table, rows: range, years: int, months: dict[int, str]
) -> Iterator[tuple[int, int, str]]:
    """Row, column and period of each value. A caption between rows has the years' column."""
    year = ""
    for row in rows:
        label = table.columns[years][row]
        year = label if _is_year(label) else year
        if not _has_values(table, row, months):
            if caption := next((cell for cell in table.row(row) if cell and cell != year), ""):
                yield row, years, caption
        elif not label or label == year:
            yield from ((row, column, f"{year} {month}") for column, month in months.items())
        elif not words.SUMMARY.search(words.folded(label)):
            yield from ((row, column, label) for column in months)


def _measures(table: Table, header: int, months: dict[int, str]) -> dict[int, str]:
    """What stands over each run of months, where the months come more than once."""
    repeated = header > 0 and len(set(months.values())) < len(months)
    over = filled_down(table.row(header - 1)) if repeated else [""] * len(table.columns)
    return {column: over[column] for column in months}
