"""From the bytes of a file to the releases that it holds."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from conjuncture.core.errors import InputError, LimitError
from conjuncture.core.series import Release
from conjuncture.sources import assembly, explaining, qualifying, renaming, screening, shape
from conjuncture.sources.advice import Advice, Trial, advised
from conjuncture.sources.containers import about, pieces_in
from conjuncture.sources.context import Piece, ReadContext, Tally
from conjuncture.sources.explanation import SheetRead
from conjuncture.sources.options import DEFAULT_LIMITS, NO_OPTIONS, ReadLimits, ReadOptions, matches
from conjuncture.sources.tables.table import NothingToReadError

_MOST_TRIED_BYTES = 20 << 20
_NO_MEMORY = "reading it needs more memory than is free: split it"
_EXPLAINED = 60
"""The most sheets and members that an explanation covers."""


@dataclass(frozen=True)
class Reading:
    releases: list[Release]
    """Oldest first."""
    warnings: list[str] = field(default_factory=list)
    """What was left out or assumed, and names that may not last."""
    sheets: list[SheetRead] = field(default_factory=list)
    """How it was read, if that was asked for."""


@dataclass(frozen=True)
class Explanation:
    """How a file is read, or how far the reader came."""

    sheets: list[SheetRead]
    warnings: list[str]
    refusal: str | None = None
    advice: list[Advice] = field(default_factory=list)


def read(
    name: str,
    content: bytes,
    options: ReadOptions = NO_OPTIONS,
    limits: ReadLimits = DEFAULT_LIMITS,
    warn: Callable[[str], None] = lambda _: None,
) -> list[Release]:
    reading = examine(name, content, options, limits)
    for warning in reading.warnings:
        warn(warning)
    return reading.releases


def examine(
    name: str,
    content: bytes,
    options: ReadOptions = NO_OPTIONS,
    limits: ReadLimits = DEFAULT_LIMITS,
    *,
    explain: bool = False,
) -> Reading:
    """What the file holds, or an InputError that starts with its name.

    The content decides the format. The name only names a nameless series and dates FRED-MD.
    """
    context = ReadContext(name, options, limits, Tally(sheets_wanted=_EXPLAINED * explain))
    try:
        return _reading(content, context)
    except InputError as error:
        raise type(error)(_refusal(content, context, error)[0]) from None


def explained(name: str, content: bytes, options: ReadOptions, limits: ReadLimits) -> Explanation:
    """With the top of each sheet, also of a file that is refused."""
    context = ReadContext(name, options, limits, Tally(sheets_wanted=_EXPLAINED))
    try:
        reading = _reading(content, context, with_cells=True)
    except LimitError as error:
        raise LimitError(about(name, str(error))) from None
    except InputError as error:
        refusal, advice = _refusal(content, context, error)
        sheets = explaining.sheets([], [], context, with_cells=True)
        return Explanation(sheets, [], refusal, advice)
    return Explanation(reading.sheets, reading.warnings)


def _reading(content: bytes, context: ReadContext, *, with_cells: bool = False) -> Reading:
    with suppress(MemoryError):  # Left before the refusal is made, so that the memory is free.
        pieces, former = _under_lasting_names(content, context)
        named = renaming.renamed(pieces, context)
        screening.warn_of_grades(named, context, _trial(content, context))
        releases = [replace(r, former_names=former) for r in assembly.releases(named, context)]
        last, blank = releases[-1], frozenset(context.tally.blank)
        releases[-1] = replace(last, shape=shape.of(named, last), blank=blank)
        warnings = [about(context.origin, warning) for warning in context.tally.warnings]
        sheets = explaining.sheets(pieces, named, context, with_cells=with_cells)
        return Reading(releases, warnings, sheets)
    context.parsed.clear()
    raise LimitError(_NO_MEMORY)


def _under_lasting_names(
    content: bytes, context: ReadContext
) -> tuple[list[Piece], dict[str, str]]:
    """Some tables were once named otherwise, and those names are in use.

    Patterns that were written for them keep their meaning. Otherwise both names are given.
    """
    patterns = (*context.options.select, *context.options.rename)
    pieces = []
    try:
        pieces = _selected(content, context)
    except InputError:
        if not (context.tally.named_anew and patterns):
            raise
    if not context.tally.named_anew:
        return pieces, {}
    cells = {(piece.origin, piece.cell): piece.name for piece in pieces}
    earlier, warnings = _as_formerly(content, context, context.options) if patterns else ([], {})
    if earlier and (
        context.options.rename or any((p.origin, p.cell) not in cells for p in earlier)
    ):
        context.tally.warnings = warnings
        return earlier, {}
    plain = context.options.model_copy(update={"select": (), "rename": {}, "name": None})
    former = {
        cells[piece.origin, piece.cell]: piece.name
        for piece in earlier or _as_formerly(content, context, plain)[0]
        if (piece.origin, piece.cell) in cells
    }
    return pieces or _selected(content, context), former


def _as_formerly(
    content: bytes, context: ReadContext, options: ReadOptions
) -> tuple[list[Piece], dict[str, None]]:
    """With the warnings of that reading."""
    former = replace(context, options=options, tally=Tally(), former_names=True)
    with suppress(InputError):
        pieces = _selected(content, former)
        renaming.renamed(pieces, former)
        return pieces, former.tally.warnings
    return [], {}


def _selected(content: bytes, context: ReadContext) -> list[Piece]:
    pieces = _named(content, context)
    if unmatched := [one for one in context.options.select if one not in context.tally.matched]:
        pieces += _by_whole_name(content, context, unmatched, pieces)
    if not pieces:
        raise NothingToReadError("no observations: every value is missing")
    return pieces


def _named(content: bytes, context: ReadContext) -> list[Piece]:
    return qualifying.told_apart(screening.screened(pieces_in(content, context), context), context)


def _by_whole_name(
    content: bytes, context: ReadContext, patterns: list[str], others: list[Piece]
) -> list[Piece]:
    """The series for patterns such as `Public | Homes` or `Homes #2`.

    A name gets those parts only once its rivals are known, so the file is read again: for all
    that end like a pattern, and failing that for everything.
    """
    parted = [re.sub(r" #[0-9]+$", "", pattern).split(" | ") for pattern in patterns]
    endings = tuple(" | ".join(parts[first:]) for parts in parted for first in range(len(parts)))
    names = [*(piece.name for piece in others), *context.tally.passed_over]
    missing = patterns
    for select in (endings, ()):
        options = context.options.model_copy(update={"select": select, "name": None})
        wider = replace(context, options=options, tally=Tally())
        with suppress(InputError):
            pieces = _named(content, wider)
            names = names if select else [piece.name for piece in pieces]
            missing = [one for one in patterns if not any(matches(one, p.name) for p in pieces)]
            if not missing:
                return [p for p in pieces if any(matches(one, p.name) for one in patterns)]
    raise renaming.unmatched("select=", missing[0], names)


def _refusal(content: bytes, context: ReadContext, error: InputError) -> tuple[str, list[Advice]]:
    refusal, advice = advised(error, context, _trial(content, context))
    return about(context.origin, refusal), advice


def _trial(content: bytes, context: ReadContext) -> Trial | None:
    return partial(_tried, content, context) if len(content) <= _MOST_TRIED_BYTES else None


def _tried(content: bytes, context: ReadContext, assignments: Sequence[str]) -> int | InputError:
    try:
        trial = replace(context, options=context.options.placed(assignments), tally=Tally())
        pieces = renaming.renamed(_under_lasting_names(content, trial)[0], trial)
        return len({one.key for found in assembly.releases(pieces, trial) for one in found.series})
    except InputError as error:
        return error.with_traceback(None)
    except MemoryError:
        return LimitError(_NO_MEMORY)
