"""Clocks that disagree, embargoes that pass, and followers that join late."""

import pytest

from conjuncture.core.errors import ConflictError, InputError
from tests.support import economy
from tests.support.dates import (
    MONTHLY,
    QUICK,
    TERMS,
    UTC,
    WITH_SALES,
    alarms,
    last_month,
    month,
    official,
    sales,
)

DAILY = QUICK | {"embargo": "0 9 * * *"}


@pytest.mark.parametrize("terms", [TERMS, MONTHLY])
def test_a_database_whose_clock_is_ahead_lets_nothing_out_and_raises_one_alarm(clock, terms):
    bank = clock.bank
    bank.define(**terms)
    bank.ingest(month("2007-02"))
    clock.reach("2031-02-19T21:00:00")
    public = bank.api()

    clock.set_database("2031-02-20T21:00:00")
    clock.tick()
    clock.tick()
    with pytest.raises(ConflictError, match=r"clock is 86,\d+ seconds ahead"):
        bank.run("publish", "ca")
    assert last_month(bank) == "2007-01"
    assert [n["type"] for n in bank.notices() if n["type"] != "draft.created"] == ["clock.wrong"]
    assert public.get("/health").json()["clock_skew_seconds"] == pytest.approx(86_400, abs=600)

    clock.reach("2031-02-19T22:00:00")
    assert last_month(bank) == "2007-01"
    clock.reach(UTC[0])
    assert last_month(bank) == "2007-02"


def test_a_run_that_a_wrong_clock_held_is_made_up_and_an_open_index_goes_on(clock):
    bank = clock.bank
    bank.define(**QUICK | {"embargo": UTC[0]})
    bank.define(**QUICK | {"id": "open"})
    clock.set_database("2031-02-21T00:00:00")
    bank.ingest(economy.release("2007-02"))
    assert [job.result["result"] for job in clock.tick()] == ["held", "published"]
    clock.reach("2031-02-01T01:00:00")
    assert last_month(bank) == "2007-01"
    clock.reach(UTC[0])
    assert last_month(bank) == "2007-02"


def test_a_monthly_embargo_that_passes_with_nothing_published_raises_an_alarm(clock):
    bank = clock.bank
    bank.define(**MONTHLY)
    bank.ingest(month("2007-02"))
    clock.reach("2031-02-20T09:01:00")
    assert alarms(bank) == []
    for moment in ("2031-03-20T09:01:00", "2031-03-21T00:00:00"):
        clock.reach(moment)
        assert alarms(bank) == [("calendar.missed", UTC[1])]
    assert 'conjuncture_calendar_missed{index="ca"} 1.0' in bank.api().get("/metrics").text


def test_a_daily_embargo_raises_it_only_if_something_waits(clock):
    bank, slip = clock.bank, economy.values("2007-02") | {("INDPRO", "2007-02"): 1e6}
    bank.define(**DAILY, approval=True)
    clock.reach("2031-02-01T09:01:00")
    assert alarms(bank) == []
    bank.ingest(economy.native(slip))
    clock.reach("2031-02-02T09:01:00")
    bank.run("releases", "withdraw", 2)
    bank.ingest(month("2007-02"))
    for day in (3, 4):
        clock.reach(f"2031-02-0{day}T09:01:00")
    assert [date for _, date in alarms(bank)] == ["2031-02-02T09:00:00Z", "2031-02-03T09:00:00Z"]


def test_a_follower_that_joins_while_its_leaders_draft_waits_goes_out_with_it(clock):
    bank = clock.bank
    bank.define(**MONTHLY)
    bank.ingest(month("2007-02"))
    clock.reach("2031-02-10T00:00:00")
    bank.define(**QUICK, id="twin", release_with="ca")
    bank.work()
    clock.reach(UTC[0])
    assert last_month(bank, "twin") == last_month(bank) == "2007-02"


def test_a_follower_whose_series_come_after_the_cutoff_still_makes_its_first_date(clock):
    bank = clock.bank
    bank.define(**TERMS, cutoff_hours=48)
    bank.ingest(month("2007-02"))
    clock.reach("2031-02-19T00:00:00")
    bank.ingest(sales("2007-02"))
    bank.define(**QUICK | WITH_SALES, id="twin", release_with="ca")
    clock.tick()
    clock.reach(UTC[0])
    assert [one["official_for"] for one in official(bank.api(), "twin")] == UTC[:1]


def test_a_random_time_is_refused(bank):
    bank.ingest(month("2007-01"))
    for terms in ({"embargo": "R 8 * * *"}, {"schedule": "0 r(1-5) * * *"}):
        with pytest.raises(InputError, match="a time that nobody has chosen"):
            bank.define(**terms)
