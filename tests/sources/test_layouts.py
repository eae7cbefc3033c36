"""Where the periods, names and values stand in a table."""

import pytest

from tests.sources.support import history, refusal, releases, seen

MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
YEAR = "1,2,3,4,5,6,7,8,9,10,11,12.5"
YEAR_AND_A_MONTH = "2023-01: 1 2 3 4 5 6 7 8 9 10 11 12.5 13"
CASES = {
    "native, with both frequencies": (
        "series,period,value\nx,2024-01,1\nx,2024-04,2\nx,2024-07,3\nx,2024-Q1,4\n",
        {"x": "2024-01: 1 . . 2 . . 3", "x (quarterly)": "2024-Q1: 4"},
    ),
    "long, in another order": (
        "value,period,series\n1,2024-01,a\n2,2024-02,b\n",
        {"a": "2024-01: 1", "b": "2024-02: 2"},
    ),
    "long, with numbers for names": (
        "series,period,value\n101,2024-01,1\n102,2024-01,2\n",
        {"101": "2024-01: 1", "102": "2024-01: 2"},
    ),
    "long, with names that look like periods or gaps": (
        "series,period,value\nM1,2024-01,1\nM2,2024-01,2\nx,2024-01,3\n",
        {"M1": "2024-01: 1", "M2": "2024-01: 2", "x": "2024-01: 3"},
    ),
    "a panel with numbered regions": (
        "region,date,ip,jobs\n1,2024-01,1.5,10\n1,2024-02,2.5,20\n2,2024-01,3.5,30\n",
        {
            "1 | ip": "2024-01: 1.5 2.5",
            "2 | ip": "2024-01: 3.5",
            "1 | jobs": "2024-01: 10 20",
            "2 | jobs": "2024-01: 30",
        },
    ),
    "labels given only where they change": (
        "sector,month,value\nMining,2024-01,1\n,2024-02,2\nEnergy,2024-01,3\n,2024-02,4\n",
        {"Mining": "2024-01: 1 2", "Energy": "2024-01: 3 4"},
    ),
    "wide, with a column named value": (
        "date,value,volume\n2024-01,1.5,10\n2024-02,2.5,20\n",
        {"value": "2024-01: 1.5 2.5", "volume": "2024-01: 10 20"},
    ),
    "wide, with names that look like months": (
        "date,M1,M2,M3\n2024-01,2001,2002,2003\n2024-02,2004,2005,2006\n",
        {"M1": "2024-01: 2001 2004", "M2": "2024-01: 2002 2005", "M3": "2024-01: 2003 2006"},
    ),
    "wide, with remarks": (
        "date,ip,note\n2024-01,1,\n2024-02,2,strike\n2024-03,3,\n",
        {"ip": "2024-01: 1 2 3"},
    ),
    "periods in the last column": ("ip,date\n1,2024-01\n3,2024-02\n", {"ip": "2024-01: 1 3"}),
    "no header": ("2024-01,1.5\n2024-02,2.5\n", {"file": "2024-01: 1.5 2.5"}),
    "a date in the title, and totals below": (
        "March 2024\ndate,ip\n2024-01,1\n2024-02,2\nTotal,3\n\nUpdated,2024-03-15\n",
        {"ip": "2024-01: 1 2"},
    ),
    "units under the names": (
        "Month,ip,rate\n,2015=100,%\n2024-01,1,2\n",
        {"ip": "2024-01: 1", "rate": "2024-01: 2"},
    ),
    "years as captions": (
        "Month,ip\n2023,\nNov,1\nDec,2\n2024,\nJan,3\n",
        {"ip": "2023-11: 1 2 3"},
    ),
    "month before year": ("month,year,ip\n12,2023,1\n1,2024,2\n", {"ip": "2023-12: 1 2"}),
    "year and quarter": (
        "year,quarter,gdp\n2023,4,1\n2024,1,2\n",
        {"gdp (quarterly)": "2023-Q4: 1 2"},
    ),
    "newest first, with the year given once": (
        "year,month,ip\n2024,Feb,4\n,Jan,3\n2023,Dec,2\n,Nov,1\n",
        {"ip": "2023-11: 1 2 3 4"},
    ),
    "a grid with an annual column": (
        f"Year,{MONTHS},Annual\n2023,{YEAR},6.5\n2024,13\n",
        {"file": YEAR_AND_A_MONTH},
    ),
    "a grid with numbered months": (
        f"Year,1,2,3,4,5,6,7,8,9,10,11,12\n2023,{YEAR}\n2024,13\n",
        {"file": YEAR_AND_A_MONTH},
    ),
    "a grid of one year": ("Year,Jan,Feb\n2024,1,2\n", {"file": "2024-01: 1 2"}),
    "a grid whose values look like years": (
        "Year,Jan,Feb\n2023,2001,1999\n2024,2010,\n",
        {"file": "2023-01: 2001 1999 . . . . . . . . . . 2010"},
    ),
    "a grid with months down": (
        "Mes;2023;2024\nEnero;1;13\nFebrero;2;\nTotal;3;13\n",
        {"file": "2023-01: 1 2 . . . . . . . . . . 13"},
    ),
    "a grid of quarters": (
        "Año;I;II;III;IV\n2023;1;2;3;4\n2024;5;;;\n",
        {"file (quarterly)": "2023-Q1: 1 2 3 4 5"},
    ),
    "grids one under another": (
        "Adjusted\nYear,Q1,Q2,Q3,Q4\n2022,,,,1\n2023,2\n\nOriginal\nYear,Q1,Q2,Q3,Q4\n2023,5,6\n",
        {
            "Adjusted | file (quarterly)": "2022-Q4: 1 2",
            "Original | file (quarterly)": "2023-Q1: 5 6",
        },
    ),
    "tables one under another": (
        "date,a,b\n2024-01,1,2\n\ndate,b,a\n2024-02,4,3\n",
        {"a": "2024-01: 1 3", "b": "2024-01: 2 4"},
    ),
    "captions over the same months": (
        "date,ip\nAdjusted,\n2024-01,1\n2024-02,2\nOriginal,\n2024-01,3\n2024-02,4\n",
        {"Adjusted | ip": "2024-01: 1 2", "Original | ip": "2024-01: 3 4"},
    ),
    "tables side by side, each with its own dates": (
        "date,a,,date,b\n2024-01,1,,2023-06,5\n2024-02,2,,2023-07,6\n,,,2023-08,7\n",
        {"a": "2024-01: 1 2", "b": "2023-06: 5 6 7"},
    ),
    "tables side by side, with years apart": (
        "year,month,a,year,month,b\n2024,1,1.5,2023,6,5.5\n2024,2,2.5,2023,7,6.5\n",
        {"a": "2024-01: 1.5 2.5", "b": "2023-06: 5.5 6.5"},
    ),
    "series in rows, continued below": (
        "item,2023-11,2023-12\nip,1,2\n\nitem,2024-01,2024-02\nip,3,4\n",
        {"ip": "2023-11: 1 2 3 4"},
    ),
    "series in rows under captions": (
        "item,2024-01,2024-02\nMen,,\nEmployed,1,2\nWomen,,\nEmployed,3,4\n",
        {"Men | Employed": "2024-01: 1 2", "Women | Employed": "2024-01: 3 4"},
    ),
    "a period over several measures": (
        "Región,ene-24,,feb-24,\n,Índice,Var %,Índice,Var %\nNorte,101.5,1.5,102.5,2.5\n",
        {"Índice | Norte": "2024-01: 101.5 102.5", "Var % | Norte": "2024-01: 1.5 2.5"},
    ),
    "numbered columns and footnotes": (
        "Month,ip\n1,2\n2024-01,1\n2024-02,1.5\n2024-03,2.5\n1,Provisional\n2,Revised\n",
        {"ip": "2024-01: 1 1.5 2.5"},
    ),
    "series in rows whose values look like periods": (
        "x,2024-01,2024-02\na,202310,198103\nb,200004,199911\nc,2001.5,1999.12\n",
        {
            "a": "2024-01: 202310 198103",
            "b": "2024-01: 200004 199911",
            "c": "2024-01: 2001.5 1999.12",
        },
    ),
    "spreadsheet dates under a title that has dates": (
        "Enero 1990 - marzo 2024\n,ip\n45231,1.5\n45261,2.5\n45292,3.5\n",
        {"ip": "2023-11: 1.5 2.5 3.5"},
    ),
    "year, quarter and month": (
        "Año,Trimestre,Mes,ip\n2023,IV,Nov,1\n,,Dic,2\n2024,I,Ene,3\n,,Feb,4\n",
        {"ip": "2023-11: 1 2 3 4"},
    ),
    "labels after the value": (
        "date,value,country\n2024-01,1.5,US\n2024-02,2.5,CA\n",
        {"US": "2024-01: 1.5", "CA": "2024-02: 2.5"},
    ),
    "labels that look like numbers": (
        "date,age,value\n2024-01,15-24,1.5\n2024-01,25+,2.5\n",
        {"15-24": "2024-01: 1.5", "25+": "2024-01: 2.5"},
    ),
    "a quarterly column among monthly dates": (
        "DATE,ip,gdp\n"
        + "".join(f"2023-{m:02d}-01,1,{m if m % 3 == 1 else ''}\n" for m in range(1, 11)),
        {"ip": "2023-01: 1 1 1 1 1 1 1 1 1 1", "gdp (quarterly)": "2023-Q1: 1 4 7 10"},
    ),
}


@pytest.mark.parametrize(("content", "expected"), CASES.values(), ids=CASES)
def test_a_layout_is_recognised(content, expected):
    assert seen(content) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("date,ip\n2024-01,1\n2024-13,2\n2024-03,3\n", "line 3, column 1 ('2024-13')"),
        ("date,ip\n2024-01,1\n2024-02,2\nMarhc 2024,3\n", "'Marhc 2024'"),
        ("date,ip\n2024-00,1\n2024-01,2\n2024-02,3\n", "'2024-00'"),
        ("date,ip\n2024-01,1\n,2\n2024-03,3\n", "line 3, column 1"),
        ("date,ip\n2024-01-31,1\n2024-02-30,2\n2024-03-31,3\n", "'2024-02-30'"),
        ("year,month,ip\n2023,Nov,1\n,Dec,2\n,Jan,3\n", "('Jan') has no year"),
        ("Year,Jan,Feb\n2022,1,2\n2O23,3,4\n2024,5,6\n", "'2O23'"),
        ("Year,Jan,Fbe,Mar\n2022,1,2,3\n2023,4,5,6\n", "Fbe"),
        ("date,ip\n2024-01,101,5\n2024-02,102,7\n", "decimal comma"),
        ("date,ip\n2024-01,101\n2024-02,102,7\n", "decimal comma"),
        ("date,a,b\n2024-01,1,one\n2024-02,2,2\n2024-03,3,3\n", "('one') is not a number"),
        ("date,a,b\n2024-01,1,5 kg\n2024-02,2,6 kg\n", "('5 kg') is not a number"),
        ("series,period,value\na,2024-01,abc\n", "('abc') is not a number"),
        ("series,period,value\na,2024-13,1\n", "2024-13"),
        ("series,period,value\na,2024-01,1\n,2024-02,2\n", "line 3, column 1 is empty"),
        ('date,ip\n2024-01,"1\n2024-02,2\n', "quote"),
        ("date ip jobs\n2024-01 1 2\n2024-02 3\n", "line 3 has 2 cells"),
        ("date,a,b\n2024-01,101.5,202.5\n2024-02,10", "cut short"),
        ("year,month,ip\n2023,Nov,1\n2023,Dec,2\n2023,Jan,3\n", "fiscal year"),
        ("year,ip\n2009-10,1\n2010-11,2\n2011-12,3\n", "calendar years"),
        ("date,ip\n2024-01-01,1\n2024-02-01,2\n2024-02-15,3\n2024-03-01,4\n", "two values"),
        ("date,ip\n", "no observations"),
        ("", "empty"),
    ],
)
def test_no_value_is_dropped_or_misplaced_in_silence(content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(
    ("content", "option", "expected"),
    [
        ("date,ip\n2024-01,1\n2024-01,2\n", "duplicates=last", {"ip": "2024-01: 2"}),
        ("date,ip\n2024-01,1\n2024-01,2\n", "duplicates=first", {"ip": "2024-01: 1"}),
        ("date,ip\n2024-01,1\nbreak,9\n2024-02,2\n", "skip=break", {"ip": "2024-01: 1 2"}),
        (
            "from,to,ip\n2024-01,2024-03,1\n2024-02,2024-04,2\n",
            "period_column=to",
            {"ip": "2024-03: 1 2"},
        ),
        (
            "d,ip\n2024-01-01,1\n2024-04-01,2\n",
            "frequency=quarterly",
            {"ip (quarterly)": "2024-Q1: 1 2"},
        ),
    ],
)
def test_the_option_that_a_refusal_names_settles_it(content, option, expected):
    assert option in refusal(content)
    assert seen(content, option) == expected


def test_series_can_be_selected_and_renamed_whatever_the_others_hold():
    content = "date,a=1,a [2],b\n2024-01,1,2,oops\n2024-02,3,4,5\n"
    assert seen(content, "select=a*", "rename.a=1=ip") == {
        "ip": "2024-01: 1 3",
        "a [2]": "2024-01: 2 4",
    }
    assert seen(content, "select=a [2]", "name=ip") == {"ip": "2024-01: 2 4"}
    assert "'a=1', 'a [2]', 'b'" in refusal(content, "select=c")
    assert "single series" in refusal(content, "select=a*", "name=ip")
    assert "two values" in refusal(content, "select=a*", "rename.a=1=a [2]")


def test_names_are_single_printable_lines_of_bounded_length():
    long = "x" * 300
    names = list(seen(f'date," a\n\tb\x07 ",{long}1,{long}2\n2024-01,1,2,3\n'))
    assert names[0] == "a b"
    assert len(names) == 3
    assert max(map(len, names)) == 200


TWO_VINTAGES = {"2024-02-15": {"IP": "2024-01: 1"}, "2024-03-15": {"IP": "2024-01: 1.5 2"}}


@pytest.mark.parametrize(
    "content",
    [
        "series,period,value,released_at\nIP,2024-01,1.5,2024-03-15\nIP,2024-02,2,2024-03-15\n"
        "IP,2024-01,1,2024-02-15\n",
        "DATE,IP_20240315,IP_20240215\n2024-01-01,1.5,1\n2024-02-01,2,.\n",
        "month,2024-02-15,2024-03-15\n2024-01,1,1.5\n2024-02,,2\n",
        "published,2024-01,2024-02\n2024-02-15,1,\n2024-03-15,1.5,2\n",
        "period_start_date,IP,realtime_start_date,realtime_end_date\n"
        "2024-01-01,1,2024-02-15,2024-03-14\n2024-01-01,1.5,2024-03-15,\n2024-02-01,2,2024-03-15,\n",
    ],
)
def test_vintages_load_as_a_history_oldest_first(content):
    found = history(releases(content, name="IP.csv"))
    assert list(found.items()) == list(TWO_VINTAGES.items())


def test_a_philadelphia_fed_vintage_counts_as_known_at_the_end_of_its_month():
    content = "DATE,GDP99Q4,GDP00M1\n1999:Q3,1,2\n"
    assert list(history(releases(content))) == ["1999-11-30", "2000-01-31"]
    assert list(seen(content, "vintages=false")) == ["GDP99Q4 (quarterly)", "GDP00M1 (quarterly)"]


def test_a_vintage_cannot_hold_months_after_its_date():
    assert "vintages=true" in refusal("date,IP_20230115,IP_20230215\n2024-01,1,2\n2024-02,3,4\n")


@pytest.mark.parametrize("name", ["2025-07.csv", "2025-rev-07-md.csv", "a/FRED-MD_2025m07.csv"])
def test_only_a_fred_md_file_takes_its_release_date_from_its_name(name):
    fred = "sasdate,IP\nTransform:,5\n1/1/2024,1\n2/1/2024,2\n"
    assert history(releases(fred, name=name)) == {"2025-07-31": {"IP": "2024-01: 1 2"}}
    assert releases(fred, name="current.csv")[0].released_at is None
    assert releases("date,IP\n2024-01,1\n", name=name)[0].released_at is None
