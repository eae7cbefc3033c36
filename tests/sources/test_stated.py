"""Saying where a table is, and being told."""

import re
import shlex

import pytest

from conjuncture.sources import explanation
from conjuncture.sources.reading import examine
from tests.sources.support import refusal, seen, warnings, workbook

TWO = {"A": "2023-12: 1.5 2.5", "B": "2023-12: 7 8"}
CASES = {
    "series in columns": (
        "Title\nx,A,,B\n.MAG,0,,0\n2023-12,1.5,p,7\n2024-01,2.5,,8\n\nSource: us\n",
        "range=B4: periods_in=A names_in=2",
        TWO,
    ),
    "without a range, all below the names": (
        "y,m,A,%,B\n2023,12,1.5,0.1,7\n2024,1,2.5,0.2,8\n",
        "periods_in=A,B names_in=1 leave_out=D",
        TWO,
    ),
    "series in rows under merged years": (
        ",,2023,2024,\n,,Dec,Jan,Total\n1,A,1.5,2.5,4\n,all,3,3,6\n2,B,7,8,15\n",
        "range=C3: periods_in=1,2 names_in=B leave_out=4",
        TWO,
    ),
    "a long table": (
        "2023-12,A,1.5\n2023-12,B,7\n2024-01,A,2.5\n2024-01,B,8\n",
        "range=C1:C periods_in=A names_in=B",
        TWO,
    ),
    "a grid with a name in a cell": (
        "Series,A\n,Jan,Dec,Year\n2023,,1.5,9\n2024,2.5,,9\nAverage,1,2,9\n",
        "range=B3: periods_in=A,2 names_in=B1",
        {"A": TWO["A"]},
    ),
    "a grid with the years across": (
        ",2023,2024\nI,,2.5\nIV,1.5,\n",
        "periods_in=1,A name=A",
        {"A (quarterly)": "2023-Q4: 1.5 2.5"},
    ),
    "no periods": ("A,B\n1.5,7\n2.5,8\n", "range=A2: first_period=2023-12 names_in=1", TWO),
    "periods that nobody could parse": (
        "who,D,J\nA,1.5,2.5\nB,7,8\n",
        "range=B2: first_period=2023-12 layout=series-in-rows names_in=A",
        TWO,
    ),
    "quarters of fiscal years": (
        "FY,1,2,3,4\n22/23,1,2,3,4\n23/24,5,,,\n",
        "range=B2:E first_period=2022-07 frequency=quarterly layout=years-in-rows",
        {"file (quarterly)": "2022-Q3: 1 2 3 4 5"},
    ),
    "no names": (
        "2023-12,1.5,7\n2024-01,2.5,8\n",
        "periods_in=A",
        {"file | B": TWO["A"], "file | C": TWO["B"]},
    ),
    "a range alone, in which the rest is guessed": (
        "junk,1,2\nMonth,A,B,9\n2023-12,1.5,7,9\n2024-01,2.5,8,9\noops,1,1\n",
        "range=A2:C4",
        TWO,
    ),
}


@pytest.mark.parametrize("kind", CASES)
def test_a_table_is_read_from_the_place_that_is_stated(kind):
    content, options, expected = CASES[kind]
    assert seen(content, *options.split()) == expected


def test_an_open_range_reads_next_months_file_and_a_closed_one_warns():
    later = "x,A\n2023-12,1.5\n2024-01,2.5\n2024-02,3\nAverage,2\n\n1) A note\n"
    place = ("periods_in=A", "names_in=1")
    assert seen(later, "range=B2:B", *place) == {"A": "2023-12: 1.5 2.5 3"}
    assert not warnings(later, "range=B2:B", *place)
    assert "goes on after the range, in line 4" in warnings(later, "range=B2:B3", *place)[0]


def test_an_empty_row_that_is_counted_as_a_period_is_reported():
    assert "list 2 in leave_out" in warnings("1.5\n\n2.5\n", "range=A1:", "first_period=2020-01")[0]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("x,A\n2024-01,1\n\nx,B\n2024-02,2\n", "periods_in=A names_in=1", "another header"),
        ("x,A\nsoon,1\n2024-02,2\n", "periods_in=A names_in=1", "('soon') is not a period"),
        ("x,A,\n2024-01,1,2\n", "periods_in=A names_in=1", "leave_out=C the file gives 1"),
        ("x,A\n2024-01,1\n", "periods_in=D", "D is outside the sheet, which ends at B2"),
        ("x,A\n2024-01,1\n", "periods_in=A range=B9:", "has no numbers"),
        ("1,2\n3,4\n", "range=A1: first_period=2020-01 layout=years-in-rows", "needs 12"),
        ("x,A\n2024-01,1\n", "leave_out=1-9", "leave no cell"),
        ("x", "names_in=1", "need periods_in"),
        ("x", "first_period=2020-01", "needs range"),
        ("x", "range=B5:A1", "top left corner first"),
        ("x", "periods_in=A1", "no single cell"),
        ("x", "leave_out=1-9999999", "at most"),
    ],
)
def test_a_place_that_does_not_fit_is_refused_with_the_cause(content, options, cause):
    assert cause in refusal(content, *options.split())


def advice(message):
    return [shlex.split(one) for one in re.findall(r"With (.+?) the file gives", message)]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Month,A,,B\n2023-12,1.5,0.1,7\n2024-01,2.5,0.2,8\n", TWO),
        ("Month,A,B\n2023-12,1.5,7\nnew base,1,1\n2024-01,2.5,8\n", TWO),
        ("Month,A,B\n2023-12,1.5,7\n,1.1,1.1\n2024-01,2.5,8\n", TWO),
        (",2023-12,2024-01\nA,1.5,2.5\n,0.1,0.2\nB,7,8\n", TWO),
        (
            "Year,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep\n2023-24,1,2,3,4\n",
            {"file": "2023-10: 1 2 3 4"},
        ),
        (
            "Year,J,F,M,A,M,J,J,A,S,O,N,D\n2022" + ",1.5" * 12 + "\n2023,2\n",
            {"file": "2022-01: " + "1.5 " * 12 + "2"},
        ),
        ("A\n1.5\n2.5\n3.5\n4.5\n", {"A": "2000-01: 1.5 2.5 3.5 4.5"}),
    ],
)
def test_the_options_in_a_refusal_read_the_likely_table(content, expected):
    (options,) = advice(refusal(content))
    assert seen(content, *options) == expected


def test_options_that_would_not_read_the_file_are_not_advised():
    message = refusal("Month,A\n2023-12,1.5\nnew base,1\n2024-01,oops\n2024-02,2\n2024-03,2\n")
    assert "is not a period" in message
    assert "skip=" not in message


def test_the_explanation_gives_each_sheet_and_the_cells_of_each_name():
    rows = [["Output"], ["", "US", "", "DE"], ["Month", "Cars", "Ships", "Cars"]]
    rows += [[f"2024-0{month}", 1.5, 2.5, 3.5] for month in (1, 2, 3)]
    reading = examine("a.xlsx", workbook(Notes=[["Read me"]], Data=rows), explain=True)
    assert list(explanation.lines(reading.sheets)) == [
        "a.xlsx, sheet 'Notes': passed over, no observations: the only row is 'Read me'",
        "a.xlsx, sheet 'Data'",
        "  --set sheet=Data --set range=B4: --set periods_in=A --set names_in=2,3",
        "    US | Cars: monthly, values from B4, name from B2, B3",
        "    US | Ships: monthly, values from C4, name from C2, C3",
        "    DE | Cars: monthly, values from D4, name from D2, D3",
    ]


def test_the_explanation_says_where_its_options_give_other_names():
    blocks = "Levels\n,2024Q1,2024Q2\nGDP,100,101\n\nGrowth\n,2024Q1,2024Q2\nGDP,1.5,2\n"
    (sheet,) = examine("a.csv", blocks.encode(), explain=True).sheets
    assert [table.options[0] for table in sheet.tables] == ["range=B3:3", "range=B7:"]
    assert sheet.tables[0].remark == "with these options 'Levels | GDP' is named 'GDP'"
