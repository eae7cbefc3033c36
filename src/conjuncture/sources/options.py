"""What a user can say about a file, and how large a file may be."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.periods import Frequency
from conjuncture.core.validation import Strict, validated
from conjuncture.sources.placement import Layout, Placement, Range, columns_in, parse_refs, rows_in

Decimal = Literal["point", "comma"]
DateOrder = Literal["day-first", "month-first", "year-first"]
Aggregate = Literal["mean", "sum", "sum-by-day", "first", "last"]
_LINES = ("periods_in", "names_in", "released_in", "leave_out")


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
    range: str | None = None
    """The cells to read, such as `B5:F40`. `B5:F` has no last row, and `B5:` no end at all."""
    periods_in: str | None = None
    """The columns or rows of the periods, such as `A`, `3,4`, or `A,4` for years by months."""
    first_period: str | None = None
    """In place of `periods_in`: the month or quarter of the first value. The others follow it."""
    names_in: str | None = None
    """The rows, columns or cells whose texts make the names, such as `3,4`, `A` or `B2`."""
    released_in: str | None = None
    """The column of release dates and, if there is one, that of the dates of replacement."""
    leave_out: str | None = None
    """Rows and columns not to read, such as `D,17-19`."""
    layout: Layout | None = None
    """Which way the series run. With `first_period`, also which way the years of a grid do."""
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

    @field_validator("sheet", *_LINES, mode="before")
    @classmethod
    def _position_as_text(cls, given: Any) -> Any:
        if isinstance(given, list):
            return ",".join(map(str, given))
        return str(given) if isinstance(given, int) else given

    @field_validator(*_LINES)
    @classmethod
    def _lists_lines(cls, given: str | None, info: ValidationInfo) -> str | None:
        refs = parse_refs(given) if given else ()
        if info.field_name != "names_in" and any(None not in ref for ref in refs):
            raise ValueError("give whole rows or columns, such as 3 or A, and no single cell")
        most = {"periods_in": 3, "released_in": 2, "names_in": 100}.get(info.field_name or "")
        if most and len(refs) > most:
            raise ValueError(f"give at most {most} rows or columns")
        return given or None

    @field_validator("range")
    @classmethod
    def _is_a_range(cls, given: str | None) -> str | None:
        return str(Range.parse(given)) if given else None

    @field_validator("first_period")
    @classmethod
    def _is_a_period(cls, given: str | None) -> str | None:
        try:
            return periods.label(*periods.parse(given)) if given else None
        except InputError as error:
            raise ValueError(str(error)) from None

    @model_validator(mode="after")
    def _place_is_whole(self) -> Self:
        if self.periods_in and self.first_period:
            raise ValueError("set periods_in or first_period, and not both")
        if (self.names_in or self.released_in) and not (self.periods_in or self.first_period):
            raise ValueError("names_in and released_in need periods_in or first_period too")
        if self.layout in ("years-in-rows", "years-in-columns") and not self.first_period:
            raise ValueError(f"layout={self.layout} needs first_period")
        if self.first_period and not self.range:
            raise ValueError("first_period needs range, which says where the first value is")
        return self

    @property
    def placement(self) -> Placement | None:
        """Where the options say that the table is, if they say anything of that."""
        if not (self.range or self.periods_in or self.leave_out):
            return None
        periods_in, names_in, released_in, leave_out = (
            parse_refs(text) if text else ()
            for text in (self.periods_in, self.names_in, self.released_in, self.leave_out)
        )
        first_period = self.first_period
        if first_period and self.frequency == "quarterly":  # A month stands for its quarter.
            quarter = periods.first_month(*periods.parse(first_period)) // 3
            first_period = periods.label(quarter, "quarterly")
        heads = (*periods_in, *names_in)
        below = Range(max(rows_in(heads), default=-1) + 1, 0)
        if rows_in(periods_in):
            below = below._replace(left=max(columns_in(heads), default=-1) + 1)
        cells = Range.parse(self.range) if self.range else below
        layout = self.layout if first_period else None
        return Placement(cells, periods_in, names_in, released_in, leave_out, first_period, layout)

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

    def placed(self, assignments: Iterable[str]) -> Self:
        """As `updated`. If they date the table, they replace all that was said of its place."""
        given = list(assignments)
        anew = any(one.startswith(("periods_in=", "first_period=")) for one in given)
        cleared = dict.fromkeys((*_LINES, "range", "first_period", "layout") if anew else ())
        return self.model_copy(update=cleared).updated(given)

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
