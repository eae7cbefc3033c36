"""The OpenAPI document gives the type of every answer, and real answers have those types."""

import re
import subprocess
import sys
from datetime import timedelta

import jsonschema_rs
import pytest

from conjuncture.store import people, sessions
from tests.released.releases import FIRST, SECOND
from tests.support import economy
from tests.support.clock import shifted

PRIVATE = "#/components/schemas/Private"
SHORT = {"start": "2018-06-01", "end": "2019-01-31"}
RECESSION = {"chronology": [{"peak": "2020-02", "trough": "2020-04"}], "start": "2019-12-01"}
STUDIES = [
    ("us-broad", "backtest", SHORT, "DatingBacktest"),
    ("us", "backtest", RECESSION, "ScoredDatingBacktest"),
    ("us-nieto-melo", "backtest", SHORT, "GrowthReport"),
    ("us-leading", "backtest", SHORT, "GrowthReport"),
    ("us-reduced-rank", "backtest", SHORT, "ReducedRankBacktest"),
    ("us-gdp", "backtest", {"start": "2017-01-01", "end": "2018-12-31"}, "GdpBacktest"),
    ("us-reduced-rank", "common-features", {"order": 0}, "CommonFeaturesReport"),
    (
        "us-reduced-rank",
        "common-features",
        {"order": 0, "features": 1, "exclude": {"INDPRO": [0]}},
        "RestrictedFeaturesReport",
    ),
    ("us-nieto-melo", "screen", {"candidates": ["PERMIT", "AWHMAN", "sales"]}, "ScreenReport"),
    ("us-leading", "compare-sets", {"sets": [["PERMIT"]]}, "SetComparison"),
    ("us", "review", RECESSION, "Review"),
    ("us-gdp", "review", SHORT, "Review"),
]


def parts(schema):
    """A schema, and each schema that is written out inside it."""
    yield schema
    inner = [schema.get("items"), schema.get("additionalProperties")]
    inner += [*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("prefixItems", ())]
    for part in [*inner, *schema.get("properties", {}).values()]:
        if isinstance(part, dict):
            yield from parts(part)


def is_untyped(schema):
    if schema.get("type") == "object":
        values = schema.get("additionalProperties", "properties" not in schema)
        return values is True
    if schema.get("type") == "array":
        return not {"items", "prefixItems"} & set(schema)
    return not {"$ref", "type", "anyOf", "oneOf", "enum", "const"} & set(schema)


def operations(document):
    for path, methods in document["paths"].items():
        yield from ((method.upper(), path, operation) for method, operation in methods.items())


@pytest.fixture(scope="module")
def document(client):
    return client.get("/openapi.json").json()


@pytest.mark.parametrize(
    "schema",
    [{}, {"type": "object"}, {"type": "object", "additionalProperties": True}, {"type": "array"}],
)
def test_a_value_that_may_be_anything_counts_as_untyped_at_any_depth(schema):
    nested = {"type": "array", "items": {"anyOf": [schema, {"type": "null"}]}}
    answer = {"type": "object", "properties": {"rows": nested}}
    assert list(filter(is_untyped, parts(answer))) == [schema]


def test_every_answer_is_typed(document):
    schemas = dict(document["components"]["schemas"])
    assert "not public" in schemas.pop("Private")["description"]
    for method, path, operation in operations(document):
        for status, answer in operation["responses"].items():
            for media, content in answer["content"].items():
                schemas[f"{method} {path} {status} {media}"] = content.get("schema", {})
    assert [name for name, schema in schemas.items() if any(map(is_untyped, parts(schema)))] == []


def test_only_parameters_diagnostics_and_the_parts_of_a_study_are_private(document):
    private = {
        (name, field)
        for name, schema in document["components"]["schemas"].items()
        for field, inner in schema.get("properties", {}).items()
        if any(part.get("$ref") == PRIVATE for part in parts(inner))
    }
    others = {one for one in private if one[1] not in ("parameters", "diagnostics")}
    assert others == {("StudyPart", "result")}


def test_the_document_is_made_without_the_numerical_libraries(published):
    script = (
        "import sys\n"
        "from conjuncture.app.api import application\n"
        "from conjuncture.jobs.service import Service\n"
        "with Service.open() as service: print(*application.create(service).openapi())\n"
        "print({'numba', 'scipy', 'pandas', 'statsmodels'} & set(sys.modules))"
    )
    ended = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    keys, loaded = ended.stdout.splitlines()
    assert "components" in keys
    assert loaded == "set()"


class CheckedApi:
    """A client that holds each answer to its schema, and lets no undocumented key pass."""

    def __init__(self, client):
        self._client = client
        self._document = client.get("/openapi.json").json()
        # SDMX has no JSON answer. Its own tests hold it to the official schemas.
        paths = self._document["paths"].items()
        self._document["paths"] = {k: v for k, v in paths if not k.startswith("/sdmx")}
        for schema in self._document["components"]["schemas"].values():
            if "properties" in schema:
                schema.setdefault("additionalProperties", False)
        self.unanswered = {(method, path) for method, path, _ in operations(self._document)}

    def call(self, method, path, body=None, query=None, **names):
        """The body of the answer if it is a success in JSON. `names` fill in the path."""
        answer = self._client.request(method, path.format(**names), json=body, params=query)
        assert answer.status_code < 500, answer.text
        documented = self._document["paths"][path][method.lower()]["responses"]
        content = documented[str(answer.status_code) if answer.is_success else "4XX"]["content"]
        media = answer.headers["content-type"].partition(";")[0]
        assert media in content, answer.url
        if answer.is_success:
            self.unanswered.discard((method, path))
        if not media.endswith("json"):
            return None
        self._require(answer.json(), content[media]["schema"], answer.url)
        return answer.json() if answer.is_success else None

    def require(self, value, name):
        self._require(value, {"$ref": f"#/components/schemas/{name}"}, name)

    def _require(self, value, schema, place):
        whole = schema | {"components": self._document["components"]}
        errors = jsonschema_rs.Draft202012Validator(whole, validate_formats=True).iter_errors(value)
        assert [(error.instance_path, error.message[-200:]) for error in errors] == [], place

    def read_everything(self):
        indexes = [one["id"] for one in self.call("GET", "/v1/indexes")["indexes"]]
        for method, path, _ in operations(self._document):
            if method != "GET":
                continue
            for index in indexes if re.match("/v1/indexes/|/fred", path) else ["us"]:
                query = {"series_id": f"{index}.growth", "file_type": "json"}
                query |= {"series": "GDPC1", "with": "us", "detail": True}
                named = {"indexes": index, "series": "INDPRO", "inputs": "INDPRO"}
                subject = named.get("".join(path.split("/")[2:3]), 1)
                self.call(method, path, query=query, id=subject, n=1)
        for index in indexes:
            for kind, number in (
                ("vintages", "number"),
                ("estimations", "number"),
                ("drafts", "id"),
            ):
                for one in self.call("GET", f"/v1/indexes/{{id}}/{kind}", id=index)[kind]:
                    self.call("GET", f"/v1/indexes/{{id}}/{kind}/{{n}}", id=index, n=one[number])
        for job in self.call("GET", "/v1/jobs")["jobs"]:
            self.call("GET", "/v1/jobs/{id}", id=job["id"])


@pytest.fixture
def clock(release, cluster, tmp_path):
    with shifted(cluster, tmp_path / "home") as clock:
        clock.set(release.now)
        clock.bank.run("restore", release.folder / "backup.zip")
        clock.bank.configure(limits={"requests_per_minute": 10**6}, source={"desk": {"files": "*"}})
        yield clock


@pytest.fixture
def api(clock):
    return CheckedApi(clock.bank.api("admin"))


def result(clock, api, path, body=None, **names):
    job = api.call("POST", path, body, **names)
    for done in clock.bank.work():
        api.call("GET", "/v1/jobs/{id}", id=done.id)
    ended = api.call("GET", "/v1/jobs/{id}", id=job["id"])
    assert ended["status"] == "succeeded", ended["error"]
    return ended["result"]


@pytest.mark.parametrize("release", [FIRST], ids=[FIRST.commit])
def test_what_the_first_release_stored_fits_the_schemas(api):
    api.read_everything()
    assert ("GET", "/v1/indexes/{id}/drafts/{n}") not in api.unanswered


@pytest.mark.parametrize("release", [SECOND], ids=[SECOND.commit])
def test_each_study_and_each_kinds_details_fit_their_own_schema(release, clock, api):
    for index, name, options, schema in STUDIES:
        study = "/v1/indexes/{id}/studies/{name}"
        api.require(result(clock, api, study, options, id=index, name=name), schema)
    for index, schema in (
        ("us-broad", "MarkovSwitchingDetails"),
        ("us-anchored", "MarkovSwitchingDetails"),
        ("us-nieto-melo", "NietoMeloDetails"),
        ("us-leading", "NietoMeloDetails"),
        ("us-reduced-rank", "ReducedRankDetails"),
        ("us-gdp", "GdpForecastDetails"),
    ):
        # A new index, so that its details are today's and not those that the release stored.
        definition = api.call("GET", "/v1/indexes/{id}", id=index)["definition"] | {"id": "new"}
        api.call("PUT", "/v1/indexes/{id}", definition | {"schedule": "manual"}, id="new")
        preview = result(clock, api, "/v1/indexes/{id}/preview", id="new")
        api.require(preview, "PublicationPreview")
        api.require(preview["details"], schema)


@pytest.mark.parametrize("release", [SECOND], ids=[SECOND.commit])
def test_every_operation_gives_an_answer_that_fits_its_schema(clock, api):
    def post(path, body=None, id="us", **names):
        return api.call("POST", f"/v1/{path}", body, id=id, **names)

    def pending(index):
        newest = api.call("GET", "/v1/indexes/{id}/drafts", id=index)["drafts"][0]
        return {"id": index, "n": newest["id"]}

    post(
        "indexes/{id}/what-if", {"observations": [{"series": "INDPRO", "percent": -1}]}, "us-broad"
    )
    post("indexes/{id}/drafts/{n}/approve", **pending("official"))
    post("indexes/{id}/drafts/{n}/release", **pending("embargoed"))
    post("indexes/{id}/drafts/{n}/reject", **pending("corrected"))
    post("indexes/{id}/errata", {"period": "2020-05", "reason": "Too low."}, "corrected")
    for index in ("corrected", "dismissed", "official"):
        for due in api.call("GET", "/v1/indexes/{id}/errata/due", id=index)["due"]:
            post("indexes/{id}/errata/due/{period}/dismiss", id=index, period=due["period"])
    clock.reach("2020-10-10T09:00:00")
    made = result(clock, api, "/v1/indexes/{id}/estimations", id="us")
    post("indexes/{id}/estimations/{n}/adopt", n=made["estimation"])
    post("indexes/{id}/estimations/{n}/reject", n=made["estimation"])
    api.require(result(clock, api, "/v1/indexes/{id}/vintages", id="us"), "Outcome")
    api.require(result(clock, api, "/v1/proposals", {"id": "new", "anchor": "GDPC1"}), "Proposal")
    with clock.bank.service().transaction() as db:
        person = people.enter(db, people.Profile("https://login.example", "a1", "Ana", frozenset()))
        for _ in range(2):
            sessions.start(db, person, "reader", timedelta(hours=1))
    api.read_everything()

    post("sessions/{id}/end", id=1)
    assert len(post("people/{id}/sign-out", id=person.id)["sessions"]) == 1
    sent = {"observations": [{"series": "x", "period": "2020-01", "value": 1}]}
    post("releases/explanation", sent)
    stored = post("releases", sent)
    post("releases/{id}/withdraw", id=stored["releases"][0]["id"])
    post("releases/{id}/accept", id=stored["releases"][0]["id"])
    api.call("PUT", "/v1/indexes/{id}", economy.DEFINITION, id="ca")
    post("indexes/{id}/preview", id="ca")
    post("indexes/{id}/studies/{name}", id="ca", name="backtest")
    event = {"kind": "ignore", "period": "2020-04", "reason": "Wrong."}
    api.call("POST", "/v1/indexes/{id}/events", event, {"dry_run": True}, id="ca")
    post("indexes/{id}/events", event, id="ca")
    post("indexes/{id}/events/{n}/remove", id="ca", n=1)
    post("indexes/{id}/retire", id="ca")
    api.call("PUT", "/v1/indexes/{id}", economy.DEFINITION | {"id": "t", "trial": True}, id="t")
    post("indexes/{id}/discard", id="t")
    post("sources/{name}/poll", name="desk")
    post("keys/{id}/revoke", id=post("keys", {"role": "reader"})["id"])
    assert api.unanswered == set()
