"""Every route for every role, and what a draft must not give away."""

import re

import pytest
import sqlalchemy as sa

from conjuncture.store.keys import ROLES
from tests.support import economy
from tests.support.bank import bearer, eventually

LEAST_ROLE = {
    "open": "GET /health; GET /health/live; GET /v1/sign-in",
    "public": """GET /metrics; GET /v1/indexes; GET @; GET @/latest; GET @/observations
        GET @/vintages; GET @/vintages/{n}; GET @/parameters; GET @/chronology; GET @/contributions
        GET @/changes; GET @/outlook; GET @/outcomes; GET @/comparison; GET @/matrix
        GET @/events; GET @/gdp; GET @/gdp/history
        GET @/review; GET @/methodology; GET @/errata; GET /v1/calendar; GET /v1/calendar.ics
        GET /fred/series; GET /fred/series/observations; GET /fred/series/vintagedates
        GET /sdmx/data/{flow}/{key}; GET /sdmx/{kind}/{which}""",
    "reader": """GET @/revisions; GET @/correlation; GET @/estimations; GET @/estimations/{n}
        GET /v1/jobs/{id}; GET /v1/releases; GET /v1/releases/{id}; GET /v1/holds; GET /v1/series
        GET /v1/series/{id}/observations; GET /v1/sources; GET /v1/me
        GET /v1/sessions; POST /v1/sessions/{id}/end""",
    "analyst": """PUT @; POST @/vintages; POST @/what-if; POST @/studies/{name}; POST @/estimations
        POST @/estimations/{n}/adopt; POST @/estimations/{n}/reject; GET @/drafts; GET @/drafts/{n}
        POST @/drafts/{n}/approve; POST @/drafts/{n}/reject; GET /v1/jobs; POST /v1/releases
        GET /v1/releases/{id}/file; POST /v1/releases/{id}/accept; POST /v1/releases/{id}/withdraw
        POST /v1/sources/{name}/poll; POST @/errata; GET @/errata/due; POST @/retire
        GET /v1/inputs; GET /v1/inputs/{id}; POST /v1/proposals; POST @/preview
        GET @/definition; POST @/discard; POST /v1/releases/explanation
        GET @/adjusted; GET @/events/declared; POST @/events; POST @/events/{n}/remove
        POST @/errata/due/{period}/dismiss""",
    "admin": """GET /v1/keys; POST /v1/keys; POST /v1/keys/{id}/revoke; GET /v1/audit
        POST @/drafts/{n}/release; GET /v1/people; POST /v1/people/{id}/sign-out""",
}
ROUTES = {
    tuple(route.replace("@", "/v1/indexes/{id}").split()): role
    for role, routes in LEAST_ROLE.items()
    for route in re.split(r"[;\n]", routes)
}


def address(path, number):
    path = path.replace("indexes/{id}", "indexes/ca").replace("series/{id}", "series/INDPRO")
    return re.sub(r"\{\w+\}", str(number), path) + "?series_id=ca.growth&with=ca"


@pytest.mark.parametrize("private", [False, True])
def test_each_route_admits_exactly_the_roles_that_it_should(bank, private):
    bank.configure(private=private)
    bank.found("2008-01")
    client = bank.api()
    paths = client.get("/openapi.json").json()["paths"]
    assert {(method.upper(), path) for path in paths for method in paths[path]} == set(ROUTES)
    ranks = {"open": -1, "public": 0 if private else -1} | {role: n for n, role in enumerate(ROLES)}
    for rank, key in enumerate([None, *map(bank.key, ROLES)], -1):
        for (method, path), least in ROUTES.items():
            status = client.request(
                method, address(path, 99), headers=bearer(key) if key else {}
            ).status_code
            if rank >= ranks[least]:
                assert status < 500 and status not in (401, 403), (method, path, rank)
            else:
                assert status == (403 if key else 401), (method, path, rank)


def addresses():
    """Of every route, also for the future, for a hidden index and for names near hidden ones."""
    for method, path in ROUTES:
        if method == "GET" and path != "/v1/me":
            plain = address(path, 1)
            if re.search("{n}$|(jobs|releases)/{id}$", path):
                yield from (address(path, number) for number in range(2, 6))
            yield from (plain, plain.replace("/ca?", "/secrets?"))
            yield plain.replace("/ca", "/secret", "indexes" in path).replace("id=ca", "id=secret")
    yield from (f"/v1/series/{s}/observations?as_of=2999-01-01" for s in ("INDPRO", "ORDER"))
    yield from (f"/sdmx/data/{flow}/M.level" for flow in ("ca", "secret", "secrets"))
    yield from ("/sdmx/structure", "/sdmx/dataflow/all/secret")
    yield from ("/v1/indexes/ca/comparison?with=secret", "/v1/calendar?index=secret")
    yield from ("/v1/indexes/ca/observations?as_of=2999-01-01", "/v1/releases?status=suspect")


def everything(client):
    seen = {}
    for url in set(addresses()):
        answer = client.get(url)
        # The count of answers moves with these very requests.
        text = re.sub(r"conjuncture_http.*\n", "", answer.text)
        headers = {k: v for k, v in answer.headers.items() if k != "date"}
        seen[url] = (answer.status_code, text, url.startswith("/metrics") or headers)
    return seen


@pytest.mark.parametrize("terms", [{"approval": True}, {"embargo": "2999-01-01"}])
def test_no_answer_moves_for_a_future_release_a_draft_or_an_internal_index(bank, terms):
    bank.configure(limits={"requests_per_minute": 10**6}, source={"desk": {"files": "file-*"}})
    bank.found("2007-01", "2007-02", schedule="manual", starts=1)
    bank.define(schedule="manual", starts=1, **terms)
    # A year later, so that the draft comes with a new estimation of its own.
    bank.ingest(economy.release("2008-02"))
    analyst = bank.api("analyst")
    outsiders = [bank.client(analyst.base_url, role) for role in (None, "reader")]
    before = [everything(client) for client in outsiders]

    analyst.post("/v1/indexes/ca/vintages")
    bank.define(id="secret", visibility="internal", starts=1, calendar=["2999-01-01"], interim=True)
    analyst.post("/v1/indexes/secret/vintages")
    assert [job.result["result"] for job in bank.work()] == ["drafted", "published"]
    crash = {("INDPRO", "2008-03"): 10.0, ("ORDERS", "2008-03"): 5.0}
    bank.ingest(economy.native(crash, "2998-01-01"))

    assert analyst.get("/v1/indexes/ca/drafts/1").json()["estimation"] == 2
    assert analyst.get("/v1/indexes/secret/latest").is_success
    assert {hold["index"] for hold in analyst.get("/v1/holds").json()["holds"]} == {"ca", "secret"}
    ahead = analyst.get("/v1/series/INDPRO/observations?as_of=2999-01-01").json()
    assert ahead["observations"][-1] == {"period": "2008-03", "value": 10.0}
    assert [everything(client) for client in outsiders] == before


def test_an_index_for_readers_needs_a_key_on_every_route(bank):
    bank.found("2008-01", visibility="readers", starts=1)
    public, key = bank.api(), bank.key("reader")
    assert public.get("/v1/indexes/ca/latest", headers=bearer(key)).is_success
    assert public.get(f"/fred/series?series_id=ca.level&api_key={key}").is_success
    assert public.get("/v1/indexes/ca/latest").status_code == 404
    assert public.get("/fred/series?series_id=ca.level&api_key=any").status_code == 400
    assert '"ca"' not in public.get("/metrics").text + public.get("/v1/indexes").text


def test_a_backtest_leaves_out_what_is_dated_in_the_future(bank):
    bank.found("2008-01", "2008-02", starts=1)
    before = bank.json("backtest", "ca")
    bank.ingest(economy.native(economy.values("2008-03"), "2998-01-01"))
    assert bank.json("backtest", "ca") == before


def test_a_revoked_key_stops_working_at_once_and_no_secret_is_stored(bank):
    bank.configure(private=True)
    bank.found("2008-01")
    admin = bank.api("admin")
    made = admin.post("/v1/keys", json={"role": "reader", "name": "Grafana"}).json()

    def read():
        return admin.get("/v1/indexes/ca/latest", headers=bearer(made["secret"])).status_code

    assert [read(), read()] == [200, 200]
    assert admin.get(
        f"/fred/series?series_id=ca.level&api_key={made['secret']}", headers={"Authorization": ""}
    ).is_success
    bank.run("keys", "revoke", made["id"])
    eventually(lambda: read() == 401, 5)
    log = admin.get("/v1/audit", params={"subject": f"key {made['id']}"}).json()["entries"]
    assert [entry["action"] for entry in log] == ["key.revoked", "key.created"]
    assert log[1]["actor"] == "unnamed (key 1)"
    with bank.service().transaction() as db:
        assert made["secret"] not in str(
            db.execute(sa.text("SELECT * FROM api_keys, audit_log")).all()
        )
