"""What cannot be a series is left out with a warning, and what may be misread is reported."""

import csv
import io
import random
from collections import Counter

import pytest

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.sources.files import workbooks
from conjuncture.sources.options import DEFAULT_LIMITS, NO_OPTIONS
from conjuncture.sources.reading import examine
from conjuncture.sources.tables.table import Table, columns_of
from tests.sources import random_layouts
from tests.sources.support import refusal, seen, warnings

MONTHS = [f"{year}-{month:02}" for year in (2022, 2023) for month in range(1, 13)]


def beside_output(cell):
    rows = (f"{month},{100.5 + n},{cell(n, month)}\n" for n, month in enumerate(MONTHS))
    return "Month,Output,Extra\n" + "".join(rows)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (lambda _, month: month[:4], "years or dates"),
        (lambda n, _: 2022 + (n + 9) // 12 - 1, "years or dates"),
        (lambda n, _: 44562 + round(30.4 * n) + 14, "years or dates"),
        (lambda n, _: "7" * (n == 3), "one value among long series"),
    ],
    ids=["years", "fiscal years", "a spreadsheet's days", "a stray cell"],
)
def test_what_cannot_be_a_series_is_left_out_unless_it_is_selected_by_name(cell, cause):
    content = beside_output(cell)
    assert list(seen(content)) == ["Output"]
    assert cause in warnings(content)[0]
    assert list(seen(content, "periods_in=A", "names_in=1")) == ["Output"]
    assert list(seen(content, "select=Extra")) == ["Extra"]


@pytest.mark.parametrize(
    "cell",
    [lambda n, _: 2010 + n, lambda n, _: "7" * (n == 23), lambda *_: 2000],
    ids=["counts that pass through the year", "a series that has just begun", "a constant"],
)
def test_a_true_series_that_looks_odd_is_kept(cell):
    assert list(seen(beside_output(cell))) == ["Output", "Extra"]


def test_a_file_of_nothing_but_years_is_refused():
    assert "years or dates" in refusal("Month,x\n" + "".join(f"{m},{m[:4]}\n" for m in MONTHS))


def test_pieces_that_differ_by_a_grade_come_with_options_that_join_them():
    content = "Area,Grade,Month,Value\nHill,A,2023-01,1.5\nHill,B,2023-02,2\n"
    content += "Vale,A,2023-01,3\nVale,A,2023-02,4\n"
    (warning,) = warnings(content)
    options = warning.partition("read as one with ")[2].split()
    assert seen(content, *options) == {"Hill": "2023-01: 1.5 2", "Vale": "2023-01: 3 4"}


def test_a_code_is_carried_to_a_neighbour_only_where_it_must_be_and_with_a_warning():
    own = "Code,WOOL1,PEAR1,,TEA1,TEA2\nItem,Wool,Pears,Slate,Tea,Tea\n2023-01,1,2,3,4,5\n"
    assert "Slate" in seen(own)
    assert not warnings(own)
    assert "takes the neighbour's, 'PEAR1'" in warnings(own.replace("Slate", "Wool"))[0]


def test_a_name_that_took_a_neighbours_text_keeps_its_meaning():
    content = ",EXPORTS,,IMPORTS,TOTAL\n,Goods,Services,Cars,Cars\n2023-01,1,2,3,4\n"
    (release,) = examine("a.csv", content.encode()).releases
    assert release.former_names["Services"] == "EXPORTS | Services"
    assert seen(content, "select=EXPORTS | Services") == {"EXPORTS | Services": "2023-01: 2"}
    assert seen(content, "rename.EXPORTS | S*=x")["x"] == "2023-01: 2"


def test_a_list_may_give_only_the_latest_value_of_a_series():
    news = "indicator,date,value\nsales,2023-11,99.1\npmi,2023-12,51.2\nhours,2023-10,38.5\n"
    history = "".join(f"output,{month},{100.5 + n}\n" for n, month in enumerate(MONTHS))
    assert list(seen(news + history)) == ["sales", "pmi", "hours", "output"]
    assert not warnings(news)


def test_pieces_that_take_turns_are_reported_whatever_their_grades_are_called():
    content = "Area,Reliability,Month,Value\nHill,Good,2023-01,1.5\nHill,Poor,2023-02,2\n"
    content += "Hill,Good,2023-03,2.5\nVale,Good,2023-01,3\n"
    assert "'Hill | Good' and 'Hill | Poor' never overlap" in warnings(content)[0]


def test_codes_with_a_point_name_the_rows_of_a_grid():
    rows = "2022,47.1,1,2\n2023,47.1,3,4\n2022,47.2,5,6\n2023,47.2,7,8\n"
    assert list(seen("Year,Code,Jan,Feb\n" + rows)) == ["47.1", "47.2"]


def test_rows_of_a_vendors_tags_are_no_periods():
    content = "202301 *M,A@X\n.DESC,Shops\n.T1,198001\n.DEC_PREC,1\n.MAG,0\n202301,1.5\n202302,2\n"
    assert seen(content) == {"A@X": "2023-01: 1.5 2"}


def test_the_date_of_a_vendors_last_change_is_not_the_period():
    content = "20231 *Q,.excel_last,A@X\n.DTLM,,Jan-26-2024 08:30\n.MAG,,9\n"
    content += "".join(f"2023{q},2023-{3 * q:02}-30,{q}.5\n" for q in (1, 2, 3, 4))
    assert seen(content) == {"A@X (quarterly)": "2023-Q1: 1.5 2.5 3.5 4.5"}


def test_one_date_across_is_doubted_where_a_column_has_many():
    content = "Key,Last,A,B\nStamp,,Jan 2024,Jan 2024\n"
    content += "".join(f"k{n},2023-0{n}-28,{n}.5,{n}.7\n" for n in range(1, 6))
    assert "a column has dates too" in warnings(content)[0]


def test_a_column_without_a_heading_is_left_out_where_no_heading_can_have_shifted():
    far = "Date,A,B,,\n2023-01,1.5,2,,\n2023-02,2.5,3,,9.9\n"
    changes = "Date,A,,B,\n2023-01,1.5,0.1,2,0.2\n2023-02,2.5,0.3,3,0.4\n"
    for content in (far, changes):
        assert seen(content) == {"A": "2023-01: 1.5 2.5", "B": "2023-01: 2 3"}
        assert "its column is left out" in warnings(content)[0]


@pytest.mark.parametrize("totals", [("30", "70"), ("1.5", "3.5")])
def test_a_years_total_before_the_months_of_a_grid_is_no_label(totals):
    content = "Year,Whole,Jan,Feb\n2022,{},10,20\n2023,{},30,40\n".format(*totals)
    assert seen(content) == {"file": "2022-01: 10 20 . . . . . . . . . . 30 40"}


def test_a_note_mark_among_the_years_does_not_end_a_year():
    assert seen("Year,Month,A\n2023,Jan,1.5\n(see),Feb,2\n,Mar,3\n") == {"A": "2023-01: 1.5 2 3"}


def test_running_totals_are_left_out_with_a_warning():
    content = "Year,Month,A\n2023,January,1.5\n,February,2\nSo far\n2023,January-February,3.5\n"
    assert seen(content) == {"A": "2023-01: 1.5 2"}
    assert "running totals" in warnings(content)[0]


def _stray_sheets(rng, truth):
    """Sheets that agencies put beside their data."""
    names, first = random_layouts.BRANCHES.split(","), min(truth[0][1]) // truth[0][0]
    months = [
        (year, name) for year in (first, first + 1, first + 2) for name in random_layouts.MONTHS
    ]
    hints = [["", "Farming", "Quarrying"]]
    for year, month in months:
        hints += [[str(year), f"When: {year}", "A year"]] * (month == "Jan")
        hints.append([f"{month} {year}", f"When: {month} {year}", "A month"])
    sheets = {
        "Read me": [["Made for the yearbook"], ["Released", f"{first + 3}-04-15"], ["Pages", "12"]],
        "Contents": [["Table", "Title"], *([str(n), name] for n, name in enumerate(names, 1))],
        "Dictionary": [
            ["Code", "Unit", "Begins", "Digits"],
            *(
                [name, "%", f"{first}-{rng.randint(1, 12):02}", str(rng.randrange(4))]
                for name in names
            ),
        ],
        "Hints": hints,
        "Weights": [["Branch", *map(str, range(first, first + 4))], *([n, *"1234"] for n in names)],
    }
    return {title: sheets[title] for title in rng.sample(sorted(sheets), rng.randrange(4))}


def _flagged(rng, text):
    rows = list(csv.reader(io.StringIO(text), delimiter=max(",;\t", key=text.count)))
    for row in rows:
        for column, cell in enumerate(row):
            if "." in cell[-3:-2] and cell != ".." and rng.random() < 0.03:
                row[column] += rng.choice([" p", " (r)", "*"])
    return [*rows, *[[], ["p Provisional"], ["1) Break in 2015"]] * rng.randrange(2)]


def test_random_workbooks_are_read_rightly_or_with_a_warning_or_refused(monkeypatch):
    """The sheets are handed over as they are, since opening a workbook takes a process."""
    book, outcomes = [], Counter()
    monkeypatch.setattr(workbooks, "is_workbook", lambda _: True)
    monkeypatch.setattr(
        workbooks,
        "sheets",
        lambda _, context: [s for s in book if context.options.sheet in (None, s.title)],
    )
    for seed in range(250):
        rng = random.Random(seed)
        truth, text = random_layouts.written(seed)
        sheets = [("Data", _flagged(rng, text)), *_stray_sheets(rng, truth).items()]
        rng.shuffle(sheets)
        book[:] = [
            Table(columns_of(([c.strip() for c in r] for r in rows), DEFAULT_LIMITS), title=title)
            for title, rows in sheets
        ]
        try:
            reading = examine("a.xlsx", b"", explain=True)
        except InputError:
            outcomes["refused"] += truth[0][0] > 1  # Annual data must be.
            continue
        right = _values(reading) == sorted((n, sorted(values.items())) for n, values in truth)
        assert right or reading.warnings, seed
        outcomes["right" if right else "wrong, with a warning"] += 1
        (tables,) = (sheet.tables for sheet in reading.sheets if sheet.sheet == "Data")
        if right and len(tables) == 1:
            stated = examine("a.xlsx", b"", NO_OPTIONS.updated(tables[0].options))
            assert _values(stated) == _values(reading), seed
    assert outcomes["right"] > 4 * (outcomes["refused"] + outcomes["wrong, with a warning"])


def _values(reading):
    return sorted(
        (periods.PER_YEAR[series.key.frequency], list(series.observations()))
        for release in reading.releases
        for series in release.series
    )
