"""What a user can say about a file, and how large a file may be."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, Literal, Self

from pydantic import field_validator

from conjuncture.core.errors import InputError
from conjuncture.core.periods import Frequency
from conjuncture.core.validation import Strict, validated

Decimal = Literal["point", "comma"]
DateOrder = Literal["day-first", "month-first", "year-first"]
Aggregate = Literal["mean", "sum", "sum-by-day", "first", "last"]
Layout = Literal["series-in-columns", "series-in-rows"]


def matches(pattern: str, name: str) -> bool:
    """Whether a name fits a pattern of `select` or `rename`, in which only `*` is special."""
    return fnmatchcase(name, re.sub(r"[\[?]", r"[\g<0>]", pattern))


class ReadOptions(Strict):
    """Answers to what a file leaves open. Most files need none."""

    encoding: str | None = None
    """The code page of a text file, such as `cp1252` or `cp932`."""
    delimiter: Literal["comma", "semicolon", "tab", "pipe", "space"] | None = None
    """What separates the cells of a text file."""
    decimal: Decimal | None = None
    """The decimal mark. The other of the two is taken to separate thousands."""
    date_order: DateOrder | None = None
    """How to read a date such as 01/02/03."""
    sheet: str | None = None
    """The one sheet of a workbook to read: its name, or its position from 1."""
    layout: Layout | None = None
    """Which way the series run, where a table has periods both down and across."""
    period_column: str | None = None
    """The heading of the periods, where several columns hold dates."""
    skip: tuple[str, ...] = ()
    """Labels of rows that have values but no period, and are to be left out."""
    parentheses: Literal["negative", "ignore"] | None = None
    """What parentheses around a number mean."""
    missing: tuple[str, ...] = ()
    """Further cell texts that mean "no value", such as `-999`."""
    duplicates: Literal["first", "last"] | None = None
    """Which value to keep where one series has two for a period."""
    frequency: Frequency | None = None
    """Read only this frequency, and take dates as periods of it."""
    aggregate: Aggregate | None = None
    """How daily or weekly values become a period's value. `sum-by-day` shares a week's total
    between periods by its days."""
    week_date: Literal["last-day", "first-day"] | None = None
    """For `sum-by-day`: which day of its week a date is. By default the last."""
    vintages: bool | None = None
    """Whether columns headed by a date are vintages of one series. Detected by default."""
    select: tuple[str, ...] = ()
    """Read only these series, named as in the file. `*` stands for any text."""
    rename: dict[str, str] = {}  # noqa: RUF012 (pydantic copies defaults)
    """From a series' name in the file to its name here. `*` stands for any text."""
    name: str | None = None
    """The name for the one series that the file, or the selection, holds."""

    @field_validator("select", "missing", "skip", mode="before")
    @classmethod
    def _one_or_many(cls, given: Any) -> Any:
        return (str(given),) if isinstance(given, str | int | float) else given

    @field_validator("sheet", mode="before")
    @classmethod
    def _position_as_text(cls, given: Any) -> Any:
        return str(given) if isinstance(given, int) else given

    @field_validator("decimal", mode="before")
    @classmethod
    def _mark_as_word(cls, given: Any) -> Any:
        return {".": "point", ",": "comma"}.get(given, given) if isinstance(given, str) else given

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, given: str | None) -> str | None:
        if given is None:
            return None
        try:
            b"a".decode(given, "ignore")
            if codecs.lookup(given).name not in ("punycode", "idna", "unicode-escape", "undefined"):
                return given
        except (LookupError, ValueError):
            pass
        raise ValueError(f"{given!r:.60} is not a text encoding: try utf-8 or cp1252")

    def updated(self, assignments: Iterable[str]) -> Self:
        """These options with each `key=value` laid over them.

        `select`, `missing` and `skip` may be repeated. A renaming is `rename.OLD=NEW`.
        """
        given = self.model_dump(exclude_defaults=True)
        lists: dict[str, list[str]] = {}
        for assignment in assignments:
            key, equals, value = assignment.partition("=")
            if not equals:
                raise InputError(f"{assignment!r:.80} is not an option: write key=value")
            if key.startswith("rename."):
                old, _, new = assignment.removeprefix("rename.").rpartition("=")
                given["rename"] = {**given.get("rename", {}), old: new}
            elif key == "rename":
                raise InputError("write a renaming as rename.OLD=NEW")
            elif key in ("select", "missing", "skip"):
                lists.setdefault(key, []).append(value)
            else:
                given[key.strip().replace("-", "_")] = value
        return validated(type(self), given | lists, "reading options")


@dataclass(frozen=True)
class ReadLimits:
    """Past any of these a file is refused with a LimitError. A zip's members count together."""

    unzipped_bytes: int = 1 << 30
    """Bytes after unpacking, also of the parts of a workbook."""
    member_bytes: int = 1 << 28
    """Bytes of any one file or part after unpacking."""
    members: int = 10_000
    """Files in a zip, or parts of a workbook."""
    rows: int = 5_000_000
    """Rows of one table."""
    cells: int = 50_000_000
    """Rows times columns of one table, empty cells included."""
    series: int = 100_000
    """Distinct series in one table."""
    releases: int = 20_000
    """Release dates."""
    values: int = 150_000_000
    """Periods from first to last value, summed over all series and releases."""


NO_OPTIONS = ReadOptions()
DEFAULT_LIMITS = ReadLimits()
