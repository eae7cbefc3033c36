"""SDMX-JSON, PC-Axis and Stata."""

import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests.sources.support import refusal, seen


def dimension(name, *codes, **more):
    return {"id": name, "values": [{"id": code} for code in codes], **more}


AREA, TIME = (
    dimension("AREA", "CO", "IL", keyPosition=1),
    dimension("TIME_PERIOD", "2024-02", "2024-01"),
)
FREQ = dimension("FREQ", "M", keyPosition=0)
BY_SERIES = {
    "0:0": {"observations": {"0": [2.5, 0], "1": [1.5, 0]}},
    "1:0": {"observations": {"0": [7]}},
}
NESTED = {"dimensions": {"series": [AREA, FREQ], "observation": [TIME]}}
FLAT = {"dimensions": {"dataSet": [FREQ], "observation": [AREA, TIME]}}


@pytest.mark.parametrize(
    "message",
    [
        {"dataSets": [{"series": BY_SERIES}], "structure": NESTED},
        {"data": {"dataSets": [{"structure": 0, "series": BY_SERIES}], "structures": [NESTED]}},
        {
            "dataSets": [{"observations": {"0:0": [2.5], "0:1": [1.5], "1:0": [7], "1:1": [None]}}],
            "structure": FLAT,
        },
    ],
)
def test_sdmx_json_names_series_by_their_key(message):
    assert seen(json.dumps(message)) == {"M.CO": "2024-01: 1.5 2.5", "M.IL": "2024-02: 7"}


def test_sdmx_json_that_its_structure_does_not_describe_is_refused():
    message = {"dataSets": [{"series": {"2:0": BY_SERIES["0:0"]}}], "structure": NESTED}
    assert "does not describe" in refusal(json.dumps(message))


def pc_axis(heading, values, data):
    return (
        'CHARSET="ANSI";\nCODEPAGE="windows-1252";\nSTUB="Region";\n'
        f'HEADING={heading};\nVALUES("Region")="Zürich","Bern";\nVALUES[fr]("Région")="Z","B";\n'
        f"{values}\nDATA=\n{data}\n"
    ).encode("cp1252")


@pytest.mark.parametrize(
    ("heading", "values", "data"),
    [
        ('"Zeit"', 'VALUES("Zeit")="2024M02","2024M01";', '2.5 1.5\n7 "..";'),
        (
            '"Jahr","Monat"',
            'VALUES("Jahr")="2024";\nVALUES("Monat")="Jahrestotal","Januar","Februar";',
            '4 1.5 2.5\n7 "..." 7;',
        ),
        (
            '"t"',
            'VALUES("t")="a","b";\nTIMEVAL("t")=TLIST(M1,"202401"-"202402");',
            '1.5 2.5 "." 7;',
        ),
    ],
)
def test_pc_axis_finds_its_periods(heading, values, data):
    found = seen(pc_axis(heading, values, data))
    assert found == {"Zürich": "2024-01: 1.5 2.5", "Bern": "2024-02: 7"}


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ('"Quartal"', 'VALUES("Quartal")="202401","202402";'),
        ('"Jahr","Quartal"', 'VALUES("Jahr")="2024";VALUES("Quartal")="1","2";'),
        ('"t"', 'VALUES("t")="2024-01","2024-02";TIMEVAL("t")=TLIST(Q1),"20241","20242";'),
    ],
)
def test_pc_axis_quarters_by_number_are_no_months(heading, values):
    assert seen(pc_axis(heading, values, "1 2 3 4;"))["Bern (quarterly)"] == "2024-Q1: 3 4"


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ('"Halbjahr"', 'VALUES("Halbjahr")="2024-1","2024-2";'),
        ('"t"', 'VALUES("t")="202401","202402";TIMEVAL("t")=TLIST(W1),"202401","202402";'),
        ('"Fiscal year","Quarter"', 'VALUES("Fiscal year")="2024";VALUES("Quarter")="Q1","Q2";'),
        ('"Jahr","Dauer in Monaten"', 'VALUES("Jahr")="2024";VALUES("Dauer in Monaten")="1","2";'),
    ],
)
def test_pc_axis_with_other_parts_of_a_year_is_refused(heading, values):
    assert "quarter" in refusal(pc_axis(heading, values, "1 2 3 4;"))


@pytest.mark.parametrize(("status", "expected"), [(0, "-1 -9999 2"), (1, "-1 . 2")])
def test_sdmx_marks_a_gap_by_a_number_and_a_status(status, expected):
    months, values = ["2024-01", "2024-02", "2024-03"], [[-1, 0], [-9999, status], [2, 0]]
    structure = {
        "dimensions": {"series": [FREQ], "observation": [dimension("TIME_PERIOD", *months)]},
        "attributes": {"observation": [dimension("OBS_STATUS", "A", "M")]},
    }
    data = [{"series": {"0": {"observations": dict(enumerate(values))}}}]
    as_json = json.dumps({"dataSets": data, "structure": structure})
    rows = [f"F,M,{month},{v},{'AM'[s]}\n" for month, (v, s) in zip(months, values, strict=True)]
    as_csv = "".join(["DATAFLOW,FREQ,TIME_PERIOD,OBS_VALUE,OBS_STATUS\n", *rows])
    assert seen(as_json) == seen(as_csv) == {"M": f"2024-01: {expected}"}


@pytest.mark.parametrize(("data", "cause"), [("1 2 3;", "need 4"), ("1 2 3 4", "cut short")])
def test_pc_axis_with_cells_missing_is_refused(data, cause):
    assert cause in refusal(pc_axis('"Zeit"', 'VALUES("Zeit")="2024M01","2024M02";', data))


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize(
    ("unit", "months", "expected"),
    [
        ("tm", ["01", "02"], {"ip": "2024-01: 101.8 0.1"}),
        ("td", ["01", "02"], {"ip": "2024-01: 101.8 0.1"}),
        ("tq", ["01", "04"], {"ip (quarterly)": "2024-Q1: 101.8 0.1"}),
    ],
)
def test_stata_gives_its_periods_and_the_digits_that_were_typed(version, unit, months, expected):
    dates = pd.to_datetime([f"2024-{month}-01" for month in months])
    frame, stream = pd.DataFrame({"t": dates, "ip": np.float32([101.8, 0.1])}), io.BytesIO()
    frame.to_stata(stream, convert_dates={"t": unit}, write_index=False, version=version)
    assert seen(stream.getvalue()) == expected
    assert "cannot be read" in refusal(stream.getvalue()[:150])


def test_an_sdmx_dimension_after_the_period_keeps_its_series_apart():
    head = "DATAFLOW,FREQ,TIME_PERIOD,UNIT,AREA,OBS_VALUE\n"
    rows = "F,M,2024-01,IX,CO,1\nF,M,2024-02,IX,IL,50\n"
    assert seen(head + rows) == {"M.CO": "2024-01: 1", "M.IL": "2024-02: 50"}


BIS = (
    "FREQ,REF_AREA,VALUE,UNIT_MEASURE,UNIT_MULT,BREAKS,TITLE_TS,TIME_PERIOD,OBS_VALUE\n"
    + "".join(
        f"Q,NO,{kind},628,0,,Homes {kind},2024-Q{n},{size + n}.5\n"
        for kind, size in (("N", 100), ("R", 80))
        for n in (1, 2)
    )
)


def test_sdmx_csv_without_a_dataflow_is_named_by_its_dimensions():
    assert seen(BIS) == {
        "Q.NO.N.628 (quarterly)": "2024-Q1: 101.5 102.5",
        "Q.NO.R.628 (quarterly)": "2024-Q1: 81.5 82.5",
    }


@pytest.mark.parametrize(
    "options",
    [["select=*Homes R", "name=x"], ["select=*.R.628", "name=x"], ["rename.* | Homes R=x"]],
)
def test_saved_patterns_for_such_a_file_fit_its_titles_or_its_keys(options):
    assert seen(BIS.replace(",VALUE,", ",KIND,"), *options)["x (quarterly)"] == "2024-Q1: 81.5 82.5"


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2024-01", periods=3, freq="M"),
        pd.date_range("2024-01", periods=3, freq="MS"),
    ],
)
def test_parquet_gives_its_index_and_the_digits_that_were_typed(index):
    content = pd.DataFrame({"ip": [101.8, None, 1.234]}, index, dtype="float32").to_parquet()
    assert seen(content) == {"ip": "2024-01: 101.8 . 1.234"}
    assert "cut short" in refusal(content[:-20])


def test_the_quarters_of_pandas_are_read_by_a_process_that_has_not_met_them():
    fiscal = pd.period_range("2024Q1", periods=2, freq="Q-MAR")
    content = pd.DataFrame({"gdp": [1.5, 2.5]}, fiscal).to_parquet()
    script = (
        "import sys; from conjuncture.sources import reading, writing; "
        "print(*writing.native(reading.read('a', sys.stdin.buffer.read())))"
    )
    done = subprocess.run([sys.executable, "-c", script], input=content, capture_output=True)
    assert done.stdout.split()[1:] == [b"gdp,2023-Q2,1.5", b"gdp,2023-Q3,2.5"]


@pytest.mark.parametrize(
    ("header", "row", "names"),
    [
        ("FREQ,geo,TIME_PERIOD,OBS_VALUE", "M,{},2024-01,{}", ["M | DE", "M | FR"]),
        ("FREQ,TIME_PERIOD,AREA,OBS_VALUE", "M,2024-01,{},{}", ["M.DE", "M.FR"]),
    ],
)
def test_no_column_that_tells_series_apart_is_lost_without_a_dataflow(header, row, names):
    assert list(seen(f"{header}\n{row.format('DE', 1.5)}\n{row.format('FR', 2.5)}\n")) == names


def test_parquet_without_its_library_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "conjuncture[parquet]" in refusal(b"PAR1\0")


def test_an_unknown_binary_file_is_not_blamed_on_its_encoding():
    assert "binary file" in refusal(b"\x07XYZ" + bytes(40) + b"\x01\xff")
