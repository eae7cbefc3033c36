"""SDMX-CSV 1 and 2, whose dimensions make each series' key."""

from dataclasses import replace

from conjuncture.sources.tables import numbers
from conjuncture.sources.tables.table import Column, Table

_STRUCTURAL = {
    *("DATAFLOW", "STRUCTURE", "STRUCTURE_ID", "STRUCTURE_NAME", "ACTION", "LAST UPDATE"),
    *("SERIES_KEY", "OBS_KEY", "OBS_VALUE"),
}
_TITLE_ROWS = 12


def keyed(table: Table) -> Table:
    """An SDMX-CSV table as `series,period,value`. Any other table as it is."""
    for top in range(min(table.height, _TITLE_ROWS)):
        header = [cell.partition(":")[0].partition("[")[0] for cell in table.row(top)]
        is_sdmx = header[0] in _STRUCTURAL or "KEY" in header
        if is_sdmx and {"TIME_PERIOD", "OBS_VALUE"} <= set(header):
            return _keyed(table, header, top)
    return table


def _keyed(table: Table, header: list[str], top: int) -> Table:
    body = [cells[top + 1 :] for cells in table.columns]
    time, value = header.index("TIME_PERIOD"), header.index("OBS_VALUE")
    dimensions = _dimensions(header, body)
    keys = list(zip(*(_codes(body[column]) for column in dimensions), strict=True))
    names = {key: ".".join(key) if any(key) else "" for key in set(keys)}
    values = body[value]
    if "OBS_STATUS" in header:
        values = list(map(numbers.unless_gap, values, _codes(body[header.index("OBS_STATUS")])))
    if "ACTION" in header:  # A release never deletes, and a deleted value is no observation.
        actions = body[header.index("ACTION")]
        values = ["" if act == "D" else cell for cell, act in zip(values, actions, strict=True)]
    columns = [
        ["series", *(names[key] for key in keys)],
        ["period", *_codes(body[time])],
        ["value", *values],
    ]
    sources = (dimensions[0], time, value)
    return replace(table, columns=columns, place=lambda r, c: table.place(top + r, sources[c]))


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


def _codes(cells: Column) -> Column:
    """The code in each `M: Monthly`, unless what follows the colon tells the cells apart."""
    codes = {cell: cell.partition(": ")[0] for cell in set(cells)}
    return [codes[cell] for cell in cells] if len(set(codes.values())) == len(codes) else cells
