"""Strict settings, and their errors in words that name the field."""

import difflib
from collections.abc import Collection, Iterable, Mapping, Sequence, Sized
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from conjuncture.core import periods
from conjuncture.core.errors import InputError

NAME = r"^[A-Za-z0-9][A-Za-z0-9_-]{0,62}$"
"""Of an index, a source or a webhook."""


class Strict(BaseModel):
    """Settings that cannot change and that refuse a field they do not know."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )


def _month(text: str) -> str:
    try:
        periods.month(text)
    except InputError as error:
        raise ValueError(str(error)) from None
    return text


Month = Annotated[str, AfterValidator(_month)]
"""A setting such as `2020-04`."""

M = TypeVar("M", bound=BaseModel)


def validated(kind: type[M], given: Any, subject: str, beside: Collection[str] = ()) -> M:
    """`given` as a `kind`, or an InputError that starts with `subject` and names each bad field.

    `beside` are the other settings at the top of the same document.
    """
    try:
        return kind.model_validate(given)
    except ValidationError as error:
        # A list whose faulty items were dropped is reported as too short as well.
        real = [f for f in error.errors() if f["type"] != "too_short" or _is_short(f)]
        faults = "; ".join(_explain(fault, kind, beside) for fault in real[:10])
        raise InputError(f"{subject}: {faults}") from None


def suggestion(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """A bracketed hint at the nearest known word, to follow a message; empty if none is near."""
    spelling = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word.lower(), spelling, n=1, cutoff=likeness)
    return f" (did you mean {spelling[near[0]]!r}?)" if near else ""


def _is_short(fault: Mapping[str, Any]) -> bool:
    return not isinstance(fault["input"], Sized) or len(fault["input"]) < fault["ctx"]["min_length"]


def _explain(fault: Mapping[str, Any], kind: type[BaseModel], beside: Collection[str]) -> str:
    place = " ".join(str(step + 1 if isinstance(step, int) else step) for step in fault["loc"])
    if fault["type"] == "extra_forbidden":
        return f"{place}: no such setting{_hint(fault['loc'], kind, beside)}"
    if fault["type"] == "missing":
        return f"{place}: this setting is required"
    if fault["type"] in ("too_short", "too_long"):
        bound = "at least {min_length}" if fault["type"] == "too_short" else "at most {max_length}"
        counts = f"{bound} must be listed, not {{actual_length}}".format(**fault["ctx"])
        return f"{place}: {counts.removesuffix(', not None')}"
    if fault["type"] == "tuple_type" and isinstance(fault["input"], str):
        return f'{place}: write a list, as in ["{fault["input"]:.60}"]'
    if fault["type"] == "tuple_type" and isinstance(fault["input"], dict):
        return f"{place}: begin each such table with [[{fault['loc'][-1]}]], in double brackets"
    if fault["type"] == "string_pattern_mismatch" and fault["ctx"]["pattern"] == NAME:
        return (
            f"{place}: {fault['input']!r:.70} will not do. Use up to 63 letters from A to Z, "
            "digits, hyphens and underscores, and begin with a letter or a digit"
        )
    reason = str(fault["msg"]).removeprefix("Value error, ")
    if isinstance(fault["input"], str | int | float) and fault["type"] != "value_error":
        reason += f", not {fault['input']!r:.60}"
    return f"{place}: {reason}" if place else reason


def _hint(place: Sequence[str | int], kind: type[BaseModel], beside: Collection[str]) -> str:
    """A line that is added to the end of a TOML file falls into its last table."""
    name, names = str(place[-1]), _field_names(kind)
    if len(place) > 1 and (name in kind.model_fields or name in beside):
        return " in this table: move it above the first table"
    return (
        " outside a table"
        if name in names and len(place) == 1
        else suggestion(name, names - {name})
    )


def _field_names(kind: type[BaseModel]) -> set[str]:
    schema = kind.model_json_schema()
    tables = [schema, *schema.get("$defs", {}).values()]
    return {name for table in tables for name in table.get("properties", ())}
