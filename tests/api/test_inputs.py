"""What an analyst is told about each input series."""

from datetime import UTC, date, datetime

from tests.support import economy


def test_the_next_value_is_expected_after_the_usual_lag(client):
    inputs = {one["id"]: one for one in client.get("/v1/inputs").json()["inputs"]}
    production, income, gdp = (inputs[name] for name in ("INDPRO", "W875RX1", "GDPC1"))
    assert (production["last_arrival"], production["indexes"]) == ("2008-11-30", ["ca"])
    assert (production["next_period"], income["next_period"]) == ("2008-11", "2008-10")
    assert production["next_expected"] == income["next_expected"] == "2008-12-31"
    assert production["days_overdue"] == (datetime.now(UTC).date() - date(2008, 12, 31)).days
    assert (gdp["next_expected"], gdp["days_overdue"], gdp["indexes"]) == (None, 0, [])


def test_a_revision_is_shown_with_the_value_before_it(published, client):
    found = client.get("/v1/inputs/INDPRO").json()
    right = economy.values("2008-09")["INDPRO", "2008-09"]
    newest = found["revisions"][0]
    assert (newest["released_at"][:10], newest["new"], newest["revised"]) == ("2008-11-30", 1, 1)
    assert newest["latest"] == [{"period": "2008-09", "before": right * 1.002, "after": right}]
    september, october = found["observations"][-2:]
    assert (september["before"], september["value"]) == (right * 1.002, right)
    assert october["before"] is None
    assert found == published.json("inputs", "INDPRO")
    assert "did you mean 'INDPRO'" in client.get("/v1/inputs/INDPR").json()["detail"]


def test_a_release_that_is_withdrawn_or_yet_to_come_has_not_come(bank):
    bank.run("ingest", *(bank.file(economy.release(m)) for m in ("2008-01", "2008-02")))
    bank.run("releases", "withdraw", 2)
    bank.ingest(economy.native(economy.values("2008-03") | {("x", "2008-03"): 1.0}, "2999-01-01"))
    assert [one["next_period"] for one in bank.json("inputs")] == ["2008-02"] * 3
    assert len(bank.json("inputs", "INDPRO")["revisions"]) == 1


def test_nothing_more_is_expected_of_a_series_that_another_has_replaced(bank):
    for month in ("2008-01", "2008-02"):
        old = {
            ("old", period): v
            for (_, period), v in economy.values(month, series=["INDPRO"]).items()
        }
        bank.ingest(economy.native(economy.values(month) | old, economy.released(month)))
    bank.define(component=[{"series": "INDPRO", "splice": ["old"]}, {"series": "PAYEMS"}])
    overdue = {one["id"]: one["days_overdue"] > 0 for one in bank.json("inputs")}
    assert (overdue["INDPRO"], overdue["old"]) == (True, False)
