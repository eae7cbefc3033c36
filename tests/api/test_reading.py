import csv
import io
from urllib.parse import urljoin

import icalendar
import pytest

OBSERVATIONS = "/v1/indexes/ca/observations"


def test_json_and_csv_give_what_export_gives(published, client):
    answer = client.get(OBSERVATIONS, params={"vintage": 3}).json()
    assert (answer["index"], answer["vintage"], answer["as_of"]) == (
        "ca",
        3,
        "2008-02-29T23:59:59Z",
    )
    assert [row["status"] for row in answer["observations"][-2:]] == ["frozen", "provisional"]
    text = client.get(OBSERVATIONS, params={"vintage": 3, "format": "csv"}).text
    assert text == published.run("export", "ca", "--vintage", 3)
    exported = [float(row["level"]) for row in csv.DictReader(io.StringIO(text))]
    assert exported == [row["level"] for row in answer["observations"]]


@pytest.mark.parametrize(
    ("as_of", "vintage"), [("2008-02-29", 3), ("2008-02-29T12:00:00+01:00", 2), ("2030-01-01", 12)]
)
def test_as_of_finds_the_vintage_that_stood_then(client, as_of, vintage):
    assert client.get(f"{OBSERVATIONS}?as_of={as_of}").json()["vintage"] == vintage


def test_a_window_and_a_base_year_change_only_what_they_should(client):
    whole = {row["period"]: row for row in client.get(OBSERVATIONS).json()["observations"]}
    query = {"start": "2005-Q1", "end": "2005", "base_year": 2005}
    rows = client.get(OBSERVATIONS, params=query).json()["observations"]
    assert [row["period"] for row in rows] == [f"2005-{month:02d}" for month in range(1, 13)]
    assert sum(row["level"] for row in rows) == pytest.approx(1200)
    assert all(row["growth"] == whole[row["period"]]["growth"] for row in rows)


def test_a_vintage_records_what_it_was_made_from(client):
    vintage = client.get("/v1/indexes/ca/vintages/2").json()
    assert (vintage["releases"], vintage["froze"], vintage["replayed"]) == (
        [1, 2],
        ["2007-11"],
        True,
    )
    assert vintage["data_through"] == {
        "INDPRO": "2007-12",
        "PAYEMS": "2007-12",
        "W875RX1": "2007-11",
    }
    assert vintage["previous_hash"] == client.get("/v1/indexes/ca/vintages/1").json()["hash"]
    history = client.get("/v1/indexes/ca/parameters").json()["vintages"]
    assert history[1]["parameters"] == vintage["parameters"] != history[0]["parameters"]


def test_a_series_reads_as_it_was_known(client):
    def december(as_of):
        query = {"as_of": as_of, "start": "2007-12", "end": "2007-12"}
        rows = client.get("/v1/series/INDPRO/observations", params=query).json()["observations"]
        return [row["value"] for row in rows]

    assert december("2008-01-30") == []
    assert december("2008-01-31")[0] == pytest.approx(1.002 * december("2008-02-29")[0])
    assert client.get("/v1/series/GDPC1/observations").json()["frequency"] == "quarterly"


def test_following_the_link_header_walks_a_list_once(client):
    numbers, onward = [], "?limit=5"
    while onward:
        page = client.get(f"/v1/indexes/ca/vintages{onward}")
        numbers += [vintage["number"] for vintage in page.json()["vintages"]]
        onward = page.links.get("next", {}).get("url")
    assert numbers == list(range(1, 13))


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/v1/indexes/cb/latest", 404, "no index 'cb'"),
        ("/v1/indexes/ca/vintages/13", 404, "no vintage 13"),
        (f"{OBSERVATIONS}?as_of=1999-01-01", 404, "as of 1999-01-01"),
        (f"{OBSERVATIONS}?as_of=yesterday", 422, "not a date"),
        (f"{OBSERVATIONS}?as_of=2008-03-01&vintage=1", 422, "not both"),
        (f"{OBSERVATIONS}?view=best", 422, "view"),
        (f"{OBSERVATIONS}?base_year=2008", 422, "base year 2008"),
        ("/v1/series/INDPR/observations", 404, "did you mean 'INDPRO'"),
        ("/v1/indexes/c%00a", 400, "null"),
        ("/v1/nowhere", 404, "Not Found"),
    ],
)
def test_an_error_is_a_problem_detail_that_names_the_cause(client, path, status, words):
    answer = client.get(path)
    assert answer.headers["content-type"] == "application/problem+json"
    assert (answer.status_code, answer.json()["status"]) == (status, status)
    assert words in answer.json()["detail"]


def test_only_a_numbered_vintage_is_immutable_and_any_answer_revalidates(published):
    anyone = published.api()
    numbered, latest = anyone.get(OBSERVATIONS, params={"vintage": 1}), anyone.get(OBSERVATIONS)
    assert "immutable" in numbered.headers["cache-control"]
    assert "no-cache" in latest.headers["cache-control"]
    assert latest.headers["content-encoding"] == "gzip"
    assert (
        anyone.get(OBSERVATIONS, headers={"Accept-Encoding": "identity"}).content == latest.content
    )
    for tag, status in ((latest.headers["etag"], 304), (numbered.headers["etag"], 200)):
        assert anyone.get(OBSERVATIONS, headers={"If-None-Match": tag}).status_code == status
    assert "immutable" not in anyone.get(OBSERVATIONS, params={"vintage": 13}).headers.get(
        "cache-control", ""
    )


@pytest.mark.parametrize(
    ("asked", "meant"),
    [
        ("/docs/", "/docs"),
        (
            "/v1/indexes/ca/latest//?official=false&a=%20",
            "/v1/indexes/ca/latest?official=false&a=%20",
        ),
        ("/v1/indexes/a%3Fb/", "/v1/indexes/a%3Fb"),
        ("/static", "/static/"),
    ],
)
def test_the_redirect_for_a_final_slash_keeps_a_proxys_prefix(client, asked, meant):
    answer, outside = client.get(asked), "https://bank.example/statistics/cycle"
    assert answer.status_code == 307
    # Python's urljoin drops an empty segment, which browsers and RFC 3986 keep.
    base = outside + asked.replace("//", "/empty/")
    assert urljoin(base, answer.headers["Location"]) == outside + meant


def test_a_calendar_without_dates_has_a_component_and_no_event(client):
    calendar = icalendar.Calendar.from_ical(client.get("/v1/calendar.ics").content)
    (zone,) = calendar.subcomponents
    assert (zone.name, zone["tzid"], len(zone.walk("STANDARD"))) == ("VTIMEZONE", "UTC", 1)
