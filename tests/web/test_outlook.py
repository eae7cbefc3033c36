"""The outlook page of a Markov-switching index, with leading series and without."""

import re

import pytest
from playwright.sync_api import expect

from tests.support import economy

LEADING = [{"series": "T10YFFM", "transform": "rate"}, {"series": "PERMIT"}]


@pytest.fixture(scope="module")
def api(cluster, tmp_path_factory):
    with cluster.bank(tmp_path_factory.mktemp("home")) as bank:
        bank.ingest(economy.release("2006-11", series=["T10YFFM", "PERMIT"]))
        bank.found("2007-01", leading=LEADING, titles={"T10YFFM": "Term spread"})
        bank.define(id="plain")
        bank.run("replay", "plain")
        yield bank.api()


def test_the_page_gives_the_windows_the_drivers_and_the_track_record(visit, api):
    said = api.get("/v1/indexes/ca/outlook").json()
    reader = visit(api, "?index=ca&page=outlook")
    expect(reader.main).to_contain_text(f"{said['recession_within']['12']:.0%} within 12")
    expect(reader.main.get_by_text("not yet beaten a constant")).to_have_count(1)
    assert api.get("/v1/indexes/ca/latest").json()["outlook_caution"] == said["caution"]
    spread = said["drivers"][0]
    expect(
        reader.main.get_by_label(f"Term spread: {100 * spread['effect_12']:+.2f}")
    ).to_be_visible()
    expect(reader.main.get_by_role("row", name="Term spread Nov 2006")).to_be_visible()
    reader.choose("Measure", "recession_in_12")
    expect(reader.main).to_contain_text("Recession 12 months ahead against the outcome")
    expect(reader.main).to_contain_text("The forecast from January 2007 is for January 2008.")
    for tab in ("Why it moved", "Revisions", "Bulletin", "Overview"):
        reader.follow(tab)
        assert not re.search(r"NaN|undefined|null|\[object", reader.main.inner_html())
        assert "12 months ahead" not in reader.main.inner_text()


def test_without_leading_series_the_page_says_what_the_outlook_is_worth(visit, api):
    expect(visit(api, "?index=plain&page=outlook").main).to_contain_text("cannot warn")
