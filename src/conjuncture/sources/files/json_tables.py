"""JSON as a table: the native body, FRED's replies, JSON-stat, and lists of records in general."""

import json
import math
from itertools import product
from typing import Any

from conjuncture.core.errors import InputError
from conjuncture.core.series import Json
from conjuncture.core.validation import suggestion
from conjuncture.sources.context import ReadContext
from conjuncture.sources.files import json_records, sdmx_json
from conjuncture.sources.tables.table import NoTableError, Table, cell_of, check_size

_NATIVE = ("series", "period", "value", "released_at")


def table(text: str, context: ReadContext) -> Table:
    document = parsed(text)
    if isinstance(document, dict):
        _check_reply(document)
        if sdmx_json.is_message(document):
            return sdmx_json.table(document, context)
        cube = document.get("dataset", document)
        if isinstance(cube, dict) and {"dimension", "value"} <= cube.keys():
            return _tabulated(_cube_records(cube, context), context)
    _check_entries(document.get("observations") if isinstance(document, dict) else document)
    records = json_records.found_in(document)
    if any({"series", "period"} <= record.keys() for record in records[:1]):
        _check_native(document, records)
    return _tabulated(records, context)


def parsed(text: str | bytes) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON is damaged or cut short ({str(error)[:120]})") from None


def _check_reply(document: Json) -> None:
    for key in ("error_message", "error", "errors"):
        if document.get(key):
            raise InputError(
                f"no observations: this is an error reply, {str(document[key])[:300]!r}"
            )
    if "seriess" in document:
        raise InputError("no observations: this describes a series. Ask for series/observations")
    listed, count = document.get("observations"), document.get("count")
    if listed == []:
        raise InputError("no observations: the list of observations is empty")
    if isinstance(listed, list) and isinstance(count, int):
        check_page(len(listed), count)


def check_page(given: int, count: int) -> None:
    if count > given:
        raise InputError(
            f"this is one page, with {given:,} of {count:,} observations: fetch them all"
        )


def _check_entries(entries: Any) -> None:
    """In a list of native observations, each must be an object of plain values."""
    if not isinstance(entries, list) or not any(
        isinstance(e, dict) and "period" in e for e in entries
    ):
        return
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, dict) or any(
            isinstance(entry.get(k), dict | list) for k in _NATIVE
        ):
            raise InputError(f"observation {number} is not an object of series, period and value")


def _check_native(document: Any, records: list[Json]) -> None:
    """A misspelt `released_at` or a forgotten field must not pass for something else."""
    given = [*document] if isinstance(document, dict) and "observations" in document else []
    for key in (*given, *{key for record in records for key in record}):
        if key not in (*_NATIVE, "observations") and (hint := suggestion(key, _NATIVE)):
            raise InputError(f"{key!r:.60} is not a field{hint}")
    for number, record in enumerate(records, 1):
        for key in _NATIVE[:3]:
            if key not in record and _NATIVE[2] in records[0]:
                raise InputError(f"observation {number} has no {key!r}")


def _cube_records(cube: Json, context: ReadContext) -> list[Json]:
    """JSON-stat: values in row-major order over the dimensions."""
    try:
        dimensions = cube["dimension"]
        names = cube.get("id") or dimensions["id"]
        codes = [_categories(dimensions[name]["category"]) for name in names]
        size = math.prod(map(len, codes))
        check_size(size, len(names) + 1, context.limits)
        values = cube["value"]
        if isinstance(values, dict):
            values = [values.get(str(position)) for position in range(size)]
        return [
            dict(zip(names, key, strict=True)) | {"value": value}
            for key, value in zip(product(*codes), values, strict=True)
        ]
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError("the JSON-stat dimensions do not describe its values") from None


def _categories(category: Json) -> list[str]:
    index = category.get("index") or list(category["label"])
    return sorted(index, key=index.__getitem__) if isinstance(index, dict) else list(index)


def _tabulated(records: list[Json], context: ReadContext) -> Table:
    keys = list(dict.fromkeys(key for record in records for key in record))
    if not keys:
        raise NoTableError(
            'no observations: expected a list of objects, such as [{"series": "ip", '
            '"period": "2020-04", "value": 84.6}]'
        )
    check_size(len(records), len(keys), context.limits)
    columns = [[cell_of(key), *(cell_of(record.get(key)) for record in records)] for key in keys]
    return Table(
        columns, lambda row, column: f"observation {row}, {keys[column]!s:.40}", point_decimal=True
    )
