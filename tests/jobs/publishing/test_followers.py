"""An index that is released with another goes out with it, and never shows more than it."""

import pytest

from conjuncture.core.errors import ConflictError
from tests.support import economy
from tests.support.bank import eventually
from tests.support.dates import (
    MONTHLY,
    QUICK,
    TERMS,
    UTC,
    WITH_SALES,
    alarms,
    approve,
    last_month,
    month,
    official,
    pending,
    sales,
    slip,
)

TWIN = QUICK | {"id": "twin", "release_with": "ca"}


def last_release(client, index):
    number = client.get(f"/v1/indexes/{index}/latest").json()["vintage"]
    return client.get(f"/v1/indexes/{index}/vintages/{number}").json()["last_release"]


def test_indexes_that_share_components_are_warned_of_and_can_be_released_together(clock):
    bank = clock.bank
    bank.define(**TERMS, approval=True)
    analyst = bank.api("analyst")
    twin = economy.DEFINITION | QUICK | {"id": "twin"}
    (warning,) = analyst.put("/v1/indexes/twin", json=twin).json()["warnings"]
    assert 'release_with = "ca"' in warning
    assert (
        analyst.put("/v1/indexes/twin", json=twin | {"release_with": "ca"}).json()["warnings"] == []
    )
    with pytest.raises(ConflictError, match="sets the time for 'twin'"):
        bank.run("retire", "ca")

    bank.ingest(month("2007-02"))
    clock.reach("2031-02-19T12:00:00")
    clock.reach("2031-02-20T09:30:00")
    assert analyst.get("/v1/indexes/twin/latest").status_code == 404
    approve(analyst)
    assert [official(analyst, one)[0]["official_for"] for one in ("ca", "twin")] == [UTC[0]] * 2


def test_a_follower_goes_out_on_the_leaders_data(clock):
    bank = clock.bank
    bank.define(**TERMS, schedule="0 0 1 1 *")
    bank.define(**QUICK, id="twin", release_with="ca")
    clock.reach("2031-02-19T12:00:00")
    bank.ingest(month("2007-02"))
    clock.reach("2031-02-19T13:00:00")
    clock.reach(UTC[0])
    assert [v["official_for"] for v in official(bank.api(), "twin")] == UTC[:1]
    assert bank.export(index="twin")[-1]["period"] == bank.export()[-1]["period"] == "2007-01"


@pytest.mark.parametrize("approval", [True, False])
def test_its_approval_stands_though_the_leaders_draft_is_weeks_old(clock, approval):
    bank = clock.bank
    bank.define(**TERMS, approval=approval, schedule="manual")
    bank.define(**TWIN, approval=True)
    analyst = bank.api("analyst")
    bank.ingest(month("2007-02"))
    bank.run("publish", "ca")
    clock.set("2031-02-10T00:00:00")
    bank.ingest(month("2007-03"))
    clock.reach("2031-02-19T13:00:00")
    for index in ("twin", "ca")[: 1 + approval]:
        approve(analyst, index).raise_for_status()
    clock.reach("2031-02-20T08:00:00")
    clock.reach(UTC[0])
    assert ([v["official_for"] for v in official(analyst, "twin")], alarms(bank)) == (UTC[:1], [])
    assert last_month(bank, "twin") == last_month(bank) == "2007-02"


def test_it_is_drafted_again_if_its_leader_then_drafts_on_older_data(clock):
    bank = clock.bank
    bank.define(**TERMS, schedule="manual")
    bank.define(**TWIN, approval=True)
    analyst = bank.api("analyst")
    bank.ingest(month("2007-02"))
    clock.set("2031-02-19T10:00:00")
    bank.ingest(month("2007-03"))
    clock.reach("2031-02-19T13:00:00")
    approve(analyst, "twin")
    bank.run("publish", "ca", "--as-of", "2031-02-10")
    clock.reach("2031-02-20T08:00:00")
    assert alarms(bank) == [("calendar.unready", UTC[0])]
    approve(analyst, "twin")
    clock.reach(UTC[0])
    assert last_month(bank, "twin") == last_month(bank) == "2007-02"


def test_it_keeps_up_with_a_leader_that_runs_days_before_its_cron_embargo(clock):
    bank = clock.bank
    bank.define(**MONTHLY, schedule="0 6 15 * *")
    bank.define(**TWIN)
    for number in (2, 3, 4):
        clock.reach(f"2031-0{number}-15T06:00:01")
        clock.set(f"2031-0{number}-17T00:00:00")
        bank.ingest(month(f"2007-0{number}"))
        bank.work()
        clock.reach(f"2031-0{number}-20T09:00:01")
        if number > 2:
            assert last_month(bank, "twin") == last_month(bank) == f"2007-0{number - 1}"


@pytest.mark.parametrize("terms", [{"cutoff_hours": 48}, {"schedule": "manual"}])
def test_its_own_series_count_until_the_shared_ones_move(clock, terms):
    bank = clock.bank
    bank.ingest(sales("2007-01"))
    bank.define(**TERMS, **terms)
    bank.define(**TWIN, **WITH_SALES)
    bank.ingest(month("2007-02"))
    bank.run("publish", "ca")
    clock.set("2031-02-12T00:00:00")
    own = bank.ingest(sales("2007-02"))["releases"][0]["id"]
    clock.reach("2031-02-18T10:00:00")
    bank.ingest(month("2007-03"))
    clock.reach("2031-02-19T14:00:00")
    clock.reach(UTC[0])
    public = bank.api()
    assert (last_release(public, "ca"), last_release(public, "twin")) == (own - 1, own)


def test_a_component_of_the_leader_is_shared_even_as_a_leading_series(clock):
    bank = clock.bank
    bank.ingest(sales("2007-01"))
    bank.define(**TERMS, **WITH_SALES, id="lead", schedule="manual")
    bank.define(**TWIN | {"release_with": "lead"}, leading=[{"series": "CMRMTSPLx"}])
    bank.ingest(month("2007-02"))
    bank.run("publish", "lead")
    bank.ingest(sales("2007-02"))
    clock.reach("2031-02-19T13:00:00")
    clock.reach(UTC[0])
    public = bank.api()
    assert last_release(public, "twin") == last_release(public, "lead")


def test_a_release_that_is_dated_back_does_not_get_it_ahead(clock):
    bank = clock.bank
    bank.define(**MONTHLY, schedule="0 6 15 * *")
    bank.define(**TWIN, schedule="manual")
    bank.ingest(economy.native(economy.values("2007-02"), "2031-01-30"))
    clock.reach("2031-02-15T06:00:01")
    bank.ingest(economy.native(economy.values("2007-03"), "2031-02-12"))
    bank.run("publish", "twin", "--as-of", "2031-02-13")
    clock.reach(UTC[0])
    assert last_month(bank, "twin") == last_month(bank) == "2007-02"


@pytest.mark.parametrize("index", ["ca", "twin"])
def test_an_erratum_after_the_cut_off_brings_no_newer_month_in(clock, index):
    bank = clock.bank
    bank.define(**QUICK, id="twin")
    notice = slip(bank)
    bank.define(**TERMS, cutoff_hours=48)
    bank.define(**TWIN)
    bank.ingest(month("2007-02"))
    clock.reach("2031-02-18T10:00:00")
    bank.ingest(month("2007-03"))
    analyst = bank.api("analyst")
    analyst.post(f"/v1/indexes/{index}/errata", json=notice).raise_for_status()
    clock.reach("2031-02-20T08:00:00")
    clock.reach(UTC[0])
    assert [v["official_for"] for v in official(analyst, "twin")] == UTC[:1]
    assert last_month(bank, "twin") == last_month(bank) == "2007-02"
    assert len(analyst.get(f"/v1/indexes/{index}/errata").json()["errata"]) == 1
    assert bank.run("verify").startswith("Verified")


@pytest.mark.parametrize("embargo", ["0 9 20 * *", "2031-02-20T09:00:00"])
def test_it_stays_with_a_leader_that_is_approved_after_its_embargo(clock, embargo):
    bank = clock.bank
    bank.define(**QUICK, embargo=embargo, schedule="0 6 15 * *", approval=True)
    bank.define(**TWIN)
    bank.ingest(month("2007-02"))
    clock.reach("2031-02-15T06:00:01")
    clock.reach("2031-02-20T09:00:01")
    bank.ingest(month("2007-03"))
    bank.work()
    approve(bank.api("analyst"))
    assert last_month(bank, "twin") == last_month(bank) == "2007-02"


def test_it_catches_up_with_a_leader_that_an_outage_has_made_late(clock):
    bank = clock.bank
    bank.define(**MONTHLY, schedule="0 6 20 * *")
    bank.define(**TWIN)
    bank.ingest(month("2007-02"))
    clock.set("2031-02-20T09:05:00")
    bank.ingest(month("2007-03"))
    clock.reach("2031-02-20T11:00:00")
    assert last_month(bank, "twin") == last_month(bank) == "2007-02"


def test_it_does_not_serve_a_date_for_which_its_leaders_draft_was_rejected(clock):
    bank = clock.bank
    bank.define(**TERMS, approval=True)
    bank.define(**TWIN)
    clock.reach("2031-02-19T12:00:00")
    analyst = bank.api("analyst")
    bank.run("drafts", "reject", "ca", pending(analyst)[0]["id"], "--reason", "Not yet")
    clock.reach(UTC[0])
    assert official(analyst, "twin") == []


def test_it_does_not_show_a_withdrawal_before_its_leader(clock):
    bank = clock.bank
    bank.define(**QUICK, id="twin")
    bank.ingest(month("2007-02"))
    slip(bank)
    bank.define(**QUICK, approval=True, schedule="manual")
    bank.define(**TWIN)
    analyst = bank.api("analyst")
    bank.run("releases", "withdraw", last_release(analyst, "twin"), "--reason", "A slip")
    notice = {"period": "2007-02", "reason": "A slip"}
    assert analyst.post("/v1/indexes/twin/errata", json=notice).json()["draft"]
    bank.work()
    assert analyst.get("/v1/indexes/twin/errata").json()["errata"] == []


def test_it_does_not_show_a_release_that_its_leader_has_set_aside(clock):
    bank = clock.bank
    bank.ingest(sales("2007-01"))
    bank.define(**TERMS, leading=[{"series": "CMRMTSPLx"}], schedule="manual")
    bank.define(**TWIN, **WITH_SALES)
    values = economy.values("2007-02", series=["CMRMTSPLx"])
    values["CMRMTSPLx", "2007-02"] *= 10
    suspect = bank.ingest(economy.native(values))["releases"][0]["id"]
    bank.ingest(month("2007-02"))
    bank.run("publish", "ca")
    bank.run("releases", "accept", suspect, "--reason", "It is right")
    clock.reach("2031-02-19T12:00:00")
    clock.reach("2031-02-20T08:00:00")
    clock.reach(UTC[0])
    assert (official(bank.api(), "twin"), alarms(bank)) == ([], [("calendar.unready", UTC[0])])


def test_an_erratum_that_would_cost_it_the_date_is_refused(clock):
    bank = clock.bank
    bank.define(**QUICK, id="twin")
    notice = slip(bank)
    bank.define(**TERMS, cutoff_hours=48)
    bank.define(**TWIN)
    clock.reach("2031-02-18T10:00:00")
    bank.ingest(month("2007-02"))
    analyst = bank.api("analyst")
    refusal = analyst.post("/v1/indexes/twin/errata", json=notice)
    assert "would know more than the draft of 'ca'" in refusal.json()["detail"]
    clock.reach(UTC[0])
    assert [v["official_for"] for v in official(analyst, "twin")] == UTC[:1]
    assert analyst.post("/v1/indexes/twin/errata", json=notice).is_success


def test_two_workers_bring_every_follower_through_an_outage(clock):
    bank, names = clock.bank, ("ca", "one", "two")
    bank.define(**MONTHLY | {"reestimate": "monthly"})
    for name in names[1:]:
        bank.define(**TWIN | {"id": name})
    bank.ingest(month("2007-02"))
    clock.set("2031-02-20T09:05:00")
    bank.ingest(month("2007-03"))
    analyst = bank.api("analyst")
    for _ in range(2):
        bank.start("worker")

    def is_through(name):
        out = analyst.get(f"/v1/indexes/{name}/latest").is_success
        return out and [one["embargoed_until"] for one in pending(analyst, name)] == [UTC[1]]

    eventually(lambda: all(map(is_through, names)))
    assert [last_month(bank, name) for name in names] == ["2007-02"] * 3
