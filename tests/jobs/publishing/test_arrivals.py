"""Series that come on their own days, late, with gaps, or not at all."""

import io
import subprocess
import sys

import pandas as pd
import pytest

from conjuncture.core.errors import InputError
from conjuncture.jobs import presets
from tests.support import economy
from tests.support.bank import frozen
from tests.support.reference import reference

FOUR = [{"series": name} for name in economy.WITH_SALES]


def accept_all(bank):
    """Gives the number of rulings that it took."""
    count = 0
    while holds := bank.json("releases", "holds"):
        bank.run("releases", "accept", holds[0]["release"])
        count += 1
    return count


@pytest.mark.parametrize("survey", [False, True])
def test_real_months_freeze_on_the_day_of_their_last_series(bank, survey):
    tool = [sys.executable, reference("tools/rhythm.py"), *["--survey"] * survey]
    bank.ingest(content := subprocess.run(tool, capture_output=True, check=True).stdout)
    first_prints = (
        pd.read_csv(io.BytesIO(content)).groupby(["period", "series"])["released_at"].min()
    )
    extra = [{"series": "SURVEY", "transform": "difference"}] * survey
    bank.define(component=presets.load("us")["component"] + extra)
    # At most one ruling for each series' fall in April 2020, and one for a rebound.
    assert accept_all(bank) <= 5
    bank.run("replay", "ca")
    days = {}
    for row in bank.export("--all-vintages", "--start", "2019-01", "--end", "2020-11", "--lacked"):
        if row["status"] == "frozen":
            days.setdefault(row["period"], row["as_of"][:10])
            assert not any(row[f"lacked.{name}"] for name in economy.WITH_SALES)
    assert len(days) == 23
    assert days == {month: first_prints[month].max() for month in days}
    (may,) = bank.export("--start", "2020-05", "--end", "2020-05")
    assert float(may["growth"]) > 1.5


def test_a_crash_in_a_month_that_nobody_reported_stays_in_the_level(cluster, tmp_path):
    def level(name, keep):
        with cluster.bank(tmp_path / name) as bank:
            for month in economy.months("2020-02", "2020-07"):
                values = economy.values(month, series=economy.WITH_SALES)
                kept = {key: value for key, value in values.items() if keep(key[1])}
                bank.ingest(economy.native(kept, economy.released(month)))
            bank.define(component=FOUR)
            bank.run("replay", "ca")
            assert "Verified" in bank.run("verify")
            return float(frozen(bank.export())["2020-07"]["level"])

    holed = level("holed", lambda month: month != "2020-04")
    assert holed == pytest.approx(level("whole", lambda month: True), rel=0.01)


@pytest.mark.parametrize("changes", [{}, {"max_wait": 1}])
def test_a_value_under_the_wrong_month_is_held_and_even_if_accepted_freezes_nothing(bank, changes):
    bank.found("2020-02", **changes)
    before = frozen(bank.export())
    outcome = bank.ingest(economy.native({("PAYEMS", "2020-04"): 151786.0}, "2020-04-03"))
    assert "2020-04, which was not over" in outcome["holds"][0]["reason"]
    accept_all(bank)
    bank.run("replay", "ca")
    assert frozen(bank.export()) == before


def test_a_series_that_stops_is_waited_for_then_left_out_and_named_everywhere(bank, capsys):
    bank.found(*economy.months("2011-01", "2011-03"))
    api = bank.api()

    def publish(month):
        bank.ingest(economy.release(month, series=["INDPRO", "PAYEMS"]))
        capsys.readouterr()
        bank.run("publish", "ca", "--as-of", economy.released(month))
        return max(frozen(bank.export())), capsys.readouterr().err

    assert publish("2011-04") == publish("2011-05") == ("2011-03", "")
    assert 'series_stale{index="ca",series="W875RX1"} 0' in api.get("/metrics").text
    last, warnings = publish("2011-06")
    assert last == "2011-04"
    assert "W875RX1 ends in 2011-03" in warnings and "2011-04 freezes without W875RX1" in warnings
    assert 'series_stale{index="ca",series="W875RX1"} 1' in api.get("/metrics").text
    (stale,) = api.get("/v1/indexes/ca/latest").json()["stale"]
    assert (stale["series"], stale["last_period"]) == ("W875RX1", "2011-03")
    assert api.get("/v1/indexes/ca/vintages/6").json()["remarks"]["lacked"] == {
        "2011-04": ["W875RX1"]
    }
    marks = [row["lacked.W875RX1"] for row in bank.export("--start", "2011-03", "--lacked")]
    assert marks == ["", "1", "", ""]
    assert [publish(month)[0] for month in ("2011-07", "2011-08")] == ["2011-05", "2011-08"]
    assert "8 vintages" in bank.run("verify")


def test_a_stale_series_is_announced_once(bank):
    bank.configure(
        webhook={
            "desk": {
                "url": "http://127.0.0.1:1/",
                "secret_env": "UNSET",
                "events": ["series.stale"],
            }
        }
    )
    bank.found("2011-01", "2011-02")
    for month in ("2011-08", "2011-09"):
        bank.ingest(economy.native(economy.values(month, series=["INDPRO", "PAYEMS"])))
        bank.run("publish", "ca")
    assert [(n["type"], n["data"]["series"]) for n in bank.notices()] == [
        ("series.stale", "W875RX1")
    ]


def test_a_new_name_that_is_nearly_a_stored_one_gets_a_note(bank):
    bank.ingest(economy.release("2011-01"))
    renamed = {("W875RX1a", "2011-02"): 1.0, ("rainfall", "2011-02"): 2.0}
    (receipt,) = bank.ingest(economy.native(renamed))["releases"]
    assert receipt["note"] == "W875RX1a is a new series (did you mean 'W875RX1'?)"


def test_a_stated_lag_must_name_a_series_of_the_index(bank):
    bank.ingest(economy.release("1990-01"))
    with pytest.raises(InputError, match=r"lag_days.*'PAYEMS'"):
        bank.define(lag_days={"PAYEM": 5})
