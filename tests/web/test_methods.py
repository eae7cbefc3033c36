"""The pages of an index that waits for its anchor, and of one that keeps an old method."""

import re

import pytest
from playwright.sync_api import expect

from tests.support import anchored, economy


@pytest.fixture(scope="module")
def bank(cluster, tmp_path_factory):
    with cluster.bank(tmp_path_factory.mktemp("home")) as bank:
        anchored.found(bank, "2018-03", lag_days={"GDPC1": 150}, titles={"GDPC1": "GDP"})
        for month in economy.months("2018-04", "2018-09"):
            anchored.send_month(bank, month)
        bank.run("replay", "ca")
        bank.define(id="old", method=2, starts=1)
        bank.run("publish", "old")
        yield bank


def test_the_pages_say_what_six_provisional_months_wait_for(visit, bank):
    reader = visit(bank.api(), "?index=ca")
    for tab in ("Why it moved", "Outlook", "Revisions", "Bulletin", "Overview"):
        reader.follow(tab)
        assert not re.search(r"NaN|undefined|null|\[object", reader.main.inner_html())
        assert "later news" not in reader.main.inner_text().lower()
        if tab in ("Bulletin", "Overview"):
            expect(reader.main).to_contain_text("April 2018 to September 2018 is provisional")
            expect(reader.main).to_contain_text("freeze together, once GDP is also in")
            expect(reader.main).to_contain_text("For the second quarter of 2018 it implies")
            months = reader.main.get_by_role("table", name="The last months")
            expect(months.get_by_role("rowheader", name="provisional")).to_have_count(6)
    expect(reader.row("Data used", "2018 Q1")).to_have_text("GDP")


def test_an_anchor_gets_no_credit_for_a_month_that_it_has_not_reported(visit, cluster, tmp_path):
    with cluster.bank(tmp_path / "home") as bank:
        anchored.found(bank, "2018-03")
        for month in economy.months("2018-04", "2018-07"):
            anchored.send_month(bank, month)
        anchored.send_quarter(bank, "2018-Q2", "2018-07-31", 1.02)
        bank.run("replay", "ca")
        parts = bank.json("contributions", "ca")["observations"][-1]["parts"]
        assert abs(parts["GDPC1"]) > max(abs(parts[name]) for name in economy.SERIES)
        expect(visit(bank.api(), "?page=why").headline).not_to_contain_text("GDPC1")


def test_only_analysts_see_the_faults_of_a_method_and_not_on_the_bulletin(visit, bank):
    visitor = visit(bank.api(), "?index=old")
    expect(visitor.main).not_to_contain_text("known faults")
    visitor.open("?index=old&ask=key").sign_in(bank.key("analyst"))
    expect(visitor.main).to_contain_text("old runs method 2, which has known faults")
    expect(visitor.main).to_contain_text("put method = 3 in its definition")
    for address in ("?index=old&page=bulletin", "?index=ca"):
        expect(visitor.open(address).main).not_to_contain_text("known faults")
