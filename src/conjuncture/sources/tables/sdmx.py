"""SDMX-CSV 1 and 2, whose dimensions make each series' key."""

from dataclasses import replace

from conjuncture.sources.tables.table import Table

_STRUCTURAL = {
    *("DATAFLOW", "STRUCTURE", "STRUCTURE_ID", "STRUCTURE_NAME", "ACTION", "LAST UPDATE"),
    *("SERIES_KEY", "OBS_KEY", "OBS_VALUE"),
}


def keyed(table: Table) -> Table:
    """An SDMX-CSV table as `series,period,value`. Any other table as it is."""
    header = (
        [cell.partition(":")[0].partition("[")[0] for cell in table.row(0)] if table.height else []
    )
    if not {"TIME_PERIOD", "OBS_VALUE"} <= set(header) or header[0] not in _STRUCTURAL:
        return table
    time, value = header.index("TIME_PERIOD"), header.index("OBS_VALUE")
    dimensions = [column for column in range(time) if header[column] not in _STRUCTURAL]
    if "STRUCTURE_NAME" in header:  # Each column of codes is followed by one of names.
        dimensions = dimensions[::2]
    flow = header.index("STRUCTURE_ID") if "STRUCTURE_ID" in header else 0
    if not dimensions or len(set(table.columns[flow][1:]) - {""}) > 1:
        dimensions.insert(0, flow)
    keys = list(zip(*(table.columns[column][1:] for column in dimensions), strict=True))
    names = {key: ".".join(map(_code, key)) if any(key) else "" for key in set(keys)}
    values = table.columns[value][1:]
    if "ACTION" in header:  # A release never deletes, and a deleted value is no observation.
        actions = table.columns[header.index("ACTION")][1:]
        values = ["" if act == "D" else cell for cell, act in zip(values, actions, strict=True)]
    columns = [
        ["series", *(names[key] for key in keys)],
        ["period", *map(_code, table.columns[time][1:])],
        ["value", *values],
    ]
    sources = (dimensions[0], time, value)
    return replace(table, columns=columns, place=lambda row, c: table.place(row, sources[c]))


def _code(cell: str) -> str:
    """The code in `M: Monthly`."""
    return cell.partition(": ")[0]
