"""Two analysts who make mistakes and leave their tabs open."""

import re

import pytest
from playwright.sync_api import expect

from tests.support import economy
from tests.support.dates import QUICK, month

TABLES = "".join(f'[[component]]\nseries = "{name}"\n' for name in economy.SERIES)


def text(index, *settings):
    head = [f'id = "{index}"', 'model = "markov-switching"', "starts = 1", *settings]
    return "\n".join([*head, TABLES])


@pytest.fixture
def tabs(bank, visit):
    api = bank.api("analyst")

    def sit_down(name):
        analyst = visit(api, "?page=new", refusals=["404", "409", "422", "ERR_FAILED"])
        analyst.sign_in(bank.key("analyst", name))
        expect(analyst.headline).to_have_text("New index")
        return analyst

    return sit_down("first"), sit_down("second"), api


def previewed(bank, analyst, button="Define and preview"):
    analyst.button(button).click()
    expect(analyst.main).to_contain_text("Computing…")
    bank.work()
    expect(analyst.main).not_to_contain_text("Computing…")


def alert(analyst):
    return analyst.page.get_by_role("alert")


def test_two_trials_are_written_compared_and_only_what_was_seen_is_published(bank, tabs):
    first, second, api = tabs
    bank.ingest(economy.release("2007-01"))
    first.open("?page=new").page.get_by_label("Id", exact=True).fill("a")
    first.button("Write my own").click()
    first.type_definition(text("a", "title = German index"))
    first.page.reload()
    first.button("Define and preview").click()
    expect(alert(first)).to_contain_text('line 4: text needs quotes. Write title = "German index"')
    expect(first.page.locator(".cm-activeLineGutter")).to_have_text("4")
    first.page.keyboard.insert_text('sample_start = "2006-01"')
    first.button("Define and preview").click()
    expect(first.main).to_contain_text('sample_start = "2006-01" leaves that history out')
    first.type_definition(text("a", 'sample_start = "2006-02"'))
    previewed(bank, first, "Preview all the same")
    expect(alert(first)).to_contain_text('sample_start = "2006-02"')
    first.follow("Edit the definition")
    first.type_definition(text("a", 'title = "Plan A"'))
    previewed(bank, first)

    second.open("?page=definition&index=a").type_definition(text("a", 'title = "Plan B"'))
    previewed(bank, second)
    first.refused("Publish", re.compile("second .* defined version 4"))
    expect(first.main).to_contain_text("The index has changed since this preview")

    second.follow("Definition")
    second.page.get_by_label("New id").fill("b")
    second.button("Copy").click()
    expect(second.editor).to_contain_text('id = "b"')
    second.type_definition(text("b", 'sample_start = "1990-01"'))
    previewed(bank, second)
    second.follow("New index")
    previewed(bank, second, "Compare")
    expect(second.row("Summary", "History")).to_have_text(
        ["Feb 1985 to Jan 2007", "Feb 1990 to Jan 2007"]
    )
    expect(second.row("Settings that differ", "sample_start").nth(1)).to_have_text("1990-01")
    drawn = second.chart_rows("Monthly growth")[-1]
    assert float(drawn["second"]) == bank.json("preview", "b")["observations"][-1]["growth"]

    previewed(bank, first, "Preview again")
    bank.ingest(economy.release("2007-03"))
    first.refused("Publish", "stored release 2")
    previewed(bank, first, "Preview again")
    second.open("?page=definition&index=a").type_definition(text("a", 'schedule = "manual"'))
    first.decide("Publish")
    first.page.route("**/v1/jobs/*", lambda route: route.abort())
    expect(first.main).to_contain_text("The service does not answer")
    bank.work()
    first.page.unroute("**/v1/jobs/*")
    expect(first.main).to_contain_text("Vintage 1 is published.")
    expect(first.main).not_to_contain_text("This is a trial")

    second.button("Define and preview").click()
    expect(alert(second)).to_contain_text(re.compile("first .* published vintage 1"))
    assert api.get("/v1/indexes/a").json()["schedule"] == "on-arrival"
    second.button("Keep my text").click()
    previewed(bank, second, "Preview the change")
    expect(second.main).to_contain_text('+ schedule = "manual"')
    assert api.get("/v1/indexes/a").json()["schedule"] == "on-arrival"
    first.follow("Definition")
    second.decide("Redefine")
    assert api.get("/v1/indexes/a").json()["schedule"] == "manual"
    first.refused("Retire", re.compile("second .* defined version 6"))
    first.decide("Retire")

    second.type_definition(text("b"))
    second.button("Preview the change").click()
    expect(alert(second)).to_contain_text("cannot change its id")
    second.button("Store it as the trial “b”").click()
    expect(second.main.locator("pre")).to_contain_text('sample_start = "1990-01"')
    previewed(bank, second, "Replace that trial")
    second.follow("Definition")
    second.decide("Discard")
    left = api.get("/v1/indexes").json()["indexes"]
    assert [(one["id"], one["retired"]) for one in left] == [("a", True)]


def test_a_ruling_from_an_old_tab_says_who_came_first(bank, tabs):
    first, second, api = tabs
    bank.found("2007-01", **QUICK, schedule="manual")
    for number, done, late in ((2, "Adopt", "Reject"), (3, "Reject", "Adopt")):
        bank.run("reestimate", "ca")
        for analyst in (first, second):
            analyst.open("?page=estimations")
        first.decide(done)
        second.refused(late, re.compile(f"first .* {done.lower()}ed estimation {number}"))
        expect(second.button(late)).to_have_count(0)

    bank.define(**QUICK, schedule="manual", approval=True)
    bank.ingest(month("2007-02"))
    bank.run("publish", "ca")
    for analyst in (first, second):
        analyst.open("?page=releases")
    first.decide("Reject")
    second.refused("Approve", re.compile("first .* rejected draft 1"))

    slip = economy.values("2007-03")
    slip["INDPRO", "2007-03"] *= 1000
    bank.ingest(economy.native(slip))
    second.open("?page=releases")
    api.post("/v1/releases/3/withdraw")
    second.refused("Accept", "withdrew release 3")
    assert api.get("/v1/releases/3").json()["status"] == "withdrawn"
