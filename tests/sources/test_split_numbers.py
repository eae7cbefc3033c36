"""An unquoted comma in a number is refused, and a line that is long for another reason is read."""

import pytest

from tests.sources.support import refusal, seen

LAYOUTS = {
    "native": "series,period,value\na,2020-01,999.5\na,2020-02,{}\na,2020-03,998\nb,2020-01,5\n",
    "long": "name,year,month,value\na,2020,1,999.5\na,2020,2,{}\na,2020,3,998\nb,2020,1,5\n",
    "wide": "date,a,b\n2020-01,999.5,30\n2020-02,{},40\n2020-03,998,50\n",
    "gap": "date,a,b\n2020-01,999.5,30\n2020-02,{},\n2020-03,998,50\n",
    "flags": "date,a,status\n2020-01,999.5,A\n2020-02,{},A\n2020-03,998,P\n",
    "commas": "date,a\n2020-01,999.5,\n2020-02,{},\n2020-03,998,\n",
    "title": "Sales, monthly, adjusted\ndate,a\n2020-01,999.5\n2020-02,{}\n2020-03,998\n",
    "note": "date,value\n2020-01,999.5\n2020-02,{}\n2020-03,998,revised\n2020-04,997.5\n",
    "grid": "Year,Q1,Q2,Q3,Q4\n2019,990.5,991,992,993\n2020,999.5,{},998,997\n2021,1,2,3,4\n",
    "sdmx": "DATAFLOW,FREQ,AREA,TIME_PERIOD,OBS_VALUE,OBS_STATUS\n"
    "X:Y(1.0),M,US,2020-01,999.5,A\nX:Y(1.0),M,US,2020-02,{},A\nX:Y(1.0),M,US,2020-03,998,A\n",
}


@pytest.mark.parametrize("options", [(), ("select=*",)])
@pytest.mark.parametrize("number", ["1,001.5", "1,234", "-1,034", "997,5", "1,000,000", "1.001,5"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_number_that_falls_into_two_cells_is_refused(layout, number, options):
    assert "quotes around" in refusal(LAYOUTS[layout].format(number), *options)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_advice_gives_the_right_value(layout):
    assert "999.5 1001.5 998" in " ".join(seen(LAYOUTS[layout].format('"1,001.5"')).values())


@pytest.mark.parametrize("values", [("1,001", "1,012", "1,023"), ("101,1", "102,2", "102,7")])
def test_it_is_refused_when_every_line_has_one(values):
    lines = "".join(f"a,2020-0{month},{value}\n" for month, value in enumerate(values, 1))
    assert f"split {values[0]}." in refusal("series,period,value\n" + lines)


@pytest.mark.parametrize(("heading", "rest"), [("status", "A"), ("unit", "index"), ("note", "")])
def test_it_is_refused_when_every_line_has_one_before_a_column_of_text(heading, rest):
    lines = "".join(f"2020-0{month},1,99{month}.5,{rest}\n" for month in (1, 2, 3))
    assert "split 1,991.5." in refusal(f"date,a,{heading}\n" + lines)


def test_series_that_it_does_not_displace_can_be_selected():
    assert seen(LAYOUTS["native"].format("1,001.5"), "select=b") == {"b": "2020-01: 5"}
    wide = "date,a,b,c\n2020-01,7.5,999.5,30\n2020-02,7.6,1,001.5,40\n2020-03,7.7,998,50\n"
    assert seen(wide, "select=a") == {"a": "2020-01: 7.5 7.6 7.7"}
    assert "line 3, column 4" in refusal(wide, "select=c")


@pytest.mark.parametrize("ends", [(",",) * 3, ("", ",", ""), ("", ",revised", ""), (",p",) * 3])
def test_whole_numbers_before_a_note_or_a_stray_comma_are_read(ends):
    content = "date,a,b\n2020-01,120,340{}\n2020-02,121,345{}\n2020-03,119,350{}\n".format(*ends)
    assert seen(content) == {"a": "2020-01: 120 121 119", "b": "2020-01: 340 345 350"}


@pytest.mark.parametrize(
    "content",
    [
        "date,a,b\n,units,units\n2020-01,120,340,\n2020-02,31,95,\n2020-03,119,350,\n",
        'date,a,b\n"2020-01","120","340"\n"2020-02","31","95",\n"2020-03","119","350"\n',
        "date,a,b\n2020-01,120,340\n2020-02,31,95,strike\n2020-03,119,350\n",
    ],
)
def test_an_outlier_in_a_long_line_is_read_if_the_line_is_otherwise_explained(content):
    assert seen(content) == {"a": "2020-01: 120 31 119", "b": "2020-01: 340 95 350"}
