"""SDMX-JSON 1 and 2, in which a key is a list of positions in the dimensions' lists of values."""

from collections.abc import Iterator
from typing import Any

from conjuncture.core.errors import InputError
from conjuncture.core.series import Json
from conjuncture.sources.context import ReadContext
from conjuncture.sources.tables import numbers
from conjuncture.sources.tables.table import NothingToReadError, Table, cell_of, columns_of

_LEVELS = ("dataset", "dataSet", "series", "observation")
_STRUCTURES = {"dataStructures", "codelists", "dataflows", "conceptSchemes"}


def is_message(document: Json) -> bool:
    return bool(({"dataSets"} | _STRUCTURES) & _body(document).keys())


def table(document: Json, context: ReadContext) -> Table:
    """The observations, each series named by its key as in the other forms of SDMX."""
    body = _body(document)
    if not body.get("dataSets"):
        raise NothingToReadError("no observations: this SDMX-JSON message has no data set")
    try:
        columns = columns_of(_rows(body, document, context.stem), context.limits)
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(
            "the SDMX-JSON structure does not describe its observations: fetch it again, or ask "
            "for SDMX-CSV"
        ) from None
    return Table(columns, lambda row, _: f"observation {row}", point_decimal=True)


def _body(document: Json) -> Json:
    return document["data"] if isinstance(document.get("data"), dict) else document


def _rows(body: Json, document: Json, nameless: str) -> Iterator[list[str]]:
    yield ["series", "period", "value"]
    structures = body.get("structures") or [body.get("structure") or document["structure"]]
    for data in body["dataSets"]:
        if data.get("action") == "Delete":
            continue
        structure = structures[data.get("structure", 0)]
        names, time = _dimensions(structure)
        measures = [each["id"] for each in structure.get("measures", {}).get("observation", [])]
        for codes, values in _observations(data, structure["dimensions"]):
            key = [codes[name] for name in names]
            for measure, value in zip(
                measures if len(measures) > 1 else [""], values, strict=False
            ):
                name = ".".join(filter(None, [*key, measure])) or nameless
                cell = cell_of(value)
                if numbers.is_sentinel(cell):
                    cell = numbers.unless_gap(
                        cell, _status(structure, values[len(measures) or 1 :])
                    )
                yield [name, codes[time], cell]


def _status(structure: Json, given: list[Any]) -> str:
    """An observation's attributes follow its values, as positions in their own lists."""
    attributes = structure.get("attributes", {}).get("observation", [])
    for attribute, position in zip(attributes, given, strict=False):
        if attribute["id"] == "OBS_STATUS" and isinstance(position, int):
            return str(attribute["values"][position]["id"])
    return ""


def _dimensions(structure: Json) -> tuple[list[str], str]:
    """The dimensions of the series key in order, and that of time."""
    listed = [each for level in _LEVELS for each in structure["dimensions"].get(level, [])]
    timed = [each["id"] for each in listed if _is_time(each)]
    if not timed:
        raise InputError("no observations: this SDMX-JSON message has no dimension of time")
    keyed = [each for each in listed if each["id"] != timed[0]]
    keyed.sort(key=lambda each: each.get("keyPosition", len(listed)))
    return [each["id"] for each in keyed], timed[0]


def _is_time(dimension: Json) -> bool:
    marks = [dimension["id"], dimension.get("role"), *(dimension.get("roles") or [])]
    return bool({"TIME_PERIOD", "TIME"} & {str(mark).upper() for mark in marks})


def _observations(data: Json, dimensions: Json) -> Iterator[tuple[dict[str, str], list[Any]]]:
    whole = dimensions.get("dataSet") or dimensions.get("dataset") or []
    common = _codes(whole, ":".join("0" * len(whole)))
    for key, series in (data.get("series") or {"": data}).items():
        given = (series.get("observations") or {}).items()
        own = common | _codes(dimensions.get("series", []), key) if given else {}
        for position, values in given:
            yield own | _codes(dimensions["observation"], position), values


def _codes(dimensions: list[Json], key: str) -> dict[str, str]:
    positions = key.split(":") if key else []
    if not all(map(str.isdigit, positions)):
        raise ValueError(key)
    chosen = zip(dimensions, positions, strict=True)
    values = ((each["id"], each["values"][int(position)]) for each, position in chosen)
    return {name: str(value.get("id") or value["value"]) for name, value in values}
