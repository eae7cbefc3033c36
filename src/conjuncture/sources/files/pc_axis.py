"""PC-Axis: `KEYWORD("variable")=values;` entries, and then a cube of numbers after `DATA=`."""

import math
import re
from collections.abc import Iterator
from itertools import product

from conjuncture.core.errors import InputError
from conjuncture.sources.context import ReadContext
from conjuncture.sources.tables import date_cells, naming, words
from conjuncture.sources.tables.date_cells import Form
from conjuncture.sources.tables.table import NothingToReadError, Table, check_size, columns_of

Entries = dict[tuple[str, str], list[str]]
"""The values of each keyword, by the variable that it is about."""

_START = re.compile(
    r"\s*(?:CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGES?|CREATION-DATE|MATRIX|DECIMALS|SUBJECT-[A-Z]+)"
    r'\s*=\s*["0-9]'
)
_ENTRY = re.compile(
    r'\s*([A-Za-z0-9_-]+)(\[[^\]]*\])?\s*(?:\(((?:"[^"]*"|[^")])*+)\))?\s*=((?:"[^"]*"|[^";])*+);'
)
_DATA = re.compile(r"\s*DATA\s*=")
_ITEM = re.compile(r'"[^"]*"|[^\s,;"]+')

_COUNT = re.compile(r"(?:([0-9]{4})[-/.: ]?)?([0-9]{1,2})[ *]*")


def is_pc_axis(text: str) -> bool:
    return _START.match(text) is not None


def table(text: str, context: ReadContext) -> Table:
    """The cube with one value a row. Series are named in the file's main language."""
    entries, cells = _parsed(text)
    variables = entries.get(("STUB", ""), []) + entries.get(("HEADING", ""), [])
    labels = [_labels(entries, variable) for variable in variables]
    timed = {
        position: _on_scale(entries, variables[position], values)
        for position, values in _times(entries, variables, labels).items()
    }
    check_size(len(cells), 3, context.limits)
    nameless = "".join(entries.get(("CONTENTS", ""), [])) or context.stem
    rows = [["series", "period", "value"]]
    for positions, cell in _placed(entries, variables, labels, cells):
        named = (labels[v][position] for v, position in enumerate(positions) if v not in timed)
        period = " ".join(times[positions[v]] for v, times in timed.items())
        rows.append([" | ".join(named) or nameless, period, cell])
    columns = columns_of(rows, context.limits)
    return Table(columns, lambda row, _: f"value {row} of DATA", point_decimal=True)


def _parsed(text: str) -> tuple[Entries, list[str]]:
    entries: Entries = {}
    at = 0
    while not (data := _DATA.match(text, at)):
        entry = _ENTRY.match(text, at)
        if entry is None:
            line = text.count("\n", 0, at) + 1
            raise InputError(f"the PC-Axis file is damaged or cut short after line {line}")
        if not entry[2]:  # An entry with a language in brackets is a translation.
            about = "".join(_items(entry[3] or ""))
            entries[entry[1].upper(), about] = _items(re.sub(r'"\s*\n\s*"', "", entry[4]))
        at = entry.end()
    if ";" not in text[data.end() :][-1000:]:
        raise InputError(
            "the PC-Axis data does not end in a semicolon, so the file seems cut short"
        )
    return entries, _items(text[data.end() :])


def _items(text: str) -> list[str]:
    return [item.strip('"').strip() for item in _ITEM.findall(text)]


def _labels(entries: Entries, variable: str) -> list[str]:
    """A variable's values. Those that it has twice are led by their codes, or else numbered."""
    values = entries.get(("VALUES", variable)) or entries.get(("CODES", variable))
    if not values:
        raise InputError(f"the PC-Axis file has no VALUES for {variable!r:.60}")
    if len(set(values)) == len(values):
        return values
    codes = entries.get(("CODES", variable), [])
    if len(set(codes)) != len(values):
        codes = [str(number) for number in range(1, len(values) + 1)]
    return [
        naming.joined([code, value]) if values.count(value) > 1 else value
        for code, value in zip(codes, values, strict=False)
    ]


def _times(entries: Entries, variables: list[str], labels: list[list[str]]) -> dict[int, list[str]]:
    """The periods, by the position of their variable: a single one, or a year and its parts."""
    years, parts, whole = {}, {}, {}
    for position, (variable, values) in enumerate(zip(variables, labels, strict=True)):
        listed = _listed_periods(entries.get(("TIMEVAL", variable), []))
        # The labels come first, because an extract may keep the whole table's list or order.
        if len(listed) == len(values) and not all(map(_is_period, values)):
            return {position: listed}
        found = [when for value in values if (when := date_cells.parse(value))]
        forms = {when.form for when in found} - {Form.LONGER}
        named = words.names_part_of_year(variable)
        if 2 * len(found) <= len(values):
            continue
        if forms == {Form.YEAR}:
            years[position] = values
        elif any(when.year or when.text for when in found):
            whole[position] = values
        elif named or (forms <= {Form.MONTH, Form.QUARTER} and len(found) > 5):
            parts[position] = values
    if len(whole) == 1:
        return whole
    if len(years) == len(parts) == 1:
        return years | parts
    if years and not (whole or parts):
        raise NothingToReadError(
            "the data is annual, and only monthly and quarterly series are read"
        )
    raise InputError(
        f"no single PC-Axis variable holds months or quarters: there are {variables!r:.200}"
    )


def _on_scale(entries: Entries, variable: str, values: list[str]) -> list[str]:
    """The labels as periods. Only TIMEVAL or the variable's name says what 2024-01 or 1 counts."""
    scale, name = "".join(entries.get(("TIMEVAL", variable), []))[:7], words.folded(variable)
    counts = [match for value in values if (match := _COUNT.fullmatch(value))]
    monthly = scale == "TLIST(M" or words.OF_MONTHS.search(name)
    other = scale in ("TLIST(H", "TLIST(W") or words.OTHER_PART.search(name)
    if words.FISCAL.search(name) or (counts and other and not monthly):
        raise InputError(
            f"the PC-Axis variable {variable!r:.60} does not hold calendar months or quarters"
        )
    if monthly or not (scale == "TLIST(Q" or words.OF_QUARTERS.search(name)):
        return values
    if any(int(match[2]) > 5 for match in counts):  # Moving quarters, or a quarter's last month.
        return values
    quarters = {match[0]: f"{match[1] or ''}Q{int(match[2])}" for match in counts}
    return [quarters.get(value, value) for value in values]


def _is_period(label: str) -> bool:
    when = date_cells.parse(label)
    return when is not None and bool(when.year) and when.form in (Form.MONTH, Form.QUARTER)


def _listed_periods(timeval: list[str]) -> list[str]:
    """`TLIST(Q1),"20241"` as 2024Q1. A range, `TLIST(Q1,"20241"-"20252")`, is spelled out."""
    if span := re.fullmatch(r"TLIST\(([MQ])1\)?([0-9]{5,6})-([0-9]{5,6})\)?", "".join(timeval)):
        size = 12 if span[1] == "M" else 4
        first, last = (int(end[:4]) * size + int(end[4:]) - 1 for end in span.groups()[1:])
        way = 1 if first <= last else -1
        return [f"{n // size}{span[1]}{n % size + 1}" for n in range(first, last + way, way)]
    scale = re.fullmatch(r"TLIST\(([MQ])1\)", timeval[0]) if timeval else None
    found = [re.fullmatch(r"([0-9]{4})[^0-9]?([0-9]{1,2})", item) for item in timeval[1:]]
    return [f"{match[1]}{scale[1]}{match[2]}" for match in found if match] if scale else []


def _placed(
    entries: Entries, variables: list[str], labels: list[list[str]], cells: list[str]
) -> Iterator[tuple[tuple[int, ...], str]]:
    """Each cell with its position in every variable. Under KEYS, a row starts with its stub."""
    keyed = [variable for variable in variables if ("KEYS", variable) in entries]
    free = [range(len(values)) for values in labels[len(keyed) :]]
    width = len(keyed) + math.prod(map(len, free))
    if len(cells) % width if keyed else len(cells) != width:
        raise InputError(
            f"the PC-Axis data has {len(cells):,} cells where its variables need {width:,}"
            f"{' a row' if keyed else ''}: fetch the file again"
        )
    keys = [entries.get(("".join(entries["KEYS", name]), name), []) for name in keyed]
    for start in range(0, len(cells), width):
        row = cells[start : start + width]
        try:
            stub = [known.index(key) for known, key in zip(keys, row, strict=False)]
        except ValueError:
            raise InputError(f"the PC-Axis keys {row[: len(keys)]!r:.80} are not listed") from None
        yield from zip(((*stub, *rest) for rest in product(*free)), row[len(keys) :], strict=True)
