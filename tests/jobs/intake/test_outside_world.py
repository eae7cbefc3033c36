"""Feeds and webhooks, against servers on loopback."""

import base64
import hmac
import json
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from conjuncture.jobs.processes import scheduler
from conjuncture.store import database
from tests.support import economy
from tests.support.bank import eventually


class Peer(BaseHTTPRequestHandler):
    def do_GET(self):
        content = self.server.files.get(self.path.partition("?")[0])
        self.send_response(200 if content else 403)
        self.end_headers()
        self.wfile.write(content or b"")

    def do_POST(self):
        self.server.posts.append(
            (self.headers, self.rfile.read(int(self.headers["content-length"])))
        )
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 204)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def peer(monkeypatch):
    monkeypatch.setenv("HOOK_SECRET", "a shared secret")
    with HTTPServer(("127.0.0.1", 0), Peer) as server:
        server.files, server.posts, server.statuses = {}, [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.hooks = {"desk": {"url": f"{server.url}/hook", "secret_env": "HOOK_SECRET"}}
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def events(peer):
    return [json.loads(body)["type"] for _, body in peer.posts]


def tick(bank, later=timedelta()):
    service = bank.service()
    with service.transaction() as db:
        scheduler.tick(db, service.config, database.clock(db) + later)


def test_a_publication_is_announced_signed_and_retried_but_a_replay_is_not(bank, peer):
    bank.configure(webhook=peer.hooks)
    peer.statuses = [500]
    bank.found("2008-01")
    bank.ingest(economy.release("2008-02"))
    eventually(lambda: bank.work() and len(peer.posts) == 2)
    (first, _), (headers, body) = peer.posts
    assert first["webhook-id"] == headers["webhook-id"]
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    expected = base64.b64encode(hmac.digest(b"a shared secret", signed, "sha256")).decode()
    assert headers["webhook-signature"] == f"v1,{expected}"
    assert json.loads(body)["data"]["vintage"] == 2


def test_holds_and_failures_are_announced_once_each(bank, peer):
    bank.configure(webhook=peer.hooks)
    bank.found("2008-01")
    bank.ingest(b"series,period,value\nINDPRO,2008-02,100000\n")
    bank.work()
    bank.run("releases", "withdraw", 2)
    bank.ingest(b"series,period,value\nINDPRO,2008-02,0\n")
    bank.work()
    assert events(peer) == ["release.held", "job.failed"]


def test_a_failing_feed_blocks_no_other_and_shows_in_the_api_without_its_address(bank, peer):
    bank.found("2008-01")
    peer.files["/good.csv"] = economy.native(economy.values("2008-02"))
    feeds = {
        n: {"feed": {"kind": "url", "url": f"{peer.url}/{n}.csv?token=hush"}}
        for n in ("bad", "good")
    }
    bank.configure(source=feeds)
    tick(bank)
    tick(bank)
    assert [(job.subject, job.status) for job in bank.work()] == [
        ("bad", "failed"),
        ("good", "succeeded"),
        ("ca", "succeeded"),
    ]
    assert bank.export()[-1]["period"] == "2008-02"
    client = bank.api("analyst")
    bad, good = client.get("/v1/sources").json()["sources"]
    assert (bad["failures"], good["failures"], good["error"]) == (1, 0, None)
    assert "403" in bad["error"]
    assert all(
        "hush" not in client.get(f"/v1/{what}").text for what in ("sources", "jobs", "releases")
    )


def test_a_feed_that_goes_back_to_an_earlier_value_is_followed(bank, peer):
    bank.configure(source={"office": {"feed": {"kind": "url", "url": f"{peer.url}/x.csv"}}})
    for value in (100, 101, 100, 100):
        peer.files["/x.csv"] = economy.native({("orders", "2020-01"): value})
        bank.run("poll")
    (known,) = bank.api("reader").get("/v1/series/orders/observations").json()["observations"]
    assert (known["value"], len(bank.json("releases", "list"))) == (100, 3)


def test_a_late_source_shows_as_overdue_and_is_announced_once(bank, peer):
    bank.configure(webhook=peer.hooks, source={"office": {"overdue_after_days": 35}})
    bank.ingest(economy.release("2008-01"), "--source", "office")
    tick(bank)
    tick(bank, timedelta(days=1))
    bank.work()
    assert events(peer) == ["source.overdue"]
    assert 'conjuncture_source_overdue{source="office"} 1.0' in bank.api().get("/metrics").text
    bank.ingest(economy.native(economy.values("2008-02")), "--source", "office")
    assert not bank.json("sources")[0]["overdue"]
