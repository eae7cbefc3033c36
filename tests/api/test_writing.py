import tomli_w

from tests.support import economy
from tests.support.bank import eventually


def test_an_analyst_can_go_from_nothing_to_a_vintage_over_http(bank):
    analyst, content = bank.api("analyst"), economy.native(economy.values("2008-01"))
    assert (
        analyst.post("/v1/releases?dry_run=true", content=content).json()["releases"][0]["new"]
        == 831
    )
    assert analyst.put("/v1/indexes/ca", json=economy.DEFINITION).status_code == 422
    stored = analyst.post(
        "/v1/releases", files={"file": ("a.csv", content)}, data={"released_at": "2008-02-15"}
    )
    assert (stored.status_code, stored.json()["releases"][0]["released_at"]) == (
        201,
        "2008-02-15T23:59:59Z",
    )
    assert analyst.post("/v1/releases", content=content).status_code == 200
    assert analyst.get("/v1/releases/1/file").content == content
    assert (
        analyst.put("/v1/indexes/ca", content=tomli_w.dumps(economy.DEFINITION)).status_code == 201
    )
    assert analyst.put("/v1/indexes/ca", json=economy.DEFINITION).json()["version"] == 1
    assert analyst.put("/v1/indexes/cb", json=economy.DEFINITION).status_code == 422
    job = analyst.post("/v1/indexes/ca/vintages").headers["location"]
    assert analyst.get(job).json()["status"] == "queued"
    bank.work()
    assert analyst.get(job).json()["result"]["vintage"] == 1


def test_a_remembered_answer_gives_way_to_a_vintage_from_another_process(bank):
    bank.found("2008-01")
    anyone = bank.api()
    assert [anyone.get("/v1/indexes/ca/latest").json()["vintage"] for _ in range(5)] == [1] * 5
    bank.found("2008-02")
    eventually(lambda: anyone.get("/v1/indexes/ca/latest").json()["vintage"] == 2, 5)


def test_an_option_sent_as_a_form_field_is_refused_and_not_ignored(bank):
    analyst = bank.api("analyst")
    answer = analyst.post(
        "/v1/releases", files={"file": economy.release("1990-01")}, data={"dry_run": "true"}
    )
    assert (answer.status_code, bank.json("series")) == (422, [])


def test_past_a_limit_comes_a_refusal_that_names_it(bank):
    bank.found("2008-01")
    bank.configure(
        limits={"upload_bytes": 5000, "rows": 50, "queued_jobs": 2, "requests_per_minute": 8}
    )
    analyst, large = bank.api("analyst"), economy.release("2008-02")
    for content, words in (
        (large, "5,000"),
        (iter([large]), "5,000"),
        (economy.release("1986-12"), "50"),
    ):
        answer = analyst.post("/v1/releases", content=content)
        assert (answer.status_code, words in answer.json()["detail"]) == (413, True)
    routes = ("estimations", "vintages", "preview")
    *queued, refused = (analyst.post(f"/v1/indexes/ca/{route}") for route in routes)
    assert [answer.status_code for answer in queued] == [202, 202]
    assert (refused.status_code, "queued_jobs" in refused.json()["detail"]) == (429, True)
    *_, hurried = (analyst.get("/v1/series") for _ in range(6))
    assert (hurried.status_code, "retry-after" in hurried.headers) == (429, True)
    assert analyst.get("/health").status_code == 200
    assert len(bank.json("releases", "list")) == 1


def test_only_the_listed_origins_may_read_from_a_browser(bank):
    bank.configure(cors_origins=["https://intranet.example"])
    anyone = bank.api()
    for origin, allowed in (("https://intranet.example", True), ("https://other.example", False)):
        answer = anyone.get("/v1/indexes", headers={"Origin": origin})
        assert ("access-control-allow-origin" in answer.headers) == allowed
