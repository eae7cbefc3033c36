import numpy as np
import pandas as pd
import pytest

from conjuncture import notebook
from tests.support import economy

INDEX = "/v1/indexes/ca"


def rows(client, **query):
    found = client.get(f"{INDEX}/observations", params=query).json()["observations"]
    return pd.DataFrame(found).set_index("period")


def test_contributions_add_up_to_published_growth(published, client):
    answer = client.get(f"{INDEX}/contributions", params={"start": "1986"}).json()
    for row in answer["observations"]:
        assert sum(row["parts"].values()) == pytest.approx(row["growth"], abs=1e-9)
    assert set(answer["weights"]) == set(economy.SERIES)
    assert answer == published.json("contributions", "ca", "--start", "1986")


@pytest.mark.parametrize("query", [{}, {"from": 2, "to": 9}, {"period": "2008-09"}])
def test_the_parts_of_a_change_add_up_to_the_move_between_vintages(client, query):
    answer = client.get(f"{INDEX}/changes", params=query).json()
    before, after = (
        rows(client, vintage=answer[f"{end}_vintage"], view="revised") for end in ("from", "to")
    )
    for name in ("growth", "recession_probability"):
        split = answer["columns"][name]
        assert split["before"] == before.loc[answer["from_period"], name]
        assert split["after"] == after.loc[answer["period"], name]
        parts = [split[part] for part in ("expected", "revisions", "parameters")]
        assert sum(parts) + sum(split["new_data"].values()) == pytest.approx(
            split["after"] - split["before"]
        )
        assert set(split["new_data"]) == set(economy.SERIES)


def test_each_cause_of_a_change_is_put_down_to_itself(bank):
    bank.found("2008-01", updating="none")
    ((_, period), value), *_ = economy.values("2008-01", start="2008-01").items()
    causes = {
        "revisions": lambda: bank.ingest(economy.native({("INDPRO", period): value * 0.997})),
        "new_data": lambda: bank.ingest(
            economy.release("2008-02", start="2008-02", series=["PAYEMS"])
        ),
        "parameters": lambda: bank.run("reestimate", "ca", "--adopt"),
    }
    bank.define(updating="none", reestimate="never")
    for cause, happen in causes.items():
        happen()
        bank.run("publish", "ca")
        split = bank.json("changes", "ca")["columns"]["growth"]
        split["new_data"] = split["new_data"].get("PAYEMS", 0)
        assert [part for part in causes if abs(split[part]) > 1e-9] == [cause]


def test_an_index_compared_with_itself_agrees_fully(client):
    query = {"with": "ca.growth", "recession": ["1990-07/1991-03", "2001Q1/2001Q4", "2007-12"]}
    answer = client.get(f"{INDEX}/comparison", params=query).json()
    assert {"lag": 0, "correlation": pytest.approx(1)} in answer["cross_correlations"]
    assert (
        answer["disagreement"]["between"]
        == 0
        < answer["disagreement"]["first_with_reference"]
        < 0.1
    )


def test_each_column_is_compared_by_the_rule_that_suits_it(client):
    def disagreement(column, other):
        query = {"column": column, "with": f"ca.{other}", "recession": ["1990-07/1991-03"]}
        return client.get(f"{INDEX}/comparison", params=query).json()["disagreement"]

    months = rows(client).index
    dated = client.get(f"{INDEX}/chronology").json()["recessions"]
    ours = np.any([(months > r["peak"]) & (months <= (r["trough"] or "9")) for r in dated], axis=0)
    theirs = (months > "1990-07") & (months <= "1991-03")
    found = disagreement("recession_probability", "recession_probability")
    assert (found["first_rule"], found["first_recession_months"]) == ("real-time", ours.sum())
    assert found["first_with_reference"] == pytest.approx(np.mean(ours != theirs))
    assert disagreement("level", "growth")["between"] == 0
    assert disagreement("recession_depth", "growth")["between"] is None


def test_the_recession_of_2008_is_called_in_real_time(client):
    answer = client.get(f"{INDEX}/chronology").json()
    assert answer["recessions"][-1]["trough"] is None
    call = answer["calls"][-1]
    assert (call["kind"], call["in_real_time"]) == ("peak", True)
    assert "2007-10" <= call["period"] <= "2008-04" and call["period"] < call["called_at"][:7]
    assert not answer["calls"][0]["in_real_time"]
    assert client.get(f"{INDEX}/chronology?vintage=1").json()["recessions"][-1]["trough"] < "2004"


def test_the_outlook_covers_the_next_twelve_months(client):
    ahead = client.get(f"{INDEX}/outlook").json()["outlook"]
    assert [row["period"] for row in ahead] == economy.months("2008-11", "2009-10")


def test_revisions_of_a_component_are_those_put_into_its_releases(client):
    report = client.get(f"{INDEX}/revisions", params={"window": 2}).json()
    assert report["components"]["PAYEMS"]["standard_deviation"] == 0
    assert report["components"]["INDPRO"]["mean_revision"] == pytest.approx(-0.2, abs=0.005)
    pairs = [
        [rows(client, vintage=n, view="revised").loc[month, "growth"] for n in (first, first + 1)]
        for first, month in enumerate(economy.months("2007-11", "2008-09"), 1)
    ]
    expected = np.std(pairs, axis=1, ddof=1).mean()
    assert report["columns"]["growth"]["standard_deviation"] == pytest.approx(expected)


def test_the_correlation_with_gdp_is_what_pandas_finds(client):
    level = rows(client, start="1986", end="2008-Q3")["level"]
    ours = np.log(level.groupby(pd.PeriodIndex(level.index, freq="M").asfreq("Q")).mean()).diff()
    gdp = notebook.example_data()[1]["GDPC1"]
    theirs = np.log(gdp.set_axis(pd.PeriodIndex(gdp.index, freq="Q"))).diff()
    found = client.get(f"{INDEX}/correlation", params={"series": "GDPC1", "start": "1986"}).json()
    assert found["quarterly_averages"] == pytest.approx(ours.corr(theirs))
    assert found["rank"] == pytest.approx(ours.corr(theirs, method="spearman"))
    assert found["during_the_quarter"] > 0.5

    query = {"series": "GDPC1", "start": "1986", "exclude": ["1990/1991-02", "2001-Q3"]}
    found = client.get(f"{INDEX}/correlation", params=query).json()
    kept = ours.drop([*pd.period_range("1990Q1", "1991Q1", freq="Q"), pd.Period("2001Q3")])
    assert found["quarterly_averages"] == pytest.approx(kept.corr(theirs))
    refused = client.get(f"{INDEX}/correlation", params=query | {"exclude": "2001/1990"})
    assert "'2001/1990' is not a span" in refused.json()["detail"]


def test_what_if_gives_what_the_real_release_then_publishes_and_stores_nothing(bank):
    bank.found("2008-01")
    coming = economy.values("2008-02", start="2008-02")
    logged = bank.json("audit")
    answer = bank.json("what-if", "ca", *(f"{name}={value}" for (name, _), value in coming.items()))
    worse = bank.json("what-if", "ca", *(f"{name}=-1%" for name, _ in coming))
    assert (answer["baseline"], bank.json("audit")) == ([], logged)
    bank.ingest(economy.release("2008-02"))
    bank.run("replay", "ca")
    ((expected,), (feared,)) = answer["hypothetical"], worse["hypothetical"]
    assert {name: str(value) for name, value in expected.items()}.items() <= bank.export()[
        -1
    ].items()
    assert feared["recession_probability"] > expected["recession_probability"]


def test_a_backtest_is_scored_against_either_form_of_chronology_and_publishes_nothing(bank):
    bank.ingest(economy.native(economy.values("2009-12")))
    bank.define()
    dates = bank.file(b"Peak,Trough\n2007-12,2009-06\n")
    flags = "".join(
        f"{m}-01,{int('2008' < m < '2009-07')}\n" for m in economy.months("2007-01", "2009-12")
    )
    reports = [
        bank.json(
            "backtest", "ca", "--from", "2007-06-01", "--lag", "W875RX1=2", "--chronology", file
        )
        for file in (dates, bank.file(f"date,recession\n{flags}".encode()))
    ]
    assert reports[0] == reports[1]
    assert reports[0]["auroc"] > 0.9
    assert bank.json("indexes")[0]["vintages"] == 0


def test_a_series_that_comes_as_expected_gets_none_of_a_change(bank):
    """Production jumps, and the others grow as they usually do."""
    bank.found("2015-06", updating="none")
    last = economy.values("2015-06", start="2015-06")
    factors = {"INDPRO": 1.012, "PAYEMS": 1.0015, "W875RX1": 1.002}
    bank.ingest(
        economy.native({(name, "2015-07"): v * factors[name] for (name, _), v in last.items()})
    )
    bank.run("publish", "ca")
    split = bank.json("changes", "ca")["columns"]["growth"]
    parts = split["new_data"]
    assert parts["INDPRO"] > 0.05 and parts["INDPRO"] > 2 * max(
        abs(parts["PAYEMS"]), abs(parts["W875RX1"])
    )
    assert split["expected"] != 0 and 0 < split["before"] + split["expected"] < 0.4
