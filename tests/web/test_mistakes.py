"""Two analysts put a mistake right in the browser, and see at each step what is going on."""

import pytest
from playwright.sync_api import expect

from tests.support import economy
from tests.support.clock import shifted
from tests.support.dates import QUICK, TERMS, month
from tests.web.visitor import percent

FEBRUARY = ("INDPRO", "2007-02")


@pytest.fixture
def clock(cluster, tmp_path):
    with shifted(cluster, tmp_path / "home") as made:
        made.set("2031-02-01T00:00:00")
        made.bank.found("2007-01", **QUICK)
        yield made


def send(client, content):
    client.post("/v1/releases", content=content).raise_for_status()


def test_a_late_draft_is_corrected_approved_by_an_outsider_and_later_gets_an_erratum(clock, visit):
    bank, right = clock.bank, economy.values("2007-02")
    bank.define(**TERMS, approval=True, four_eyes=True)
    api = bank.api("analyst", "author")
    author, checker = (visit(api, "?page=releases", refusals=["422"]) for _ in range(2))
    for analyst, name in ((author, "author"), (checker, "checker")):
        analyst.sign_in(bank.key("analyst", name))
        expect(analyst.button("Sign out")).to_be_visible()
    dialog = author.page.get_by_role("dialog")

    send(api, economy.native(right | {FEBRUARY: right[FEBRUARY] * 1.002}))
    clock.reach("2031-02-19T12:00:00")
    bank.api("analyst", "checker").post("/v1/indexes/ca/drafts/1/approve").raise_for_status()
    send(api, economy.native(right | {FEBRUARY: right[FEBRUARY] * 1.004}))
    author.open("?page=releases")
    expect(author.main).to_contain_text("It rests on INDPRO from release 2, which release 3")
    author.decide("Reject")
    bank.work()
    author.open("?page=releases")
    expect(author.main).to_contain_text("Who had a hand in it: author")
    expect(author.main).to_contain_text("someone else must approve it")
    expect(author.button("Approve")).to_have_count(0)
    expect(author.main).to_contain_text("It starts on 20 Feb 2031, 09:00 UTC")
    expect(author.main).to_contain_text("Draft 2 is made, to wait for approval")

    # The date passes while the question is open.
    checker.open("?page=releases")
    checker.button("Approve").click()
    question = checker.page.get_by_role("dialog")
    expect(question).to_contain_text("wait for the end of its embargo at 20 Feb 2031, 09:00 UTC")
    clock.reach("2031-02-20T10:00:00")
    question.get_by_role("button", name="Approve").click()
    expect(question).to_contain_text("would now publish it at once")
    checker.button("Look again").click()
    expect(checker.main).to_contain_text("Late. It was due on 20 Feb 2031, 09:00 UTC")
    expect(checker.main).not_to_contain_text("Under embargo")
    checker.button("Approve").click()
    expect(question).to_contain_text("It will be published at once")
    question.get_by_role("button", name="Approve").click()
    expect(checker.page.get_by_role("status")).to_contain_text("published as vintage 2")
    published = bank.export()[-1]["growth"]

    send(api, month("2007-02"))
    bank.work()
    author.open("?page=releases")
    author.page.get_by_label("Frozen month").fill("2007-02")
    author.button("Show the erratum").click()
    figures = dialog.get_by_role("row", name="Monthly growth").get_by_role("cell")
    expect(figures.nth(1)).to_have_text(percent(published))
    corrected = figures.nth(2).inner_text()
    assert corrected != percent(published)
    dialog.get_by_role("button", name="Issue an erratum").click()
    expect(dialog.get_by_role("alert")).to_have_text("reason: say why, since readers will see it.")
    dialog.get_by_label("Reason").fill("A typo.")
    dialog.get_by_role("button", name="Issue an erratum").click()
    expect(author.main).to_contain_text("An erratum waits")
    expect(author.main).not_to_contain_text("An erratum may be due")

    right_value = f"monthly growth {corrected} (not {percent(published)})"
    checker.open("?page=releases")
    expect(checker.main).to_contain_text(right_value)
    checker.decide("Approve")
    clock.reach("2031-03-20T09:00:00")
    author.open("?page=releases")
    author.follow("Vintage 3")
    expect(author.main).to_contain_text(right_value)


def test_a_release_is_withdrawn_and_brought_back_and_each_run_says_what_came_of_it(clock, visit):
    bank = clock.bank
    bank.work()
    api = bank.api("analyst")
    analyst = visit(api, "?page=releases", refusals=["ERR_FAILED"])
    analyst.sign_in(bank.key("analyst"))
    dialog, status = (analyst.page.get_by_role(role) for role in ("dialog", "status"))

    def rule(verb, number):
        analyst.button(f"{verb} release {number}").click()
        dialog.get_by_role("button", name=verb).click()
        expect(dialog).to_have_count(0)

    send(api, economy.native(economy.values("2007-02") | {("PAYEMS", "2007-02"): 1.57808e8}))
    bank.work()
    analyst.open("?page=releases")
    held = analyst.row("Jobs", "Publish ca").first
    expect(held).to_contain_text("held 'ca' is held by release 2")
    expect(held).to_contain_text("to 157,808,000")
    expect(analyst.main).not_to_contain_text("conjuncture ")
    analyst.decide("Withdraw")
    expect(analyst.row("Jobs", "Publish ca").first).to_contain_text("queued")
    with analyst.page.expect_event("requestfailed"):
        analyst.page.route("**/v1/jobs?*", lambda route: route.abort(), times=1)
    bank.work()
    expect(status).to_have_text("Publish ca: No change: no new data and no new estimation.")
    analyst.button("Bring back release 2").click()
    expect(dialog).to_contain_text("It was suspect: PAYEMS goes from")
    analyst.button("Cancel").click()

    send(api, month("2007-02"))
    bank.work()
    analyst.open("?page=releases")
    rule("Withdraw", 3)
    expect(analyst.main).to_contain_text("February 2007 froze on INDPRO from release 3")
    rule("Bring back", 3)
    expect(analyst.row("Latest releases", "3").nth(3)).to_have_text("accepted")
    expect(analyst.main).not_to_contain_text("An erratum may be due")

    analyst.follow("Estimations")
    analyst.button("Re-estimate on the latest data").dblclick(delay=150)
    expect(analyst.row("Jobs", "Re-estimate ca").first).to_contain_text("when a worker is free")
    assert [job["kind"] for job in api.get("/v1/jobs").json()["jobs"]].count("estimate") == 1
