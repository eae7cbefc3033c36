"""What one cell says about time, before the rest of its column is consulted.

A cell is cut into tokens and each token becomes a letter, so that `2024M03` has the shape `Ymn` and
`mars 2024` the shape `NY`. The shape decides the meaning.

    Y  a year of four digits    N  a month's name    m, q, h, w  a word for month, quarter,
    n  one or two digits        R  a Roman numeral               half-year, week
    A  a word for a whole year
"""

import re
from datetime import date
from enum import IntEnum, auto
from functools import lru_cache
from typing import NamedTuple

from conjuncture.sources.tables import words


class Form(IntEnum):
    MONTH = auto()
    QUARTER = auto()
    DAY = auto()
    YEAR = auto()
    NUMBERED = auto()
    """The nth month or quarter, as in 2024/3."""
    ROMAN = auto()
    """The same in Roman numerals."""
    FRACTION = auto()
    """2024.25, 2024.03 or 2024.1, with the digits after the mark in `text`."""
    SLASHED = auto()
    """Three numbers in an order yet unknown, which are in `text`."""
    SPAN = auto()
    """Several months, from `number` to `day`."""
    LONGER = auto()
    """A half-year, or a year's total."""
    ZONED = auto()
    """An evening in UTC at the end of a month: perhaps the next month's first local midnight."""


class DateCell(NamedTuple):
    form: Form
    year: int = 0
    """Zero where the cell has none."""
    number: int = 0
    day: int = 0
    text: str = ""
    short_year: bool = False


YEARS = range(1600, 2200)
TAG = re.compile(r"\.[A-Za-z]")
"""The start of a vendor's label for a row of the header, such as .MAG or .T1."""
_NUMBER = re.compile(r"-[0-9.,]*|(?![01]?[0-9]\.(?:19|20)..$)(?:[0-9]{1,3}|[0-9]{5,})[.,][0-9]+")
_ISO_MONTH = re.compile(r"([0-9]{4})-(0[1-9]|1[0-2])")
_FRACTION = re.compile(r"([0-9]{4})[.,]([0-9]+)")
_CLOCK = re.compile(r"(?<=\d)(?:t|,? +)(\d\d?:\d\d)(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(\S*)$")
_SUPERSCRIPTS = re.compile("[¹²³⁰-⁾ᵃ-ᵿʰ-ʸ]")
_FOOTNOTE = re.compile(
    r"(?:\s*[(\[][^()\[\]]{1,2}[)\]]|\s+\w[/)]|\s+/?[pre]\d?/?|\s*\[[^\[\]]*\]|<[pre]>)+$"
)
_NOTE = re.compile(r"[0-9]{1,2}[.)/]* +[a-z]{5,}\.?$")
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+|[%=<>$€£+;|\t\"]|(?<=[0-9]),(?=[0-9]{1,3}(?![0-9]))")
_ERA = re.compile(r"(昭和|平成|令和) ?([0-9]{1,2}|元)(?=年)")
_ERA_STARTS = {"昭和": 1925, "平成": 1988, "令和": 2018}
_RESPELLINGS = [
    (re.compile(pattern), plainer)
    for pattern, plainer in (
        (r"^(\d{4})\. ?([1-4])/4$", r"\1q\2"),  # 2024.1/4
        (r"^x(?=\d{4})", ""),  # R puts an X before a heading that is a date.
        (r"^[pr] ?(?=\d{6}$)", ""),  # p 202403
        (r"^(\d{4})\|(?=[a-z]+$)", r"\1 "),  # 2024|marzo
        (r"^t([1-4])(\d\d)$", r"t\1 \2"),  # T124
        (r"^mo(\d\d)(\d{4})$", r"\2m\1"),  # MO032024
        (r"^(\d{4}/ ?|(?=.*\.$))(\d\d?- ?\d\d?)\.?$", r"\1\2m"),  # 2024/ 1- 3. and 4- 6.
    )
]
_WHOLE_YEARS = {("mn", 13), ("RR", 1, 4), ("RR", 1, 12)}
_LETTERS = (
    dict.fromkeys(words.FILLERS | words.YEAR | words.DAY, "")
    | dict.fromkeys(words.WHOLE_YEAR, "A")
    | dict.fromkeys(words.HALF, "h")
    | dict.fromkeys(words.QUARTER, "q")
    | dict.fromkeys(words.MONTH, "m")
    | {"w": "w"}
)


def parse(cell: str) -> DateCell | None:
    return _parsed(cell) if 0 < len(cell) <= 48 else None


def full_year(short: int) -> int:
    """A year of two digits, as the latest such year that is no later than next year."""
    latest = date.today().year + 1  # noqa: DTZ011
    return latest - (latest - short) % 100


@lru_cache(maxsize=1 << 15)
def _parsed(cell: str) -> DateCell | None:
    if len(cell) in (8, 10):  # 202403 from a column of floating-point numbers.
        cell = re.sub(r"^([0-9]+)\.0$", r"\1", cell)
    if _NUMBER.fullmatch(cell) or TAG.match(cell):
        return None
    if (match := _ISO_MONTH.fullmatch(cell)) and int(match[1]) in YEARS:
        return DateCell(Form.MONTH, int(match[1]), int(match[2]))
    text = words.plain(_SUPERSCRIPTS.sub("", cell)).removeprefix("=").strip("\"'")
    if _NOTE.match(text) and text.split()[-1].strip(".") in words.FILLERS:
        return None  # "1) Revised" is a footnote, and no revised January.
    text = _FOOTNOTE.sub("", text)
    if (match := _FRACTION.fullmatch(text)) and int(match[1]) in YEARS:
        return DateCell(Form.FRACTION, int(match[1]), text=match[2])
    text = _ERA.sub(lambda era: str(_ERA_STARTS[era[1]] + int(era[2].replace("元", "1"))), text)
    for pattern, plainer in _RESPELLINGS:
        text = pattern.sub(plainer, text)
    clock = _CLOCK.search(text) if len(text) > 10 else None
    when = _tokenised(text[: clock.start()] if clock else text)
    if when and clock and when.day >= 28 and _is_a_midnight_further_east(clock[1], clock[2]):
        return when._replace(form=Form.ZONED)
    return when


def _is_a_midnight_further_east(clock: str, zone: str) -> bool:
    in_utc = zone in ("z", "utc", "gmt", "+00:00", "+0000")
    return in_utc and int(clock[:-3]) > 12 and clock[-2:] in ("00", "30")


def _tokenised(text: str) -> DateCell | None:
    shape, numbers, digits = "", [], []
    for token in _split_digits(_TOKEN.findall(text)):
        letter, number = _letter(token)
        if letter is None:
            return None
        shape += letter
        if number is not None:
            numbers.append(number)
            digits.append(token)
    if shape in ("nnY", "nnn") and all(map(str.isdigit, digits)) and len(digits[2]) > 1:
        return DateCell(Form.SLASHED, text=("." if text.count(".") == 2 else "/").join(digits))
    if shape == "Yn" and len(digits[1]) == 2 and text.isdigit() and numbers[1] == 13:
        return DateCell(Form.LONGER, numbers[0])
    if shape == "Rn" and text[-1].isalpha() and text.isalnum():
        return None  # X11A is a code, though IV23 is a quarter.
    counted = [letter for letter in shape if letter in "YnNR"]
    position = counted.index("Y") if "Y" in counted else _short_year(shape, digits)
    if position is None:
        return _shaped(shape, 0, numbers)
    year = numbers.pop(position)
    if "Y" in shape:
        return _shaped(shape.replace("Y", "", 1), year, numbers, year_first=position == 0)
    rest = shape[1:] if position == 0 else shape[:-1]
    when = _shaped(rest, full_year(year), numbers)
    return when and when._replace(short_year=True)


def _split_digits(tokens: list[str]) -> list[str]:
    """202403 and 20240301 as year, month and day."""
    first = tokens[0] if tokens else ""
    if first.isdigit() and len(first) in (6, 8):
        return [part for part in (first[:4], first[4:6], first[6:]) if part] + tokens[1:]
    return tokens


def _letter(token: str) -> tuple[str | None, int | None]:
    if token.isascii() and token.isdigit():
        if len(token) <= 2:
            return "n", int(token)
        return ("Y", int(token)) if len(token) == 4 and int(token) in YEARS else (None, None)
    if token in _LETTERS:
        return _LETTERS[token], None
    for letter, known in (("N", words.MONTHS), ("R", words.ROMAN), ("n", words.ORDINALS)):
        if token in known:
            return letter, known[token]
    if token[0] == "t" and token[1:] in words.ROMAN:
        return "qR", words.ROMAN[token[1:]]
    return None, None


def _short_year(shape: str, digits: list[str]) -> int | None:
    """Which of the numbers is a year of two digits, as in Jan-24, 31 Jan 24 or 1Q24."""
    if shape in ("Nn", "nNn", "Nnn", "qnn", "nqn", "Rqn", "Rn") and len(digits[-1]) == 2:
        return len(digits) - 1
    return 0 if shape in ("nN", "nqn") and len(digits[0]) == 2 else None


def _shaped(shape: str, year: int, numbers: list[int], year_first: bool = False) -> DateCell | None:
    """The meaning of what is left of a cell once its year is taken out."""
    if shape == "":
        return DateCell(Form.YEAR, year) if year else None
    if shape in ("A", "AA", "An", "hn", "nh", "Rh") or (shape, *numbers) in _WHOLE_YEARS:
        return DateCell(Form.LONGER, year)
    if shape in ("qn", "nq", "qR", "Rq", "nqNN", "qnNN"):
        if numbers[0] == 5:
            return DateCell(Form.LONGER, year)
        return DateCell(Form.QUARTER, year, numbers[0]) if 1 <= numbers[0] <= 4 else None
    if shape == "Nq" and numbers[0] % 3 == 0:  # The March quarter ends in March.
        return DateCell(Form.QUARTER, year, numbers[0] // 3)
    if shape in ("N", "mn", "nm", "n", "R", "mN"):
        form = {"n": Form.NUMBERED, "R": Form.ROMAN}.get(shape, Form.MONTH)
        return DateCell(form, year, numbers[0]) if 1 <= numbers[0] <= 12 else None
    if shape == "nN" and year_first and numbers[0] == numbers[1]:
        return DateCell(Form.MONTH, year, numbers[1])
    if shape in ("NN", "NNN", "nnm", "nmnm", "NNY", "NNq"):
        return DateCell(Form.SPAN, year, numbers[0], numbers[-2 if "Y" in shape else -1])
    return _day(shape, year, numbers, year_first) if year else None


def _day(shape: str, year: int, numbers: list[int], year_first: bool) -> DateCell | None:
    try:
        if shape == "wn":  # A week belongs to the month of its Thursday.
            day = date.fromisocalendar(year, numbers[0], 4)
        elif shape in ("Nn", "nmn") or (shape == "nn" and year_first):
            day = date(year, numbers[0], numbers[1])
        elif shape == "nN":
            day = date(year, numbers[1], numbers[0])
        else:
            return None
    except ValueError:
        return None
    return DateCell(Form.DAY, day.year, day.month, day.day)
