"""Where a backtest starts, and what it prints first."""

import pytest

from conjuncture.core.errors import InputError
from tests.support import economy


@pytest.fixture
def late_income(bank):
    """Production and payrolls from 1985, and income from 2006."""
    late = economy.values("2009-12", start="2006-01", series=["W875RX1"])
    bank.ingest(economy.native(economy.values("2009-12", series=economy.SERIES[:2]) | late))
    return bank


def test_it_starts_when_asked_and_a_short_series_joins_once_it_is_long_enough(late_income):
    late_income.define()
    late_income.define(id="two", component=economy.DEFINITION["component"][:2])
    span = ("--from", "2007-09-01", "--to", "2008-05-31")
    whole, narrow = (late_income.json("backtest", index, *span) for index in ("ca", "two"))
    assert (whole["first_date"][:7], whole["late_start"]) == ("2007-09", None)
    joined = whole["joined"]["W875RX1"][:7]
    assert "2008-01" < joined < "2008-05"
    for ours, theirs in zip(whole["probabilities"], narrow["probabilities"], strict=True):
        assert (ours["first_print"] == theirs["first_print"]) == (ours["period"] < "2008-01")


def test_the_summary_fits_a_dozen_lines_and_has_the_figures_of_the_json(late_income):
    late_income.define()
    dates = late_income.file(b"peak,trough\n2007-12,2009-06\n")
    command = (
        "backtest",
        "ca",
        "--from",
        "2007-06-01",
        "--to",
        "2009-01-31",
        "--chronology",
        dates,
    )
    report, lines = late_income.json(*command), late_income.run(*command).splitlines()
    assert len(lines) <= 12
    (frozen,) = (line.split() for line in lines if "frozen" in line)
    assert frozen[1:3] == [f"{report[name]:.3f}" for name in ("brier", "constant_brier")]
    delay = report["call_delays"][0]["delay_months"]
    assert f"Peaks called: 2007-12 after {delay} months." in lines
    assert {"Missed: none.", "False alarms: none."} <= set(lines)
    assert "W875RX1 (until 2008-" in lines[1]


def test_a_turning_point_just_before_the_end_is_no_miss(late_income):
    late_income.define()
    dates = late_income.file(b"peak,trough\n2005-09,2005-12\n2006-09,\n")
    span = ("--from", "2005-06-01", "--to", "2006-12-31")
    lines = late_income.run("backtest", "ca", *span, "--chronology", dates).splitlines()
    missed = "Missed: the peak of 2005-09, the trough of 2005-12."
    assert f"{missed} Too recent to judge: the peak of 2006-09." in lines


@pytest.mark.parametrize("model", ["markov-switching", "nieto-melo"])
def test_a_backtest_that_cannot_start_when_asked_says_why(late_income, model):
    late_income.define(model=model, component=economy.DEFINITION["component"][:2])
    text = late_income.run("backtest", "ca", "--from", "1985-09-01", "--to", "1992-12-31")
    assert "Backtest of ca, 1985" not in text
    assert "It could not start in 1985-09: the sample is too short" in text
    assert len(text.splitlines()) <= 12


def test_a_late_anchor_is_left_out_and_too_few_series_are_named(late_income):
    late_income.ingest(economy.native({("gdp", f"2009-Q{q}"): 100.0 + q for q in (1, 2, 3)}))
    late_income.define(anchor="gdp", component=economy.DEFINITION["component"][1:])
    with pytest.raises(InputError, match=r"without W875RX1, gdp, .* too few series are left"):
        late_income.run("backtest", "ca", "--from", "2000-01-01", "--to", "2000-03-31")
    late_income.define(anchor="gdp")
    report = late_income.json("backtest", "ca", "--from", "2000-01-01", "--to", "2000-03-31")
    assert report["joined"] == {"W875RX1": None, "gdp": None}


def test_a_call_made_and_withdrawn_within_a_month_is_reported(bank):
    early = economy.values("2005-02", start="2005-02", series=economy.SERIES[:2])
    crash = {key: 0.9 * value for key, value in early.items()}
    bank.ingest(economy.release("2005-01"))
    bank.ingest(economy.native(crash, "2005-03-10"))
    bank.ingest(economy.release("2005-02"))
    bank.define()
    dates = bank.file(b"peak,trough\n2001-03,2001-11\n")
    command = ("backtest", "ca", "--from", "2005-02-01", "--chronology", dates)
    (call,) = bank.json(*command)["withdrawn_calls"]
    assert (call["called_at"][:10], call["withdrawn_at"][:10]) == ("2005-03-10", "2005-03-31")
    assert "Calls withdrawn: the peak of 2005-01 (called 2005-03, withdrawn" in bank.run(*command)
