"""Two analysts, one of whom acts on a state that the other has changed."""

import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from conjuncture.core.errors import ChangedError
from conjuncture.store import database, queue
from tests.support import economy
from tests.support.dates import QUICK, month, sales, slip

CA = "/v1/indexes/ca"
MANUAL = economy.DEFINITION | QUICK | {"schedule": "manual"}


@pytest.fixture
def pair(bank):
    first = bank.api("analyst", "first")
    return first, bank.client(first.base_url, "analyst", "second")


def previewed(bank, client, **query):
    job = client.post(f"{CA}/preview", params=query).json()["id"]
    bank.work()
    return {"preview": job}


def refused(answer, words):
    assert answer.status_code == 409, answer.text
    assert re.search(words, answer.json()["detail"])


def seen(client, path):
    return {"seen": client.get(path).json()["stamp"]}


def test_a_preview_is_published_only_while_it_holds(bank, pair):
    first, second = pair
    bank.configure(webhook={"desk": {"url": "http://127.0.0.1:9", "secret_env": "UNSET"}})
    bank.ingest(economy.release("2007-01"))
    first.put(CA, json=MANUAL)

    preview = previewed(bank, first)
    second.put(CA, json=MANUAL | {"sample_start": "1990-01"})
    refused(first.post(f"{CA}/vintages", json=preview), r"second \(key 2\) defined version 2 at")

    preview = previewed(bank, first)
    second.post("/v1/releases", content=economy.release("2007-03"))
    refused(first.post(f"{CA}/vintages", json=preview), "second .* stored release 2")

    preview = previewed(bank, first)
    assert first.post(f"{CA}/vintages", json=preview).status_code == 202
    second.post("/v1/releases/2/withdraw", json={"reason": "Too early"})
    (job,) = bank.work()
    assert re.search(r"second .* withdrew release 2 .*\(Too early\)", job.error)
    assert (first.get(CA).json()["latest_vintage"], bank.notices()) == (None, [])

    preview = previewed(bank, first)
    second.post("/v1/releases", content=sales("2007-03"))
    second.post("/v1/releases", content=economy.native(economy.values("2007-02"), "2999-01-01"))
    for client in pair:
        assert client.post(f"{CA}/vintages", json=preview).status_code == 202
    published, repeated = (job for job in bank.work() if job.kind == "publish")
    assert published.result["vintage"] == 1
    assert re.search("first .* published vintage 1", repeated.error)
    shown = first.get(f"/v1/jobs/{preview['preview']}").json()["result"]["observations"]
    assert first.get(f"{CA}/observations?detail=true").json()["observations"] == shown


def test_only_a_finished_preview_of_the_stored_definition_can_be_published(bank, pair):
    first, _ = pair
    bank.run("ingest", *(bank.file(economy.release(m)) for m in ("2007-01", "2007-02")))
    first.put(CA, json=MANUAL)
    first.put("/v1/indexes/other", json=MANUAL | {"id": "other"})
    waiting = {"preview": first.post(f"{CA}/preview?as_of=2007-03-01").json()["id"]}
    refused(first.post(f"{CA}/vintages", json=waiting), "not ready")
    refused(first.post("/v1/indexes/other/vintages", json=waiting), "not a preview of 'other'")
    refused(
        first.post(f"{CA}/vintages", json=previewed(bank, first, method=2)), "stored definition"
    )
    assert first.post(f"{CA}/vintages", json={"preview": 999}).status_code == 404
    assert first.post(f"{CA}/vintages", json={"preveiw": 1}).status_code == 422
    assert first.post(f"{CA}/vintages?seen=1").status_code == 422

    first.post(f"{CA}/vintages", json=waiting)
    bank.work()
    assert bank.export()[-1]["period"] == "2007-01"

    stamp = bank.json("preview", "ca")["stamp"]
    first.post("/v1/releases", content=month("2007-03"))
    with pytest.raises(ChangedError, match=r"first .* stored release 3"):
        bank.run("publish", "ca", "--seen", stamp)
    assert "vintage 2" in bank.run("publish", "ca", "--seen", bank.json("preview", "ca")["stamp"])


def test_a_verdict_on_an_estimation_does_not_undo_a_colleagues_unseen(bank, pair):
    first, second = pair
    bank.found("2007-01", **MANUAL)
    candidate = f"{CA}/estimations/{bank.json('reestimate', 'ca')['number']}"
    opened = seen(second, candidate)
    assert first.post(f"{candidate}/adopt", params=opened).status_code == 200
    refused(second.post(f"{candidate}/reject", params=opened), "first .* adopted estimation 2")
    assert second.get(candidate).json()["status"] == "adopted"

    opened = seen(second, candidate)
    assert first.post(f"{candidate}/reject").status_code == 200
    refused(second.post(f"{candidate}/adopt", params=opened), "first .* rejected estimation 2")
    assert second.post(f"{candidate}/adopt").status_code == 200, "a call with no stamp overrules"
    first.post(f"{candidate}/reject")
    stamp = bank.json("estimations", "show", "ca", 2)["stamp"]
    assert "adopted" in bank.run("estimations", "adopt", "ca", 2, "--seen", stamp)


def test_accept_does_not_bring_back_a_slip_that_was_withdrawn_meanwhile(bank, pair, capsys):
    first, second = pair
    bank.found("2007-01", **QUICK)
    values = economy.values("2007-02")
    values["INDPRO", "2007-02"] *= 1000
    bank.ingest(economy.native(values))
    opened = seen(second, "/v1/releases/2")
    assert first.post("/v1/releases/2/withdraw", params=opened).status_code == 200
    refused(second.post("/v1/releases/2/accept", params=opened), "first .* withdrew release 2")
    bank.work()
    assert bank.export()[-1]["period"] == "2007-01"
    assert "accepted" in bank.run("releases", "accept", 2)
    assert "overrules an earlier ruling: first" in capsys.readouterr().err


def test_a_ruling_on_a_draft_says_who_came_first(bank, pair):
    first, second = pair
    bank.found("2007-01", **MANUAL)
    bank.define(**MANUAL, approval=True, embargo="2999-01-01")

    def drafted(through):
        bank.ingest(month(through))
        first.post(f"{CA}/vintages")
        return f"{CA}/drafts/{bank.work()[0].result['draft']}"

    old, draft = drafted("2007-02"), drafted("2007-03")
    refused(second.post(f"{old}/approve"), "already superseded: first .* made draft 2")
    opened = seen(second, draft)
    assert first.post(f"{draft}/approve", params=opened).status_code == 200
    refused(second.post(f"{draft}/reject", params=opened), "first .* approved draft 2")
    first.post("/v1/releases/3/withdraw")
    refused(second.post(f"{draft}/approve"), "out of date.*first .* withdrew release 3")
    assert second.post(f"{draft}/reject", params=seen(second, draft)).status_code == 200
    refused(first.post(f"{draft}/approve"), "already rejected.*second .* rejected draft 2")


def test_an_erratum_is_not_issued_over_a_dismissal_that_was_not_seen(bank, pair):
    first, second = pair
    bank.found("2007-01", **QUICK)
    notice = slip(bank)
    bank.ingest(month("2007-02"))
    opened = seen(second, f"{CA}/errata/due")
    assert first.post(f"{CA}/errata/due/2007-02/dismiss", params=opened).status_code == 200
    refused(second.post(f"{CA}/errata", params=opened, json=notice), "first .* dismissed")
    refused(second.post(f"{CA}/errata/due/2007-02/dismiss", params=opened), "first .* dismissed")


def test_an_open_editor_does_not_redefine_an_index_that_has_changed(bank, pair):
    first, second = pair
    bank.ingest(economy.release("2007-01"))
    assert first.put(CA, json=MANUAL, params={"seen": 0}).status_code == 201
    on_arrival = MANUAL | {"schedule": "on-arrival"}
    refused(second.put(CA, json=on_arrival, params={"seen": 0}), "first .* defined version 1")
    opened = seen(second, CA)
    first.post(f"{CA}/vintages")
    bank.work()
    refused(second.put(CA, json=on_arrival, params=opened), "first .* published vintage 1")
    refused(second.post(f"{CA}/retire", params=opened), "first .* published vintage 1")
    assert second.get(CA).json()["schedule"] == "manual"

    opened = seen(second, CA)
    bank.ingest(month("2007-02"))
    bank.run("publish", "ca")
    assert second.put(CA, json=on_arrival, params=opened).status_code == 200
    assert bank.client(first.base_url).get(CA).json()["stamp"] is None


def test_a_request_that_is_repeated_starts_one_job(bank, pair):
    first, second = pair
    bank.ingest(economy.release("2007-01"))
    first.put(CA, json=MANUAL)

    def ask(client=first, **query):
        return client.post(f"{CA}/preview", params=query).json()["id"]

    with ThreadPoolExecutor(4) as pool:
        (job,) = set(pool.map(ask, [first] * 4))
    assert len({job, ask(second), ask(method=2)}) == 3

    running = ask(as_of="2007-03-01")
    with bank.service().transaction() as db:
        later = database.clock(db) + timedelta(hours=1)
        queue.change(db, queue.get(db, running), status="running", created_at=later)
    assert ask(as_of="2007-03-01") == running
    second.post("/v1/releases", content=economy.release("2007-02"))
    assert ask(as_of="2007-03-01") != running
