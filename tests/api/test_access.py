"""Every route for every role, and what a draft must not give away."""

import re

import pytest
import sqlalchemy as sa

from conjuncture.store.keys import ROLES
from tests.support import economy
from tests.support.bank import bearer, eventually

LEAST_ROLE = {
    "open": "GET /health; GET /health/live",
    "public": """GET /metrics; GET /v1/indexes; GET @; GET @/latest; GET @/observations
        GET @/vintages; GET @/vintages/{n}; GET @/parameters; GET @/chronology; GET @/contributions
        GET @/changes; GET @/outlook; GET @/outcomes; GET @/comparison; GET @/matrix
        GET @/errata; GET /v1/calendar; GET /v1/calendar.ics
        GET /fred/series; GET /fred/series/observations; GET /fred/series/vintagedates""",
    "reader": """GET @/revisions; GET @/correlation; GET @/estimations; GET @/estimations/{n}
        GET /v1/jobs/{id}; GET /v1/releases; GET /v1/releases/{id}; GET /v1/holds; GET /v1/series
        GET /v1/series/{id}/observations; GET /v1/sources; GET /v1/me""",
    "analyst": """PUT @; POST @/vintages; POST @/what-if; POST @/studies/{name}; POST @/estimations
        POST @/estimations/{n}/adopt; POST @/estimations/{n}/reject; GET @/drafts; GET @/drafts/{n}
        POST @/drafts/{n}/approve; POST @/drafts/{n}/reject; GET /v1/jobs; POST /v1/releases
        GET /v1/releases/{id}/file; POST /v1/releases/{id}/accept; POST /v1/releases/{id}/withdraw
        POST /v1/sources/{name}/poll; POST @/errata; GET @/errata/due; POST @/retire""",
    "admin": """GET /v1/keys; POST /v1/keys; POST /v1/keys/{id}/revoke; GET /v1/audit
        POST @/drafts/{n}/release""",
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


@pytest.mark.parametrize("terms", [{"approval": True}, {"embargo": "2999-01-01"}])
def test_nothing_that_a_reader_can_see_moves_when_a_draft_is_made(bank, terms):
    bank.found("2007-01", "2007-02", schedule="manual")
    bank.define(schedule="manual", **terms)
    # A year later, so that the draft comes with a new estimation of its own.
    bank.ingest(economy.release("2008-02"))

    reader = bank.api("reader")

    def everything():
        seen = {}
        for method, path in ROUTES:
            for number in (1, 2, 3) if method == "GET" and path != "/v1/me" else ():
                answer = reader.get(address(path, number))
                headers = {k: v for k, v in answer.headers.items() if k != "date"}
                seen[path, number] = (answer.status_code, answer.text, headers)
        # The count of answers moves with these very requests.
        for number in (1, 2, 3):
            seen["/metrics", number] = re.sub(
                r"conjuncture_http.*\n", "", seen["/metrics", number][1]
            )
        return seen

    before = everything()
    analyst = bank.api("analyst")
    analyst.post("/v1/indexes/ca/vintages")
    assert bank.work()[0].result["result"] == "drafted"
    assert analyst.get("/v1/indexes/ca/drafts/1").json()["estimation"] == 2
    assert everything() == before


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
