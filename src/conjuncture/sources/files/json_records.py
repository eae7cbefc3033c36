"""Finding the observations in a JSON document of unknown shape, as flat records."""

from collections.abc import Iterator
from typing import Any

from conjuncture.core.errors import InputError
from conjuncture.core.series import Json
from conjuncture.sources.tables import date_cells, words

_CODES = ("code", "cod")
_INHERITED = {*words.IDENTIFIER, *_CODES, "released at", "id", "name"}
_DEEPEST = 8


def found_in(document: Any) -> list[Json]:
    """The records of every list that has periods. Other lists describe the request or the data."""
    lists = list(_lists(document, {}, 0))
    dated = [records for records in lists if any(map(_is_dated, records))]
    return [record for records in dated or lists for record in records]


def _lists(node: Any, inherited: Json, depth: int) -> Iterator[list[Json]]:
    """The innermost lists of records, each record with the name and release date given above it."""
    if depth > _DEEPEST:
        return
    if records := _spelled_out(node):
        yield [inherited | _own(node) | record for record in records]
    elif isinstance(node, dict):
        for value in _inner(node):
            yield from _lists(value, inherited | _own(node), depth + 1)
    elif isinstance(node, list):
        holders = [item for item in node if _holds_records(item, depth)]
        for item, name in zip(holders, _names(holders), strict=True):
            yield from _lists(item, inherited | name, depth + 1)
        # Beside a list of records, a lone object is its page header.
        if not any(isinstance(item, list) for item in holders):
            held = set(map(id, holders))
            plain = (item for item in node if isinstance(item, dict) and id(item) not in held)
            yield [inherited | _flat(item) for item in plain]


def _inner(node: Json) -> list[Any]:
    """The objects and lists in an object, other than footnotes."""
    return [
        value
        for key, value in node.items()
        if isinstance(value, dict | list) and not words.REMARK.search(words.folded(key))
    ]


def _holds_records(node: Any, depth: int) -> bool:
    if isinstance(node, list):
        return bool(node) and isinstance(node[0], dict | list)
    if not isinstance(node, dict) or depth > _DEEPEST or not (inner := _inner(node)):
        return False
    return bool(_spelled_out(node)) or any(
        _holds_records(value, depth + 1) or _spelled_out(value) for value in inner
    )


def _own(node: Any) -> Json:
    """The fields of an object that name or date the records inside it."""
    return {
        "series code" if key.lower() in _CODES else key: value
        for key, value in (node.items() if isinstance(node, dict) else ())
        if not isinstance(value, dict | list) and words.folded(key) in _INHERITED
    }


def _names(holders: list[Any]) -> list[Json]:
    """Where objects that hold records have no name, the fields in which they differ give one."""
    if any(map(_own, holders)) or not holders or not all(isinstance(h, dict) for h in holders):
        return [{}] * len(holders)
    fields = [_flat({k: v for k, v in h.items() if not isinstance(v, list)}) for h in holders]
    telling = [key for key, value in fields[0].items() if any(f.get(key) != value for f in fields)]
    names = (".".join(str(field.get(key, "")) for key in telling) for field in fields)
    return [{"series id": name} if name else {} for name in names]


def _spelled_out(node: Any) -> list[Json]:
    """Records from rows in arrays, from parallel arrays, or from an object keyed by periods."""
    if isinstance(node, list) and node and all(map(_is_array, node)):
        header, rows = node[0], node[1:]
        if any(map(_is_time, header)):
            header, rows = ["period", "value"], node
        fits = all(len(row) == len(set(header)) == len(header) for row in rows)
        return [dict(zip(map(str, header), row, strict=True)) for row in rows] if fits else []
    if not isinstance(node, dict) or not node:
        return []
    if all(map(_is_time, node)):
        cells = (_flat(v) if isinstance(v, dict) else _flat({"value": v}) for v in node.values())
        return [{"period": key} | fields for key, fields in zip(node, cells, strict=True)]
    arrays = {key: value for key, value in node.items() if _is_array(value)}
    periods: list[Any] = next((array for array in arrays.values() if all(map(_is_time, array))), [])
    arrays = {key: array for key, array in arrays.items() if len(array) == len(periods)}
    if len(arrays) < 2:
        return []
    return [dict(zip(arrays, row, strict=True)) for row in zip(*arrays.values(), strict=True)]


def _flat(record: Json) -> Json:
    """An object in a record stands for its only field, `id` or `value`; an array for its items."""
    flat: Json = {}
    for key, value in record.items():
        if isinstance(value, dict):
            only = len(value) == 1
            value = next(iter(value.values())) if only else value.get("id", value.get("value"))
        if _is_array(value) and len(value) > 1:
            if words.folded(key) in words.VALUE:
                raise InputError(
                    f"{key!r:.60} lists several values without their names: ask for one series "
                    "at a time, or for CSV"
                )
            flat |= {f"{key} {position}": item for position, item in enumerate(value, 1)}
        elif _is_array(value):
            flat[key] = value[0]
        elif not isinstance(value, dict | list):
            flat[key] = value
    return flat


def _is_array(node: Any) -> bool:
    return (
        isinstance(node, list) and bool(node) and not any(isinstance(i, dict | list) for i in node)
    )


def _is_time(value: Any) -> bool:
    when = date_cells.parse(str(value)) if isinstance(value, str | int) else None
    return when is not None and bool(when.year or when.text)


def _is_dated(record: Json) -> bool:
    """A field headed as the period counts even if it is faulty, so that the fault is reported."""
    return any(
        words.folded(key) in words.PERIOD
        or _is_time(key)
        or (_is_time(value) and not words.HOUSEKEEPING.search(words.folded(key)))
        for key, value in record.items()
    )
