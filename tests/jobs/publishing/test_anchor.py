"""An anchored index freezes whole quarters, and a slip must not stand unseen until then."""

import csv
import io

import numpy as np
import pytest

from tests.support import anchored, economy
from tests.support.anchored import gdp, send_month, send_quarter
from tests.support.bank import frozen
from tests.support.clock import shifted

EITHER_RULE = pytest.mark.parametrize(
    "rule", [{}, {"freeze": "components"}, {"method": 2}], ids=["anchor", "components", "method 2"]
)


def publish(bank, day):
    return bank.run("publish", "ca", "--as-of", day)


def provisional(rows):
    return [row["period"] for row in rows if row["status"] == "provisional"]


def start(bank, month, new_month, new_quarter, factor=1.0, **changes):
    anchored.found(bank, month, **changes)
    day = send_month(bank, new_month)
    return publish(bank, send_quarter(bank, new_quarter, day, factor))


@EITHER_RULE
def test_a_slip_waits_and_its_correction_ends_the_wait(bank, rule):
    assert "Draft 1 of ca waits" in start(bank, "2018-05", "2018-06", "2018-Q2", 0.95, **rule)
    (hold,) = bank.json("releases", "holds")
    assert hold["release"] == 4 and "in 2018-Q2" in hold["reason"]
    assert max(frozen(bank.export())) == ("2018-05" if rule else "2018-03")
    assert "Published vintage 2" in publish(bank, send_quarter(bank, "2018-Q2", "2018-08-01"))


@EITHER_RULE
def test_a_slip_that_was_let_through_is_raised_once_and_can_have_an_erratum(bank, rule):
    start(bank, "2018-05", "2018-06", "2018-Q2", 0.95, **rule)
    bank.run("drafts", "approve", "ca", 1)
    assert "Published vintage 3" in publish(bank, send_month(bank, "2018-07"))
    assert bank.ingest(gdp("2018-Q2", "2018-Q2", "2018-09-05"))["errata_due"]
    bank.run("errata", "add", "ca", "2018-06", "--reason", "A digit of GDP was wrong.")
    assert "2018-06" in bank.run("errata", "list", "ca")
    assert "Verified" in bank.run("verify")


@pytest.mark.parametrize("year", [2008, 2018])
def test_a_quarter_that_is_ordinary_or_borne_out_does_not_wait(bank, year):
    assert "Published vintage 2" in start(bank, f"{year}-11", f"{year}-12", f"{year}-Q4")


def test_a_slip_in_the_anchor_waits_before_its_quarter_can_freeze(bank):
    anchored.found(bank, "2018-05")
    assert "waits" in publish(bank, send_quarter(bank, "2018-Q2", "2018-07-25", 0.95))
    assert "in 2018-Q2" in bank.json("releases", "holds")[0]["reason"]


@pytest.mark.parametrize("factor", [0.96, 1.04])
def test_a_slip_waits_as_soon_as_its_month_is_complete(bank, factor):
    anchored.found(bank, "2018-03")
    april = economy.values("2018-04", start="2018-04")
    slip = {("INDPRO", "2018-04"): factor * april.pop(("INDPRO", "2018-04"))}
    bank.ingest(economy.native(slip, "2018-05-15"))
    assert "Published vintage 2" in publish(bank, "2018-05-15")
    bank.ingest(economy.native(april, "2018-05-31"))
    assert "Draft 1 of ca waits" in publish(bank, "2018-05-31")
    (hold,) = bank.json("releases", "holds")
    assert hold["release"] == 3 and "INDPRO" in hold["reason"] and "2018-04" in hold["reason"]


def test_a_lone_move_in_growth_waits_also_where_no_month_awaits_an_anchor(bank):
    anchored.found(bank, "2018-03", freeze="components")
    assert "waits" in publish(bank, send_month(bank, "2018-04", INDPRO=1.04))
    assert "growth for 2018-04" in bank.json("releases", "holds")[0]["reason"]


def let_through(bank):
    """April's production is 4% too low, and an analyst approves it."""
    anchored.found(bank, "2018-03")
    assert "waits" in publish(bank, send_month(bank, "2018-04", INDPRO=0.96))
    bank.run("drafts", "approve", "ca", 1)


def finish_the_quarter(bank):
    for month in ("2018-05", "2018-06"):
        assert "Published" in publish(bank, send_month(bank, month))
    assert "Published" in publish(bank, send_quarter(bank, "2018-Q2", "2018-08-10"))
    assert max(frozen(bank.export())) == "2018-06"


def revise_april(bank, day, factor=1.0):
    values = economy.values("2018-04", start="2018-04", series=["INDPRO"])
    return bank.ingest(economy.native({key: factor * v for key, v in values.items()}, day))


def test_an_approved_value_is_not_raised_again_and_its_reversal_brings_an_erratum(bank):
    let_through(bank)
    finish_the_quarter(bank)
    (due,) = revise_april(bank, "2018-08-20")["errata_due"]
    assert "2018-06" in str(due) and "improbable INDPRO" in str(due)
    bank.run("errata", "add", "ca", "2018-04", "--reason", "Production was too low.")
    corrected = frozen(bank.export("--view", "corrected"))
    assert float(corrected["2018-04"]["growth"]) > float(frozen(bank.export())["2018-04"]["growth"])
    np.testing.assert_allclose(*anchored.growth(corrected, "2018-Q2"), atol=0.005)
    assert "Verified" in bank.run("verify")


def test_a_value_that_is_mended_before_its_quarter_freezes_needs_no_erratum(bank):
    let_through(bank)
    assert revise_april(bank, "2018-06-05")["errata_due"] == []
    finish_the_quarter(bank)
    assert revise_april(bank, "2018-08-20", 0.992)["errata_due"] == []


def test_a_month_that_freezes_without_its_anchor_says_so(bank, capsys):
    anchored.found(bank, "2018-03")
    for month in economy.months("2018-04", "2018-08"):
        publish(bank, send_month(bank, month))
    said = capsys.readouterr().err
    assert "2018-06 freezes without GDPC1" in said and "GDPC1 ends in 2018-Q1" in said
    lacking = [row["period"] for row in bank.export("--lacked") if row["lacked.GDPC1"]]
    assert lacking == economy.months("2018-04", "2018-06")
    assert "Verified" in bank.run("verify")


@pytest.fixture
def slow(bank):
    """GDP takes five months, so that six are provisional."""
    anchored.found(bank, "2018-03", lag_days={"GDPC1": 150})
    for month in economy.months("2018-04", "2018-09"):
        publish(bank, send_month(bank, month))
    return bank


def test_the_routes_give_six_provisional_months(slow):
    api, months = slow.api("analyst"), economy.months("2018-04", "2018-09")

    def get(route, **query):
        return api.get(f"/v1/indexes/ca/{route}", params=query).raise_for_status()

    for view in ("published", "corrected", "revised"):
        assert provisional(get("observations", view=view).json()["observations"]) == months
    assert provisional(slow.export()) == months
    assert provisional(get("contributions").json()["observations"]) == months
    sdmx = csv.DictReader(io.StringIO(get("observations", format="sdmx-csv").text))
    assert len({row["TIME_PERIOD"] for row in sdmx if row["OBS_STATUS"] == "P"}) == 6
    latest = get("latest").json()
    assert (latest["period"], latest["last_frozen"]["period"]) == ("2018-09", "2018-03")
    assert [one["period"] for one in latest["details"]["quarters"]] == ["2018-Q2", "2018-Q3"]
    assert get("vintages/7").json()["awaited_anchor"] == "GDPC1"

    query = {"series_id": "ca.growth", "file_type": "json", "observation_start": "2018-04-01"}
    query |= {"observation_end": "2018-04-01", "realtime_start": "1776-07-04"}
    spells = api.get("/fred/series/observations", params=query).json()["observations"]
    aprils = [row for row in slow.export("--all-vintages") if row["period"] == "2018-04"]
    assert [float(one["value"]) for one in spells] == pytest.approx(
        [float(row["growth"]) for row in aprils], abs=1e-4
    )

    values = [{"series": "GDPC1", "percent": -1}]
    answer = (
        api.post("/v1/indexes/ca/what-if", json={"observations": values}).raise_for_status().json()
    )
    assert [row["period"] for row in answer["hypothetical"]] == months
    assert answer["hypothetical"][2]["quarter_growth"] == pytest.approx(-1)


def test_the_anchor_alone_starts_a_run_that_freezes_its_quarter(slow):
    slow.work()
    send_quarter(slow, "2018-Q2", "2018-11-20")
    assert slow.json("preview", "ca")["freezes"] == economy.months("2018-04", "2018-06")
    assert [job.result["result"] for job in slow.work() if job.kind == "publish"] == ["published"]
    rows = slow.export()
    assert provisional(rows) == economy.months("2018-07", "2018-09")
    np.testing.assert_allclose(*anchored.growth(frozen(rows), "2018-Q2"), atol=0.005)
    split = slow.json("changes", "ca", "--period", "2018-05")["columns"]["growth"]
    assert list(split["new_data"]) == ["GDPC1 (quarterly)"] and split["revisions"] == 0
    assert "Verified" in slow.run("verify")


def test_a_quarter_freezes_on_its_date_together_with_a_follower(cluster, tmp_path):
    with shifted(cluster, tmp_path / "home") as clock:
        bank = clock.bank
        clock.set("2018-08-01T00:00:00")
        anchored.found(bank, "2018-05")
        send_month(bank, "2018-06")
        bank.define(**anchored.DEFINITION | {"id": "follower"})
        for index in ("ca", "follower"):
            bank.run("publish", index)
        bank.define(**anchored.DEFINITION | {"calendar": ["2018-08-10T09:00:00"]})
        bank.define(**anchored.DEFINITION | {"id": "follower", "release_with": "ca"})
        clock.set("2018-08-06T00:00:00")
        send_quarter(bank, "2018-Q2", "2018-08-05")

        def open_months():
            return [len(provisional(bank.export(index=index))) for index in ("ca", "follower")]

        clock.reach("2018-08-09T09:00:00")
        assert open_months() == [3, 3]
        clock.reach("2018-08-10T09:00:00")
        assert open_months() == [0, 0]
        assert max(frozen(bank.export("--official"))) == "2018-06"
        assert "Verified" in bank.run("verify")
