"""Habits of publishers that a reader can take for something else. The data is made up."""

import json
from datetime import date

import pytest

from tests.sources.support import history, refusal, releases, seen, workbook

A, B = "2024-01: 1.5 2.5 3.5", "2024-01: 7.1 7.2 7.4"
MONTHS = ["2024-01", "2024-02", "2024-03"]
ROWS = list(zip((1, 2, 3), (1.5, 2.5, 3.5), (7.1, 7.2, 7.4), strict=True))


def lines(header, template):
    """The template for each month `m`, with its values `a` and `b`."""
    return "\n".join([header, *(template.format(m=m, a=a, b=b) for m, a, b in ROWS), ""])


@pytest.mark.parametrize("code", ["20240{m}", "2024000{m}0{m}"])
def test_a_code_for_the_period_is_neither_a_series_nor_part_of_a_name(code):
    row = f"2024M0{{m}},{code}"
    assert seen(lines("month,tlist,ip", row + ",{a}")) == {"ip": A}
    long = lines("month,tlist,sector,value", f"{row},food,{{a}}\n{row},fuel,{{b}}")
    assert seen(long) == {"food": A, "fuel": B}


def test_a_unix_time_beside_the_month_is_no_series():
    table = "stamp,year,month,ip\n1704063600000,2024,1,1.5\n1706742000000,2024,2,2.5\n"
    assert seen(table) == {"ip": "2024-01: 1.5 2.5"}


def test_values_that_merely_start_like_their_year_are_kept():
    found = seen("month,jobs,ip\n2024-01,202401,1.5\n2024-02,202477,2.5\n")
    assert found["jobs"] == "2024-01: 202401 202477"


@pytest.mark.parametrize(("heading", "cell"), [("DAY", "1"), ("Last update", "20240415")])
def test_a_column_of_days_or_of_update_dates_is_no_series(heading, cell):
    assert seen(lines(f"date,{heading},ip", f"2024-0{{m}}-01,{cell},{{a}}")) == {"ip": A}


def test_values_headed_month_are_not_taken_for_more_periods():
    table = lines("Month,Index,Change over the\n,,Month", "2024-0{m},{a},{b}")
    assert sorted(seen(table).values()) == [A, B]


def test_a_grade_that_changes_does_not_split_a_series():
    table = "geo,time,value,quality\nDE,2024-01,1.5,Good\nDE,2024-02,2.5,Acceptable\n"
    assert seen(table) == {"DE": "2024-01: 1.5 2.5"}


def test_grades_after_numbers_are_dropped_but_a_lone_b_may_mean_billions():
    assert seen("month,ip\n2024-01,1.5A\n2024-02,2.5B\n2024-03,3.5C\n") == {"ip": A}
    assert "'1.5B'" in refusal("month,ip\n2024-01,1.5B\n2024-02,2.5B\n")


@pytest.mark.parametrize(
    ("header", "template", "names"),
    [
        ("month,nace,index", "2024-0{m},10,{a}\n2024-0{m},20,{b}", ["10 | index", "20 | index"]),
        ("area,month,ip", "ALL,2024-0{m},{a}\n10,2024-0{m},{b}", ["ALL | ip", "10 | ip"]),
        (
            "v,mmm,when,item",
            "{a},2024-0{m},2024M{m},All\n{b},2024-0{m},2024M{m},01 Food",
            ["All | v", "01 Food | v"],
        ),
    ],
)
def test_codes_that_look_like_numbers_name_the_series(header, template, names):
    assert seen(lines(header, template)) == dict(zip(names, (A, B), strict=True))


def test_years_far_from_their_quarters_are_found_in_unsorted_rows():
    table = (
        "time;kind;code;label;value\n2024;q;QUART1;1. Quartal;3,5\n2019;q;QUART4;4. Quartal;1,5\n"
    )
    (series,) = releases(table)[0].series
    assert [(series.label(p), v) for p, v in series.observations()] == [
        ("2019-Q4", 1.5),
        ("2024-Q1", 3.5),
    ]


@pytest.mark.parametrize(
    "labels",
    [
        ("2023/ 7- 9.", "10-12.", "2024/ 1- 3."),
        ("T323", "T423", "T124"),
        ("Sep Qtr 2023", "Dec Qtr 2023", "Mar Qtr 2024"),
    ],
)
def test_further_spellings_of_quarters_are_read(labels):
    table = ",gdp\n{},1.5\n{},2.5\n{},3.5\n".format(*labels)
    assert seen(table) == {"gdp (quarterly)": "2023-Q3: 1.5 2.5 3.5"}


@pytest.mark.parametrize("label", ["p 202403", "2024|Marzo<P>", "MO032024", "2024年3月份"])
def test_further_spellings_of_months_are_read(label):
    assert seen(f"when,ip\n{label},1.5\n") == {"ip": "2024-03: 1.5"}


def test_periods_may_be_given_by_their_start_and_end():
    assert seen(lines("start,end,ip", "2024-0{m}-01,2024-0{m}-28,{a}")) == {"ip": A}


def test_both_marks_in_a_comma_separated_column_settle_each_other():
    table = 'code,month,value\npay,2024-01,"1,500"\nprice,2024-01,101.125\n'
    assert seen(table) == {"pay": "2024-01: 1500", "price": "2024-01: 101.125"}


def test_stacked_tables_are_told_apart_by_their_titles_not_by_the_word_month():
    block = "{}\n,Month\n,2024-01,2024-02,2024-03\nNorth,{}\n\n"
    table = block.format("Index", "1.5,2.5,3.5") + block.format("Rate", "7.1,7.2,7.4")
    assert seen(table) == {"Index | North": A, "Rate | North": B}


def test_grids_between_spaces_keep_their_titles_and_may_stop_early():
    block = "{}\nYEAR  Q1  Q2  Q3  Q4\n2023  {}\n2024  {}\n\n"
    table = block.format("RETAIL SALES", "1  2  3  4", 5) + block.format("FACTORS", "5  6  7  8", 9)
    assert seen(table) == {
        "RETAIL SALES | file (quarterly)": "2023-Q1: 1 2 3 4 5",
        "FACTORS | file (quarterly)": "2023-Q1: 5 6 7 8 9",
    }


def test_a_sheet_of_contents_with_dates_and_counts_gives_no_series():
    contents = [["Table", "Last period", "Series"], ["Data", date(2024, 3, 1), 1]]
    data = [["month", "ip"], *([month, row[1]] for month, row in zip(MONTHS, ROWS, strict=True))]
    assert seen(workbook(Contents=contents, Data=data)) == {"ip": A}


def test_vintages_side_by_side_take_the_identifier_that_they_share():
    table = "idBank;0107;0107\nUpdated;25/04/2024;25/03/2024\n2024-02;2.5;\n2024-01;1.5;1.4\n"
    assert history(releases(table)) == {
        "2024-03-25": {"0107": "2024-01: 1.4"},
        "2024-04-25": {"0107": "2024-01: 1.5 2.5"},
    }


@pytest.mark.parametrize("mark", [".", "#N/A"])
def test_a_real_time_period_may_end_in_a_mark_for_a_gap(mark):
    header = "period_start_date,IP,realtime_start_date,realtime_end_date"
    table = lines(header, f"2024-0{{m}}-01,{{a}},2024-04-16,{mark}")
    assert history(releases(table)) == {"2024-04-16": {"IP": A}}


def test_a_vintage_named_with_a_month_of_one_digit_is_dated():
    found = releases("sasdate,IP\n12/1/2018,1.5\n", name="FRED-QD_2019m1.csv")
    assert list(history(found)) == ["2019-01-31"]


def test_sdmx_csv_under_a_title_gives_only_its_observations():
    header = "Export\n\nKEY:Key,TIME_PERIOD:Period,OBS_PRE_BREAK:Before,OBS_VALUE:Value"
    assert seen(lines(header, "M.US,2024-0{m},{b},{a}")) == {"M.US": A}


def test_sdmx_labels_that_differ_only_after_a_colon_stay_apart():
    template = "X,Goods: food,2024-0{m},{a}\nX,Goods: fuel,2024-0{m},{b}"
    found = seen(lines("DATAFLOW,item,TIME_PERIOD,OBS_VALUE", template))
    assert found == {"Goods: food": A, "Goods: fuel": B}


def test_an_sdmx_placeholder_with_a_status_is_a_gap():
    message = (
        '<Data><Series SERIES_NAME="IP"><Obs TIME_PERIOD="2024-01" OBS_VALUE="-1.5"/>'
        '<Obs TIME_PERIOD="2024-02" OBS_VALUE="-9999" OBS_STATUS="ND"/></Series></Data>'
    )
    assert seen(message) == {"IP": "2024-01: -1.5"}


def test_freds_xml_is_read_unless_it_is_one_page_of_several():
    window = 'realtime_start="2024-04-16" realtime_end="2024-04-16"'
    body = lines("", f'<observation {window} date="2024-0{{m}}-01" value="{{a}}"/>')
    reply = f'<observations {window} count="3">{body}</observations>'
    assert seen(reply) == {"file": A}
    assert "one page" in refusal(reply.replace('count="3"', 'count="9"'))


def records(values, **fields):
    return [{"time": month, "value": v} | fields for month, v in zip(MONTHS, values, strict=True)]


FIRST, SECOND = [1.5, 2.5, 3.5], [7.1, 7.2, 7.4]
DOCUMENTS = {
    "parallel arrays": [{"code": "ip", "updated": 20240415, "v": {"d": MONTHS, "values": FIRST}}],
    "keyed by period": [{"id": "ip", "data": dict(zip(MONTHS, FIRST, strict=True))}],
    "rows as arrays": [["time", "ip"], *zip(MONTHS, FIRST, strict=True)],
    "keys and values as arrays": {
        "data": [{"key": ["ip", r["time"]], "values": [r["value"]]} for r in records(FIRST)]
    },
    "beside lists about the request": {
        "data": records(FIRST, series="ip"),
        "sort": [{"column": "time"}],
        "versions": [{"updated": "2024-04-15", "number": 2}],
    },
    "under an object": [{"status": "ok", "object": {"name": "ip", "points": records(FIRST)}}],
}


@pytest.mark.parametrize("document", DOCUMENTS.values(), ids=DOCUMENTS)
def test_json_of_other_shapes_is_read(document):
    assert seen(json.dumps(document)) == {"ip": A}


def test_json_series_without_a_name_are_named_by_the_fields_that_differ():
    series = [
        {"freq": "M", "area": "CL", "obs": records(FIRST)},
        {"freq": "M", "area": "PE", "obs": records(SECOND)},
    ]
    assert seen(json.dumps({"series": series})) == {"CL": A, "PE": B}


def test_numeric_codes_beside_a_json_value_are_no_series():
    assert seen(json.dumps(records(FIRST, statusCode=0))) == {"file": A}


def test_json_values_without_names_are_refused():
    assert "without their names" in refusal('[{"name": "2024-01", "values": [1.5, 7.1]}]')
