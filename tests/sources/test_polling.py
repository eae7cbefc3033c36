"""Feeds against the store: what a poll dates, and what it counts as a failure."""

from datetime import UTC, datetime

import pytest

from conjuncture.core.errors import UnavailableError
from conjuncture.jobs import cron
from conjuncture.jobs.intake import polling
from tests.sources.provider import CSV, Answer

pytestmark = pytest.mark.slow


def poll(bank, feed, **read):
    bank.configure(source={"s": {"feed": feed | {"retries": 0}, "read": read}})
    return polling.poll(bank.service(), "s", "test")


def newest(bank):
    reply = bank.api("reader").get("/v1/series/ip/observations").json()
    return [row["value"] for row in reply["observations"]]


def test_known_bytes_keep_their_date_when_a_feed_changes(bank, server):
    server.answers(Answer(CSV))
    (first,) = poll(bank, {"kind": "url", "url": f"{server.url}/a.csv"})
    bank.ingest(CSV.replace("1.5", "1.6").encode())
    moved = {"kind": "url", "url": f"{server.url}/b.csv"}
    again = poll(bank, moved) + poll(bank, moved, decimal="point")
    assert [(r.released_at, r.status) for r in again] == [(first.released_at, "duplicate")] * 2
    assert newest(bank) == [1.6]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"], ids=["same bytes", "a mirror's copy"])
def test_an_old_fred_md_vintage_never_overrides_a_newer_one(bank, server, line_end):
    def vintage(value, end="\n"):
        return end.join(["sasdate,ip", "Transform:,5", f"1/1/2023,{value}", ""])

    today = datetime.now(UTC)
    year, month = divmod(today.year * 12 + today.month - 3, 12)
    files = {f"/old/{year}-{month + 1:02}": vintage(1.5)}
    files[f"/new/{year}-{month + 1:02}"] = vintage(1.5, line_end)
    server.answer = lambda r: Answer(files[r.route]) if r.route in files else Answer(status=404)
    assert poll(bank, {"kind": "fred-md", "url": server.url + "/old/{vintage}"})
    year, month = divmod(year * 12 + month + 1, 12)
    bank.run("ingest", bank.file(vintage(1.6).encode(), f"{year}-{month + 1:02}.csv"))
    assert poll(bank, {"kind": "fred-md", "url": server.url + "/new/{vintage}"})
    assert newest(bank) == [1.6]


def test_a_faulty_network_setting_counts_as_a_failure_and_is_named(bank, server, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(bank.home / "mistyped.pem"))
    with pytest.raises(UnavailableError):
        poll(bank, {"kind": "url", "url": server.url.replace("http", "https")})
    (state,) = bank.api("admin").get("/v1/sources").json()["sources"]
    assert state["failures"] == 1
    assert "SSL_CERT_FILE" in state["error"]


def test_a_schedule_fires_once_across_a_change_to_summer_time():
    first = cron.next_firing("30 8 * * *", "Europe/Berlin", datetime(2024, 3, 30, 8, tzinfo=UTC))
    second = cron.next_firing("30 8 * * *", "Europe/Berlin", first)
    assert [f"{moment:%d %H:%M}" for moment in (first, second)] == ["31 06:30", "01 06:30"]
