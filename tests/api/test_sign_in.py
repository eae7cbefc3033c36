"""Sessions, and the answers that a sound provider never gives. tests/web has a real provider."""

import logging
import zipfile
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl, urlsplit

import pytest
import sqlalchemy as sa
from joserfc.jwk import ECKey, OctKey

from conjuncture.app import logs
from conjuncture.core.errors import ForbiddenError, InputError
from conjuncture.jobs.sign_in import claims
from tests.support import economy
from tests.support.bank import bearer, eventually
from tests.support.providers import ROLES, mock_provider

URL, ORIGIN = "https://bank.example/cycle/", "https://bank.example"
SECRET = "the-client's-secret"
DISCOVERY = "/.well-known/openid-configuration"


class Door:
    """A service with sign-in, and a browser's part in the code flow."""

    def __init__(self, bank, provider):
        self.bank, self.provider = bank, provider

    def open(self, **changes):
        settings = {"url": URL, "issuer": self.provider.issuer, "client_id": "cycle"}
        settings |= {"client_secret_env": "CLIENT_SECRET", "roles": ROLES}
        self.bank.configure(sign_in=settings | changes)
        self.api = self.bank.api()

    def attempt(self, stated=None, signed=(), back=None, page=""):
        """The last redirect of an attempt to sign in."""
        begun = self.api.get("/sign-in", params={"next": page})
        if begun.headers["location"].startswith(URL):
            return begun
        asked = query(begun)
        stated = {"nonce": asked["nonce"], "roles": ["economists"]} | (stated or {})
        token = {"id_token": self.provider.token(stated, *signed), "access_token": "access"}
        self.provider.answers.setdefault("/token", token)
        back = {"state": asked["state"], "code": "the-code"} | (back or {})
        return self.api.get("/sign-in/callback", params=back, headers=cookie(begun))

    def enter(self, subject, name, role):
        self.provider.reset()
        finished = self.attempt({"sub": subject, "name": name, "roles": ROLES[role]})
        assert finished.headers["location"] == URL
        client = self.bank.client(self.api.base_url)
        client.headers.update(cookie(finished) | {"Origin": ORIGIN})
        return client


def query(redirect):
    return dict(parse_qsl(urlsplit(redirect.headers["location"]).query))


def cookie(answer):
    return {"Cookie": answer.headers.get_list("set-cookie")[0].partition(";")[0]}


@pytest.fixture
def door(bank, monkeypatch):
    monkeypatch.setenv("CLIENT_SECRET", SECRET)
    with mock_provider() as provider:
        yield Door(bank, provider)


def test_no_faulty_answer_gives_a_session_and_the_log_names_each_fault(door, caplog):
    door.open()
    provider = door.provider
    sound = provider.answers[DISCOVERY]
    plain = provider.token({}).split(".")[1]
    unsigned = {"id_token": f"eyJhbGciOiJub25lIn0.{plain}."}
    echo = {"error": "invalid_client", "error_description": f"{SECRET} is wrong"}
    faults = [
        ("token", "'aud'", {"stated": {"aud": "another"}}, {}),
        ("token", "'azp'", {"stated": {"aud": ["cycle", "another"], "azp": "another"}}, {}),
        ("token", "'iss'", {"stated": {"iss": f"{provider.issuer}/other"}}, {}),
        ("token", "another issuer", {"back": {"iss": f"{provider.issuer}/other"}}, {}),
        ("token", "'nonce'", {"stated": {"nonce": "earlier"}}, {}),
        ("token", "'nonce'", {"stated": {"nonce": None}}, {}),
        ("token", "'exp'", {"stated": {"exp": None}}, {}),
        ("token", "sub", {"stated": {"sub": ""}}, {}),
        ("token", "not printable", {"stated": {"sub": "a\0"}}, {}),
        ("token", "bad_signature", {"signed": [ECKey.generate_key()]}, {}),
        ("token", "HS256", {"signed": [OctKey.import_key(SECRET * 2), "HS256"]}, {}),
        ("token", "none", {}, {"/token": unsigned}),
        ("token", "is refused", {}, {"/token": {"id_token": "not a token"}}),
        ("token", "no ID token", {}, {"/token": {"access_token": "access"}}),
        ("token", "[hidden] is wrong", {}, {"/token": echo}),
        ("token", "another subject", {"stated": {"roles": None}}, {"/user": {"sub": "b2"}}),
        ("role", "sent no claim 'roles'", {"stated": {"roles": None}}, {}),
        ("role", "lists none", {"stated": {"roles": "no economists"}}, {}),
        ("state", "that state", {"back": {"state": "é"}}, {}),
        ("provider", "status 503", {}, {"/token": None}),
        ("provider", "no usable keys", {}, {"/keys": {"keys": 3}}),
        ("provider", "JSON object", {}, {DISCOVERY: b"<html>"}),
        ("provider", "calls itself", {}, {DISCOVERY: sound | {"issuer": f"{provider.issuer}/"}}),
        ("provider", "https://", {}, {DISCOVERY: sound | {"authorization_endpoint": "data:,"}}),
    ]
    for cause, words, attempt, answers in faults:
        provider.reset()
        provider.answers |= answers
        assert query(door.attempt(**attempt)).get("refused") == cause, words
        assert words in caplog.messages[-1]
    assert door.bank.json("people") == door.bank.json("sessions", "list") == []
    assert SECRET not in caplog.text and "the-code" not in caplog.text

    for page, wanted in {
        "?page=why&ask=key&refused=role": "?page=why",
        "//elsewhere.example/": "",
        "https://elsewhere.example/?a=b\r\n": "?https%3A%2F%2Felsewhere.example%2F%3Fa=b%0D%0A",
        "a=" + "b" * 5000: "",
    }.items():
        provider.reset()
        finished = door.attempt(page=page)
        assert finished.headers["location"] == URL + wanted
    assert provider.sent["client_secret"] == SECRET
    set_cookie = finished.headers.get_list("set-cookie")[0]
    assert set_cookie.startswith("__Secure-") and set_cookie.endswith("; Secure")


def test_a_cookie_counts_as_a_key_does_until_its_session_ends(door, cluster, tmp_path):
    bank = door.bank
    bank.found("2008-01", starts=1, visibility="internal")
    door.open()
    ana, ben = door.enter("a1", "Ana", "analyst"), door.enter("b2", "Ben", "reader")
    latest = "/v1/indexes/ca/vintages/1"
    for _ in range(2):
        assert [one.get(latest).status_code for one in (ana, ben, door.api)] == [200, 404, 404]
    assert ana.get(latest).headers["cache-control"] == "private, no-store"
    assert ana.get(latest, headers=bearer(bank.key("reader"))).status_code == 404

    del ben.headers["Origin"]
    for origin in ({}, {"Origin": "null"}, {"Origin": "https://www.bank.example"}):
        assert ben.post("/v1/sessions/2/end", headers=origin).status_code == 403
    assert ana.post("/v1/sessions/2/end").status_code == 404
    assert [one["subject"] for one in ana.get("/v1/sessions").json()["sessions"]] == ["a1"]
    assert bank.client(ana.base_url, "analyst").get("/v1/sessions").json() == {"sessions": []}

    bank.run("backup", tmp_path / "backup.zip")
    secret = ana.headers["Cookie"].partition("=")[2]
    with bank.service().transaction() as db:
        assert secret not in str(db.execute(sa.text("SELECT * FROM sessions, audit_log")).all())
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        assert archive.read("sessions.tsv") == b""

    assert ana.get(latest).is_success
    assert "Session 1 of Ana" in bank.run("sessions", "end", "--person", 1)
    eventually(lambda: ana.get(latest).status_code == 404, 30)
    assert ana.get("/v1/me").status_code == 401
    door.enter("b2", "Ben", "admin")
    assert ben.get("/v1/me").status_code == 401, "a new role ends the sessions with the old one"

    people = bank.json("people")
    with cluster.bank(tmp_path / "restored") as restored:
        restored.run("restore", tmp_path / "backup.zip")
        assert (restored.json("people"), restored.json("sessions", "list")) == (people, [])


def test_an_answer_in_the_cache_does_not_outlive_a_session_or_a_key(door):
    door.bank.found("2008-01", starts=1, visibility="readers")
    door.open()
    admin, ana = door.enter("b2", "Ben", "admin"), door.enter("a1", "Ana", "reader")
    assert admin.post("/v1/keys", json={"role": "reader", "expires_at": "2001-01-01"}).is_error
    key = door.bank.run("keys", "create", "--role", "reader", "--expires", "2999-01-01").strip()
    assert door.api.get("/v1/me", headers=bearer(key)).json()["expires_at"].startswith("2999-01")

    def statuses():
        latest = "/v1/indexes/ca/latest"
        fred = door.api.get(f"/fred/series?series_id=ca.level&api_key={key}")
        answers = [ana.get(latest), door.api.get(latest, headers=bearer(key)), fred]
        return [answer.status_code for answer in answers]

    assert statuses() == [200, 200, 200]
    soon = {"soon": datetime.now(UTC) + timedelta(seconds=2)}
    with door.bank.service().transaction() as db:
        for table in ("sessions", "api_keys"):
            db.execute(sa.text(f"UPDATE {table} SET expires_at = :soon"), soon)
    eventually(lambda: statuses() == [404, 401, 400], 30)
    assert "expired at" in door.api.get("/v1/me", headers=bearer(key)).json()["detail"]


def test_a_key_is_its_makers_and_cannot_approve_where_a_person_must(door):
    bank, approve = door.bank, "/v1/indexes/ca/drafts/1/approve"
    bank.found("2008-01", starts=1, schedule="manual")
    bank.define(starts=1, approval=True, four_eyes=True)
    door.open()
    ana = door.enter("a1", "Ana", "admin")
    first = ana.post("/v1/keys", json={"role": "admin", "name": "Dora"}).json()
    second = ana.post("/v1/keys", json={"role": "analyst"}, headers=bearer(first["secret"])).json()
    files = {"files": ("february.csv", economy.release("2008-02"))}
    ana.post("/v1/releases", files=files, headers=bearer(second["secret"])).raise_for_status()
    bank.work()
    for headers in ({}, bearer(first["secret"])):
        assert "sent release 2" in ana.post(approve, headers=headers).json()["detail"]

    door.open(required_for_approval=True)
    outsider = bank.client(door.api.base_url, "admin", "Eva")
    for route in (approve, approve.replace("approve", "release")):
        assert "only someone who has signed in" in outsider.post(route).json()["detail"]
    with pytest.raises(ForbiddenError, match="only someone who has signed in"):
        bank.run("drafts", "approve", "ca", 1)
    namesake = door.enter("z9", "Ana", "analyst")
    assert namesake.post(approve).json()["approved_by"] == "Ana (person 2)"

    door.open(issuer=f"{door.provider.issuer}/other")
    assert door.api.get("/v1/me", headers=dict(ana.headers)).status_code == 401


def test_without_settings_there_is_no_sign_in_and_a_cookie_is_ignored(bank):
    client = bank.api()
    client.headers["Cookie"] = "conjuncture_session=cj_anything"
    assert [client.get(path).status_code for path in ("/sign-in", "/v1/me")] == [404, 401]
    answer = client.get("/v1/sign-in")
    assert answer.json()["url"] is None
    assert answer.headers["cache-control"] == "public, no-cache"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"url": "http://bank.example/"}, "url: it must begin with https://"),
        ({"issuer": "login.example"}, "issuer: it must begin with https://"),
        ({"url": f"{URL}?page=why"}, "no query"),
        ({"roles": {}}, "nobody could sign in"),
        ({"roles": {"boss": ["a"]}}, "'reader', 'analyst' or 'admin'"),
        ({"client_secret": SECRET}, "did you mean 'client_secret_env'"),
    ],
)
def test_a_faulty_setting_is_named(bank, changes, words):
    sound = {"url": URL, "issuer": "https://login.example", "client_id": "cycle", "roles": ROLES}
    bank.configure(sign_in=sound | changes)
    with pytest.raises(InputError, match=words):
        bank.run("people")


def test_a_claim_is_found_inside_an_object_or_under_a_name_with_dots():
    sent = {"https://bank.example/roles": ["a"], "access": {"my.client": {"roles": ["b"]}, "my": 1}}
    paths = ("https://bank.example/roles", "access.my.client.roles", "access.other")
    assert [claims.lookup(sent, path) for path in paths] == [["a"], ["b"], None]


def test_the_log_hides_a_token_a_session_and_a_clients_secret(door):
    secrets = [door.provider.token({}), f"cj_{'s' * 43}", "client_secret=hush"]
    record = logging.makeLogRecord({"msg": " ".join(secrets)})
    assert logs._Formatter(False).format(record) == "[hidden] [hidden] client_secret=[hidden]"
