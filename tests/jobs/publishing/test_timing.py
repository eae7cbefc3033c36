"""Runs that come late, and indexes that follow another: none is skipped, stuck or early."""

import pytest

from tests.support import economy
from tests.support.dates import QUICK, TERMS, UTC, alarms, month, official

MONTHLY = QUICK | {"embargo": "0 9 20 * *"}


def last_month(bank, index="ca"):
    return bank.export(index=index)[-1]["period"]


def pending(client, index="ca"):
    drafts = client.get(f"/v1/indexes/{index}/drafts").json()["drafts"]
    return [draft for draft in drafts if draft["status"] == "pending"]


def approve(client, index):
    (draft,) = pending(client, index)
    client.post(f"/v1/indexes/{index}/drafts/{draft['id']}/approve").raise_for_status()


def test_a_firing_that_an_outage_covers_keeps_its_embargo(clock):
    bank = clock.bank
    bank.define(**MONTHLY, schedule="0 6 20 * *")
    bank.ingest(month("2007-02"))
    clock.set("2031-02-20T09:05:00")
    bank.ingest(month("2007-03"))
    clock.reach("2031-02-20T11:00:00")
    assert (last_month(bank), pending(bank.api("analyst"))) == ("2007-02", [])


@pytest.mark.parametrize("schedule", ["0 6 * * *", "on-arrival"])
def test_an_outage_across_two_embargoes_serves_both_and_holds_back_the_rest(clock, schedule):
    bank = clock.bank
    bank.define(**MONTHLY, schedule=schedule)
    for day, period in (("02-10", "2007-02"), ("03-10", "2007-03"), ("03-21", "2007-04")):
        clock.set(f"2031-{day}T00:00:00")
        bank.ingest(month(period))
    clock.reach("2031-03-22T12:00:00")
    assert last_month(bank) == "2007-03"
    (draft,) = pending(bank.api("analyst"))
    assert draft["embargoed_until"] == "2031-04-20T09:00:00Z"


def test_a_late_run_does_not_let_out_an_erratum_that_waits_for_the_next_embargo(clock):
    bank = clock.bank
    right = economy.values("2007-02")
    bank.ingest(economy.native(right | {("INDPRO", "2007-02"): right["INDPRO", "2007-02"] * 1.004}))
    bank.work()
    bank.define(**MONTHLY)
    bank.ingest(month("2007-02"))
    clock.set("2031-02-21T00:00:00")
    bank.ingest(month("2007-03"))
    analyst = bank.api("analyst")
    notice = {"period": "2007-02", "reason": "A slip", "inputs": ["INDPRO@2007-02"]}
    assert analyst.post("/v1/indexes/ca/errata", json=notice).json()["draft"]
    bank.ingest(month("2007-04"))
    newest = analyst.get("/v1/releases").json()["releases"][0]["id"]
    analyst.post(f"/v1/releases/{newest - 1}/withdraw", json={"reason": "Sent by mistake"})
    clock.reach("2031-02-21T01:00:00")
    assert analyst.get("/v1/indexes/ca/errata").json()["errata"] == []
    clock.reach("2031-03-20T09:00:00")
    assert last_month(bank) == "2007-04"
    assert len(analyst.get("/v1/indexes/ca/errata").json()["errata"]) == 1


@pytest.mark.parametrize("drafted", ["2031-02-10T00:00:00", "2031-02-19T12:00:00"])
def test_a_follower_is_drafted_again_when_its_leader_is_approved_on_older_data(clock, drafted):
    bank = clock.bank
    bank.define(**TERMS, approval=True, schedule="manual")
    bank.define(**QUICK, id="twin", release_with="ca", approval=True)
    analyst = bank.api("analyst")
    bank.ingest(month("2007-02"))
    clock.set(drafted)
    bank.run("publish", "ca")
    bank.ingest(month("2007-03"))
    clock.reach("2031-02-19T13:00:00")
    approve(analyst, "twin")
    approve(analyst, "ca")
    clock.reach("2031-02-20T08:00:00")
    assert alarms(bank) == [("calendar.unready", UTC[0])]
    approve(analyst, "twin")
    clock.reach(UTC[0])
    assert [v["official_for"] for v in official(analyst, "twin")] == UTC[:1]
    assert last_month(bank, "twin") == last_month(bank) == "2007-02"


def test_a_follower_goes_out_with_a_leader_that_was_approved_long_before(clock):
    bank = clock.bank
    bank.define(**TERMS, approval=True, schedule="manual")
    bank.define(**QUICK, id="twin", release_with="ca")
    analyst = bank.api("analyst")
    bank.ingest(month("2007-02"))
    bank.run("publish", "ca")
    approve(analyst, "ca")
    clock.set("2031-02-10T00:00:00")
    bank.ingest(month("2007-03"))
    clock.reach("2031-02-19T13:00:00")
    clock.reach(UTC[0])
    assert [v["official_for"] for v in official(analyst, "twin")] == UTC[:1]
    assert last_month(bank, "twin") == last_month(bank) == "2007-02"


def test_a_late_run_is_not_let_out_by_an_embargo_from_before_its_definition(clock):
    bank = clock.bank
    bank.define(**MONTHLY)
    bank.ingest(month("2007-02"))
    clock.set("2031-02-15T00:00:00")
    bank.define(**QUICK, embargo="0 9 10 * *")
    clock.reach("2031-02-15T01:00:00")
    assert last_month(bank) == "2007-01"
    assert pending(bank.api("analyst"))[0]["embargoed_until"] == "2031-03-10T09:00:00Z"
