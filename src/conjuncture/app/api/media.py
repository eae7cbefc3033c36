"""For the OpenAPI document: the answers that are not JSON."""

from typing import Any


def files(*media_types: str) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that can answer with a file of one of these types."""
    return {200: {"content": {name: {"schema": _schema(name)} for name in media_types}}}


def _schema(media_type: str) -> dict[str, str]:
    is_text = media_type.startswith("text/") or "csv" in media_type
    return {"type": "string"} if is_text else {"type": "string", "format": "binary"}
