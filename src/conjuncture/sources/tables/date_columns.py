"""Settling what the cells of one column leave open: 01/02/2024, 2024.1, 2024/3, Jan-Mar."""

import re
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from functools import lru_cache
from itertools import islice, pairwise

from conjuncture.core.errors import InputError
from conjuncture.sources.options import DateOrder, ReadOptions
from conjuncture.sources.tables import counters, date_cells, words
from conjuncture.sources.tables.date_cells import DateCell, Form
from conjuncture.sources.tables.table import ChoiceError, Column, Table, either

Settled = dict[str, DateCell]
Quote = Callable[[str], str]
_ORDERS: dict[DateOrder, tuple[int, int, int]] = {
    "day-first": (2, 1, 0),
    "month-first": (2, 0, 1),
    "year-first": (0, 1, 2),
}
"""Where the year, the month and the day stand."""

_COUNTED = re.compile(r"[0-9]{4}[-/.: ]?((?:[QM] ?)?[0-9]{1,2})")
_ENOUGH = 36


def settle(table: Table, column: int, heading: str, options: ReadOptions) -> Settled:
    """Each distinct cell that names a time, as a MONTH, QUARTER, DAY, YEAR or LONGER date."""
    cells = table.columns[column]

    def quote(cell: str) -> str:
        return table.quote(cells.index(cell), column)

    distinct = dict.fromkeys(cells)
    found = {cell: when for cell in distinct if (when := date_cells.parse(cell))}
    serial = serial_dates(cell for cell in distinct if cell not in found)
    if len(serial) > len(found) and not table.is_native:
        return serial
    if len(found) > 1 and not table.is_native and all(map(_spans_two_years, found.values())):
        return {cell: DateCell(Form.LONGER, when.year) for cell, when in found.items()}
    _check_other_parts(found, heading, quote)
    forms = {when.form for when in found.values()}
    if Form.ZONED in forms:
        raise InputError(
            f"{quote(next(iter(_only(found, Form.ZONED))))} is late on a month's last days in UTC, "
            "and may be the first of the next month in local time: export dates without a time"
        )
    if Form.SLASHED in forms:
        days = _days(_only(found, Form.SLASHED), heading, options, quote)
        found = _without(found, Form.SLASHED) | days
    if Form.FRACTION in forms:
        found = _fractions(found)
    if forms & {Form.NUMBERED, Form.ROMAN, Form.FRACTION}:
        found |= _numbered(found, cells, heading, options, quote)
    if Form.SPAN in forms:
        found |= _spans(found, quote)
    _check_short_years({cell: when for cell, when in found.items() if when.short_year}, quote)
    return found


def serial_dates(cells: Iterable[str]) -> Settled:
    """Days counted as spreadsheets count them, where a date has lost its format."""
    origin = date(1899, 12, 30)
    counts = (cell for cell in cells if 4 <= len(cell) <= 5 and cell.isascii() and cell.isdigit())
    days = {cell: origin + timedelta(int(cell)) for cell in counts if 2200 < int(cell) < 73000}
    return {cell: DateCell(Form.DAY, day.year, day.month, day.day) for cell, day in days.items()}


def _spans_two_years(when: DateCell) -> bool:
    """2009-10 beside 2010-11 is a fiscal year, not a month."""
    return when.form in (Form.MONTH, Form.NUMBERED) and when.number == when.year - 1999


def _check_other_parts(found: Settled, heading: str, quote: Quote) -> None:
    """2024-1 or 202401 may count half-years, weeks or the periods of a fiscal year."""
    parts = {c: when for c, when in found.items() if when.form not in (Form.YEAR, Form.LONGER)}
    if not parts or not all(map(_COUNTED.fullmatch, parts)):
        return
    text, cell = words.folded(heading), next(iter(parts))
    own = [word for word in text.split() if word not in words.YEAR]  # A longer text is a title.
    if words.FISCAL.fullmatch(text):
        fault = "is headed as fiscal, and nothing says when that year begins"
    elif words.names_part_of_year(heading):
        return
    elif len(own) == 1 and words.OTHER_PART.search(text):
        fault = f"stands under {heading!r}, so it is no month or quarter"
    elif len(parts) > 3 and {_COUNTED.sub(r"\1", part) for part in parts} == {"1", "2"}:
        fault = "may number a half-year, as no year has more than two"
    else:
        return
    raise InputError(f"{quote(cell)} {fault}: give calendar periods such as 2020-04 or 2020-Q2")


def _only(found: Settled, form: Form) -> Settled:
    return {cell: when for cell, when in found.items() if when.form is form}


def _without(found: Settled, form: Form) -> Settled:
    return {cell: when for cell, when in found.items() if when.form is not form}


def _days(slashed: Settled, heading: str, options: ReadOptions, quote: Quote) -> Settled:
    """Dates in the one order that the column allows. A cell that fits none is left out."""
    if options.date_order:
        return _in_order(slashed, options.date_order)
    if len(slashed) > _ENOUGH:  # The first dates nearly always settle it, at far less cost.
        head = dict(islice(slashed.items(), _ENOUGH))
        orders = [order for order in _ORDERS if _is_regular(_in_order(head, order).values())]
        if len(orders) == 1 and len(days := _in_order(slashed, orders[0])) == len(slashed):
            return days
    short = any(not when.text[-4:].isdigit() for when in slashed.values())
    readings = {order: _in_order(slashed, order) for order in list(_ORDERS)[: 2 + short]}
    most = max(map(len, readings.values()))
    fitting = {order: days for order, days in readings.items() if len(days) == most}
    regular = [order for order, days in fitting.items() if _is_regular(days.values())]
    if len(regular) == 1 and len({day.year for day in fitting[regular[0]].values()}) > 1:
        return fitting[regular[0]]
    if working := [days for days in fitting.values() if _are_working_days(days.values())]:
        return working[0]
    if len(fitting) > 1 and "year-first" not in regular:
        fitting.pop("year-first", None)
    if "day-first" in fitting and all("." in when.text for when in slashed.values()):
        return fitting["day-first"]
    if "month-first" in fitting and heading.lower() == words.FRED_MD:
        return fitting["month-first"]
    first, *others = fitting.values()
    for cell in first:
        if any(other.get(cell) != first[cell] for other in others):
            raise ChoiceError(
                f"{quote(cell)} is ambiguous: no date shows whether the day or the month comes "
                "first",
                *either("date_order", *fitting),
            )
    return first


def _in_order(slashed: Settled, order: DateOrder) -> Settled:
    days = ((cell, _ordered(when.text, order)) for cell, when in slashed.items())
    return {cell: day for cell, day in days if day}


@lru_cache(maxsize=1 << 14)
def _ordered(text: str, order: DateOrder) -> DateCell | None:
    parts = text.replace(".", "/").split("/")
    year, month, day = (parts[position] for position in _ORDERS[order])
    short = len(year) == 2
    try:
        known = date(date_cells.full_year(int(year)) if short else int(year), int(month), int(day))
    except ValueError:
        return None
    when = DateCell(Form.DAY, known.year, known.month, known.day, short_year=short)
    return when if known.year in date_cells.YEARS else None


def _is_regular(days: Iterable[DateCell]) -> bool:
    """Whether there is one date a month or a quarter, with few exceptions."""
    months = sorted(day.year * 12 + day.number for day in days)
    steps = [later - earlier for earlier, later in pairwise(months)]
    return bool(steps) and max(steps.count(1), steps.count(3)) > 0.6 * len(steps)


def _are_working_days(days: Iterable[DateCell]) -> bool:
    """Whether the dates run from day to day, and leave out weekends and nothing else."""
    dates = sorted(date(day.year, day.number, day.day) for day in days)
    steps = {(one.weekday() == 4, (other - one).days) for one, other in pairwise(dates)}
    return steps == {(False, 1), (True, 3)}


def _fractions(found: Settled) -> Settled:
    """2024.25 and 2024.083 count parts of a year. 2024.03 and 2024.3 number its periods."""
    dotted, rest = _only(found, Form.FRACTION), _without(found, Form.FRACTION)
    digits = {when.text for when in dotted.values()}
    if digits & {"25", "75", "250", "750"} or any(len(text) > 2 for text in digits):
        quarterly = all(float(f".{text}") * 4 % 1 == 0 for text in digits)
        form, parts = (Form.QUARTER, 4) if quarterly else (Form.MONTH, 12)
        for cell, when in (dotted | _only(found, Form.YEAR)).items():
            elapsed = float(f"0.{when.text}") * parts
            if abs(elapsed - round(elapsed)) < 0.07 and round(elapsed) < parts:
                rest[cell] = DateCell(form, when.year, round(elapsed) + 1)
        return rest
    # Saved as a number, October's 2024.10 loses its zero.
    padded = any(text[0] == "0" for text in digits) or (digits >= {"11"} and "2" not in digits)
    for cell, when in dotted.items():
        number = int(when.text.ljust(2, "0") if padded else when.text)
        if 1 <= number <= 12:
            rest[cell] = DateCell(Form.NUMBERED, when.year, number)
    return rest


def _numbered(
    found: Settled, cells: Column, heading: str, options: ReadOptions, quote: Quote
) -> Settled:
    """Numbers are months, unless the heading or a count that restarts after 4 says quarters."""
    settled: Settled = {}
    named = set(words.folded(heading).split())
    for form in (Form.NUMBERED, Form.ROMAN):
        if not (group := _only(found, form)):
            continue
        seen = {(when.year, when.number) for when in group.values()}
        numbers = {number for _, number in seen}
        bare = [
            group[cell].number for cell in cells[:400] if cell in group and not group[cell].year
        ]
        restarts = any((year + 1, 1) in seen for year, number in seen if number == 4)
        restarts = restarts or counters.restarts(bare, 4)
        likely = (
            restarts
            or form is Form.ROMAN
            or bool(named & words.QUARTER - {"t"})
            or options.frequency == "quarterly"
        )
        monthly = options.frequency == "monthly" or bool(named & words.MONTH)
        if not (restarts or options.frequency):
            text = words.folded(heading)
            monthly |= bool(words.OF_MONTHS.search(text) and not words.OF_QUARTERS.search(text))
        few = max(numbers, default=0) <= 4
        if few and not (likely or monthly) and _are_bare(found, heading):
            raise ChoiceError(
                f"{quote(next(iter(group)))} may number a month or a quarter",
                *either("frequency", "monthly", "quarterly"),
            )
        quarterly = few and likely and not monthly
        meant = Form.QUARTER if quarterly else Form.MONTH
        settled |= {cell: when._replace(form=meant) for cell, when in group.items()}
    return settled


def _are_bare(found: Settled, heading: str) -> bool:
    """Whether single digits are all there is. A month may be written 01, but a quarter is not."""
    parts = [cell for cell, when in found.items() if when.form not in (Form.YEAR, Form.LONGER)]
    return all(len(cell) == 1 for cell in parts) and not words.PART_OF_YEAR.search(
        words.folded(heading)
    )


def _spans(found: Settled, quote: Quote) -> Settled:
    """Jan-Mar is a quarter among quarters, and a running total among months."""
    spans = _only(found, Form.SPAN)
    if _only(found, Form.MONTH) or _only(found, Form.DAY):
        return {cell: DateCell(Form.LONGER, span.year) for cell, span in spans.items()}
    settled = {}
    for cell, span in spans.items():
        if span.day % 3 == 0 and span.day - span.number == 2:
            settled[cell] = DateCell(Form.QUARTER, span.year, span.day // 3)
        elif (span.number, span.day) == (1, 12) or len(spans) == 1:  # A lone one is a title.
            settled[cell] = DateCell(Form.LONGER, span.year)
        else:
            raise InputError(
                f"{quote(cell)} is a moving or cumulative span of months, which agencies date "
                "differently: label each value with the one month that it stands for"
            )
    return settled


def _check_short_years(short: Settled, quote: Quote) -> None:
    years = sorted({when.year for when in short.values()})
    in_order = [when for when in short.values() if when.form is Form.MONTH]
    # Jan-01, Jan-02, Jan-03 are more likely days than years.
    same_month = sum(one.number == other.number for one, other in pairwise(in_order))
    if 2 * same_month > len(in_order) or any(b - a > 40 for a, b in pairwise(years)):
        raise InputError(
            f"{quote(next(iter(short)))} has no certain year: write years with four digits"
        )
