"""Release dates: in a column, in the headings of columns, or in the name of a FRED-MD file."""

import re
from collections import Counter
from datetime import date, datetime

from conjuncture.core import periods, times
from conjuncture.core.errors import InputError
from conjuncture.sources.options import ReadOptions
from conjuncture.sources.tables import date_cells, date_columns, numbers
from conjuncture.sources.tables.date_cells import DateCell, Form
from conjuncture.sources.tables.table import Table

_ALFRED = re.compile(r"(.+?)[_ ]((?:19|20)[0-9]{2}(?:[0-9]{4}|-[0-9]{2}-[0-9]{2}))")
_PHILADELPHIA = re.compile(r"([A-Za-z][A-Za-z0-9]*?)([0-9]{2})(?:M(1[0-2]|0?[1-9])|Q([1-4]))")
_FRED_MD = re.compile(
    r"(?<![0-9])((?:19|20)[0-9]{2})(?:-rev)?[-_m](0[1-9]|1[0-2]|(?<=m)[1-9])(?![0-9])", re.I
)
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ].+)?")


def from_file_name(name: str) -> datetime | None:
    """The end of the month in a name such as 2020-05.csv or FRED-MD_2025m07.csv."""
    match = _FRED_MD.search(name)
    return _end_of(DateCell(Form.MONTH, int(match[1]), int(match[2]))) if match else None


def from_headings(names: list[str], options: ReadOptions) -> list[tuple[str, datetime | None]]:
    """Each column's series and, if its heading is that of a vintage, its release date."""
    if options.vintages is False:
        return [(name, None) for name in names]
    bare = _bare_dates(names, options)
    found = [bare.get(name) or _coded(name) for name in names]
    # One heading such as IP15M1 may be just a name. ALFRED's full dates leave no doubt.
    stems = Counter(vintage[0] for vintage in found if vintage)
    return [
        vintage
        if vintage and (options.vintages or stems[vintage[0]] > 1 or _ALFRED.fullmatch(name))
        else (name, None)
        for name, vintage in zip(names, found, strict=True)
    ]


def from_column(
    table: Table, column: int, rows: list[int], options: ReadOptions
) -> list[datetime | None]:
    """The moment in each of `rows`; None where the cell marks a gap."""
    cells = table.columns[column]
    distinct = dict.fromkeys(cells[row] for row in rows)
    moments: dict[str, datetime | None] = dict.fromkeys(filter(numbers.is_missing, distinct))
    spelled = any(cell not in moments and not _ISO.fullmatch(cell) for cell in distinct)
    settled = date_columns.settle(table, column, "month", options) if spelled else {}
    moments["9999-12-31"] = None  # FRED's end of a real-time period that has not ended.
    for cell in [cell for cell in distinct if cell not in moments]:
        try:
            when = None if _ISO.fullmatch(cell) else settled.get(cell)
            moments[cell] = (when and _end_of(when)) or times.parse(cell)
        except InputError as error:
            raise InputError(f"{table.place(cells.index(cell), column)}: {error}") from None
    return [moments[cells[row]] for row in rows]


def _bare_dates(names: list[str], options: ReadOptions) -> dict[str, tuple[str, datetime]]:
    if not all(date_cells.parse(name) for name in names):
        return {}
    settled = date_columns.settle(Table([names], lambda *_: "the heading"), 0, "month", options)
    return {name: ("", moment) for name, when in settled.items() if (moment := _end_of(when))}


def _coded(name: str) -> tuple[str, datetime] | None:
    if match := _ALFRED.fullmatch(name):
        when = date_cells.parse(match[2])
    elif match := _PHILADELPHIA.fullmatch(name):
        # The Philadelphia Fed takes a quarterly vintage in the quarter's middle month.
        month = int(match[3]) if match[3] else int(match[4]) * 3 - 1
        when = DateCell(Form.MONTH, date_cells.full_year(int(match[2])), month)
    else:
        return None
    moment = when and _end_of(when)
    return (match[1], moment) if moment else None


def _end_of(when: DateCell) -> datetime | None:
    """The last moment that a date covers, so that nothing counts as known too early."""
    if not when.year or when.form not in (Form.DAY, Form.MONTH, Form.QUARTER):
        return None
    if when.form is Form.DAY:
        return times.end_of_day(date(when.year, when.number, when.day))
    month = when.number * (3 if when.form is Form.QUARTER else 1)
    return times.end_of_day(periods.last_day(when.year * 12 + month - 1))
