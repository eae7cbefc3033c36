"""Under a cron embargo, a run that comes late neither skips a month nor lets anything out early."""

import pytest

from conjuncture.jobs.publishing.monthly_run import MonthlyRun
from tests.support.dates import (
    MONTHLY,
    QUICK,
    UTC,
    WITH_SALES,
    last_month,
    month,
    pending,
    sales,
    slip,
)


def test_a_run_that_crosses_a_cron_embargo_keeps_the_one_it_started_under(clock, monkeypatch):
    bank = clock.bank
    bank.define(**QUICK, embargo="0 9 20 * *")
    clock.set("2031-02-20T08:59:00")
    bank.ingest(month("2007-02"))
    compute = MonthlyRun.compute

    def slow(*arguments):
        clock.set("2031-02-20T09:00:30")
        return compute(*arguments)

    monkeypatch.setattr(MonthlyRun, "compute", slow)
    assert bank.work()[0].result["result"] == "published"


def test_a_job_that_waited_past_a_cron_embargo_publishes_only_what_came_before_it(clock):
    bank = clock.bank
    bank.define(**QUICK, embargo="0 9 20 * *")
    clock.set("2031-02-20T08:59:00")
    bank.ingest(month("2007-02"))
    clock.set("2031-02-20T09:05:00")
    bank.ingest(month("2007-03"))
    bank.work()
    assert bank.export()[-1]["period"] == "2007-02"
    assert bank.json("drafts", "list", "ca")[0]["embargoed_until"] == UTC[1]


def test_a_firing_that_an_outage_covers_keeps_its_embargo(clock):
    bank = clock.bank
    bank.define(**MONTHLY, schedule="0 6 20 * *")
    bank.ingest(month("2007-02"))
    clock.set("2031-02-20T09:05:00")
    bank.ingest(month("2007-03"))
    clock.reach("2031-02-20T11:00:00")
    assert (last_month(bank), pending(bank.api("analyst"))) == ("2007-02", [])


@pytest.mark.parametrize("schedule", ["0 6 * * *", "on-arrival"])
def test_an_outage_across_two_embargoes_publishes_up_to_the_second(clock, schedule):
    bank = clock.bank
    bank.define(**MONTHLY, schedule=schedule)
    for day, period in (("02-10", "2007-02"), ("03-10", "2007-03"), ("03-21", "2007-04")):
        clock.set(f"2031-{day}T00:00:00")
        bank.ingest(month(period))
    clock.reach("2031-03-22T12:00:00")
    assert last_month(bank) == "2007-03"
    (draft,) = pending(bank.api("analyst"))
    assert draft["embargoed_until"] == "2031-04-20T09:00:00Z"


def test_a_late_run_is_not_let_out_by_an_embargo_from_before_its_definition(clock):
    bank = clock.bank
    bank.define(**MONTHLY)
    bank.ingest(month("2007-02"))
    clock.set("2031-02-15T00:00:00")
    bank.define(**QUICK, embargo="0 9 10 * *")
    clock.reach("2031-02-15T01:00:00")
    assert last_month(bank) == "2007-01"
    assert pending(bank.api("analyst"))[0]["embargoed_until"] == "2031-03-10T09:00:00Z"


def test_a_late_run_does_not_let_out_an_erratum_that_waits_for_the_next_embargo(clock):
    bank = clock.bank
    notice = slip(bank)
    bank.define(**MONTHLY)
    bank.ingest(month("2007-02"))
    clock.set("2031-02-21T00:00:00")
    bank.ingest(month("2007-03"))
    analyst = bank.api("analyst")
    assert analyst.post("/v1/indexes/ca/errata", json=notice).json()["draft"]
    bank.ingest(month("2007-04"))
    clock.reach("2031-02-21T01:00:00")
    assert analyst.get("/v1/indexes/ca/errata").json()["errata"] == []
    clock.reach("2031-03-20T09:00:00")
    assert last_month(bank) == "2007-04"
    assert len(analyst.get("/v1/indexes/ca/errata").json()["errata"]) == 1


def test_a_run_for_the_next_embargo_that_goes_first_does_not_cancel_the_late_one(clock):
    bank = clock.bank
    bank.define(**MONTHLY, schedule="0 6 20 * *")
    bank.ingest(month("2007-02"))
    clock.set("2031-02-20T09:30:00")
    bank.ingest(month("2007-03"))
    bank.run("publish", "ca")
    clock.reach("2031-02-20T11:00:00")
    assert last_month(bank) == "2007-02"
    assert [one["embargoed_until"] for one in pending(bank.api("analyst"))] == [UTC[1]]


def test_a_late_run_leaves_a_draft_that_awaits_approval_for_the_next_embargo(clock):
    bank = clock.bank
    bank.define(**MONTHLY, schedule="0 6 20 * *", approval=True)
    bank.ingest(month("2007-02"))
    clock.set("2031-02-20T09:30:00")
    bank.run("publish", "ca")
    analyst = bank.api("analyst")
    before = pending(analyst)
    clock.reach("2031-02-20T11:00:00")
    assert [before, before[0]["embargoed_until"]] == [pending(analyst), UTC[1]]


def test_a_late_run_that_fails_does_not_take_the_later_firing_with_it(clock):
    bank = clock.bank
    bank.ingest(sales("2007-01", "2031-03-01T00:00:00Z"))
    bank.define(**MONTHLY, **WITH_SALES, id="new", schedule="0 6 15 * *")
    assert [job.status for job in clock.reach("2031-03-16T00:00:00")] == ["failed", "succeeded"]
    clock.reach(UTC[1])
    assert last_month(bank, "new") == "2007-01"


def test_three_hundred_embargoes_in_an_outage_take_a_run_or_two(clock):
    clock.bank.define(**QUICK, embargo="* * * * *")
    clock.bank.ingest(month("2007-02"))
    assert len(clock.reach("2031-02-01T05:00:00")) == 2
    assert last_month(clock.bank) == "2007-02"
