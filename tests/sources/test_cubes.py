"""SDMX-JSON, PC-Axis and Stata."""

import io
import json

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
