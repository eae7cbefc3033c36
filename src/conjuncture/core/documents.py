"""Typed values as the JSON documents that store them, and back."""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, ClassVar, TypeVar

import numpy as np
from pydantic import (
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    model_serializer,
    model_validator,
)

from conjuncture.core import periods
from conjuncture.core.periods import Frequency
from conjuncture.core.series import Floats, Json

T = TypeVar("T")


def _span(frequency: Frequency) -> PlainSerializer:
    return PlainSerializer(lambda span: [periods.label(span[end], frequency) for end in (0, -1)])


def _range(labels: list[str]) -> range:
    first, last = (periods.parse(label)[0] for label in labels)
    return range(first, last + 1)


Array = Annotated[
    Floats,
    PlainValidator(lambda lists: np.array(lists, dtype=float)),
    PlainSerializer(lambda array: array.tolist()),
]
MonthNumber = Annotated[
    int, PlainValidator(periods.month), PlainSerializer(lambda month: periods.label(month))
]
"""Stored as `2020-04`."""
MonthRange = Annotated[range, PlainValidator(_range), _span("monthly")]
QuarterRange = Annotated[range, PlainValidator(_range), _span("quarterly")]
"""Stored as its first and last period."""


class Flattened:
    """The fields named in a dataclass's `FLAT` have their own keys stored beside its others."""

    FLAT: ClassVar[tuple[str, ...]]

    @model_validator(mode="before")
    @classmethod
    def _nest(cls, document: Json) -> Json:
        return document | dict.fromkeys(cls.FLAT, document)

    @model_serializer(mode="wrap")
    def _flatten(self, nested: Callable[[Any], Json]) -> Json:
        document = nested(self)
        for part in [document.pop(name) for name in self.FLAT]:
            document |= part
        return document


def to_json(value: Any) -> Json:
    document: Json = _adapter(value.__class__).dump_python(value, mode="json", by_alias=True)
    return document


def from_json(kind: type[T], document: Json) -> T:
    """Keys that `kind` does not have are passed over."""
    value: T = _adapter(kind).validate_python(document)  # type: ignore[arg-type]
    return value


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
