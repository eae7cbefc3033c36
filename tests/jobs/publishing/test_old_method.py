"""An index that keeps method 2: what its analysts are told, when it waits, and how it moves on."""

import csv
import io

import numpy as np
import pytest

from conjuncture.core.errors import InputError
from conjuncture.jobs import presets
from conjuncture.jobs.findings import run_checks
from tests.support import anchored, economy
from tests.support.bank import frozen

US = presets.load("us") | {"id": "ca", "method": 2, "starts": 1, "reestimate": "never"}
WITH_HOUSING = (*economy.WITH_SALES, "HOUST")


def found(bank, series):
    bank.ingest(economy.release("2019-04", start="1959-01", series=series))
    extra = [{"series": name} for name in series if name not in economy.WITH_SALES]
    bank.define(**US | {"component": US["component"] + extra})
    bank.run("replay", "ca")


def may(bank, day, **percents):
    april = economy.values("2019-04", start="2019-04", series=percents)
    values = {(s, "2019-05"): april[s, "2019-04"] * (1 + p / 100) for s, p in percents.items()}
    bank.ingest(economy.native(values, f"2019-06-{day}"))
    return bank.run("publish", "ca", "--as-of", f"2019-06-{day}")


def held(bank):
    holds = bank.json("releases", "holds")
    return {hold["reason"].split()[0] for hold in holds if "as an outlier" in hold["reason"]}


@pytest.mark.parametrize(("production", "payrolls"), [(-10, -5), (-5, -3)])
def test_a_crash_that_a_further_component_hides_waits_as_more_series_come(
    bank, production, payrolls
):
    found(bank, WITH_HOUSING)
    assert "Published" in may(bank, 10, INDPRO=production, PAYEMS=payrolls)
    assert float(bank.export()[-1]["recession_probability"]) > 0.9
    assert "Published" in may(bank, 12, W875RX1=0.1, CMRMTSPLx=0.1)
    assert float(bank.export()[-1]["recession_probability"]) > 0.9
    for day, news in ((14, {"HOUST": 0.1}), (16, {"CMRMTSPLx": 0.2})):
        assert "waits" in may(bank, day, **news)
        assert held(bank) == {"INDPRO", "PAYEMS"}
    assert max(frozen(bank.export())) == "2019-04"
    bank.define(**US | {"component": [*US["component"], {"series": "HOUST"}], "method": 3})
    # Method 3 sees the crash, so its figures rest on values that an analyst must confirm.
    assert "Draft 3 of ca waits" in bank.run("publish", "ca") and held(bank) == set()
    bank.run("drafts", "approve", "ca", 3)
    assert float(frozen(bank.export())["2019-05"]["recession_probability"]) > 0.9


@pytest.mark.parametrize("payrolls", [-1.5, -2])
def test_worse_news_that_lowers_the_probability_waits_as_more_series_come(bank, payrolls):
    found(bank, economy.WITH_SALES)
    may(bank, 10, INDPRO=-2)
    for day, news in ((12, {"PAYEMS": payrolls}), (14, {"W875RX1": 0.1}), (16, {"CMRMTSPLx": 0.1})):
        assert "waits" in may(bank, day, **news)
        assert held(bank) == {"PAYEMS"}


def test_an_ignored_fall_waits_until_it_is_approved_and_is_then_not_raised_again(bank):
    found(bank, economy.WITH_SALES)
    assert "Draft 1 of ca waits" in may(bank, 10, INDPRO=-5, PAYEMS=0.1)
    assert "Draft 2 of ca waits" in may(bank, 12, W875RX1=0.1)
    bank.run("drafts", "approve", "ca", 2)
    assert "Published vintage 3" in may(bank, 14, CMRMTSPLx=0.1)
    assert "Verified" in bank.run("verify")


def test_a_vintage_from_before_that_check_still_verifies(bank, monkeypatch):
    found(bank, economy.WITH_SALES)
    with monkeypatch.context() as patch:
        patch.setattr(run_checks, "CHECKS", run_checks.CHECKS[:2])
        assert "Published" in may(bank, 10, INDPRO=-5, PAYEMS=0.1, W875RX1=0.1, CMRMTSPLx=0.1)
    assert "Verified" in bank.run("verify")


def test_analysts_are_told_of_its_faults_and_readers_are_not(bank, capsys):
    found(bank, economy.WITH_SALES)
    bank.define(id="robust", method=2, form="robust")
    bank.define(id="new")
    for command in (("publish", "ca"), ("indexes",)):
        capsys.readouterr()
        bank.run(*command)
        said = capsys.readouterr().err
        assert said.count("known faults") == 1
        assert all(words in said for words in ("miss a crash", "Worse news", "`method = 3`"))

    def told(indexes):
        return [index["id"] for index in indexes if index["notices"]]

    assert told(bank.json("indexes")) == ["ca"]
    for role, expected in (("analyst", ["ca"]), ("reader", []), (None, [])):
        api = bank.api(role)
        assert told(api.get("/v1/indexes").json()["indexes"]) == expected
        assert told([api.get("/v1/indexes/ca").json()]) == expected
    bank.run("retire", "ca")
    assert told(bank.json("indexes")) == []


def test_a_move_in_mid_quarter_is_as_previewed_and_keeps_the_frozen_record(bank):
    anchored.found(bank, "2018-04", method=2)
    before = frozen(bank.export("--detail"))
    assert max(before) == "2018-04" and "Verified" in bank.run("verify")
    day = anchored.send_month(bank, "2018-05")
    log = bank.json("audit")
    previewed = bank.run("preview", "ca", "--method", 3, "--as-of", day, "--detail")
    assert bank.json("audit") == log and bank.json("indexes")[0]["method"] == 2

    bank.define(**anchored.DEFINITION | {"method": 3})
    bank.run("publish", "ca", "--as-of", day)
    assert bank.export("--detail") == list(csv.DictReader(io.StringIO(previewed)))
    assert frozen(bank.export("--detail")) == before
    assert bank.json("changes", "ca")["period"] == "2018-05"

    for month in economy.months("2018-06", "2018-09"):
        anchored.send_month(bank, month)
    anchored.send_quarter(bank, "2018-Q2", "2018-08-15")
    anchored.send_quarter(bank, "2018-Q3", "2018-11-15")
    bank.run("replay", "ca")
    after = frozen(bank.export("--detail"))
    assert max(after) == "2018-09" and before.items() <= after.items()
    np.testing.assert_allclose(*anchored.growth(after, "2018-Q3"), atol=0.005)
    assert "Verified" in bank.run("verify")


def test_a_move_is_previewed_over_http_and_leaves_a_waiting_draft_alone(bank):
    found(bank, economy.WITH_SALES)
    may(bank, 10, INDPRO=-5, PAYEMS=0.1)
    api = bank.api("analyst")
    job = api.post("/v1/indexes/ca/preview", params={"method": 3}).headers["location"]
    bank.work()
    report = api.get(job).json()["result"]
    assert (report["method"], report["vintage"]) == (3, 2)
    assert report["observations"][-1]["growth"] < -0.3
    assert api.get("/v1/indexes/ca").json()["version"] == 1
    assert bank.json("drafts", "list", "ca")[0]["status"] == "pending"
    assert api.post("/v1/indexes/ca/preview", params={"method": 9}).status_code == 422
    with pytest.raises(InputError, match="method"):
        bank.run("preview", "ca", "--method", 9)


def test_the_preview_of_a_move_is_not_the_approved_draft_that_it_would_replace(clock):
    bank = clock.bank
    bank.define(id="old", method=2, starts=1, calendar=["2031-02-01T09:00:00"], approval=True)
    bank.run("publish", "old")
    bank.run("drafts", "approve", "old", 1)
    moved, standing = (bank.json("preview", "old", "--method", method) for method in (3, 2))
    assert "Draft 1 is approved. This change replaces it with a new draft." in moved["warnings"]
    assert (moved["method"], standing["method"]) == (3, 2)
    assert moved["observations"][-1]["growth"] != standing["observations"][-1]["growth"]
