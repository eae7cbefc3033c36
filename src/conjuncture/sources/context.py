"""What the stages of one reading share: its options, its allowance, and what they hand back."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Self

from conjuncture.core.errors import LimitError
from conjuncture.core.series import Series
from conjuncture.sources.options import ReadLimits, ReadOptions, matches
from conjuncture.sources.placement import Placement, Ref
from conjuncture.sources.tables import naming
from conjuncture.sources.tables.table import Table


@dataclass(frozen=True)
class Piece:
    """A series, or a stretch of one, as one table gave it."""

    series: Series
    released_at: datetime | None
    sheet: str
    caption: str
    """The text that its part of the table stood under."""
    place: str
    origin: str
    marks: tuple[str, ...]
    """What may tell it from others of its name, from its row's remark to its file in a zip."""
    has_namesake: bool
    """Whether a column beside it has the same heading."""
    placement: Placement
    """Where its table is."""
    cell: Ref
    """Where its first value is."""
    header: tuple[str, ...]
    """The texts over its column, or before its row."""
    first_row: str
    """Where the periods are counted, the texts beside the first value, which must not change."""
    is_literal: bool
    """Whether the format itself says what each value is, as SDMX does."""
    is_numbered: bool = False
    """Whether only its place among those of its name tells it from them."""
    dated_by_name: bool = False

    @property
    def name(self) -> str:
        return self.series.key.name

    def named(self, name: str) -> Self:
        if name == self.name:
            return self
        return replace(self, series=replace(self.series, key=self.series.key._replace(name=name)))


@dataclass
class SheetSeen:
    origin: str
    table: Table
    passed_over: str | None = None


@dataclass
class Tally:
    """Running totals over all members of an archive."""

    values: int = 0
    unzipped_bytes: int = 0
    members: int = 0
    passed_over: dict[str, None] = field(default_factory=dict)
    """Names of the series that were not selected, in order."""
    matched: set[str] = field(default_factory=set)
    """The patterns of `select` that have found a series."""
    warnings: dict[str, None] = field(default_factory=dict)
    remedies: list[Sequence[str]] = field(default_factory=list)
    """Options that may read a file that is refused. None has been tried yet."""
    refused: list[Table] = field(default_factory=list)
    """The sheets in which stated options may find a table."""
    unread: list[str] = field(default_factory=list)
    """Why each sheet that has numbers gave no series."""
    sheets: list[SheetSeen] = field(default_factory=list)
    sheets_wanted: int = 0
    """How many to keep for an explanation."""
    doubts: dict[tuple[str, str], str] = field(default_factory=dict)
    """By file and sheet, a warning that is due only if a series of that sheet is kept."""
    blank: set[str] = field(default_factory=set)
    """The texts that head a column or a row without values."""
    named_anew: bool = False
    """Whether a table was met that `ReadContext.former_names` would name otherwise."""


@dataclass(frozen=True)
class ReadContext:
    origin: str
    """The name of the file or member being read."""
    options: ReadOptions
    limits: ReadLimits
    tally: Tally = field(default_factory=Tally)
    former_names: bool = False
    """Whether SDMX-CSV without a dataflow is named like any table, and codes carry over gaps."""
    parsed: dict[tuple[str | None, ...], list[Table]] = field(default_factory=dict)
    """The file's sheets, by the options that they depend on, for readings with other options."""

    @property
    def stem(self) -> str:
        """The file's name without folder and extension: the name of a series that has none."""
        name = re.split(r"[/\\]", self.origin)[-1]
        return naming.cleaned(re.sub(r"(\.[A-Za-z]{2,4})?(\.gz)?$", "", name, count=1)) or "value"

    @cached_property
    def member(self) -> str:
        """The file's name with its folders in a zip, but without extension."""
        return naming.cleaned(re.sub(r"\.[A-Za-z]{2,4}$", "", self.origin))

    def chosen(self, name: str, sheet: str, caption: str) -> str | None:
        """The name under which a series is selected, with its sheet or caption or not, or None."""
        if not self.options.select:
            return name
        found = None
        for prefix in ((), (sheet,), (caption,), (sheet, caption)):
            spelling = naming.joined([*prefix, name])
            if fitting := [one for one in self.options.select if matches(one, spelling)]:
                self.tally.matched.update(fitting)
                found = found or spelling
        if found is None:
            self.tally.passed_over[name] = None
        return found

    def warn(self, message: str) -> None:
        self.tally.warnings[message] = None

    def see(self, sheet: Table) -> None:
        if len(self.tally.sheets) < self.tally.sheets_wanted:
            self.tally.sheets.append(SheetSeen(self.origin, sheet))

    def pass_over(self, sheet: Table, reason: str) -> None:
        for seen in self.tally.sheets:
            if seen.table is sheet:
                seen.passed_over = reason

    def suggest(self, *remedies: Sequence[str]) -> None:
        self.tally.remedies += filter(None, remedies)

    def spend(self, values: int) -> None:
        self.tally.values += values
        if self.tally.values > self.limits.values:
            raise LimitError(f"the file holds more than {self.limits.values:,} values: split it")

    def unpack(self, size: int, members: int = 0) -> None:
        self.tally.unzipped_bytes += size
        self.tally.members += members
        if self.tally.unzipped_bytes > self.limits.unzipped_bytes:
            raise LimitError(
                f"it unpacks to more than {self.limits.unzipped_bytes:,} bytes: split it"
            )
        if self.tally.members > self.limits.members:
            raise LimitError(f"it holds more than {self.limits.members:,} files: split it")

    def check_member(self, size: int) -> None:
        if size > self.limits.member_bytes:
            raise LimitError(
                f"one file in it unpacks to more than {self.limits.member_bytes:,} bytes "
                "(member_bytes): split it"
            )

    def check_series(self, count: int) -> None:
        if count > self.limits.series:
            raise LimitError(f"the table has more than {self.limits.series:,} series: split it")
