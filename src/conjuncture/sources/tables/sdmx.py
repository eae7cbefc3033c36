"""SDMX-CSV 1 and 2, whose dimensions make each series' key."""

import re
from dataclasses import replace

from conjuncture.sources.context import ReadContext
from conjuncture.sources.tables import numbers
from conjuncture.sources.tables.table import Column, NothingToReadError, Table

_STRUCTURAL = {
    *("DATAFLOW", "STRUCTURE", "STRUCTURE_ID", "STRUCTURE_NAME", "ACTION", "LAST UPDATE"),
    *("SERIES_KEY", "OBS_KEY", "OBS_VALUE"),
}
_TITLE_ROWS = 12
_COMPONENT = re.compile(r"[A-Z][A-Z0-9_]*")
_ATTRIBUTE = re.compile(
    r"TITLE.*|UNIT_MULT|DECIMALS|COLLECTION.*|TIME_FORMAT|BREAKS|COVERAGE|AVAILABILITY|COMPILATION"
    r"|BASE_PER|SOURCE_REF|SUPP_INFO.*|DATA_COMP|ORG_VISIBILITY|OBS_.*|COMMENT.*|CALCULATED"
)


def keyed(table: Table, context: ReadContext) -> Table:
    """An SDMX-CSV table as `series,period,value`. Any other table as it is."""
    if (found := _header(table)) is None:
        return table
    header, top = found
    is_bare = header[0] == "FREQ" and "KEY" not in header
    # Without a dataflow, only the look of its headings tells SDMX from a table of one's own.
    coded = all(map(_COMPONENT.fullmatch, header[: header.index("TIME_PERIOD")]))
    if is_bare and (context.former_names or not coded):
        return table
    context.tally.named_anew |= is_bare
    return _keyed(with_gaps(table), header, top, is_bare)


def with_gaps(table: Table) -> Table:
    """SDMX-CSV with empty cells for the values that its other columns say are none."""
    if (found := _header(table)) is None:
        return table
    header, top = found
    column = header.index("OBS_VALUE")
    values = table.columns[column][top + 1 :]
    if "OBS_STATUS" in header:
        statuses = _codes(table.columns[header.index("OBS_STATUS")][top + 1 :])
        if set(statuses) - {"", "A"}:
            values = list(map(numbers.unless_gap, values, statuses))
    if "ACTION" in header:  # A release never deletes, and a deleted value is no observation.
        actions = table.columns[header.index("ACTION")][top + 1 :]
        values = ["" if act == "D" else cell for cell, act in zip(values, actions, strict=True)]
    columns = list(table.columns)
    columns[column] = [*columns[column][: top + 1], *values]
    return replace(table, columns=columns)


def _header(table: Table) -> tuple[list[str], int] | None:
    for top in range(min(table.height, _TITLE_ROWS)):
        header = [cell.partition(":")[0].partition("[")[0] for cell in table.row(top)]
        is_sdmx = header[0] in (*_STRUCTURAL, "FREQ") or "KEY" in header
        if is_sdmx and {"TIME_PERIOD", "OBS_VALUE"} <= set(header):
            return header, top
    return None


def _keyed(table: Table, header: list[str], top: int, is_bare: bool) -> Table:
    body = [cells[top + 1 :] for cells in table.columns]
    time, value = header.index("TIME_PERIOD"), header.index("OBS_VALUE")
    if not any(body[time]) and not any(body[value]):
        raise NothingToReadError(
            "no observations: the query has no results, and this SDMX reply holds only metadata. "
            "Check its key and its periods"
        )
    dimensions = _bare_dimensions(header, body) if is_bare else _dimensions(header, body)
    keys = list(zip(*(_codes(body[column]) for column in dimensions), strict=True))
    names = {key: ".".join(key) if any(key) else "" for key in set(keys)}
    columns = [
        ["series", *map(names.__getitem__, keys)],
        ["period", *_codes(body[time])],
        ["value", *body[value]],
    ]
    sources = (dimensions[0], time, value)
    made_from = [
        tuple(ref for column in part for ref in table.column_refs(column))
        for part in (dimensions, [time], [value])
    ]
    return table.derived(columns, lambda r, c: table.origin(top + r, sources[c]), made_from)


def _dimensions(header: list[str], body: list[Column]) -> list[int]:
    if "KEY" in header:
        return [header.index("KEY")]
    time, value = header.index("TIME_PERIOD"), header.index("OBS_VALUE")
    step = 2 if "STRUCTURE_NAME" in header else 1  # Then each column of codes has one of names.
    dimensions = [column for column in range(time) if header[column] not in _STRUCTURAL][::step]
    # All that precedes the value is a dimension. After the period, only one that varies is named.
    dimensions += (
        column
        for column in range(time + step, value, step)
        if len(set(body[column]) - {""}) > 1 and not header[column].startswith(("OBS_", "TIME"))
    )
    flow = header.index("STRUCTURE_ID") if "STRUCTURE_ID" in header else 0
    if not dimensions or len(set(body[flow]) - {""}) > 1:
        dimensions.insert(0, flow)
    return dimensions


def _bare_dimensions(header: list[str], body: list[Column]) -> list[int]:
    """Without a dataflow, as from the BIS, attributes stand between the dimensions and the period.

    A column after the first attribute counts only if the rows cannot be told apart without it.
    """
    time = header.index("TIME_PERIOD")
    end = next((column for column in range(time) if _ATTRIBUTE.fullmatch(header[column])), time)
    dimensions = list(range(end))

    def distinct(columns: list[int]) -> int:
        return len(set(zip(*(body[column] for column in (*columns, time)), strict=True)))

    known = distinct(dimensions)
    for column in range(end, len(header)):
        of_series = column != time and not header[column].startswith("OBS_")
        if (
            of_series
            and known < len(body[time])
            and (more := distinct([*dimensions, column])) > known
        ):
            dimensions.append(column)
            known = more
    return dimensions


def _codes(cells: Column) -> Column:
    """The code in each `M: Monthly`, unless what follows the colon tells the cells apart."""
    codes = {cell: cell.partition(": ")[0] for cell in set(cells)}
    found = set(codes.values())
    return [codes[c] for c in cells] if len(found) == len(codes) and found != set(codes) else cells
