"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from conjuncture.core.errors import InputError, LimitError
from conjuncture.sources.context import ReadContext
from conjuncture.sources.files import fred_md, split_numbers
from conjuncture.sources.tables import date_cells, numbers
from conjuncture.sources.tables.table import Table, columns_of, trimmed

_DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ","}
"""Of equals the first wins: a comma is the likeliest to stand inside a cell."""
_DECLARED = re.compile(r'"?sep=([\t;|,])"?[\t;|,]*(?=[\r\n])', re.IGNORECASE)
_NATIVE = re.compile(r"series([,;\t|])period\1value\b")
_WINDOW = 6000
_OUTLINED = 20_000
"""The most rows in which indented labels are looked for."""


def table(text: str, context: ReadContext) -> Table:
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    if context.options.delimiter:
        delimiter = _DELIMITERS.get(context.options.delimiter, " ")
    else:
        delimiter = declared[1] if declared else _sniffed(text)
    if text.count(delimiter) > context.limits.cells and delimiter != " ":
        raise LimitError(f"the table has more than {context.limits.cells:,} cells: split it")
    if delimiter == " ":
        return Table(columns_of(_aligned(text), context.limits), _place, point_decimal=True)
    rows = partial(_rows, text, delimiter, strict=True)
    try:
        columns = columns_of(rows(), context.limits)
    except csv.Error:
        rows = partial(_rows, text, delimiter, strict=False)
        columns = columns_of(rows(), context.limits)
    if not text.isascii() or any(mark in text for mark in ' "\t'.replace(delimiter, "")):
        for position, cells in enumerate(columns):
            columns[position] = list(map(str.strip, cells))
    _check_last_line(text, delimiter, columns)
    if columns and len(columns[0]) <= _OUTLINED:
        _restore_indents(text, delimiter, columns)
    if delimiter == "," and re.search("[0-9], ?[0-9]", text):
        split_numbers.mark(columns, rows())
    found = Table(columns, _place, point_decimal=delimiter == ",")
    if columns and any(map(fred_md.is_header, columns[0][:20])):
        fred_md.check(found, text.splitlines(), delimiter)
    return found


def _restore_indents(text: str, delimiter: str, columns: list[list[str]]) -> None:
    """The first pass skips spaces, so as to find a quote that follows them."""
    marks = (f"{start}{space}" for start in ("\n", delimiter, '"') for space in " \xa0\u3000")
    if not any(mark in text for mark in marks):
        return
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        for row, cells in zip(range(len(columns[0])), rows, strict=False):
            for column, cell in zip(columns[:4], cells, strict=False):
                if cell[:1].isspace() and cell.strip() == column[row]:
                    column[row] = trimmed(cell)


def _check_last_line(text: str, delimiter: str, columns: list[list[str]]) -> None:
    """A download that broke off ends in a dated line with too few cells and no line end."""
    *before, last = text[-100_000:].rsplit("\n", 3)
    when = date_cells.parse(columns[0][-1]) if columns else None
    if when and when.form is not date_cells.Form.YEAR and len(before) >= 2:
        counts = {line.count(delimiter) for line in before[-2:]}
        if counts == {len(columns) - 1} and 0 < last.count(delimiter) < len(columns) - 1:
            raise InputError(
                f"line {len(columns[0])} stops after {last.count(delimiter) + 1} of {len(columns)} "
                "cells, so the file seems cut short. If it is whole, end it with a line break"
            )


def _place(row: int, column: int) -> str:
    return f"line {row + 1}, column {column + 1}"


def _rows(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    """Stray quotes are forgiven once `strict` has failed, unless they swallow further lines."""
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    if strict:
        return reader

    def checked() -> Iterator[list[str]]:
        start = 1
        try:
            for row in reader:
                if any(cell.count(delimiter) and re.search("[\r\n]", cell) for cell in row):
                    raise csv.Error
                yield row
                start = reader.line_num + 1
            if text.count('"') % 2 and text.rstrip("\r\n").rpartition("\n")[2].count('"') % 2:
                start -= 1
                raise csv.Error
        except csv.Error:
            raise InputError(
                f"line {start} has a quote that is never closed, or a cell of excessive length: "
                "the file may be cut short"
            ) from None

    return checked()


def _sniffed(text: str) -> str:
    """The delimiter that sets most text apart as numbers and periods."""
    present = [mark for mark in _DELIMITERS.values() if mark in text]
    if len(present) == 1 and " " not in text[text.find("\n") + 1 :]:
        return present[0]
    if native := _NATIVE.match(text):
        return native[1]
    lines = text[:_WINDOW].splitlines()[:40]
    for start in (len(text) // 3, 2 * len(text) // 3):
        lines += text[start : start + _WINDOW].splitlines()[1:12]
    spaced = [line for line in lines if _is_dated(_words(line))]
    if len(present) == 1 and not spaced:
        return present[0]
    scores = {mark: sum(_data_in(line, mark) for line in lines) for mark in present}
    best = max(scores.values(), default=0)
    if spaced and sum(map(len, spaced)) > best and not re.search(r"[\t;|]|, | ,|^\S*,", spaced[0]):
        return " "
    if best == 0:
        return max(present, key=text.count, default=",")
    return max(present, key=scores.__getitem__)


def _data_in(line: str, delimiter: str) -> int:
    """How many characters of the line are numbers, periods and their delimiters, if split so."""
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
    data = (cell for cell in cells if numbers.is_number(cell) or date_cells.parse(cell))
    return sum(len(cell) + 1 for cell in data) if len(cells) > 1 else 0


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in re.findall(r'"[^"]*"(?!\S)|\S+', line)]


def _is_dated(cells: list[str]) -> bool:
    """Whether words are a period with its year, and then values."""
    when = date_cells.parse(cells[0]) if len(cells) > 1 else None
    whole = when is not None and bool(when.year or when.text)
    return whole and all(numbers.is_number(cell) or numbers.is_missing(cell) for cell in cells[1:])


def _is_next_year(before: list[str] | None, cells: list[str]) -> bool:
    """In a grid of years by months, the newest year stops early."""
    return bool(
        before and re.fullmatch("[0-9]{4}", cells[0]) and before[0] == str(int(cells[0]) - 1)
    )


def _aligned(text: str) -> Iterator[list[str]]:
    """Cells between spaces. An empty cell would be invisible, so dated lines must be alike."""
    width, prose = 0, False
    before: list[str] | None = None
    for number, line in enumerate(text.splitlines(), 1):
        cells = _words(line)
        if not _is_dated(cells):
            cells = [line.strip()] if ": " in line else cells
            if before and cells and len(before) != len(cells) and not _is_dated(before) and prose:
                before = [" ".join(before)]  # A title over the header.
        elif not width:
            width = len(cells)
            if before and len(before) == width - 1:  # R leaves the row names without a heading.
                before.insert(0, "")
        elif len(cells) != width and not (len(cells) < width and _is_next_year(before, cells)):
            raise InputError(
                f"line {number} has {len(cells)} cells between spaces, where others have "
                f"{width}: mark each gap with NA, or separate the cells with commas"
            )
        if before is not None:
            yield before
        before, prose = cells, "  " not in line.strip()
    yield before or []
