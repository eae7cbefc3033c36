"""From the bytes of a file to the releases that it holds."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from conjuncture.core.errors import InputError, LimitError
from conjuncture.core.series import Release
from conjuncture.sources import assembly, memory, qualifying, renaming
from conjuncture.sources.context import Piece, ReadContext
from conjuncture.sources.files import (
    archives,
    decoding,
    delimited,
    json_tables,
    markup,
    pc_axis,
    stata,
    workbooks,
)
from conjuncture.sources.options import DEFAULT_LIMITS, NO_OPTIONS, ReadLimits, ReadOptions, matches
from conjuncture.sources.tables import naming, numbers
from conjuncture.sources.tables.extraction import extract
from conjuncture.sources.tables.table import NoTableError, NothingToReadError, Table

_DEEPEST = 3
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{\]])')
_MARKUP = re.compile(r"\s*<[?!A-Za-z][^,;\t\n]*[>\s]")


def read(
    name: str,
    content: bytes,
    options: ReadOptions = NO_OPTIONS,
    limits: ReadLimits = DEFAULT_LIMITS,
    warn: Callable[[str], None] = lambda _: None,
) -> list[Release]:
    """Every release in the file, oldest first, or an InputError that starts with its name.

    The content decides the format. The name only names a nameless series and dates FRED-MD.
    `warn` is told of what was left out, and of names that may not last.
    """
    context = ReadContext(name, options, limits)
    with _within(name):
        found = _releases(content, context)
    for warning in context.tally.warnings:
        warn(_about(name, warning))
    return found


def _releases(content: bytes, context: ReadContext) -> list[Release]:
    with suppress(MemoryError):  # Left before the refusal is made, so that the memory is free.
        return assembly.releases(renaming.renamed(_selected(content, context), context), context)
    raise LimitError("reading it needs more memory than is free: split it")


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(_about(place, str(error))) from None


def _about(place: str, message: str) -> str:
    return "".join(c if c.isprintable() else " " for c in f"{naming.cleaned(place)}: {message}")


def _selected(content: bytes, context: ReadContext) -> list[Piece]:
    pieces = qualifying.told_apart(_pieces(content, context, depth=0), context)
    if unmatched := [one for one in context.options.select if one not in context.tally.matched]:
        pieces += _by_whole_name(content, context, unmatched, pieces)
    if not pieces:
        raise NothingToReadError("no observations: every value is missing")
    return pieces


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
        wider = ReadContext(context.origin, options, context.limits)
        with suppress(InputError):
            pieces = qualifying.told_apart(_pieces(content, wider, depth=0), wider)
            names = names if select else [piece.name for piece in pieces]
            missing = [one for one in patterns if not any(matches(one, p.name) for p in pieces)]
            if not missing:
                return [p for p in pieces if any(matches(one, p.name) for one in patterns)]
    raise renaming.unmatched("select=", missing[0], names)


def _pieces(content: bytes, context: ReadContext, depth: int) -> list[Piece]:
    if workbooks.is_workbook(content):
        return _of_workbook(workbooks.sheets(content, context), context)
    if archives.is_archive(content):
        return _of_archive(content, context, depth)
    if stata.is_stata(content):
        return extract(stata.table(content, context), context)
    memory.require_for_text(content)
    text = decoding.decoded(content, context.options.encoding)
    if _JSON.match(text):
        return extract(json_tables.table(text, context), context)
    if _MARKUP.match(text):
        return _of_markup(text, context)
    if pc_axis.is_pc_axis(text):
        return extract(pc_axis.table(text, context), context)
    return extract(delimited.table(text, context), context)


def _of_archive(content: bytes, context: ReadContext, depth: int) -> list[Piece]:
    """A member that plainly has nothing to read is passed over. One that may have must be read."""
    if depth == _DEEPEST:
        raise LimitError(f"archives are nested more than {_DEEPEST} deep: unpack them")
    found, reasons = [], []
    for name, member in archives.members(content, context):
        try:
            with _within(name):
                found.append(_pieces(member, replace(context, origin=name), depth + 1))
        except NothingToReadError as error:
            reasons.append(str(error))
    if not found:
        raise NothingToReadError("; ".join(reasons[:4]))
    if reasons:
        more = f" and {len(reasons) - 1:,} more" if len(reasons) > 1 else ""
        context.warn(f"one file{more} passed over. {reasons[0]}")
    return [piece for pieces in found for piece in pieces]


def _of_workbook(sheets: list[Table], context: ReadContext) -> list[Piece]:
    try:
        return _of_sheets(sheets, context)
    except NoTableError as error:
        if any(map(_has_numbers, sheets)):
            raise
        raise NothingToReadError(str(error)) from None


def _has_numbers(sheet: Table) -> bool:
    return any(numbers.is_number(cell) for column in sheet.columns for cell in column)


def _of_markup(text: str, context: ReadContext) -> list[Piece]:
    if not markup.is_page(text):
        return extract(markup.table(text, context), context)
    try:
        return _of_sheets(markup.page_tables(text, context), context)
    except NoTableError:
        raise InputError(
            f"this is a web page{markup.page_title(text)}, not data: download the file itself"
        ) from None


def _of_sheets(sheets: list[Table], context: ReadContext) -> list[Piece]:
    """The series of every sheet that has some. Sheets of notes are passed over."""
    if len(sheets) == 1:
        return extract(sheets[0], context)
    pieces: list[Piece] = []
    reasons, plain = [], True
    for sheet in sheets:
        try:
            pieces += extract(sheet, context)
        except NoTableError as error:
            reasons.append(f"sheet {sheet.title!r}: {error}")
            plain = plain and (isinstance(error, NothingToReadError) or not _has_numbers(sheet))
        except LimitError:
            raise
        except InputError as error:
            raise InputError(
                f"sheet {sheet.title!r}: {error}. To read one sheet only, set sheet=NAME"
            ) from None
    if len(reasons) == len(sheets):
        kind = NothingToReadError if plain else NoTableError
        raise kind("; ".join(reasons[:4]) or "no observations: there is no sheet")
    return pieces
