"""The GDP table, a quarter's news, and groups."""

import pandas as pd
import pytest

from conjuncture import notebook
from conjuncture.core.errors import InputError, NotFoundError
from tests.support import anchored, economy

GROUPED = [
    {"series": "INDPRO", "group": "Output"},
    {"series": "PAYEMS", "group": "Households"},
    {"series": "W875RX1", "group": "Households"},
]


@pytest.fixture(scope="module")
def bank(cluster, tmp_path_factory):
    """`ca`, and `old` under method 2, from August 2008 until the third quarter's GDP."""
    with cluster.bank(tmp_path_factory.mktemp("gdp")) as bank:
        anchored.found(bank, "2008-07")
        bank.ingest(economy.native(economy.values("2008-08", start="2008-08"), "2008-10-01"))
        anchored.send_month(bank, "2008-09")
        anchored.send_quarter(bank, "2008-Q3", "2008-11-15")
        bank.define(**anchored.DEFINITION | {"id": "old", "method": 2})
        bank.define(id="plain", starts=1)
        for index in ("ca", "old", "plain"):
            bank.run("replay", index)
        yield bank


def table(bank, *options, index="ca"):
    found = bank.json("gdp", index, *options)
    return {row["period"]: row for row in (*found["quarters"], *found["years"])}


def gdp_levels(last):
    levels = notebook.example_data()[1]["GDPC1"].loc[:last]
    return levels.set_axis(pd.PeriodIndex(levels.index, freq="Q")).copy()


def annual(levels):
    return 100 * levels.groupby(lambda quarter: quarter.year).sum().pct_change()


def test_the_running_quarter_has_a_figure_on_its_first_day(bank):
    assert bank.json("gdp", "ca", "--vintage", 2)["running_quarter"] == "2008-Q4"
    rows = table(bank, "--vintage", 2)
    assert {period: row["status"] for period, row in rows.items()} == {
        "2008-Q2": "reported",
        "2008-Q3": "partly forecast",
        "2008-Q4": "forecast",
        "2009-Q1": "forecast",
        "2008": "partly forecast",
        "2009": "forecast",
    }
    widths = [rows[q]["upper"] - rows[q]["lower"] for q in ("2008-Q3", "2008-Q4", "2009-Q1")]
    assert 0 < widths[0] < widths[1] < widths[2]
    assert rows["2008-Q2"]["lower"] is None
    assert rows["2008-Q2"]["growth"] == pytest.approx(
        100 * gdp_levels("2008-Q2").pct_change().iloc[-1]
    )


def test_a_year_is_the_sum_of_its_reported_and_projected_quarters(bank):
    levels, details = (
        gdp_levels("2008-Q3"),
        bank.api().get("/v1/indexes/ca/latest").json()["details"],
    )
    for quarter in details["quarters_ahead"]:
        levels[pd.Period(quarter["period"])] = levels.iloc[-1] * (1 + quarter["growth"] / 100)
    rows = table(bank)
    for year in (2008, 2009):
        assert rows[str(year)]["growth"] == pytest.approx(annual(levels)[year])
    # With one quarter to come, the year's band is that quarter's.
    levels[pd.Period("2008-Q4")] = levels["2008-Q3"] * (1 + rows["2008-Q4"]["upper"] / 100)
    assert rows["2008"]["upper"] == pytest.approx(annual(levels)[2008], abs=0.01)
    levels[pd.Period("2008-Q4")] = levels["2008-Q3"]
    held = {"quarter": "2008-Q3", "year": "2008", "growth": pytest.approx(annual(levels)[2008])}
    assert held.items() <= bank.json("gdp", "ca")["carry_over"].items()
    on_year = 100 * levels.pct_change(4)["2008-Q3"]
    assert rows["2008-Q3"]["growth_on_year"] == pytest.approx(on_year)


def test_a_year_has_its_history_and_its_news(bank):
    history = bank.json("gdp", "ca", "--period", "2008")["vintages"]
    said = [table(bank, "--vintage", number)["2008"]["growth"] for number in (1, 2, 3, 4)]
    assert [one["growth"] for one in history] == said
    found = bank.json("changes", "ca", "--period", "2008", "--from", 2)
    split = found["columns"]["year_growth"]
    assert (split["before"], split["after"]) == (said[1], said[3])
    assert split["expected"] == pytest.approx(0, abs=1e-9)
    effects = sum(one["effect"] for one in found["news"])
    assert effects == pytest.approx(said[3] - said[1], abs=0.05)
    with pytest.raises(InputError, match="needs an anchor"):
        bank.run("changes", "plain", "--period", "2008")
    for period, words in (("2031-Q1", "no GDP table"), ("2008-09", "no quarter or year")):
        with pytest.raises(InputError, match=words):
            bank.run("gdp", "ca", "--period", period)


def test_it_stands_beside_an_earlier_vintage_and_a_quarter_has_its_history(bank):
    history = bank.json("gdp", "ca", "--period", "2008-Q3")["vintages"]
    assert [one["status"] for one in history] == [*2 * ["partly forecast"], "estimate", "reported"]
    for one in history:
        assert one["growth"] == table(bank, "--vintage", one["vintage"])["2008-Q3"]["growth"]
    assert table(bank)["2008-Q3"]["earlier"]["growth"] == history[2]["growth"]
    assert table(bank, "--from", 1)["2008-Q3"]["earlier"]["growth"] == history[0]["growth"]
    assert bank.api().get("/v1/indexes/ca/gdp?from=1").json() == bank.json("gdp", "ca", "--from", 1)
    assert f"{history[-1]['growth']:.2f}" in bank.run("gdp", "ca")


def test_method_2_has_the_quarters_that_it_stored(bank):
    rows = table(bank, "--vintage", 3, index="old")
    assert list(rows) == ["2008-Q2", "2008-Q3"]
    newest = bank.export("--vintage", 3, index="old")[-1]
    assert rows["2008-Q3"]["upper"] == float(newest["quarter_growth_upper"])
    assert "Verified" in bank.run("verify")


@pytest.mark.parametrize(
    ("index", "period"), [("ca", "2008-Q3"), ("ca", "2009-Q1"), ("old", "2008-Q3")]
)
def test_the_news_of_a_quarter_lead_from_one_table_to_the_other(bank, index, period):
    found = bank.json("changes", index, "--period", period, "--from", 2, "--to", 4)
    split, row = found["columns"]["quarter_growth"], table(bank, "--from", 2, index=index)[period]
    assert (split["before"], split["after"]) == (row["earlier"]["growth"], row["growth"])
    assert split["expected"] == pytest.approx(0, abs=1e-9)
    effects = sum(one["effect"] for one in found["news"])
    assert effects + split["parameters"] == pytest.approx(split["after"] - split["before"])


def test_the_news_give_each_series_actual_and_expected_value_to_a_key_alone(bank):
    address = "/v1/indexes/ca/changes?period=2008-Q3&from=2&to=4"
    news = {one["series"]: one for one in bank.api("reader").get(address).json()["news"]}
    output, gdp = news["INDPRO"], news["GDPC1 (quarterly)"]
    values = economy.values("2008-09", start="2008-08")
    fall = 100 * (values["INDPRO", "2008-09"] / values["INDPRO", "2008-08"] - 1)
    assert (output["first_period"], output["actual"]) == ("2008-09", pytest.approx(fall))
    assert output["actual"] < output["expected"] < 0 and output["effect"] < 0
    row = table(bank, "--from", 2)["2008-Q3"]
    assert (gdp["actual"], gdp["expected"]) == pytest.approx(
        (row["growth"], row["earlier"]["growth"])
    )
    for one in bank.api().get(address).json()["news"]:
        assert (one["actual"], one["expected"]) == (None, None)
        assert one["effect"] == news[one["series"]]["effect"]


def test_without_an_anchor_a_quarter_is_that_of_the_revised_level(bank):
    split = bank.json("changes", "plain", "--period", "2008-Q3")["columns"]["growth"]
    quarter = bank.export("--frequency", "quarterly", "--view", "revised", index="plain")[-1]
    assert split["after"] == pytest.approx(float(quarter["growth"]))
    with pytest.raises(NotFoundError, match="with an anchor"):
        bank.run("gdp", "plain")
    with pytest.raises(InputError, match="no figure for 2031-Q1"):
        bank.run("changes", "ca", "--period", "2031-Q1")


def test_the_steps_of_a_change_meet_both_vintages_published_values(bank):
    steps = bank.json("changes", "plain")["steps"]["recession_probability"]
    then = bank.export("--vintage", 2, index="plain")[-1]
    rows = (then, *bank.export(index="plain")[-2:])
    published = [float(row["recession_probability"]) for row in rows]
    assert [steps[name] for name in ("before", "revised", "after")] == published
    assert steps["before"] + steps["revision"] + steps["change"] == pytest.approx(steps["after"])
    assert f"{100 * published[-1]:.2f}" in bank.run("changes", "plain")


def test_two_carry_overs_that_differ_say_why(cluster, tmp_path, capsys):
    with cluster.bank(tmp_path) as bank:
        anchored.found(bank, "2008-07")
        anchored.send_quarter(bank, "2008-Q2", "2008-09-01", factor=1.004)
        bank.run("replay", "ca")
        held, said = bank.json("gdp", "ca")["carry_over"], bank.run("gdp", "ca")
        capsys.readouterr()
        rows = {row["period"]: row for row in bank.export("--frequency", "quarterly")}
        assert "do not follow later revisions of GDP" in capsys.readouterr().err
    assert held["of_index"] == float(rows["2008-Q2"]["carry_over"])
    # Three of the year's four quarters are at the revised level.
    assert held["growth"] - held["of_index"] == pytest.approx(0.75 * 0.4, abs=0.02)
    assert f"The index's own is {held['of_index']:.2f}, because" in said


@pytest.mark.parametrize(("index", "method"), [("ca", 3), ("old", 2)])
def test_groups_add_up_at_once_and_change_neither_the_model_nor_its_method(bank, index, method):
    assert bank.json("changes", index)["groups"] == {}
    bank.define(**anchored.DEFINITION | {"id": index, "component": GROUPED})
    assert "No new data and no new estimation" in bank.run("publish", index)
    client = bank.api()
    assert client.get(f"/v1/indexes/{index}").json()["method"] == method
    answer = client.get(f"/v1/indexes/{index}/contributions?vintage=2")
    assert "immutable" not in answer.headers["cache-control"]
    for row in answer.json()["observations"]:
        assert row["groups"]["Households"] == row["parts"]["PAYEMS"] + row["parts"]["W875RX1"]
        assert sum(row["groups"].values()) == pytest.approx(row["growth"])
    found = bank.json("changes", index, "--from", 1)
    new_data = found["columns"]["growth"]["new_data"]
    assert found["groups"]["growth"] == {
        "Output": new_data["INDPRO"],
        "Households": new_data["PAYEMS"] + new_data["W875RX1"],
        "GDPC1 (quarterly)": new_data["GDPC1 (quarterly)"],
    }
    assert "Households" in bank.run("contributions", index)
