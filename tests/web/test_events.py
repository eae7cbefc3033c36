"""From a hold to an event that readers see, and the adjusted series."""

from playwright.sync_api import expect

from tests.jobs.publishing.test_events import found, release
from tests.support import economy

REASON = "A <b>general</b> strike."


def test_an_analyst_declares_a_strike_from_its_hold_and_readers_see_why(bank, visit):
    seasonal = [{"series": name, "seasonal": "moving"} for name in economy.SERIES]
    found(bank, component=seasonal)
    bank.ingest(release("2015-03"))
    bank.work()
    analyst = visit(bank.api(), "?page=releases")
    analyst.sign_in(bank.key("analyst"))
    analyst.button("Add an event").click()
    dialog = analyst.page.get_by_role("dialog")
    expect(dialog.get_by_label("Period")).to_have_value("2015-03")
    dialog.get_by_label("Reason").fill(REASON)
    dialog.get_by_label("PAYEMS").uncheck()
    analyst.button("Show its effect").click()
    expect(dialog).to_contain_text("It still waits. PAYEMS goes from")
    dialog.get_by_label("PAYEMS").check()
    expect(analyst.button("Add the event")).to_have_count(0)
    analyst.button("Show its effect").click()
    expect(analyst.row("Its effect", "Mar 2015").first).to_contain_text(">99% → ")
    analyst.button("Add the event").click()
    expect(analyst.main).to_contain_text("No release is held")
    bank.work()

    for page in ("?years=2", "?page=bulletin"):
        analyst.open(page)
        expect(analyst.row("Events", "Mar 2015").last).to_have_text(REASON)
        expect(analyst.main).to_contain_text(f"Distortion in March 2015: {REASON}")
        expect(analyst.chart("Monthly growth").locator(".event")).to_have_count(1)
    expect(analyst.open("?vintage=1").main).not_to_contain_text("strike")

    analyst.open("?page=series&series=INDPRO")
    (stored,) = (one for one in bank.json("adjusted", "ca")["series"] if one["series"] == "INDPRO")
    last = stored["observations"][-1]
    assert float(analyst.chart_rows("Raw and adjusted")[-1]["adjusted"]) == last["adjusted"]
    shown = float(analyst.chart_rows("What is removed")[-1]["Seasonal"])
    assert shown == 100 * (last["seasonal"] - 1)

    analyst.open("?page=estimations")
    analyst.page.get_by_text("Show all").click()
    analyst.page.get_by_role("button", name="Edit and add").first.click()
    expect(analyst.headline).to_have_text("Definition")
    expect(analyst.editor).to_contain_text("Say why.")
