"""Series names: from the rows above a column, or from the labels beside a row."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from conjuncture.sources.tables import date_cells, numbers, words
from conjuncture.sources.tables.table import Table, filled_down

LONGEST = 200
BASE = re.compile(r"(\S+ ?= ?100)")
_DECLARATION = re.compile(r"([^:]{1,20}):\s*(\S+)")
_ACCOUNT = re.compile(r"[A-Z]\.[0-9]")
_CODE = re.compile(r"(?=.*[A-Z])[A-Z0-9][A-Z0-9_.@-]{3,}")
_UNIT = re.compile(r"%|\(.*\)|.*= ?100\)?|(?:in|en|em) .*|dd/mm/.*", re.IGNORECASE)


def cleaned(text: str) -> str:
    """`text` as a series name: one trimmed line of printable characters, of bounded length."""
    name = " ".join(text.split())
    if not name.isprintable():
        name = " ".join("".join(filter(str.isprintable, name)).split())
    name = unicodedata.normalize("NFC", name)
    if len(name) > LONGEST:
        # The digest keeps apart two names that differ only in the part that is cut.
        return f"{name[: LONGEST - 10].rstrip()} ~{hashlib.sha256(name.encode()).hexdigest()[:8]}"
    return name


def joined(parts: Iterable[str]) -> str:
    return cleaned(" | ".join(dict.fromkeys(filter(None, parts))))


def declared(table: Table, rows: Iterable[int]) -> tuple[str, tuple[int, int] | None]:
    """The name in a line such as `Series Id: CES0000000001`, and its cell in the sheet, if any."""
    for row in rows:
        texts = [cell for cell in table.row(row) if cell]
        match = _DECLARATION.fullmatch(" ".join(texts))
        label, *rest = match.groups() if match else texts or [""]
        if len(set(rest)) == 1 and words.folded(label) in words.IDENTIFIER[1:]:
            return cleaned(rest[0]), table.origin(row, table.row(row).index(texts[-1]))
    return "", None


def titles(table: Table, rows: Sequence[int]) -> tuple[str, ...]:
    """Those of the rows that are a single piece of text, other than a word like "Month"."""
    lines = ([cell for cell in table.row(row) if cell] for row in rows)
    texts = (line[0] for line in lines if len(line) == 1 and any(map(str.isalpha, line[0])))
    return tuple(
        cleaned(text)
        for text in texts
        if words.folded(text).partition(" x ")[0] not in words.PERIOD
    )


def base_periods(sheet: Table, top: int) -> list[str]:
    """Such as 2015=100, from the titles over a table that starts in row `top`."""
    return [base for title in titles(sheet, range(top)[-20:]) for base in BASE.findall(title)]


def over_blanks(table: Table, header: list[int], rows: list[int]) -> set[str]:
    """The texts over the columns that have only gaps in `rows`."""
    blank = (c for c in table.columns if all(not c[r] or numbers.is_missing(c[r]) for r in rows))
    return {cleaned(cells[row]) for cells in blank for row in header[-30:]} - {""}


def under(earlier: tuple[str, ...], own: tuple[str, ...]) -> tuple[str, ...]:
    """A block's titles. With fewer than the block before, it shares that one's outer titles."""
    return (*earlier[: max(len(earlier) - len(own), 0)], *own)[-3:]


def headed(table: Table, rows: Sequence[int]) -> Table:
    """The table with these rows of it as its caption and titles."""
    own = titles(table, rows)
    return replace(table, caption="".join(own[-1:]), titles=under(table.titles, own))


def column_names(
    table: Table, rows: Sequence[int], columns: list[int], stub: int
) -> tuple[list[int], list[str]]:
    """Those of the header `rows` that name `columns`, and the names; empty where one has none.

    `stub` is the column of periods, whose cell in a header row says what that row holds.
    """
    lines = {row: [table.columns[column][row] for column in columns] for row in rows}
    lines = {row: texts for row, texts in lines.items() if any(texts)}
    labels = {row: _row_label(table, row, stub) for row in lines}
    lines = {row: texts for row, texts in lines.items() if labels[row] or not _are_codes(texts)}
    telling = [row for row, texts in lines.items() if len(set(texts) - {""}) == len(texts)]
    for identifier in words.IDENTIFIER:
        for row in telling:
            if labels[row] == identifier:
                return [row], [joined([text]) for text in lines[row]]
    if any(labels[row] in words.IDENTIFIER and len(set(lines[row])) == 1 for row in lines):
        # One series in several columns: the dates that tell them apart are those of its vintages.
        for row in telling:
            if words.HOUSEKEEPING.search(labels[row]) and all(map(date_cells.parse, lines[row])):
                return [row], lines[row]
    block = list(lines) if table.turned else _last_block(table, list(lines))
    naming = [row for row in block if not _describes(labels[row], lines[row], table.turned)]
    if not table.turned:
        headed = [row for row in naming if labels[row] in words.PERIOD]
        for row in headed[-1:] + naming:
            if row in telling:
                return [row], [joined([text]) for text in lines[row]]
    for chosen in (naming, block):
        names = stacked(table, chosen, columns, stub)
        if all(names) and len(set(names)) == len(names):
            return chosen, names
    chosen = naming or block
    names = stacked(table, chosen, columns, stub)
    if table.turned:
        return chosen, _under_captions(table, columns, names)
    if any(names) and not all(names) and all(map(_ACCOUNT.match, filter(None, names))):
        # Under such codes the same columns may have words, each at the depth of its account.
        above = _last_block(table, [row for row in lines if row < block[0]])
        worded = [joined(table.columns[column][row] for row in above) for column in columns]
        if list(map(bool, worded)) == list(map(bool, names)):
            return above, worded
    return chosen, names


def _are_codes(texts: list[str]) -> bool:
    return 2 * sum(map(numbers.is_code, texts)) > sum(map(bool, texts))


def _row_label(table: Table, row: int, stub: int) -> str:
    before = (table.columns[column][row] for column in range(stub, -1, -1))
    return words.folded(next(filter(None, before), ""))


def _last_block(table: Table, rows: list[int]) -> list[int]:
    """The header proper: those of `rows` that no empty row parts from the last of them."""
    for position in range(len(rows) - 1, 0, -1):
        between = range(rows[position - 1] + 1, rows[position])
        if any(not any(table.row(row)) for row in between):
            return rows[position:]
    return rows


def _describes(label: str, texts: list[str], turned: bool) -> bool:
    """Whether a header row holds units, dates or the like rather than names."""
    about = any(kind.search(label) for kind in (words.ABOUT, words.HOUSEKEEPING, words.REMARK))
    if about and label not in words.PERIOD and len(label.split()) <= 4:
        return True
    given = [text for text in texts if text]
    if all(numbers.is_number(text) for text in given):
        return label not in words.PERIOD and not (turned and all(map(str.isdigit, given)))
    return all(_UNIT.fullmatch(text) for text in given)


def stacked(table: Table, rows: list[int], columns: list[int], stub: int) -> list[str]:
    """Each column's header cells, top to bottom. A merged cell counts for all that it spans."""
    first = stub + 1 if columns[0] > stub else 0
    spread, starts = [], [False] * (len(table.columns) - first)
    for row in rows:
        texts = table.row(row)[first:]
        numbered = all(numbers.is_number(text) for text in texts if text)
        if not numbered and _has_merged_cells(table, row, rows, columns):
            # A cell reaches no further than the cell above it.
            bounded = (
                text or (" " if new else "") for text, new in zip(texts, starts, strict=True)
            )
            starts = [new or bool(text) for text, new in zip(texts, starts, strict=True)]
            texts = [text.strip() for text in filled_down(bounded)]
        spread.append(texts)
    headed = [any(table.columns[column][row] for row in rows) for column in columns]
    return [
        joined(texts[column - first] for texts in spread) if own else ""
        for column, own in zip(columns, headed, strict=True)
    ]


def _has_merged_cells(table: Table, row: int, rows: list[int], columns: list[int]) -> bool:
    """Whether an empty cell of a header row belongs to the one before it.

    In a row of codes it does not, unless the headings below need that code to be told apart.
    """
    if row == rows[-1]:
        return False
    if table.carries_codes or not (uncoded := _uncoded(table, row, columns)):
        return True
    below = {c: [table.columns[c][other] for other in rows if other > row] for c in columns}
    counts = Counter(map(tuple, below.values()))
    spans = (c for column in uncoded for c in (column, columns[max(columns.index(column) - 1, 0)]))
    return any(counts[tuple(below[column])] > 1 for column in spans)


def _uncoded(table: Table, row: int, columns: list[int]) -> list[int]:
    """The columns without a code, in a row that gives most of them one of their own."""
    codes = [cell for column in columns if (cell := table.columns[column][row])]
    own = len(columns) < 2 * len(set(codes)) == 2 * len(codes)
    if not own or not all(map(_CODE.fullmatch, codes)):
        return []
    return [column for column in columns if not table.columns[column][row]]


def check_codes(
    table: Table, rows: list[int], columns: list[int], warn: Callable[[str], None]
) -> bool:
    """Warns of a code that goes to its neighbour. True if one was kept from doing so."""
    withheld = False
    for row in rows[:-1]:
        uncoded = [column for column in _uncoded(table, row, columns) if column > columns[0]]
        if uncoded and _has_merged_cells(table, row, rows, columns):
            code = filled_down(table.row(row))[uncoded[0]]
            warn(
                f"{table.place(row, uncoded[0])} has no code, and its name takes the neighbour's, "
                f"{code[:60]!r}. Check that the two share a merged cell"
            )
        elif uncoded:
            withheld = True
    return withheld


def _under_captions(table: Table, columns: list[int], names: list[str]) -> list[str]:
    """Names of series in rows, each led by the last label that had no values of its own."""
    named, heading = dict(zip(columns, names, strict=True)), ""
    for column in range(columns[-1] + 1):
        texts = [text for text in table.columns[column] if text]
        if column in named:
            named[column] = joined([heading, named[column]]) if named[column] else ""
        elif len(texts) == 1 and not date_cells.parse(texts[0]):
            heading = texts[0]
    return list(named.values())
