"""Other people's programs, reading our output."""

import io
from importlib import import_module

import openpyxl
import pandas as pd
import pytest
from fredapi import Fred

from conjuncture.sources import reading
from tests.api.conftest import TITLE
from tests.support import economy

OBSERVATIONS = "/v1/indexes/ca/observations"


@pytest.fixture
def fred(client):
    connection = Fred(api_key="any")
    connection.root_url = f"{client.base_url}/fred"
    return connection


def growth(client, **query):
    rows = client.get(OBSERVATIONS, params=query).json()["observations"]
    return {pd.Timestamp(row["period"]): row["growth"] for row in rows}


def test_fredapi_reads_the_series_and_its_description(client, fred):
    assert fred.get_series("ca.growth").to_dict() == growth(client)
    window = fred.get_series(
        "ca.growth", observation_start="2008-01-01", observation_end="2008-03-31"
    )
    assert window.to_dict() == growth(client, start="2008-01", end="2008-03")
    assert fred.get_series_info("ca.growth")["title"].startswith(TITLE)


def test_fredapi_reads_every_vintage(client, fred):
    dates = fred.get_series_vintage_dates("ca.growth")
    assert [f"{day:%Y-%m-%d}" for day in dates[:2]] == ["2007-12-31", "2008-01-31"]
    first = fred.get_series_first_release("ca.growth")
    for number in (1, 2, 7, 12):
        day = dates[number - 1]
        stood = growth(client, vintage=number)
        known = fred.get_series_as_of_date("ca.growth", day).groupby("date")["value"].last()
        assert known.to_dict() == stood
        assert (
            fred.get_series(
                "ca.growth", realtime_start=day.date(), realtime_end=day.date()
            ).to_dict()
            == stood
        )
        assert first[max(stood)] == stood[max(stood)]


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_fred_errors_come_in_the_form_that_was_asked_for(client, fred):
    with pytest.raises(ValueError, match="The series does not exist"):
        fred.get_series("ca.nothing")
    answer = client.get(
        "/fred/series/observations?series_id=ca.growth&file_type=json&units=percent"
    )
    assert (answer.status_code, answer.json()["error_code"]) == (400, 400)
    assert "units" in answer.json()["error_message"]


def test_fred_gives_the_first_release_of_every_month_when_no_dates_are_asked_for(client, fred):
    query = {"series_id": "ca.growth", "file_type": "json", "output_type": 4}
    rows = client.get("/fred/series/observations", params=query).json()["observations"]
    first = fred.get_series_first_release("ca.growth").to_dict()
    assert first != growth(client)
    assert {pd.Timestamp(row["date"]): float(row["value"]) for row in rows} == first


def test_fred_json_pages_and_sorts(client):
    query = {
        "series_id": "ca.growth",
        "file_type": "json",
        "sort_order": "desc",
        "limit": 1,
        "offset": 1,
    }
    answer = client.get("/fred/series/observations", params=query).json()
    expected = growth(client)
    assert answer["count"] == len(expected)
    assert [(o["date"], float(o["value"])) for o in answer["observations"]] == [
        ("2008-09-01", expected[pd.Timestamp("2008-09")])
    ]


def test_pandas_reads_the_csv_and_the_matrix_from_their_addresses(client):
    table = pd.read_csv(f"{client.base_url}{OBSERVATIONS}?format=csv")
    assert table["growth"].tolist() == pytest.approx(list(growth(client).values()))
    matrix = pd.read_csv(f"{client.base_url}/v1/indexes/ca/matrix", index_col="period")
    assert matrix.shape == (len(table), 12)
    assert matrix["growth_20080131"].dropna().tolist() == pytest.approx(
        list(growth(client, vintage=2).values())
    )


def test_the_matrix_takes_a_base_year_that_its_early_vintages_had_not_finished(client):
    def levels(query=""):
        address = f"{client.base_url}/v1/indexes/ca/matrix?column=level{query}"
        return pd.read_csv(address, index_col="period")

    plain, based = levels(), levels("&base_year=2007")
    assert pd.isna(plain.loc["2007-12"].iloc[0])
    assert based.loc["2007-01":"2007-12"].iloc[:, -1].mean() == pytest.approx(100)
    factors = (based / plain).loc["2000-01"]
    assert factors.iloc[0] == pytest.approx(factors.iloc[-1])


def test_an_sdmx_library_and_our_own_reader_read_the_sdmx_download(client):
    content = client.get(OBSERVATIONS, params={"format": "sdmx-csv"}).content
    (dataset,) = import_module("pysdmx.io").read_sdmx(io.BytesIO(content)).data
    rows = dataset.data[dataset.data["INDICATOR"] == "growth"]
    assert [float(value) for value in rows["OBS_VALUE"]] == pytest.approx(
        list(growth(client).values())
    )
    assert rows["OBS_STATUS"].tolist()[-2:] == ["A", "P"]
    (release,) = reading.read("ca.csv", content)
    assert list(growth(client).values()) in [series.values.tolist() for series in release.series]


def test_a_workbook_has_the_numbers_and_no_formula(client):
    book = openpyxl.load_workbook(
        io.BytesIO(client.get(OBSERVATIONS, params={"format": "xlsx"}).content)
    )
    assert [cell.value for cell in book["Data"]["E"][1:]] == pytest.approx(
        list(growth(client).values())
    )
    assert (book["About"]["B1"].value, book["About"]["B1"].data_type) == (TITLE, "s")


def test_a_series_named_like_a_formula_downloads_as_text(bank):
    analyst = bank.api("analyst")
    observations = [
        {"series": "=1+1/x", "period": month, "value": 1}
        for month in economy.months("2020-01", "2020-02")
    ]
    assert analyst.post("/v1/releases", json={"observations": observations}).status_code == 201
    lines = analyst.get("/v1/series/=1+1/x/observations?format=csv").text.splitlines()
    assert lines[1] == "'=1+1/x,2020-01,1"
