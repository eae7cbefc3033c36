"""From an empty installation to a first publication, in the browser alone."""

from importlib.resources import files

from playwright.sync_api import expect

from tests.support import economy
from tests.web.visitor import percent

SERIES = (*economy.WITH_SALES, "UNRATE", "T10YFFM")


def test_an_analyst_uploads_proposes_previews_and_publishes(bank, visit):
    api = bank.api("analyst")
    analyst = visit(api, refusals=["422"])
    page, main = analyst.page, analyst.main
    analyst.follow("make one here")
    analyst.sign_in(bank.key("analyst"))

    monthly = economy.native(economy.values("2012-12", series=SERIES))
    quarterly = (files("conjuncture") / "demo" / "us-quarterly.csv").read_text()
    contents = {"monthly.csv": monthly, "gdp.csv": quarterly.partition("2013-Q1")[0].encode()}
    page.get_by_label("Files").set_input_files(
        [{"name": name, "mimeType": "text/csv", "buffer": data} for name, data in contents.items()]
    )
    analyst.button("Preview").click()
    analyst.button("Store").click()
    expect(analyst.menu("Anchor")).to_have_value("GDPC1")

    page.get_by_label("Id", exact=True).fill("mine")
    analyst.button("Propose").click()
    expect(main).to_contain_text("No worker is running")
    bank.work()
    proposed = bank.run("propose", "--id", "mine", "--anchor", "GDPC1")
    expect(analyst.editor).to_contain_text(proposed.partition("\n")[0])

    analyst.type_definition("titel = 'Mine'\n" + proposed)
    analyst.button("Define and preview").click()
    expect(page.get_by_role("alert")).to_contain_text("did you mean 'title'")
    analyst.type_definition("title = '<b>Mine</b>'\n" + proposed)
    analyst.button("Define and preview").click()
    expect(main).to_contain_text("Computing…")
    bank.work()
    expect(main).to_contain_text("335 months, through December 2012")
    expect(page.get_by_role("table", name="Recessions")).to_contain_text("2009")
    expect(analyst.chart("Quarterly growth")).to_be_visible()
    shown = analyst.chart_rows("Monthly growth")
    assert api.get("/v1/indexes/mine").json()["latest_vintage"] is None
    assert bank.client(api.base_url).get("/v1/indexes").json()["indexes"] == []

    analyst.decide("Publish")
    expect(main).to_contain_text("Publishing…")
    bank.work()
    expect(main).to_contain_text("Vintage 1 is published.")
    assert bank.client(api.base_url).get("/v1/indexes/mine/latest").is_success
    first = bank.export("--vintage", 1, index="mine")
    assert [float(row["growth"]) for row in shown] == [float(row["growth"]) for row in first]
    analyst.follow("See the index")
    expect(analyst.row("The last months", "Dec 2012").nth(1)).to_have_text(
        percent(first[-1]["growth"])
    )


def test_the_series_page_shows_each_input_with_its_revisions(bank, visit):
    revised = economy.values("2008-02") | {("INDPRO", "2008-01"): 102.5}
    odd = {("<i>a/b?</i>", month): 7.5 for month in ("2007-10", "2007-11", "2008-01")}
    bank.ingest(economy.release("2008-01"))
    bank.ingest(economy.native(revised | odd, economy.released("2008-02")))
    bank.define()
    analyst = visit(bank.api(), "?page=series")
    analyst.sign_in(bank.key("analyst"))
    expect(analyst.row("Latest revisions", "31 Mar 2008").nth(4)).to_have_text("102.5")
    january = analyst.chart_rows("Values")[-2]
    assert (float(january["before"]), float(january["value"])) == (
        economy.values("2008-01")["INDPRO", "2008-01"],
        102.5,
    )
    expect(analyst.row("Every series", "PAYEMS").nth(2)).to_contain_text("Mar 2008 on 30 Apr 2008")

    analyst.page.get_by_label("Find").fill("A/B")
    expect(analyst.row("Every series", "PAYEMS")).to_have_count(0)
    analyst.follow("<i>a/b?</i>")
    assert [row["value"] for row in analyst.chart_rows("Values")] == ["7.5", "7.5", "", "7.5"]
