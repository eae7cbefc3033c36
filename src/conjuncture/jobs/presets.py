"""What comes bundled: ready-made definitions, and the demo's data."""

import importlib.resources
import tomllib
from typing import Any

from conjuncture.core.errors import NotFoundError

_PACKAGE = importlib.resources.files("conjuncture")


def names() -> list[str]:
    return sorted(entry.name.removesuffix(".toml") for entry in (_PACKAGE / "presets").iterdir())


def load(name: str) -> dict[str, Any]:
    if name not in names():
        raise NotFoundError(f"there is no preset {name!r}: choose {', '.join(names())}")
    return tomllib.loads((_PACKAGE / "presets" / f"{name}.toml").read_text("utf-8"))


def demo_files() -> dict[str, bytes]:
    """The monthly file, then the quarterly one."""
    return {n: (_PACKAGE / "demo" / n).read_bytes() for n in ("us-monthly.csv", "us-quarterly.csv")}
