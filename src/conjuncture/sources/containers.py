"""From the bytes of a file to the pieces of series in each of its members and sheets."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from conjuncture.core.errors import InputError, LimitError
from conjuncture.sources import memory, screening
from conjuncture.sources.context import Piece, ReadContext
from conjuncture.sources.files import (
    archives,
    decoding,
    delimited,
    json_tables,
    markup,
    parquet,
    pc_axis,
    stata,
    workbooks,
)
from conjuncture.sources.tables import locating, naming, numbers
from conjuncture.sources.tables.extraction import extract
from conjuncture.sources.tables.table import LayoutError, NoTableError, NothingToReadError, Table

_DEEPEST = 3
_MOST_REFUSED = 20
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{\]])')
_MARKUP = re.compile(r"\s*<[?!A-Za-z][^,;\t\n]*[>\s]")


@contextmanager
def within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (about(place, str(error)),)
        raise


def about(place: str, message: str) -> str:
    return "".join(c if c.isprintable() else " " for c in f"{naming.cleaned(place)}: {message}")


def pieces_in(content: bytes, context: ReadContext, depth: int = 0) -> list[Piece]:
    if workbooks.is_workbook(content):
        sheets = _once(lambda: workbooks.sheets(content, context), context, depth)
        return _of_workbook(sheets, context)
    if archives.is_archive(content):
        return _of_archive(content, context, depth)
    if stata.is_stata(content):
        return _of_sheet(stata.table(content, context), context)
    if parquet.is_parquet(content):
        return _of_sheet(parquet.table(content, context), context)
    if not context.parsed:
        memory.require_for_text(content)
    text = decoding.decoded(content, context.options.encoding)
    if _JSON.match(text):
        return _of_sheet(json_tables.table(text, context), context)
    if _MARKUP.match(text):
        return _of_markup(text, context)
    if pc_axis.is_pc_axis(text):
        return _of_sheet(pc_axis.table(text, context), context)
    return _of_sheets(_once(lambda: [delimited.table(text, context)], context, depth), context)


def _once(parse: Callable[[], list[Table]], context: ReadContext, depth: int) -> list[Table]:
    """Members of an archive are not kept, as memory need hold only one of them at a time."""
    key = context.options.sheet, context.options.encoding, context.options.delimiter
    if depth:
        return parse()
    if key not in context.parsed:
        context.parsed[key] = parse()
    return context.parsed[key]


def _of_archive(content: bytes, context: ReadContext, depth: int) -> list[Piece]:
    """A member that plainly has nothing to read is passed over. One that may have must be read."""
    if depth == _DEEPEST:
        raise LimitError(f"archives are nested more than {_DEEPEST} deep: unpack them")
    found, reasons = [], []
    for name, member in archives.members(content, context):
        try:
            with within(name):
                found.append(pieces_in(member, replace(context, origin=name), depth + 1))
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
        if any(map(_count_numbers, sheets)):
            raise
        raise NothingToReadError(str(error)) from None


def _count_numbers(sheet: Table) -> int:
    return sum(numbers.is_number(cell) for column in sheet.columns for cell in column if cell)


def _of_markup(text: str, context: ReadContext) -> list[Piece]:
    if not markup.is_page(text):
        return _of_sheet(markup.table(text, context), context)
    try:
        return _of_sheets(markup.page_tables(text, context), context)
    except NoTableError:
        raise InputError(
            f"this is a web page{markup.page_title(text)}, not data: download the file itself"
        ) from None


def _of_sheets(sheets: list[Table], context: ReadContext) -> list[Piece]:
    """The series of every sheet that has some. Sheets of notes are passed over."""
    if len(sheets) == 1:
        return _of_sheet(sheets[0], context)
    found: list[tuple[Table, list[Piece]]] = []
    reasons, plain = [], True
    unread: list[tuple[int, Table]] = []
    for sheet in sheets:
        try:
            found.append((sheet, _of_sheet(sheet, context)))
        except NoTableError as error:
            reasons.append(f"sheet {sheet.title!r}: {error}")
            if count := _count_numbers(sheet):
                unread.append((0 if isinstance(error, NothingToReadError) else count, sheet))
                plain = plain and isinstance(error, NothingToReadError)
                context.tally.unread.append(reasons[-1])
        except LimitError:
            raise
        except InputError as error:
            others = [other for other, _ in found] or [s for s in sheets if s is not sheet]
            largest = max(others, key=lambda other: other.height * len(other.columns))
            context.suggest(largest.options)
            error.args = (f"sheet {sheet.title!r}: {error}",)
            raise
    if len(reasons) == len(sheets):
        kind = NothingToReadError if plain else NoTableError
        raise kind("; ".join(reasons[:4]) or "no observations: there is no sheet")
    pieces = list(_without_dictionaries(found, context) if unread or found[1:] else found[0][1])
    if not pieces and any(own for _, own in found):
        raise NoTableError("; ".join([*reasons[:3], "the other sheets only describe series"]))
    values = sum(len(piece.series.values) for piece in pieces)
    for count, sheet in unread:
        if count > values and not context.options.select:
            context.warn(
                f"sheet {sheet.title!r} has more numbers than were read, and is passed over "
                "because no table was found in it"
            )
    return pieces


def _without_dictionaries(
    found: list[tuple[Table, list[Piece]]], context: ReadContext
) -> Iterator[Piece]:
    for sheet, own in found:
        others = (piece for other, pieces in found if other is not sheet for piece in pieces)
        if screening.is_dictionary(sheet, own, others):
            reason = "it describes series, and holds none"
            context.warn(f"sheet {sheet.title!r} is passed over: {reason}")
            context.pass_over(sheet, reason)
        else:
            yield from own


def _of_sheet(sheet: Table, context: ReadContext) -> list[Piece]:
    """Notes what an explanation, or the advice in a refusal, will need."""
    context.see(sheet)
    try:
        return extract(sheet, context)
    except InputError as error:
        context.pass_over(sheet, str(error))
        if isinstance(error, LayoutError):
            context.suggest(error.remedy)
        elif isinstance(error, NothingToReadError):
            context.suggest(locating.bare_grid(sheet))
        unfound = isinstance(error, NoTableError) and not isinstance(error, NothingToReadError)
        if (unfound or (isinstance(error, LayoutError) and error.advise)) and (
            len(context.tally.refused) < _MOST_REFUSED
        ):
            context.tally.refused.append(sheet)
        raise
