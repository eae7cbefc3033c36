"""The index follows its anchor exactly, so a slip in the anchor must not freeze unseen."""

import pytest

from conjuncture import notebook
from tests.support import economy
from tests.support.bank import frozen

DEFINITION = economy.DEFINITION | {"anchor": "GDPC1", "starts": 1, "reestimate": "never"}


def gdp(first, last, day, factor=1.0):
    quarters = notebook.example_data()[1].loc[first:last, "GDPC1"]
    return economy.native({("GDPC1", q): factor * value for q, value in quarters.items()}, day)


def start(bank, month, quarter, new_month, new_quarter, factor=1.0):
    bank.ingest(economy.release(month))
    bank.ingest(gdp("1985-Q1", quarter, economy.released(month)))
    bank.define(**DEFINITION)
    bank.run("replay", "ca")
    bank.ingest(economy.release(new_month))
    bank.ingest(gdp(new_quarter, new_quarter, economy.released(new_month), factor))
    return bank.run("publish", "ca", "--as-of", economy.released(new_month))


def test_a_slip_waits_and_its_correction_ends_the_wait(bank):
    assert "Draft 1 of ca waits" in start(bank, "2018-05", "2018-Q1", "2018-06", "2018-Q2", 0.95)
    (hold,) = bank.json("releases", "holds")
    assert hold["release"] == 4 and "in 2018-Q2" in hold["reason"]
    assert max(frozen(bank.export())) == "2018-05"
    bank.ingest(gdp("2018-Q2", "2018-Q2", "2018-08-01"))
    assert "Published vintage 2" in bank.run("publish", "ca", "--as-of", "2018-08-01")


def test_a_slip_that_was_let_through_is_raised_once_and_can_have_an_erratum(bank):
    start(bank, "2018-05", "2018-Q1", "2018-06", "2018-Q2", 0.95)
    bank.run("drafts", "approve", "ca", 1)
    bank.ingest(economy.release("2018-07"))
    assert "Published vintage 3" in bank.run("publish", "ca", "--as-of", "2018-08-31")
    assert bank.ingest(gdp("2018-Q2", "2018-Q2", "2018-09-05"))["errata_due"]
    bank.run("errata", "add", "ca", "2018-06", "--reason", "A digit of GDP was wrong.")
    assert "2018-06" in bank.run("errata", "list", "ca")
    assert "Verified" in bank.run("verify")


@pytest.mark.parametrize("year", [2008, 2018])
def test_a_quarter_that_is_ordinary_or_borne_out_does_not_wait(bank, year):
    periods = (f"{year}-{period}" for period in ("11", "Q3", "12", "Q4"))
    assert "Published vintage 2" in start(bank, *periods)
