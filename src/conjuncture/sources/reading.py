"""From the bytes of a file to the releases that it holds."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from conjuncture.core.errors import InputError, LimitError
from conjuncture.core.series import Release
from conjuncture.sources import assembly
from conjuncture.sources.context import Piece, ReadContext
from conjuncture.sources.files import archives, decoding, delimited, json_tables, markup, workbooks
from conjuncture.sources.options import DEFAULT_LIMITS, NO_OPTIONS, ReadLimits, ReadOptions
from conjuncture.sources.tables import naming
from conjuncture.sources.tables.extraction import extract
from conjuncture.sources.tables.table import NoTableError, Table

_DEEPEST = 3
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{\]])')
_MARKUP = re.compile(r"\s*<[?!A-Za-z][^,;\t\n]*[>\s]")


def read(
    name: str,
    content: bytes,
    options: ReadOptions = NO_OPTIONS,
    limits: ReadLimits = DEFAULT_LIMITS,
) -> list[Release]:
    """Every release in the file, oldest first, or an InputError that starts with its name.

    The content decides the format. The name only names a nameless series and dates FRED-MD.
    """
    context = ReadContext(name, options, limits)
    with _within(name):
        return assembly.releases(_pieces(content, context, depth=0), context)


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        kind = LimitError if isinstance(error, LimitError) else InputError
        message = "".join(
            c if c.isprintable() else " " for c in f"{naming.cleaned(place)}: {error}"
        )
        raise kind(message) from None


def _pieces(content: bytes, context: ReadContext, depth: int) -> list[Piece]:
    if workbooks.is_workbook(content):
        return _of_sheets(workbooks.sheets(content, context), context)
    if archives.is_archive(content):
        if depth == _DEEPEST:
            raise LimitError(f"archives are nested more than {_DEEPEST} deep: unpack them")
        pieces = []
        for name, member in archives.members(content, context):
            with _within(name):
                pieces += _pieces(member, replace(context, origin=name), depth + 1)
        return pieces
    text = decoding.decoded(content, context.options.encoding)
    if _JSON.match(text):
        return extract(json_tables.table(text, context), context)
    if _MARKUP.match(text):
        return _of_markup(text, context)
    return extract(delimited.table(text, context), context)


def _of_markup(text: str, context: ReadContext) -> list[Piece]:
    if not markup.is_page(text):
        return _of_sheets(markup.tables(text, context), context)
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
    reasons = []
    for sheet in sheets:
        try:
            pieces += extract(sheet, context)
        except NoTableError as error:
            reasons.append(f"sheet {sheet.title!r}: {error}")
        except LimitError:
            raise
        except InputError as error:
            raise InputError(
                f"sheet {sheet.title!r}: {error}. To read one sheet only, set sheet=NAME"
            ) from None
    if len(reasons) == len(sheets):
        raise NoTableError("; ".join(reasons[:4]) or "no observations: there is no sheet")
    return pieces
