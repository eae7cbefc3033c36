"""Saying where a table is, and being told."""

import re
import shlex

import pytest

from conjuncture.sources import explanation, reading
from conjuncture.sources.options import DEFAULT_LIMITS, NO_OPTIONS
from conjuncture.sources.reading import examine
from tests.sources.support import refusal, seen, warnings, workbook, zipped

TWO = {"A": "2023-12: 1.5 2.5", "B": "2023-12: 7 8"}
MOVED = "Month,A\n2024-01,1.5\n2024-02,2\n2024-03,3\nAll,6.5\n"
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
    "marks of notes beside the values, and notes under them": (
        "A,,B\n1.5,1),7\n2.5,,8\n\n1) Revised\n",
        "range=A2: first_period=2023-12 names_in=1",
        TWO,
    ),
    "years, months and days apart": (
        "Year,Month,Day,A,B\n2023,12,31,1.5,7\n2024,1,31,2.5,8\n",
        "periods_in=A-C names_in=1",
        TWO,
    ),
    "wrong periods that are left out": (
        "x,A,B\n2023-12,1.5,7\n2023-01,2.5,8\n",
        "range=B2: first_period=2023-12 names_in=1 leave_out=A",
        TWO,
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
    ("content", "options", "warning"),
    [
        (MOVED, "leave_out=4,5", "takes 4 out, which has values for '2024-03'"),
        (MOVED, "periods_in=A names_in=1 leave_out=4,5", "takes 4 out"),
        ("x,2024-01,2024-02\nA,1,2\n", "periods_in=1 leave_out=C", "takes C out"),
        (MOVED, "range=B3:B4 periods_in=A", "starts before the range, in line 2"),
        (
            MOVED,
            "range=B2: first_period=2023-01 skip=All",
            "('2024-01') stands beside the first value",
        ),
        ("D,1\n2024,9\nJ,2\n", "range=B1: first_period=2023-12", "list 2 in leave_out"),
    ],
)
def test_a_place_that_the_table_has_moved_from_is_reported(content, options, warning):
    assert warning in warnings(content, *options.split())[0]


def test_a_total_that_is_left_out_is_not_reported():
    assert not warnings(MOVED, "periods_in=A", "names_in=1", "leave_out=5")


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("x,A\n2024-01,1\n\nx,B\n2024-02,2\n", "periods_in=A names_in=1", "another header"),
        ("x,A\nsoon,1\n2024-02,2\n", "periods_in=A names_in=1", "('soon') is not a period"),
        ("x,A,\n2024-01,1,2\n", "periods_in=A names_in=1", "leave_out=C the file gives 1"),
        ("x,A\n2024-01,1\n", "periods_in=D", "D is outside the sheet, which ends at B2"),
        ("x,A\n2024-01,1\n", "periods_in=A range=B9:", "has no numbers"),
        ("1,2\n3,4\n", "range=A1: first_period=2020-01 layout=years-in-rows", "needs 12"),
        ("T\nx\nx,A\n2024-01,1\n", "range=B3: periods_in=A names_in=2", "names_in=3 the file"),
        ("x,A,,x,B\n2024-01,1,,2023-01,2\n", "periods_in=A names_in=1", "but a date"),
        ("2024-02,1\n2024-01,2\n", "range=B1: first_period=2024-01", "out of step"),
        (
            "2019,1,2,3,4\n2021,1,2,3,4\n",
            "range=B1: first_period=2019-Q1 layout=years-in-rows",
            "('2021') is out of step",
        ),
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


@pytest.mark.parametrize(
    ("content", "options", "ending"),
    [
        ("x;A\n2024-01;1,234\n", "", "Set decimal=point or decimal=comma"),
        (
            "x,A\n2024-01,1\n2024-02,tbd\n2024-03,kept back\n2024-04,2\n",
            "missing=tbd",
            "Set missing=tbd 'missing=kept back' if it marks a gap",
        ),
        (
            "x,A\n2024-01-10,1\n2024-01-11,2\n",
            "",
            "aggregate=last. The file then has a further fault: no observations: the values cover "
            "no whole period, so none can be aggregated",
        ),
        (
            "x,A\n01/01/2024,1\n01/02/2024,2\n01/03/2024,3\n",
            "",
            "Set date_order=day-first. With date_order=month-first it is refused: 'A' is daily "
            "data, with several values a month from line 2, column 2 ('1') on",
        ),
    ],
)
def test_an_option_is_offered_with_what_came_of_trying_it(content, options, ending):
    assert refusal(content, *options.split()).endswith(ending)
    assert refusal(zipped({"a.csv": content}), *options.split()).count("Set ") == 1


def test_a_choice_is_offered_to_the_form_and_untried_only_on_a_very_large_file(monkeypatch):
    content = b"x;A\n2024-01;1,234\n"
    offered = reading.explained("a.csv", content, NO_OPTIONS, DEFAULT_LIMITS).advice
    assert [one.options for one in offered] == [["decimal=point"], ["decimal=comma"]]
    monkeypatch.setattr(reading, "_MOST_TRIED_BYTES", 5)
    assert refusal(content).endswith("decimal=comma (not tried on so large a file)")


def test_the_explanation_gives_each_sheet_and_the_cells_of_each_name():
    rows = [["Output"], ["", "US", "", "DE"], ["Month", "Cars", "Ships", "Cars"]]
    rows += [[f"2024-0{month}", 1.5, 2.5, 3.5] for month in (1, 2, 3)]
    read = examine("a.xlsx", workbook(Notes=[["Read me"]], Data=rows), explain=True)
    assert list(explanation.lines(read.sheets)) == [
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
