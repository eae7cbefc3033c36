"""What a key opens. The tests stand in for the worker, with `bank.work`."""

import pytest
from playwright.sync_api import expect

from tests.support import economy
from tests.support.bank import frozen
from tests.web.visitor import percent


@pytest.fixture
def sit_down(bank, visit):
    """Publishes January 2008, and signs an analyst in at an address."""

    def at(address, **options):
        bank.found("2008-01")
        bank.work()
        api = bank.api("admin")
        analyst = visit(api, address, **options)
        analyst.sign_in(bank.key("analyst"))
        expect(analyst.button("Sign out")).to_be_visible()
        return analyst, api

    return at


def preview(analyst, content, name="february.csv"):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    analyst.page.get_by_label("Files").set_input_files(file)
    analyst.button("Preview").click()


def release_count(api):
    return len(api.get("/v1/releases").json()["releases"])


def test_an_upload_is_stored_only_after_its_preview_and_then_published(bank, sit_down):
    analyst, api = sit_down("?page=releases", refusals=["422"])
    preview(analyst, b"nothing here but words", "notes.csv")
    expect(analyst.page.get_by_role("alert")).to_contain_text("notes.csv")

    values = economy.values("2008-02") | {("<i>orders</i>", "2008-02"): 7.5}
    preview(analyst, economy.native(values))
    expect(analyst.main).to_contain_text("Preview: 4 new values and 0 revisions")
    expect(analyst.row("Changes in february.csv", "<i>orders</i>")).to_have_text(
        ["monthly", "1", "0", "Feb 2008", "–", "7.5"]
    )
    assert release_count(api) == 1

    analyst.page.get_by_label("Released on").fill("2008-03-15")
    expect(analyst.button("Store")).to_have_count(0)
    analyst.button("Preview").click()
    analyst.button("Store").click()
    expect(analyst.row("Latest releases", "2").nth(1)).to_have_text("15 Mar 2008, 23:59 UTC")
    expect(analyst.main).to_contain_text("No worker is running")
    bank.work()
    expect(analyst.page.get_by_role("status")).to_have_text("Publish ca: Vintage 2 is published.")
    analyst.follow("Overview")
    expect(analyst.headline).to_contain_text("February 2008")


def test_a_suspect_upload_holds_the_index_until_it_is_withdrawn_with_a_reason(sit_down):
    analyst, api = sit_down("?page=releases")
    values = economy.values("2008-02")
    values["INDPRO", "2008-02"] *= 1000
    preview(analyst, economy.native(values))
    expect(analyst.main).to_contain_text("The index ca is held until")
    analyst.button("Store").click()
    hold = analyst.page.get_by_role("article").filter(has_text="Release 2 is suspect")
    expect(hold).to_contain_text("slip of the unit")

    analyst.button("Accept").click()
    analyst.button("Cancel").click()
    assert api.get("/v1/releases/2").json()["status"] == "suspect"
    analyst.decide("Withdraw", reason="sent in thousands")
    expect(analyst.main).to_contain_text("No release is held")
    assert api.get("/v1/releases/2").json()["status"] == "withdrawn"
    assert "sent in thousands" in api.get("/v1/audit?subject=release 2").text


def test_a_draft_is_read_and_approved_before_readers_see_it(bank, sit_down):
    analyst, api = sit_down("?ask=key")
    bank.define(approval=True, schedule="manual")
    bank.ingest(economy.release("2008-02"))
    analyst.follow("Estimations")
    analyst.follow("Preview and publish")
    analyst.button("Make a preview").click()
    expect(analyst.main).to_contain_text("Computing…")
    bank.work()
    analyst.decide("Publish")
    bank.work()
    bank.run("reestimate", "ca", "--adopt", "--force")
    analyst.follow("Releases")
    expect(analyst.main).to_contain_text("Estimation 2 has been adopted. This draft does not use")
    (month,) = api.get("/v1/indexes/ca/drafts/1").json()["observations"]
    expect(analyst.row("The last months", "Feb 2008").nth(1)).to_have_text(percent(month["growth"]))
    assert api.get("/v1/indexes/ca/latest").json()["vintage"] == 1

    analyst.decide("Approve")
    expect(analyst.page.get_by_role("status")).to_have_text("Draft 1 is published as vintage 2.")
    analyst.follow("Overview")
    expect(analyst.headline).to_contain_text("February 2008")


def test_a_re_estimation_is_watched_compared_and_adopted_and_frozen_values_stay(bank, sit_down):
    analyst, api = sit_down("?page=estimations&column=growth")
    bank.ingest(economy.release("2008-09"))
    bank.work()
    before = frozen(bank.export())
    analyst.button("Re-estimate on the latest data").click()
    expect(analyst.row("Jobs", "Re-estimate ca").first).to_contain_text("queued")
    number = bank.work()[0].result["estimation"]
    expect(analyst.page.get_by_role("heading", name=f"Estimation {number}")).to_be_visible()

    address = f"/v1/indexes/ca/estimations/{number}"
    growth = api.get(address).json()["comparison"]["columns"]["growth"]
    expect(analyst.row("Differences", "Monthly growth").first).to_have_text(
        f"{growth['mean_absolute_difference']:.2f}"
    )
    saved = analyst.chart_rows("Monthly growth: published and candidate")
    assert [float(row["candidate"]) for row in saved] == growth["candidate"][-120:]

    analyst.decide("Adopt")
    expect(analyst.row("Every estimation", f"Estimation {number}").first).to_have_text("adopted")
    bank.work()
    assert api.get("/v1/indexes/ca/vintages/3").json()["estimation"] == number
    assert frozen(bank.export()) == before


def test_a_private_service_asks_for_a_key_which_only_the_tab_keeps(bank, visit):
    bank.configure(private=True)
    api, key = bank.api("admin"), bank.key("reader")
    reader = visit(api, refusals=["401"])
    expect(reader.main).to_contain_text("This service is private.")
    reader.sign_in("cj_mistyped")
    expect(reader.page.get_by_role("alert")).to_contain_text("unknown or has been revoked")
    reader.sign_in(key)
    expect(reader.headline).to_have_text("There is no index yet.")
    assert reader.page.evaluate("Object.values(sessionStorage)") == [key]
    assert reader.page.context.storage_state() == {"cookies": [], "origins": []}
    assert key not in reader.page.url

    bank.ingest(economy.release("2008-01"))
    bank.define()
    reader.follow("Outlook")
    expect(reader.headline).to_have_text("This index has published nothing yet.")
    reader.open("?page=releases")
    expect(reader.main).to_contain_text("This page needs an analyst's key.")
    reader.button("Sign out").click()
    expect(reader.main).to_contain_text("This service is private.")
    assert reader.page.evaluate("sessionStorage.length") == 0

    reader.sign_in(key)
    expect(reader.button("Sign out")).to_be_visible()
    api.post("/v1/keys/2/revoke").raise_for_status()
    reader.follow("Outlook")
    expect(reader.main).to_contain_text("unknown or has been revoked")
    assert reader.page.evaluate("sessionStorage.length") == 0


def test_a_correction_offers_an_erratum_which_readers_then_see_with_the_stale_series(
    bank, sit_down
):
    analyst, _ = sit_down("?page=releases")
    timely = economy.values("2008-07", series=["INDPRO", "PAYEMS"])
    for factor in (1.002, 1):
        bank.ingest(
            economy.native(timely | {("INDPRO", "2008-03"): timely["INDPRO", "2008-03"] * factor})
        )
        bank.run("publish", "ca")
    analyst.open("?page=releases")
    analyst.button("Issue an erratum").click()
    analyst.page.get_by_label("Reason, for the public").fill("A <b>typo</b> in production")
    analyst.page.get_by_role("dialog").get_by_role("button", name="Issue an erratum").click()
    expect(analyst.page.get_by_role("status")).to_contain_text("The erratum is in vintage 4")
    for page in ("Overview", "Bulletin"):
        analyst.follow(page)
        expect(analyst.main).to_contain_text("A <b>typo</b> in production. The frozen values stay")
        expect(analyst.main).to_contain_text("W875RX1 ends in January 2008")
    analyst.follow("Overview")
    expect(analyst.page.get_by_role("row", name="Mar 2008 erratum")).to_be_visible()


def test_readers_see_the_next_date_and_a_successor_and_an_admin_releases_early(bank, visit):
    bank.found("2008-01", starts=1)
    bank.define(starts=1, calendar=["2999-01-20T13:00:00"])
    bank.ingest(economy.release("2008-02"))
    bank.work()
    api = bank.api()
    visitor = visit(api, "")
    expect(visitor.main).to_contain_text("20 Jan 2999, 13:00 UTC")

    admin = visit(api, "?page=releases")
    admin.sign_in(bank.key("admin"))
    expect(admin.main).to_contain_text("that date's official vintage")
    admin.button("Release now").click()
    admin.page.get_by_role("dialog").get_by_role("button", name="Release now").click()
    expect(admin.page.get_by_role("status")).to_contain_text("published as vintage 2")

    bank.define(id="later", starts=1)
    bank.run("retire", "ca", "--successor", "later")
    expect(visit(api, "?index=ca").main).to_contain_text("Its successor is later.")
