"""Tables that allow two readings, and labels that stand for several series."""

import re
from collections import Counter

import pytest

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.sources.reading import read
from tests.sources.random_layouts import written
from tests.sources.support import refusal, seen, warnings, workbook, zipped


def lines(labels, width):
    """Line n holds n.1, n.2 and so on."""
    return "".join(
        ",".join([str(label), *(f"{n}.{k + 1}" for k in range(width))]) + "\n"
        for n, label in enumerate(labels, 1)
    )


def long(heading, parts):
    return f"Year,{heading},Value\n" + lines([f"{y},{p}" for y in (2021, 2022) for p in parts], 1)


def test_known_series_in_any_layout_are_read_rightly_or_refused():
    outcomes = Counter()
    for seed in range(600):
        truth, text = written(seed)
        said = []
        try:
            (release,) = read("a.csv", text.encode(), warn=said.append)
        except InputError:
            outcomes["refused"] += truth[0][0] > 1  # Annual data must be.
            continue
        missing = list(truth)
        for series in release.series:
            found = periods.PER_YEAR[series.key.frequency], dict(series.observations())
            assert found in missing, (seed, series.key)
            missing.remove(found)
        assert not missing or any("left out" in warning for warning in said), seed
        outcomes["read"] += 1
    assert outcomes["read"] > 7 * outcomes["refused"]


@pytest.mark.parametrize("count", [4, 12, 14])
@pytest.mark.parametrize("years", ["2022,2022,2022,2022,2023", "2022,,,,2023"])
def test_line_numbers_under_years_and_quarter_numbers_are_no_months(count, years):
    labels = [f"{n},Branch {chr(64 + n)}" for n in range(1, count + 1)]
    found = seen(f"Line,,{years}\n,,1,2,3,4,1\n" + lines(labels, 5))
    assert len(found) == count
    assert found["2 | Branch B (quarterly)"] == "2022-Q1: 2.1 2.2 2.3 2.4 2.5"


@pytest.mark.parametrize(
    "content",
    [
        "COICOP,2020,2021,2022\n" + lines([f"{n:02}" for n in range(1, 13)], 3),
        ",,2020,2021\n" + lines(["I,Current", "II,Capital", "III,Financial", "IV,Errors"], 2),
        "Income quartile,2020,2021\n" + lines(["Q1", "Q2", "Q3", "Q4"], 2),
        ",2020,2021\n" + lines(["Q1", "Q2", "Q3", "Q4", "Q5"], 2),
        "Item,2021,,2022,\n,I,II,I,II\n" + lines(["GDP"], 4),
        long("Canton", range(1, 13)),
        long("Income quartile", range(1, 5)),
        long("Quintile", ["Q1", "Q2", "Q3", "Q4", "Q5"]),
        long("Semestre", ["I", "II"]),
        long("Cuatrimestre", ["I", "II", "III"]),
        long("Bimestre", ["I", "II", "III", "IV", "V", "VI"]),
    ],
)
def test_what_only_looks_like_months_or_quarters_is_refused(content):
    assert "no observations" in (message := refusal(content)) or "annual" in message


def test_a_heading_settles_what_counts_mean():
    assert seen("Rok,Miesiąc,CPI\n2023,I,1.5\n,II,2\n") == {"CPI": "2023-01: 1.5 2"}
    grid = "Mis,2022,2023\n" + lines(range(1, 13), 2)
    assert "'Mis' are taken for months" in warnings(grid)[0]
    assert not warnings(grid, "period_column=Mis")
    assert seen(grid, "period_column=Mis")["file"].startswith("2022-01: 1.1 2.1 3.1")
    assert "fiscal" in refusal("Fiscal year,Quarter,GDP\n2022,Q4,1.5\n2023,Q1,2.5\n")


def test_a_first_row_whose_month_is_misspelt_is_no_header():
    assert "is not a period" in refusal("Año,Mes,IP\n2023,Enreo,1.5\n,Febrero,2.5\n,Marzo,3.5\n")


TABLES = {
    "labels under two headings that sound like remarks": (
        "Marital status,Work status,Period,Total\n"
        + lines(
            [f"{a},{b},2023-0{m}" for a in ("Single", "Wed") for b in ("In", "Out") for m in "12"],
            1,
        ),
        {
            "Single | In | Total": "2023-01: 1.1 2.1",
            "Single | Out | Total": "2023-01: 3.1 4.1",
            "Wed | In | Total": "2023-01: 5.1 6.1",
            "Wed | Out | Total": "2023-01: 7.1 8.1",
        },
    ),
    "national, then urban": (
        "National\nItem,2022,2023\n,Dec,Jan\nRate,9.5,9.7\n\n"
        "Urban\nItem,2022,2023\n,Dec,Jan\nRate,10.5,10.9\n",
        {"National | Rate": "2022-12: 9.5 9.7", "Urban | Rate": "2022-12: 10.5 10.9"},
    ),
    "levels, then growth in later months": (
        "Month,IP\nIndex,\n2023-01,100.5\n2023-02,101\nChange,\n2023-03,0.5\n2023-04,-1\n",
        {"Index | IP": "2023-01: 100.5 101", "Change | IP": "2023-03: 0.5 -1"},
    ),
    "one series that goes on under another caption": (
        "Month,IP\nFinal,\n2023-01,100.5\n2023-02,101\nEarly,\n2023-03,99\n2023-04,102\n",
        {"IP": "2023-01: 100.5 101 99 102"},
    ),
    "one label under two parents, in different months": (
        "Item,2023-01,2023-02\nOut,5.5,6\n  Other,1.5,\nIn,8.5,9\n  Other,,2.5\n",
        {
            "Out": "2023-01: 5.5 6",
            "Out | Other": "2023-01: 1.5",
            "In": "2023-01: 8.5 9",
            "In | Other": "2023-02: 2.5",
        },
    ),
    "a year's total before its months": (
        "Region,Period,Value\n"
        + lines([f"{r},2022 {p}" for r in ("Ost", "West") for p in ("Summe", "Jan", "Feb")], 1),
        {"Ost": "2022-01: 2.1 3.1", "West": "2022-01: 5.1 6.1"},
    ),
    "footnote marks on numbers and years": (
        "Year;Month;IP\n20221);Nov;101,52)\n;Dec;102,1 a\n2023;Jan;103,43/\n"
        "1) revised\n2) estimate\n3/ Strike\n",
        {"IP": "2022-11: 101.5 102.1 103.4"},
    ),
    "codes without a heading": (
        ",,Month,IP\n7,202301,Jan 2023,1.5\n7,202302,Feb 2023,2.5\n",
        {"IP": "2023-01: 1.5 2.5"},
    ),
    "headings one to a line": (
        '"Quarter"\n,"In"\n,"Out"\n"2022K1",41,39\n"2022K2",42,38\n',
        {"In (quarterly)": "2022-Q1: 41 42", "Out (quarterly)": "2022-Q1: 39 38"},
    ),
}


@pytest.mark.parametrize("kind", TABLES)
def test_series_are_told_apart_by_what_the_table_shows(kind):
    content, expected = TABLES[kind]
    assert seen(content) == expected
    for name, values in expected.items():
        assert seen(content, f"select={name.removesuffix(' (quarterly)')}") == {name: values}


def test_series_that_only_their_place_parts_or_joins_come_with_a_warning():
    blocks = "Month,IP\n2023-01,100.5\n2023-02,101\n\n2023-01,0.5\n2023-02,-1\n"
    assert seen(blocks) == {"IP #1": "2023-01: 100.5 101", "IP #2": "2023-01: 0.5 -1"}
    assert "only their order" in warnings(blocks)[0]
    assert "read as one series" in warnings("Month,IP,IP\n2023-01,1.5,\n2023-02,,2.5\n")[0]


def test_an_option_that_would_give_a_wrong_result_is_not_advised():
    rows = ["01,", "01,2.4", "02,0.3", "02,2.6", "03,0.5", "03,2.2", "04,0.2", "04,2.1"]
    two_rates = "Month,Rate\n" + "".join(f"2023-{row}\n" for row in rows)
    assert "duplicates" not in refusal(two_rates)
    assert "would mix" in refusal(two_rates, "duplicates=first")
    assert "duplicates" not in refusal("Item,Jan 2024,Feb 2024,Mar 2024,Mar 2024\nA,99,101,102,1\n")
    assert "missing=" not in refusal("Month;IP\n2023-01;101,5\n2023-02;103,42)\n")


def test_a_member_without_data_does_not_stop_a_zip_but_a_faulty_one_does():
    members = {
        "data.csv": "date,ip\n2024-01,1.5\n",
        "dsd.xml": '<?xml version="1.0"?><Structure xmlns="urn:sdmx"><Header/></Structure>',
        "blank.xlsx": workbook(Sheet=[]),
    }
    assert seen(zipped(members)) == {"ip": "2024-01: 1.5"}
    assert "passed over" in warnings(zipped(members))[0]
    assert "b.csv" in refusal(zipped(members | {"b.csv": "date,x\n2024-01,1.5\n2024-13,2\n"}))


@pytest.mark.parametrize(
    ("titles", "now", "later"),
    [
        (("Levels\n2005 - {}", "Growth\n2006 - {}"), "2023pr", "2024p"),
        (("Levels, {}", "Growth, {}"), "2005Q1-2023Q4", "2005Q2-2024Q1"),
        (("Levels in {}", "Growth in {}"), "December 2023", "March 2024"),
    ],
)
def test_the_advice_for_a_name_with_a_span_holds_in_the_next_release(titles, now, later):
    def table(span):
        blocks = zip(titles, ("100.5,101", "1.5,2"), strict=True)
        return "".join(f'"{t.format(span)}"\n,2023Q3,2023Q4\nGDP,{v}\n\n' for t, v in blocks)

    (warning,) = warnings(table(now))
    rename, select = re.findall(r"'(rename\..*?|select=.*?)'", warning)
    expected = {"NAME (quarterly)": "2023-Q3: 100.5 101"}
    assert seen(table(later), select, "name=NAME") == expected
    assert seen(table(later), rename).items() > expected.items()


def test_a_base_period_is_no_span():
    assert not warnings("Month,CPI 2022-2023=100,PPI Dec 2023=100\n2023-12,1.5,2.5\n")


@pytest.mark.parametrize("options", [["rename.IQ=x"], ["select=IQ"], ["select=IP", "select=IQ"]])
def test_a_rename_or_select_that_matches_nothing_is_an_error(options):
    assert "IQ matches no series" in refusal("Month,IP\n2023-01,1.5\n", *options)
