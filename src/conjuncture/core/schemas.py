"""What the OpenAPI document says of values that are stored as JSON, and sent as they were stored.

Their types are TypedDicts. Before Python 3.12, pydantic reads only those of typing_extensions.
"""

from functools import reduce
from operator import or_
from typing import Annotated, Any

from pydantic import ConfigDict, Field, GetPydanticSchema, TypeAdapter, WithJsonSchema
from typing_extensions import TypeAliasType

from conjuncture.core.series import Json

_PRIVATE = "Any object. Its keys are not public: they differ by model, and may change in a release."

Private = TypeAliasType("Private", Annotated[Json, Field(description=_PRIVATE)])
Timestamp = Annotated[str, WithJsonSchema({"type": "string", "format": "date-time"})]
FloatOrNan = Annotated[float, WithJsonSchema({"type": ["number", "null"]})]
"""NaN is stored as null."""


def documented_as(*kinds: Any) -> GetPydanticSchema:
    """To annotate `Json` that was made as one of `kinds`. Nothing is checked, added or dropped."""
    union = reduce(or_, kinds)
    return GetPydanticSchema(None, lambda _, handler: handler(TypeAdapter(union).core_schema))


def numbered_keys(pattern: str) -> ConfigDict:
    """For a table's row that also has a number under each key that matches `pattern`."""
    number: Json = {"type": ["number", "null"]}
    return ConfigDict(json_schema_extra={"patternProperties": {f"^{pattern}$": number}})
