"""The upload form tells all that the service knows of a file, before it is stored."""

from playwright.sync_api import expect

from tests.support import economy
from tests.support.dates import QUICK

FEBRUARY = ("PAYEMS", "2008-02")


def choose(analyst, **files):
    analyst.page.get_by_label("Files").set_input_files(
        [{"name": f"{name}.csv", "mimeType": "text/csv", "buffer": b} for name, b in files.items()]
    )


def test_a_preview_shows_options_warnings_revisions_effects_and_overrides(bank, visit):
    right = economy.values("2008-02")
    bank.found("2008-01", **QUICK)
    bank.ingest(economy.native(right | {FEBRUARY: right[FEBRUARY] + 90}))
    bank.work()
    analyst = visit(bank.api(), "?page=releases")
    analyst.sign_in(bank.key("analyst"))
    page, preview = analyst.page, analyst.page.get_by_role("article").last

    table = b"period,TOTAL,PART\n2020-01,5,1\n2020-02,6,2\n"
    choose(analyst, a=table, b=table, c=b"period,TWIN,TWIN\n2020-01,5,1\n2020-02,6,2\n")
    first, second = (page.get_by_role("group", name=name) for name in ("a.csv", "b.csv"))
    first.get_by_text("Reading options").click()
    first.get_by_label("Series to read").fill("TOTAL")
    first.get_by_label("New names").fill("TOTAL = x")
    second.get_by_text("Reading options").click()
    second.get_by_label("Other options").fill("select=TOTAL; rename.TOTAL=y")
    analyst.button("Preview").click()
    for file, names in (("a", ["x"]), ("b", ["y"])):
        changes = page.get_by_role("table", name=f"Changes in {file}.csv")
        expect(changes.get_by_role("rowheader")).to_have_text(names)
    expect(preview).to_contain_text("only their order in the file tells")
    expect(preview).to_contain_text("No index will publish")

    choose(analyst, correction=economy.native(right))
    page.get_by_label("Released on").fill("2008-03-20")
    analyst.button("Preview").click()
    expect(preview).to_contain_text("the later release 2 overrides it")
    expect(analyst.row("Changes in", "PAYEMS").last).to_have_text(
        f"Stays {right[FEBRUARY] + 90:,.0f}"
    )
    expect(preview).to_contain_text("No index will publish")
    analyst.button("Date it today").click()
    expect(analyst.row("Revisions in", "PAYEMS")).to_have_text(
        ["Feb 2008", f"{right[FEBRUARY] + 90:,.0f}", f"{right[FEBRUARY]:,.0f}", "−0.07%"]
    )
    expect(preview).to_contain_text("An erratum may be due: ca froze February 2008")
    expect(preview).to_contain_text("The index ca will publish at once")
    analyst.button("Store").click()
    expect(page.get_by_role("status")).to_contain_text("Stored 1 release")

    bank.run("releases", "withdraw", 3)
    choose(analyst, correction=economy.native(right))
    analyst.button("Preview").click()
    expect(preview).to_contain_text("already stored as release 3: it has been withdrawn")
    expect(analyst.button("Store")).to_have_count(0)
