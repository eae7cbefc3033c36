"""A report for people: sections of sentences and tables, which a terminal or a page can show."""

import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

_WIDTH = 100


@dataclass(frozen=True)
class TextTable:
    caption: str
    head: list[str]
    rows: list[list[str]]
    numbers_from: int = 1
    """The first column that holds numbers. Those before it hold words."""


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: list[str]
    tables: list[TextTable] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """They follow the tables."""


def as_lines(sections: Iterable[Section]) -> Iterator[str]:
    for position, section in enumerate(sections):
        yield from [""] * bool(position) + [section.title, "-" * len(section.title)]
        blocks = [textwrap.wrap(text, _WIDTH) for text in section.paragraphs]
        blocks += [list(aligned(table)) for table in section.tables]
        blocks += [textwrap.wrap(text, _WIDTH) for text in section.notes]
        for count, block in enumerate(blocks):
            yield from [""] * bool(count) + block


def aligned(table: TextTable) -> Iterator[str]:
    grid = [table.head, *table.rows]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    for row in grid:
        cells = (
            cell.ljust(width) if position < table.numbers_from else cell.rjust(width)
            for position, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        yield "  ".join(["", *cells]).rstrip()
