"""Reading a file with the options that the operator has saved for its source."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from fnmatch import fnmatch
from pathlib import Path
from typing import Self

from conjuncture.core.errors import InputError, LimitError
from conjuncture.core.series import Release
from conjuncture.jobs.config import Config
from conjuncture.sources import reading
from conjuncture.sources.explanation import SheetRead
from conjuncture.sources.options import NO_OPTIONS, ReadOptions

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class InputFile:
    """A file that has been read and is ready to store."""

    name: str
    content: bytes
    releases: Sequence[Release]
    source: str | None = None
    warnings: Sequence[str] = ()
    """What the reader left out, and names that may not last. They have been logged too."""
    sheets: Sequence[SheetRead] = ()
    """How it was read, if that was asked for."""

    @classmethod
    def read(
        cls,
        config: Config,
        name: str,
        content: bytes,
        source: str | None = None,
        settings: Sequence[str] = (),
        released_at: datetime | None = None,
        *,
        explain: bool = False,
    ) -> Self:
        """Read with the options saved for its source, and then `settings`, each `key=value`."""
        name = printable(name)
        _require_size(config, name, len(content))
        source, saved = _saved(config, name, source)
        options, limits = saved.placed(settings), config.limits.for_reading()
        read = reading.examine(name, content, options, limits, explain=explain)
        found, warnings = read.releases, read.warnings
        if any(getattr(options, one) != getattr(saved, one) for one in ("select", "sheet", "name")):
            # What is picked out or named by hand says nothing of the source's shape.
            found = [replace(one, shape={}) for one in found]
        for warning in warnings:
            logger.warning("Warning: %s", warning)
        if released_at is not None:
            if len({release.released_at for release in found} - {None}) > 1:
                raise InputError(f"{name} has release dates of its own: leave released-at out")
            found = [replace(one, released_at=released_at, dated_by_name=False) for one in found]
        return cls(name, content, found, source, warnings, read.sheets)


def explained(
    config: Config, name: str, content: bytes, source: str | None, settings: Sequence[str]
) -> reading.Explanation:
    name = printable(name)
    _require_size(config, name, len(content))
    options = _saved(config, name, source)[1].placed(settings)
    return reading.explained(name, content, options, config.limits.for_reading())


def _saved(config: Config, name: str, source: str | None) -> tuple[str | None, ReadOptions]:
    matching = (n for n, s in config.source.items() if s.files and fnmatch(name, s.files))
    source = source or next(matching, None)
    return source, config.named_source(source).read if source else NO_OPTIONS


def contents(config: Config, path: Path) -> bytes:
    """One that is too large is refused before it is loaded."""
    _require_size(config, path.name, path.stat().st_size)
    return path.read_bytes()


def _require_size(config: Config, name: str, size: int) -> None:
    if size > (most := config.limits.upload_bytes):
        raise LimitError(f"{name} is larger than the limit of {most:,} bytes (upload_bytes)")


def printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in name[:255])
