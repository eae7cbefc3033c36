"""Numbers that may count months, or something else."""

import json

import numpy as np
import pytest

from tests.sources.support import refusal, releases, seen, warnings

YEARS = (2021, 2022, 2023)
LEVELS = (100 + np.cumsum(np.random.default_rng(0).normal(0.3, 0.5, 36))).round(1).reshape(3, 12)


def text(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def long(heading, values):
    rows = [(year, n + 1, values[y][n]) for y, year in enumerate(YEARS) for n in range(12)]
    return text(("Year", heading, "x"), *rows)


def years_down(heading, values):
    return text((heading, *range(1, 13)), *((year, *values[y]) for y, year in enumerate(YEARS)))


def years_across(heading, values):
    return text((heading, *YEARS), *((n + 1, *values[:, n]) for n in range(12)))


LAYOUTS = pytest.mark.parametrize("layout", [long, years_down, years_across])


@LAYOUTS
@pytest.mark.parametrize("heading", ["Okres", "Average weekly hours", "Gross domestic product"])
def test_numbers_under_an_unknown_heading_are_months_with_a_warning(layout, heading):
    ((series,),) = (release.series for release in releases(layout(heading, LEVELS)))
    assert (series.label(series.start), list(series.values)) == ("2021-01", list(LEVELS.flat))
    assert f"under {heading!r} are taken for months" in warnings(layout(heading, LEVELS))[0]


@LAYOUTS
@pytest.mark.parametrize("heading", ["Line", "Industry", "Months unemployed", "Maturity (months)"])
def test_a_heading_of_something_else_shows_that_numbers_are_no_months(layout, heading):
    assert "annual" in refusal(layout(heading, LEVELS))


@pytest.mark.parametrize("heading", ["Kuu", "Mėnuo", "Mjesec", "الشهر", "เดือน", "माह"])
def test_a_word_for_month_needs_no_other_evidence(heading):
    seasonal = np.array([[5, 1, 9] * 4] * 3)
    assert seen(long(heading, seasonal))["x"].startswith("2021-01: 5 1 9 5")


def test_numbers_with_labels_of_their_own_are_no_months():
    rows = [
        (y, f"{n:02}", f"Goods {'ABCDEFGHIJKL'[n - 1]}", n / 4) for y in YEARS for n in range(1, 13)
    ]
    assert "annual" in refusal(text(("Year", "", "", "x"), *rows))


def test_maturities_are_no_months():
    rows = [(year, 1.1, 1.2, 1.3, 1.4) for year in YEARS]
    assert "annual" in refusal(text(("Year", "1M", "3M", "6M", "12M"), *rows))


@pytest.mark.parametrize(
    ("heading", "periods", "cause"),
    [
        ("Semester", "2022-1 2022-2", "no month"),
        ("Period", "2022-1 2022-2 2023-1 2023-2", "half-year"),
        ("Year-week", "202301 202302 202303", "no month"),
        ("Bimestre", "2023/01 2023/02 2023/03", "no month"),
        ("Fiscal quarter", "2023Q1 2023Q2", "fiscal"),
    ],
)
def test_other_parts_of_a_year_are_refused_with_their_year_too(heading, periods, cause):
    assert cause in refusal(text((heading, "x"), *((period, 1.5) for period in periods.split())))


@pytest.mark.parametrize("title", ["Hours per week", "Fiscal year 2023"])
def test_a_title_over_months_says_nothing_of_them(title):
    assert seen(text((title, "x"), ("2023-01", 1.5), ("2023-02", 2))) == {"x": "2023-01: 1.5 2"}


def test_whole_values_before_the_period_are_no_codes():
    """The Census Bureau's API gives the value first, and the code of the area last."""
    states = {"36": 7000, "48": 6000}
    rows = [[str(states[code] + q), f"2023-Q{q}", code] for q in (1, 2, 3) for code in states]
    assert seen(json.dumps([["Emp", "time", "state"], *rows])) == {
        "36 | Emp (quarterly)": "2023-Q1: 7001 7002 7003",
        "48 | Emp (quarterly)": "2023-Q1: 6001 6002 6003",
    }


def test_fred_md_rows_that_all_lack_a_cell_are_refused():
    content = "sasdate,A,B,C\nTransform:,5,5,2\n1/1/2023,1,3\n2/1/2023,1,3\n"
    assert "do not match its rows" in refusal(content)
