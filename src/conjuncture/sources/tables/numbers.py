"""Cells as numbers: decimal marks, thousands, flags, and the marks for a missing value."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.core.series import Floats
from conjuncture.sources.options import Decimal, ReadOptions
from conjuncture.sources.tables import date_cells
from conjuncture.sources.tables.table import Choice, ChoiceError, Column, Numeric, either

_MISSING = re.compile(
    r"[-–—―−‐.…·:*/_?x ]*|: ?[a-z@]{1,3}|[(\[][a-z*-]{1,2}[)\]]|[cf]|\.[a-z]|#(?:n/a|nv|n/d|na)"
    r"|n\.? ?/?[adec]\.?|s\.?/?[doi]\.?|n\.?p\.?|k\.a\.|nan|<na>|null|none|missing|withheld"
    r"|not (?:available|applicable|meaningful)|no data(?: reported)?|no disponible",
    re.IGNORECASE,
)
_FLAG = r"(?:[bcdefprsu]{1,3}|[PRE]{1,2}|[(\[][A-Za-z]{1,4}[)\]]|[*†‡#]+)"
_FOOTNOTE = r"\s*[(\[][0-9]{1,2}[)\]]|\s+[0-9]{1,2}[/)]|\s+/[0-9a-z]|\s*[a-z][/)]"
_RAISED = re.compile("[¹²³⁰⁴-⁹]+[/)]$")
_DRESSED = re.compile(
    rf"(?:{_FLAG}\s*)?(?P<open>\()?(?P<sign>[-+])?\s?(?:R?\$|[€£¥])?\s?(?P<inner>-)?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}(?![0-9])))*)(?P<power>[eE][-+]?[0-9]{1,3})?"
    rf"(?P<after>-)?\s?[%€]?(?(open)\))(?:\s*{_FLAG}[/)]?|\s+[aimnz]|{_FOOTNOTE})?"
)
_SIGNS = str.maketrans(
    dict.fromkeys("−–‐‑▲△", "-") | dict.fromkeys("¹²³⁴⁵⁶⁷⁸⁹⁰⁽⁾\u200b\u200e\u200f")
)
_WHOLE = r"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{0} '’][0-9]{{2,3}})*[{0} '’][0-9]{{3}})"
_FITS: dict[Decimal, re.Pattern[str]] = {
    "point": re.compile(_WHOLE.format(",") + r"(?:\.[0-9]*)?"),
    "comma": re.compile(_WHOLE.format(".") + r"(?:,[0-9]+)?"),
}
_AS_PYTHON = {
    "point": str.maketrans("", "", ", '’"),
    "comma": str.maketrans(",", ".", ". '’"),
}
_GRADED = re.compile(r"(?<=[0-9]) ?[A-F]$")
_CODE = re.compile(r"[A-Z]\.[0-9]+")
_NOTE = re.compile(r"[0-9][)/]$|[0-9]{1,2}[)/] +[^\W\d]")
_SIMPLE = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_PLAIN_CHARACTERS = str.maketrans("", "", "0123456789.-\n")
_SURELY_DECIMAL = re.compile(r"\.(?![0-9]{3}$)[0-9]|^-?(?:0|[0-9]{4,})\.", re.MULTILINE)
_SENTINELS = (-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0, -999999.0)

Quote = Callable[[int], str]


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    if _SIMPLE.fullmatch(cell):
        return True
    match = _undressed(cell)
    return match is not None and bool(_marks(match["digits"]))


def is_figure(cell: str) -> bool:
    """Whether the cell is a number, or starts as one and may be a faulty one."""
    return (cell.lstrip("-+.")[:1].isdigit() and not _NOTE.match(cell)) or is_number(cell)


def is_code(cell: str) -> bool:
    """P.3 and P.51 are codes of the national accounts, though they pass for flagged numbers."""
    return _CODE.fullmatch(cell) is not None


class NumberReader:
    """Reads the columns of one table. A column that leaves its decimal mark open asks the rest."""

    def __init__(self, columns: list[Column], options: ReadOptions, point_decimal: bool) -> None:
        self._columns, self._options, self._point_decimal = columns, options, point_decimal

    def read(self, cells: Column, quote: Quote) -> Floats:
        """The values of `cells`, with NaN for a missing one."""
        values = self._plain(cells)
        if values is None:
            values = self._dressed(cells, quote)
        for position in np.flatnonzero(np.isinf(values))[:1]:
            raise InputError(f"{quote(int(position))} is not a finite number")
        return values

    def _plain(self, cells: Column) -> Floats | None:
        """The fast path, for a column of nothing but digits and certain decimal points."""
        if self._options.decimal == "comma" or self._options.missing:
            return None
        text = "\n".join(cells)
        if text.translate(_PLAIN_CHARACTERS) or ("." in text and not _SURELY_DECIMAL.search(text)):
            return None
        try:
            filled = [cell or "nan" for cell in cells] if "" in cells else cells
            return np.fromiter(map(float, filled), np.float64, len(cells))
        except ValueError:
            return None

    def _dressed(self, cells: Column, quote: Quote) -> Floats:
        cells = _ungraded(cells)
        texts = _texts(cells)
        shown = _evidence(texts)
        mark = self._options.decimal
        if mark is None and len(shown) == 2:
            raise InputError(
                f"{quote(cells.index(shown['comma']))} has a decimal comma, but "
                f"{quote(cells.index(shown['point']))} has a decimal point: make them agree"
            )
        mark = mark or next(iter(shown), None) or self._assumed(texts, cells, quote)
        known = {}
        for text in texts:
            try:
                known[text] = self._value(text, mark)
            except InputError as error:
                error.args = (f"{quote(cells.index(text))} {error}",)
                raise
        values = np.array([float(c) if type(c) is Numeric else known[c] for c in cells], np.float64)
        marks = [float(text) for text in self._options.missing if _SIMPLE.fullmatch(text)]
        return np.where(np.isin(values, marks), np.nan, values)

    def _assumed(self, texts: list[str], cells: Column, quote: Quote) -> Decimal:
        """The mark for a column whose only marks are as in 1,234 or 1.234."""
        digits = {text: match["digits"] for text in texts if (match := _undressed(text))}
        unclear = [text for text in digits if "." in digits[text] or "," in digits[text]]
        unclear = [text for text in unclear if len(_marks(digits[text])) == 2]
        if not unclear:
            return "point"
        stored = [abs(float(cell)) for cell in cells if type(cell) is Numeric]
        for mark in _FITS if stored else ():
            # The two readings differ a thousandfold, so the stored numbers beside them can tell.
            sizes = [float(digits[text].translate(_AS_PYTHON[mark])) for text in unclear]
            if all(size / 10 < np.median(stored) < size * 10 for size in sizes):
                return mark
        # 987 beside 1.012 looks like a count that has passed a thousand.
        counts = any(len(text) == 3 and text.isdigit() for text in digits.values())
        points = not any("," in digits[text] for text in unclear)
        # Where 1,234 stands beside 1.234, the format's own decimal mark settles both.
        mixed = not points and any("." in digits[text] for text in unclear)
        if len(self._elsewhere) == 1:
            return next(iter(self._elsewhere))
        if self._point_decimal and (mixed or (points and not counts)) and not self._elsewhere:
            return "point"
        raise ChoiceError(
            f"{quote(cells.index(unclear[0]))} is ambiguous: no number shows whether its mark "
            "separates thousands or decimals",
            *either("decimal", *_FITS),
        )

    @cached_property
    def _elsewhere(self) -> set[Decimal]:
        return {mark for cells in self._columns for mark in _evidence(_texts(cells[:5000]))}

    def _value(self, text: str, mark: Decimal) -> float:
        if text in self._options.missing or is_missing(text):
            return np.nan
        match = _undressed(text)
        signs = [match[part] for part in ("sign", "inner", "after") if match[part]] if match else []
        if match is None or len(signs) > 1 or not _marks(match["digits"]):
            if re.match(r"-?[0-9]+[.,][0-9]", text):  # As a gap, it would lose a value.
                raise InputError("is not a number: correct it, or take off the mark after it")
            if (when := date_cells.parse(text)) and (when.year or when.text):
                raise InputError("is not a number, but a date: correct it, or leave its column out")
            gaps = tuple(f"missing={one}" for one in (*self._options.missing, text))
            choices = [Choice(gaps, "if it marks a gap")] if len(text) <= 60 else []
            raise ChoiceError("is not a number: correct it", *choices)
        if mark not in _marks(match["digits"]):
            raise InputError(f"is not a number with decimal={mark}")
        if match["open"] and not signs and self._options.parentheses is None:
            raise ChoiceError(
                "is in parentheses, which may mean negative or merely uncertain",
                *either("parentheses", "negative", "ignore"),
            )
        size = float(match["digits"].translate(_AS_PYTHON[mark]) + (match["power"] or ""))
        bracketed = match["open"] and self._options.parentheses == "negative"
        return -size if "-" in signs or bracketed else size


def sentinel_in(values: Floats) -> int | None:
    """The position of a number such as -999 in a series that is otherwise never negative."""
    negative = values < 0
    if negative.any() and np.isin(values[negative], _SENTINELS).all() and (values > 0).any():
        return int(np.argmax(negative))
    return None


def is_sentinel(cell: str) -> bool:
    return bool(_SIMPLE.fullmatch(cell)) and float(cell) in _SENTINELS


def unless_gap(cell: str, status: str) -> str:
    """In SDMX, a number such as -9999 under any status but "normal" marks a gap."""
    return "" if status not in ("", "A") and is_sentinel(cell) else cell


def _ungraded(cells: Column) -> Column:
    """Without grades of quality from A to F. Unless there is an A, 1.5B may be in billions."""
    if not any(cell.endswith("A") and _GRADED.search(cell) for cell in cells):
        return cells
    return [cell if type(cell) is Numeric else _GRADED.sub("", cell) for cell in cells]


def _texts(cells: Column) -> list[str]:
    return list(dict.fromkeys(cell for cell in cells if type(cell) is not Numeric))


def _undressed(cell: str) -> re.Match[str] | None:
    if len(cell) > 60:
        return None
    if not cell.isascii():
        cell = unicodedata.normalize(
            "NFKC", (cell if "(" in cell else _RAISED.sub("", cell)).translate(_SIGNS)
        ).strip()
    if cell.startswith(("'", '="')):
        cell = cell.lstrip("'=").strip('"')
    return _DRESSED.fullmatch(cell)


def _marks(digits: str) -> list[Decimal]:
    return [mark for mark, pattern in _FITS.items() if pattern.fullmatch(digits)]


def _evidence(texts: Iterable[str]) -> dict[Decimal, str]:
    """For each decimal mark, the first cell that is a number under it alone."""
    shown: dict[Decimal, str] = {}
    for text in texts:
        if (match := _undressed(text)) and len(marks := _marks(match["digits"])) == 1:
            shown.setdefault(marks[0], text)
    return shown
