"""An index in the forms that spreadsheets and SDMX tools read. Text never becomes a formula."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence

from conjuncture.core import cells, times
from conjuncture.core.numerals import written
from conjuncture.jobs.queries import rates
from conjuncture.jobs.queries.published_events import PublishedEvent
from conjuncture.jobs.queries.views import ERRATUM, EVENT, Table
from conjuncture.store.errata import PublishedErratum

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
SDMX_CSV = "application/vnd.sdmx.data+csv; version=2.0.0"
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")

Cell = str | float | None
Grid = Sequence[Sequence[Cell]]
"""Rows, of which the first is the header."""


def csv(grid: Grid) -> str:
    return "".join(",".join(map(_csv_cell, row)) + "\n" for row in grid)


def xml_text(text: str) -> str:
    """With a question mark for each character that XML cannot hold, even escaped."""
    return _NOT_XML.sub("?", text)


def long(table: Table) -> Grid:
    """The columns of `export`."""
    stamp: list[Cell] = [table.vintage.number, times.label(table.vintage.as_of)]
    rows = [[*stamp, *record.values()] for record in table.records()]
    header: list[Cell] = ["vintage", "as_of", "period", "status", *table.columns]
    if table.has_event_column:
        said = table.event_cells()
        header.append(EVENT)
        rows = [[*row, said.get(period)] for row, period in zip(rows, table.rows, strict=True)]
    return [header, *rows]


def sdmx(table: Table, agency: str) -> Grid:
    """SDMX-CSV 2.0. The status is A (normal) for a frozen value and P for any other."""
    frequency = (table.frequency or "monthly")[0].upper()
    flow = ["dataflow", f"{agency}:{table.vintage.index_id}(1.0)", "I", frequency]
    header = "STRUCTURE STRUCTURE_ID ACTION FREQ INDICATOR TIME_PERIOD OBS_VALUE OBS_STATUS"
    notices = {erratum.number: notice(erratum) for erratum in table.errata}
    commented, said = bool(notices) or table.has_event_column, table.event_cells()

    def comment(period: str) -> str:
        erratum = notices.get(int(table.rows[period].get(ERRATUM) or 0))
        return " | ".join(filter(None, [erratum, said.get(period)]))

    rows: list[list[Cell]] = [
        [
            *flow,
            re.sub(r"[^\w@$-]", "_", name),
            period,
            value,
            "AP"[table.status(period) != "frozen"],
            *([comment(period)] if commented else []),
        ]
        for name in table.columns
        for period, values in table.rows.items()
        if name != ERRATUM and (value := values.get(name)) is not None
    ]
    return [header.split() + ["COMMENT_OBS"] * commented, *rows]


def matrix(tables: Iterable[Table], column: str) -> Grid:
    """One row a month and one column a vintage, headed as ALFRED does: `growth_20200531`.

    Of several vintages on one day, the last is shown.
    """
    by_day = {}
    for table in tables:
        table.require(column)
        by_day[f"{column}_{table.vintage.day:%Y%m%d}"] = {
            period: values.get(column) for period, values in table.rows.items()
        }
    months = sorted({period for values in by_day.values() for period in values})
    rows: Grid = [[month, *(day.get(month) for day in by_day.values())] for month in months]
    return [["period", *by_day], *rows]


def workbook(grid: Grid, table: Table, cautions: Sequence[str]) -> bytes:
    """The grid on the first sheet, and what it is on the second."""
    import xlsxwriter

    file = io.BytesIO()
    plain = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(file, plain) as book:
        # A fixed date keeps the bytes, and so the ETag, the same at every download.
        book.set_properties({"created": table.vintage.published_at.replace(tzinfo=None)})
        bold = book.add_format({"bold": True})
        for name, rows in (("Data", grid), ("About", list(_about(table, cautions)))):
            sheet = book.add_worksheet(name)
            sheet.set_column(0, max(map(len, rows)) - 1, 22)
            sheet.freeze_panes(1, 0)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if cell is not None:
                        write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                        write(r, c, cell, None if r else bold)
    return file.getvalue()


def _about(table: Table, cautions: Sequence[str]) -> Iterator[list[Cell]]:
    yield [table.vintage.index_id, table.definition.title]
    yield ["description", table.definition.document.get("description")]
    yield ["vintage", table.vintage.number]
    yield ["as of", times.label(table.vintage.as_of)]
    yield ["hash", table.vintage.hash]
    for caution in cautions:
        yield ["caution", caution]
    described = {column["name"]: column for column in table.definition.layout}
    if table.frequency:
        described |= {column.name: vars(column) for column in rates.COLUMNS[table.frequency]}
    for name in (name for name in table.columns if name in described):
        yield [name, described[name]["description"], described[name]["unit"]]
    for erratum in table.errata:
        yield [ERRATUM, notice(erratum)]
    for event in table.events:
        yield [EVENT, event_notice(event)]


def event_notice(event: PublishedEvent) -> str:
    return f"{event.period}. {event.words(event.months)}"


def notice(erratum: PublishedErratum) -> str:
    months = f"{min(erratum.corrected)} to {max(erratum.corrected)}"
    steps = ", ".join(f"{name} by {factor:.6f}" for name, factor in erratum.link.factors.items())
    link = f" From {erratum.link.period} the corrected path is linked in: {steps}." if steps else ""
    reason = f"Erratum {erratum.number}, for {months}: {erratum.reason.rstrip('.')}."
    return f"{reason} {_right_values(erratum)}.{link}"


def _right_values(erratum: PublishedErratum) -> str:
    month = erratum.period if erratum.period in erratum.corrected else min(erratum.corrected)
    row = {name: value for name, value in erratum.corrected[month].items() if value is not None}
    names = [name for name in ("growth", "level", "recession_probability") if name in row]
    values = ", ".join(f"{name} {written(row[name], 5)}" for name in names or list(row)[:3])
    return f"With the right input, {month} would have had {values}"


def _csv_cell(cell: Cell) -> str:
    return "" if cell is None else cells.text_cell(cell) if isinstance(cell, str) else repr(cell)
