"""Encodings, archives, workbooks, JSON and XML, and the limits on their size."""

import gzip
import json
import re
import zipfile
from dataclasses import replace
from datetime import UTC, date, datetime
from io import BytesIO

import pytest

from conjuncture.core.errors import InputError, LimitError
from conjuncture.sources.options import DEFAULT_LIMITS, NO_OPTIONS
from conjuncture.sources.reading import read
from tests.sources.support import history, refusal, releases, seen, summary, workbook, zipped

CSV = "date,ip\n2024-01,1.5\n2024-02,2\n"
IP = {"ip": "2024-01: 1.5 2"}


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Producción", e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850")),
        ("Activité économique", "mac_roman"),
        ("Produkcja przemysłowa ogółem", "cp1250"),
        ("Промышленное производство", "cp1251"),
        ("Βιομηχανική παραγωγή", "cp1253"),
        ("鉱工業生産指数（季節調整済）", "cp932"),
    ],
)
def test_the_encoding_is_detected(name, encoding):
    assert seen(CSV.replace("ip", name).encode(encoding)) == {name: IP["ip"]}


def test_an_encoding_can_be_given_and_is_checked():
    content = CSV.replace("ip", "ВВП").encode("koi8_r")
    assert list(seen(content, "encoding=koi8_r")) == ["ВВП"]
    assert "not valid utf-8 at byte 5" in refusal(content, "encoding=utf-8")
    assert "not a text encoding" in refusal(content, "encoding=zlib")
    assert "not valid utf-8" in refusal("date,é,è,à,".encode() + b"\xe9\n2024-01,1,2,3,4")


@pytest.mark.parametrize(
    "content",
    [
        CSV.replace(",", "\t"),
        CSV.replace(",", "|"),
        CSV.replace(",", " , "),
        CSV.replace("\n", "\r"),
        "sep=;\r\n" + CSV.replace(",", ";"),
        'The "main" table\n"Note" in brief\n' + CSV,
        gzip.compress(CSV.encode()),
        zipped({"inner.zip": zipped({"a.csv": CSV})}),
    ],
)
def test_the_content_decides_the_format(content):
    assert seen(content, name="download.xls") == IP


def test_an_option_is_checked_by_name():
    with pytest.raises(InputError, match="did you mean 'decimal'"):
        NO_OPTIONS.updated(["decimals=comma"])
    with pytest.raises(InputError, match="key=value"):
        NO_OPTIONS.updated(["comma"])


def test_a_zip_gives_its_dated_members_oldest_first():
    fred = "sasdate,ip\nTransform:,5\n1/1/2024,{}\n"
    found = releases(zipped({"z/2024-02.csv": fred.format(1), "a/2024-03.csv": fred.format(2)}))
    assert history(found) == {
        "2024-02-29": {"ip": "2024-01: 1"},
        "2024-03-31": {"ip": "2024-01: 2"},
    }
    assert [release.origin for release in found] == ["z/2024-02.csv", "a/2024-03.csv"]


def test_a_zip_is_read_whole_or_not_at_all():
    assert "b.csv: no observations" in refusal(zipped({"a.csv": CSV, "b.csv": "oops"}))
    assert "two values" in refusal(zipped({"a.csv": CSV, "b.csv": CSV.replace("1.5", "9")}))
    assert "cut short" in refusal(zipped({"a.csv": CSV})[:-30])
    assert "cut short" in refusal(gzip.compress(CSV.encode())[:-6])


def test_a_stored_number_is_never_ambiguous_and_a_stored_date_is_a_date():
    content = workbook(Data=[["date", "ip"], [date(2024, 1, 2), 1.234], [date(2024, 2, 1), "2,5"]])
    assert seen(content) == {"ip": "2024-01: 1.234 2.5"}
    flagged = workbook(Data=[["date", "ip"], ["2024-01", 1200], ["2024-02", "1.250 p"]])
    assert seen(flagged) == {"ip": "2024-01: 1200 1250"}


def test_a_workbook_refusal_names_the_sheet_and_the_cell():
    good, bad = [["date", "a"], ["2024-01", 1]], [[], ["date", "b"], ["2024-01", "1,234"]]
    content = workbook(Good=good, Bad=bad)
    assert "sheet 'Bad': cell B3 ('1,234')" in refusal(content)
    assert seen(content, "sheet=1") == {"a": "2024-01: 1"}
    assert "did you mean 'Good'" in refusal(content, "sheet=God")
    assert "damaged" in refusal(b"\xd0\xcf\x11\xe0" + bytes(600))


def ods(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = (
        f'<office:spreadsheet><table:table table:name="A">{rows}</table:table></office:spreadsheet>'
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body>{body}</office:body>"
            "</office:document-content>",
        }
    )


def test_an_ods_workbook_is_read():
    content = ods(
        "<table:table-row>"
        '<table:table-cell office:value-type="date" office:date-value="2024-01-31"/>'
        '<table:table-cell office:value-type="float" office:value="1.5"/></table:table-row>'
    )
    assert seen(content, name="ip.ods") == {"ip": "2024-01: 1.5"}


def test_a_tiny_workbook_that_spans_billions_of_cells_is_refused():
    with zipfile.ZipFile(BytesIO(workbook(Data=[["date", "ip"], ["2024-01", 1]]))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"</sheetData>", far)
    repeated = ods(
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value="1" '
        'office:value-type="float" table:number-columns-repeated="16000"/></table:table-row>'
    )
    with pytest.raises(LimitError, match="cells"):
        read("bomb", zipped(parts))
    assert re.search("cells|excessive extent", refusal(repeated))


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (zipped({"a.csv": CSV}), {"unzipped_bytes": 20}),
        (gzip.compress(CSV.encode()), {"unzipped_bytes": 20}),
        (workbook(Data=[["2024-01", 1]]), {"unzipped_bytes": 2000}),
        (zipped({"a.csv": CSV, "b.csv": CSV}), {"members": 1}),
        (CSV.encode(), {"rows": 2}),
        (CSV.encode(), {"cells": 5}),
        (b"series,period,value\na,2024-01,1\nb,2024-01,1\nc,2024-01,1\nd,2024-01,1", {"series": 3}),
        (b"date,a_20240215,a_20240315\n2024-01,1,2", {"releases": 1}),
        (b"series,period,value\na,1700-01,1\na,2100-01,1", {"values": 4000}),
    ],
    ids=lambda value: "".join(value) if isinstance(value, dict) else "",
)
def test_a_file_past_a_limit_is_refused(content, limit):
    assert read("a", content)
    with pytest.raises(LimitError):
        read("a", content, limits=replace(DEFAULT_LIMITS, **limit))


OBSERVATIONS = [
    {"series": "ip", "period": "2024-01", "value": 1.5},
    {"series": "ip", "period": "2024-02", "value": "2"},
    {"series": "ip", "period": "2024-03", "value": None},
]


def test_native_json_is_a_list_or_an_object_with_a_release_time():
    assert seen(json.dumps(OBSERVATIONS)) == IP
    body = {"released_at": "2024-04-05T10:00:00+02:00", "observations": OBSERVATIONS}
    (release,) = releases(json.dumps(body))
    assert summary(release) == IP
    assert release.released_at == datetime(2024, 4, 5, 8, tzinfo=UTC)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"release_at": "2024-04-05", "observations": OBSERVATIONS}, "did you mean 'released_at'"),
        ({"released_at": "soon", "observations": OBSERVATIONS}, "'soon' is not a date"),
        ([*OBSERVATIONS, {"series": "ip", "period": "2024-04"}], "observation 4 has no 'value'"),
        ([*OBSERVATIONS, ["ip", "2024-04", 1]], "observation 4"),
        ([*OBSERVATIONS, {"series": "ip", "period": "2024-04", "value": True}], "not a number"),
        (
            [*OBSERVATIONS, {"series": "ip", "period": "2024-04", "value": {"a": 1}}],
            "observation 4",
        ),
        ([*OBSERVATIONS, {"series": "ip", "period": "2024-4x", "value": 1}], "not a period"),
        ([*OBSERVATIONS, {"series": "ip", "period": "2024-04", "value": 1e999}], "finite"),
        ({"count": 9, "observations": [{"date": "2024-01-01", "value": "1"}]}, "1 of 9"),
    ],
)
def test_faulty_json_is_refused_with_the_cause(body, cause):
    assert cause in refusal(json.dumps(body))


def test_sdmx_ml_without_series_takes_its_keys_from_the_observations():
    content = (
        '<StructureSpecificData><DataSet><Obs FREQ="Q" AREA="CL" TIME_PERIOD="2024-Q1" '
        'OBS_VALUE="1.234" OBS_STATUS="P"/><Obs FREQ="Q" AREA="PE" TIME_PERIOD="2024-Q1" '
        'OBS_VALUE="NaN"/></DataSet></StructureSpecificData>'
    )
    assert seen(content) == {"Q.CL (quarterly)": "2024-Q1: 1.234"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        ("<Error><ErrorMessage><Text>No results</Text></ErrorMessage></Error>", "No results"),
        ('<GenericData><DataSet><Obs TIME_PERIOD="2024-01" OBS_VALUE="1"/>', "cut short"),
    ],
)
def test_xml_that_is_not_data_is_refused(content, cause):
    assert cause in refusal(content)
