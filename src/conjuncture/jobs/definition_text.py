"""A definition as text: what an editor opens, and the line that an error is about."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from conjuncture.core import toml_text
from conjuncture.core.errors import InputError, LineError
from conjuncture.core.series import Json
from conjuncture.store import database
from conjuncture.store.definitions import StoredDefinition

_PLACE = re.compile(r"the definition: ([\w -]+):")
_QUOTED = re.compile(r"'([^']+)'")


def of(definition: StoredDefinition, copy_as: str | None = None) -> str:
    """With its author's comments. A copy is a trial, and is not retired."""
    document = definition.document
    if copy_as is not None:
        kept = {k: v for k, v in document.items() if k not in ("retired", "successor")}
        document = kept | {"id": copy_as, "trial": True}
    return written(document, definition.text or "")


def written(document: Json, earlier: str = "") -> str:
    """The `earlier` text, with those of its settings rewritten that differ from the document's."""
    import tomlkit

    document, text = _without_nulls(document), tomlkit.parse(earlier)
    stated = database.as_stored(toml_text.parse(earlier, "the stored definition"))
    for key in stated.keys() - document.keys():
        del text[key]
    for key, value in document.items():
        if stated.get(key) != value:
            text[key] = value
    return text.as_string()


@contextmanager
def errors_placed(text: str | None) -> Iterator[None]:
    """An InputError that names a setting or a value of the text is given its line."""
    try:
        yield
    except LineError:
        raise
    except InputError as error:
        if text and (
            line := _line_of_setting(text, str(error)) or _line_of_value(text, str(error))
        ):
            raise LineError(f"{error} (line {line})", line) from None
        raise


def _line_of_setting(text: str, message: str) -> int | None:
    """Or else that of its table."""
    if not (named := _PLACE.match(message)):
        return None
    place, places = tuple(named[1].split()), list(toml_text.places(text))
    for length in range(len(place), 0, -1):
        for other, line in places:
            if other[:length] == place[:length]:
                return line
    return None


def _line_of_value(text: str, message: str) -> int | None:
    for value in _QUOTED.findall(message)[:1]:
        for number, line in enumerate(text.split("\n"), 1):
            code = line.partition("#")[0]
            if f'"{value}"' in code or f"'{value}'" in code:
                return number
    return None


def _without_nulls(value: Any) -> Any:
    """JSON has null, and TOML leaves the setting out."""
    if isinstance(value, dict):
        return {key: _without_nulls(item) for key, item in value.items() if item is not None}
    return [_without_nulls(item) for item in value] if isinstance(value, list) else value
