"""The connectors, against a loopback server that behaves as the providers do."""

import gzip
import json
import logging
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest
from pydantic import TypeAdapter, ValidationError

from conjuncture.core.errors import InputError, LimitError, UnavailableError
from conjuncture.sources.feeds import Feed, ThrottledError, pacing
from tests.sources.provider import CSV, KEY, PAGE, Answer, Server
from tests.sources.support import history, summary


def test_a_file_is_fetched_again_only_when_it_or_its_options_change(server):
    def answer(request):
        unchanged = request.headers["If-None-Match"] == '"a"'
        return Answer(status=304) if unchanged else Answer(CSV, headers={"ETag": '"a"'})

    server.answer = answer
    assert [summary(release) for release in server.poll()] == [{"ip": "2024-01: 1.5"}]
    assert (server.steps[0].name, server.steps[0].content) == ("ip.csv", CSV.encode())
    assert server.poll() == []
    assert server.requests[-1].headers["If-None-Match"] == '"a"'
    assert list(summary(*server.poll(options=["name=output"]))) == ["output"]


def test_the_same_bytes_without_validators_are_not_news(server):
    server.answers(Answer(CSV), Answer(CSV), Answer(CSV + "2024-02,2\n"))
    assert [len(server.poll()) for _ in range(3)] == [1, 0, 1]


@pytest.mark.parametrize(
    "fault",
    [
        Answer(status=503),
        Answer(status=429, headers={"Retry-After": "0"}),
        Answer(CSV[:-3], headers={"Content-Length": len(CSV)}),
        Answer(gzip.compress(CSV.encode())[:-9], headers={"Content-Encoding": "gzip"}),
    ],
)
def test_a_passing_fault_is_retried_and_a_lasting_one_reported(server, fault):
    server.answers(fault, Answer(gzip.compress(CSV.encode()), headers={"Content-Encoding": "gzip"}))
    assert summary(*server.poll()) == {"ip": "2024-01: 1.5"}
    server.answers(fault)
    with pytest.raises(UnavailableError):
        server.poll(retries=2)
    assert len(server.requests) == 2 + 3


def test_a_silent_server_times_out(server):
    server.answers(Answer(CSV, delay=0.3))
    with pytest.raises(UnavailableError, match="timed out"):
        server.poll(timeout_seconds=0.05, retries=0)


@pytest.mark.parametrize("header", ["3600", "Mon, 20 May 2024 13:00:00 GMT"])
def test_a_long_retry_after_is_handed_back_not_slept(server, header):
    server.answers(Answer(status=429, headers={"Retry-After": header}))
    with pytest.raises(ThrottledError) as caught:
        server.poll()
    assert (caught.value.retry_after, len(server.requests)) == (3600, 1)


@pytest.mark.parametrize(
    ("answer", "error", "cause"),
    [
        (Answer(PAGE), InputError, "web page"),
        (Answer(), UnavailableError, "no data"),
        (Answer(status=404), InputError, "404"),
        (Answer(status=302, headers={"Location": "/ip.csv"}), InputError, "redirects"),
        (
            Answer(gzip.compress(bytes(2_000_000)), headers={"Content-Encoding": "gzip"}),
            LimitError,
            "1 MB",
        ),
    ],
)
def test_what_is_not_data_is_an_error_and_moves_no_state(server, answer, error, cause):
    server.answers(answer)
    with pytest.raises(error, match=cause):
        server.poll(max_megabytes=1)
    assert server.state == {}


def test_a_key_stays_out_of_errors_logs_and_stored_bytes(server, caplog):
    caplog.set_level(logging.DEBUG)
    keyed = {"path": "/ip.csv?token={key}", "key_env": "FRED_API_KEY"}
    server.answer = lambda request: Answer(
        f"Source: {request.path}\n{CSV}", headers={"Link": request.path}
    )
    server.poll(**keyed)
    assert server.requests[0].query == {"token": KEY}
    assert KEY not in repr(server.steps)
    server.answer = lambda request: Answer(f"bad request {request.path}", 400)
    with pytest.raises(InputError, match="bad request") as caught:
        server.poll(**keyed)
    assert "HTTP Request" in caplog.text
    assert KEY not in caplog.text + str(caught.value)


def test_a_key_header_does_not_follow_a_redirect_to_another_server(server):
    with Server() as other:
        other.answers(Answer(CSV))
        threading.Thread(target=other.handle_request, daemon=True).start()
        server.answers(Answer(status=302, headers={"Location": other.url}))
        assert server.poll(key_env="FRED_API_KEY", key_header="X-Key")
    assert [s.requests[0].headers["X-Key"] for s in (server, other)] == [KEY, None]


def test_a_missing_key_is_named_before_anything_is_sent(server, monkeypatch):
    monkeypatch.delenv("FRED_API_KEY")
    with pytest.raises(InputError, match="FRED_API_KEY"):
        server.poll("fred", "", series=["IP"])
    assert server.requests == []


@pytest.mark.parametrize(
    "settings",
    [
        {"kind": "url", "url": "ftp://127.0.0.1/a.csv"},
        {"kind": "url", "url": "http://user:secret@127.0.0.1/a.csv"},
        {"kind": "url", "url": "http://127.0.0.1/?k={key}"},
        {"kind": "fred-md", "url": "http://127.0.0.1/current.csv"},
        {"kind": "fred-md", "since": "2024"},
    ],
)
def test_faulty_settings_are_refused(settings):
    with pytest.raises(ValidationError):
        TypeAdapter(Feed).validate_python(settings)


def test_settings_load_without_an_http_client():
    code = "import sys, conjuncture.sources.feeds; sys.exit('httpx' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def fred_md(server, files, absent=None, **settings):
    def answer(request):
        value = files.get(request.route[1:].removesuffix("-md.csv"))
        if value is None:
            return absent or Answer(status=404)
        return (
            value
            if isinstance(value, Answer)
            else Answer(f"sasdate,IP\nTransform:,5\n1/1/2023,{value}\n")
        )

    server.answer = answer
    return history(server.poll("fred-md", "/{vintage}-md.csv", **settings))


def test_fred_md_fills_in_the_past_and_resumes_after_a_failure(server):
    files = {"2024-01": 1, "2024-02": Answer(PAGE), "2024-04": 4}
    with pytest.raises(UnavailableError, match="web page"):
        fred_md(server, files, since="2024-01")
    assert server.state["vintage"] == "2024-01"
    found = fred_md(server, files | {"2024-02": 2}, since="2024-01")
    assert found == {"2024-02-29": {"IP": "2023-01: 2"}, "2024-04-30": {"IP": "2023-01: 4"}}


def test_fred_md_starts_at_the_newest_file_and_dates_news_no_later_than_now(server):
    files = {"2024-03": 3, "2024-04": 4}
    assert list(fred_md(server, files, Answer(PAGE))) == ["2024-04-30"]
    assert fred_md(server, files, Answer(PAGE)) == {}
    assert fred_md(server, {"2024-04": 4.5}) == {"2024-05-20": {"IP": "2023-01: 4.5"}}
    assert fred_md(server, {"2024-04": 4.5, "2024-05": 5}) == {"2024-05-20": {"IP": "2023-01: 5"}}


def test_fred_md_takes_a_revised_file_that_stands_in_for_the_months_own(server):
    files = {"2024-03": 3, "2024-rev-04": 4}
    assert list(fred_md(server, files, since="2024-03")) == ["2024-03-31", "2024-04-30"]
    assert fred_md(server, files, since="2024-03") == {}


SHIFTED = "sasdate,IP,FEDFUNDS\nTransform:,5,5,2\n1/1/2023,101.5,27.5,4.3\n"


def test_fred_md_asks_for_the_revised_file_first(server):
    files = {"2024-04": Answer(SHIFTED), "2024-rev-04": 4}
    assert fred_md(server, files, since="2024-04") == {"2024-04-30": {"IP": "2023-01: 4"}}
    assert "/2024-04-md.csv" not in [request.route for request in server.requests]


@pytest.mark.parametrize("options", [(), ("select=FEDFUNDS",)])
@pytest.mark.parametrize("content", [SHIFTED, SHIFTED.replace("FEDFUNDS", "FEDFUNDS,")])
def test_a_fred_md_file_that_lacks_a_heading_is_never_read(server, content, options):
    with pytest.raises(InputError, match="do not match its rows") as caught:
        fred_md(server, {"2024-04": Answer(content)}, options=options)
    assert "select" not in str(caught.value)
    assert not server.steps


def test_a_faulty_fred_md_file_bars_no_later_month(server):
    files = {"2024-03": Answer(SHIFTED), "2024-04": 4}
    with pytest.raises(InputError, match=r"2024-03\.csv"):
        fred_md(server, files, since="2024-03")
    assert server.state["vintage"] == "2024-04"
    assert fred_md(server, files, since="2024-03") == {}


def test_fred_md_says_when_its_address_seems_to_have_moved(server):
    with pytest.raises(InputError, match="may have moved"):
        fred_md(server, {})


ALFRED = [
    ("2024-01-01", "1", "2024-02-15", "2024-03-14"),
    ("2024-01-01", "1.5", "2024-03-15", "9999-12-31"),
    ("2024-02-01", "2", "2024-03-15", "9999-12-31"),
    ("2024-03-01", "3", "2024-04-16", "9999-12-31"),
]


def fred(server, rows, series=("IP",), **settings):
    """Two rows a page, and real-time periods clamped to the window, as FRED clamps them."""

    def answer(request):
        query = request.query
        if (query["series_id"], query["api_key"], query["file_type"]) != ("IP", KEY, "json"):
            return Answer('{"error_code":400,"error_message":"The series does not exist."}', 400)
        low, high = query["realtime_start"], query["realtime_end"]
        if request.route == "/series/vintagedates":
            name, items = "vintage_dates", sorted({row[2] for row in rows if low <= row[2] <= high})
        else:
            name = "observations"
            items = [
                {
                    "realtime_start": max(start, low),
                    "realtime_end": min(end, high),
                    "date": day,
                    "value": value,
                }
                for day, value, start, end in rows
                if start <= high and end >= low
            ]
        return Answer(json.dumps({"count": len(items), name: items[int(query["offset"]) :][:2]}))

    server.answer = answer
    settings = {"requests_per_minute": None} | settings
    return history(server.poll("fred", "", series=series, **settings))


def test_fred_gives_one_release_a_vintage_and_invents_none(server):
    assert fred(server, ALFRED[:3]) == {
        "2024-02-15": {"IP": "2024-01: 1"},
        "2024-03-15": {"IP": "2024-01: 1.5 2"},
    }
    assert fred(server, ALFRED[:3]) == {}
    assert fred(server, ALFRED) == {"2024-04-16": {"IP": "2024-01: 1.5 2 3"}}


@pytest.mark.parametrize("option", ["name=x", "rename.*=x", "rename.IP=GDP"])
def test_two_fred_series_never_get_one_name(server, option):
    with pytest.raises(InputError, match="IP and GDP would both be stored as"):
        fred(server, ALFRED, series=["IP", "GDP"], options=[option])
    assert not server.requests


def test_fred_asks_only_for_the_selected_series(server):
    found = fred(server, ALFRED[:3], series=["GDP", "IP"], options=["select=IP", "name=x"])
    assert found["2024-02-15"] == {"x": "2024-01: 1"}


def test_fred_starts_with_the_vintage_in_force_at_since(server):
    assert list(fred(server, ALFRED, since="2024-04")) == ["2024-03-15", "2024-04-16"]


def test_a_series_that_fred_refuses_blocks_no_other(server):
    with pytest.raises(InputError, match=r"NOPE: .*does not exist"):
        fred(server, ALFRED, series=["NOPE", "IP"])
    assert server.state["vintages"] == {"IP": "2024-04-16"}


MANY = [f"S{number}" for number in range(70)]


def limited_fred(server, refuses):
    """Every series has one value. `refuses` may give another answer to a request."""
    row = {"realtime_start": "2024-02-15", "realtime_end": "9999-12-31", "date": "2024-01-01"}
    lists = {"vintage_dates": ["2024-02-15"], "observations": [row | {"value": "1"}]}
    server.answer = lambda request: refuses(request) or Answer(json.dumps({"count": 1} | lists))


def test_seventy_series_keep_to_freds_limit(server, monkeypatch):
    clock, arrivals = SimpleNamespace(now=0.0), []
    clock.monotonic = lambda: clock.now
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(pacing, "time", clock)

    def over_the_limit(_):
        arrivals.append(clock.now)
        within = [sum(clock.now - time <= span for time in arrivals) for span in (1, 60)]
        return (within[0] > 2 or within[1] > 120) and Answer(status=429)

    limited_fred(server, over_the_limit)
    assert len(server.poll("fred", "", series=MANY)) == 70
    assert len(arrivals) == 140


def test_neither_the_limit_nor_failing_series_starve_the_end_of_the_list(server):
    def refuses(request):
        if len(server.requests) > 25:
            return Answer(status=429)
        return request.query["series_id"] in ("S0", "S1", "S2", "S40") and Answer(status=500)

    limited_fred(server, refuses)
    for _ in range(8):
        server.requests.clear()
        with pytest.raises(UnavailableError):
            server.poll("fred", "", series=MANY, retries=0, requests_per_minute=None)
    assert set(MANY) - set(server.state["vintages"]) == {"S0", "S1", "S2", "S40"}


def test_a_page_from_fred_is_not_data(server):
    server.answers(Answer(PAGE))
    with pytest.raises(UnavailableError, match="other than data"):
        server.poll("fred", "", series=["IP"])


SDMX = Answer("DATAFLOW,FREQ,AREA,TIME_PERIOD,OBS_VALUE\nA:STS(1.0),M,CL,2024-01,1.5\n")


def sdmx(server):
    found = server.poll("sdmx", "/api/sdmx/2.1", flow="A,STS", key="M.CL+PE", start="2020-01")
    return [summary(release) for release in found]


def test_sdmx_asks_for_csv_and_then_for_xml(server):
    server.answers(Answer(status=406), SDMX)
    assert sdmx(server) == [{"M.CL": "2024-01: 1.5"}]
    first, second = server.requests
    assert first.path == "/api/sdmx/2.1/data/A,STS/M.CL+PE?startPeriod=2020-01"
    assert "+csv" in first.headers["Accept"]
    assert "+xml" in second.headers["Accept"]


@pytest.mark.parametrize(
    ("status", "cause"),
    [(404, "no results"), (204, "no results"), (200, "no results"), (413, "too large")],
)
def test_sdmx_without_results_is_reported_and_deletes_nothing(server, status, cause):
    server.answers(Answer(status=status))
    with pytest.raises(InputError, match=cause):
        sdmx(server)
    assert server.steps == []


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ('<Error><ErrorMessage code="100"><Text>None</Text></ErrorMessage></Error>', "no results"),
        (
            '<Error><ErrorMessage code="150"><Text>Bad</Text></ErrorMessage></Error>',
            "error 150: 'Bad",
        ),
        ("<GenericData><Header/><DataSet><Series/></DataSet></GenericData>", "no results"),
        ("DATAFLOW,FREQ,TIME_PERIOD,OBS_VALUE,TITLE\nA:B(1.0),M,,,Output\n", "no results"),
    ],
)
def test_an_sdmx_reply_of_status_200_without_data_says_why(server, reply, cause):
    server.answers(Answer(reply))
    with pytest.raises(InputError, match=cause):
        sdmx(server)


@pytest.mark.parametrize(
    ("flow", "key", "path"),
    [
        ("A,STS,1.0", "M.CL+PE..X", "A/STS/1.0/M.CL.*.X,M.PE.*.X"),
        ("A,STS", "M.CL", "A/STS/~/M.CL"),
        ("STS", "all", "*/STS/~/*"),
    ],
)
def test_an_sdmx_3_service_is_asked_in_its_own_form(server, flow, key, path):
    server.answers(SDMX)
    assert server.poll("sdmx", "/v2", version="3.0", flow=flow, key=key, start="2020-01")
    (request,) = server.requests
    assert request.route == f"/v2/data/dataflow/{path}"
    assert request.query == {"c[TIME_PERIOD]": "ge:2020-01"}
    assert "version=2.0.0" in request.headers["Accept"]


def status(word):
    return Answer(f"<ns1:status><ns1:key>t-1</ns1:key><ns1:status>{word}</ns1:status></ns1:status>")


TICKET = Answer(
    "<syncResponse><queued><id>t-1</id><status>SUBMITTED</status></queued></syncResponse>"
)


def test_a_queued_sdmx_query_is_collected_at_a_later_poll(server):
    server.answers(TICKET, status("PROCESSING"))
    assert sdmx(server) == []
    server.answers(status("AVAILABLE"), SDMX)
    assert sdmx(server) == [{"M.CL": "2024-01: 1.5"}]
    assert server.requests[-1].route == "/api/1.0/async/data/t-1"
    assert "ticket" not in server.state


def test_an_expired_ticket_is_forgotten(server):
    server.answers(TICKET, status("EXPIRED"))
    with pytest.raises(UnavailableError, match="EXPIRED"):
        sdmx(server)
    assert "ticket" not in server.state
