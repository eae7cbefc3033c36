"""Signing in at a real provider, through a proxy that spreads /cycle/ over two API servers."""

import re
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.support import economy
from tests.support.providers import ROLES, real_provider
from tests.web.visitor import Visitor

ANA = {"name": "Ana <b>Ruiz</b>", "preferred_username": "ana", "roles": ["staff", "economists"]}
ACCOUNTS = {
    "a1": ANA,
    "b2": {"name": "Ben", "roles": ["operators"]},
    "c3": {"name": "Carl", "roles": ["canteen"]},
}
BUTTON = "Sign in with your work account"


@pytest.fixture(scope="module")
def provider():
    with real_provider() as running:
        yield running


@pytest.fixture
def serve(bank, provider, monkeypatch):
    def start(private=False, **changes):
        monkeypatch.setenv("CLIENT_SECRET", provider.secret)
        settings = {"url": provider.url, "issuer": provider.issuer, "client_id": "cycle"}
        settings |= {"client_secret_env": "CLIENT_SECRET", "roles": ROLES}
        bank.configure(private=private, sign_in=settings | changes)
        upstreams = [str(bank.api().base_url) for _ in range(2)]
        provider.set(accounts=ACCOUNTS, upstreams=upstreams, down=False, secondsBehind=0)

    return start


@pytest.fixture
def arrive(browser, provider):
    visitors = []

    def at(address, refusals=()):
        root = provider.url.removesuffix("/")
        visitors.append(Visitor(browser, root, refusals=refusals, elsewhere=[provider.issuer]))
        return visitors[-1].open(address)

    yield at
    assert [fault for visitor in visitors for fault in visitor.leave()] == []


def sign_in(visitor, account, answer="Continue"):
    visitor.button(BUTTON).click()
    visitor.page.get_by_label("Account").fill(account)
    visitor.button(answer).click()
    expect(visitor.headline).to_be_visible()


def test_two_people_publish_under_four_eyes_whatever_their_names(bank, provider, serve, arrive):
    bank.found("2008-01", starts=1, schedule="manual")
    bank.define(starts=1, approval=True, four_eyes=True)
    serve(required_for_approval=True, always_ask=True)
    assert "Signing keys: 1" in bank.run("check-sign-in")
    ana = arrive("?page=releases&years=5", refusals=["401"])
    sign_in(ana, "a1")
    assert ana.page.url == f"{provider.url}?page=releases&years=5"
    expect(ana.page.get_by_role("banner")).to_contain_text("Ana <b>Ruiz</b> (analyst)")
    (cookie,) = ana.page.context.cookies(provider.url)
    assert (cookie["path"], cookie["httpOnly"], cookie["sameSite"]) == ("/cycle/", True, "Lax")

    content = economy.release("2008-02")
    file = {"name": "february.csv", "mimeType": "text/csv", "buffer": content}
    ana.page.get_by_label("Files").set_input_files(file)
    ana.button("Preview").click()
    ana.button("Store").click()
    expect(ana.row("Latest releases", "2").first).to_be_visible()
    bank.work()
    ana.button("Sign out").click()
    expect(ana.page.get_by_role("link", name="Sign in")).to_be_visible()
    assert ana.page.context.cookies(provider.url) == bank.json("sessions", "list") == []

    provider.set(accounts=ACCOUNTS | {"a1": ANA | {"name": "Ana Vidal", "preferred_username": "v"}})
    sign_in(ana.open("?page=releases"), "a1")
    expect(ana.page.get_by_role("banner")).to_contain_text("Ana Vidal")
    expect(ana.main).to_contain_text("You had a hand in it")

    provider.set(newKey=True)
    ben = arrive("?page=releases")
    ben.sign_in(bank.key("analyst", "Dora"))
    expect(ben.main).to_contain_text("A key cannot approve it")
    expect(ben.button("Approve")).to_have_count(0)
    ben.button("Sign out").click()
    sign_in(ben.open("?page=releases"), "b2")
    ben.decide("Approve")
    (approved,) = (entry for entry in bank.json("audit") if entry["action"] == "draft.approved")
    who = [approved[name] for name in ("actor", "actor_issuer", "actor_subject")]
    assert who == ["Ben (person 2)", provider.issuer, "b2"]
    assert "2 vintages" in bank.run("verify")

    ben.follow("Ben (admin)")
    expect(ben.row("Open sessions", "2").first).to_have_text("Ana Vidal (person 1)")
    ben.decide("End")
    ana.button("Reject").click()
    dialog = ana.page.get_by_role("dialog")
    dialog.get_by_role("button", name="Reject").click()
    expect(dialog.get_by_role("alert")).to_contain_text("your session has ended")
    expect(ana.open("").headline).to_contain_text("February 2008")
    expect(ana.page.get_by_role("link", name="Sign in")).to_be_visible()


def test_each_refusal_is_explained_and_leaves_no_session(bank, provider, serve, arrive, caplog):
    serve(private=True, always_ask=True)
    visitor = arrive("", refusals=["401"])

    def refused(shown, logged):
        expect(visitor.page.get_by_role("alert")).to_contain_text(shown)
        assert logged in caplog.messages[-1]
        assert bank.json("sessions", "list") == []
        visitor.page.context.clear_cookies()
        visitor.open("")

    sign_in(visitor, "c3")
    refused("has no role here", "the claim 'roles' is ['canteen']")
    sign_in(visitor, "a1", "Cancel")
    refused("cancelled", "access_denied")
    provider.set(secondsBehind=3600)
    sign_in(visitor, "a1")
    refused("could not be accepted", "expired")
    provider.set(secondsBehind=0, down=True)
    visitor.button(BUTTON).click()
    refused("cannot be reached", "cannot be reached")
    provider.set(down=False)

    # A colleague passes on the address of the provider's page, with the state of their own attempt.
    theirs = bank.client(provider.url).get("sign-in").headers["location"]
    visitor.page.goto(theirs)
    visitor.page.get_by_label("Account").fill("a1")
    visitor.button("Continue").click()
    refused("took too long, or began in another browser", "no sign-in with that state")

    with visitor.page.expect_request(re.compile("sign-in/callback")) as callback:
        sign_in(visitor, "a1")
    provider.set(down=True)
    expect(visitor.open("").headline).to_have_text("There is no index yet.")
    visitor.open(f"sign-in/callback?{urlsplit(callback.value.url).query}")
    assert len(bank.json("sessions", "list")) == len(bank.json("people")) == 1
