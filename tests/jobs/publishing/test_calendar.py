"""Announced dates: one official vintage for each, on time, or an alarm."""

import re
from datetime import timedelta

import icalendar
import pytest

from conjuncture.core import times
from conjuncture.core.errors import ConflictError, InputError
from tests.support import economy
from tests.support.dates import LOCAL, TERMS, UTC, alarms, approve, month, official


def revision(value):
    return economy.native(
        {("INDPRO", "1990-03"): economy.values("1990-03")["INDPRO", "1990-03"] + value}
    )


def gauge(client, name):
    return float(
        re.search(rf'conjuncture_{name}{{index="ca"}} (.*)', client.get("/metrics").text)[1]
    )


def test_each_date_gives_one_official_vintage_on_time_or_the_alarm(clock):
    bank = clock.bank
    bank.define(**TERMS, approval=True, four_eyes=True, cutoff_hours=48)
    first = bank.api("analyst", "first")
    second, public = bank.client(first.base_url, "analyst", "second"), bank.client(first.base_url)

    first.post("/v1/releases", content=month("2007-02"))
    clock.reach("2031-02-18T09:00:01")
    assert (approve(first).status_code, approve(second).status_code) == (403, 200)
    clock.set("2031-02-20T08:00:00")
    late = second.post("/v1/releases", content=revision(0.001)).json()["releases"][0]["id"]
    clock.reach("2031-02-20T08:59:50")
    assert official(public) == []
    clock.reach(UTC[0])
    assert public.get("/v1/indexes/ca/vintages/2").json()["last_release"] == late - 1

    # The late revision was the second analyst's, so it is now the first who must approve.
    clock.reach("2031-03-20T07:30:00")
    assert (gauge(public, "calendar_unready"), gauge(public, "calendar_missed")) == (1, 0)
    assert approve(second).status_code == 403
    clock.reach("2031-03-20T09:01:00")
    assert gauge(public, "calendar_missed") == 1
    assert [d["status"] for d in public.get("/v1/calendar").json()["dates"]] == [
        "published",
        "missed",
        "upcoming",
    ]
    assert approve(first).json()["vintage"] == 3
    assert gauge(public, "calendar_missed") == 0

    first.post("/v1/releases", content=month("2007-03"))
    clock.reach("2031-04-16T12:00:00")
    assert approve(second).json()["vintage"] is None
    clock.reach("2031-04-17T07:59:50")
    assert len(official(public)) == 2
    clock.reach(UTC[2])

    out = official(public)
    assert [(v["number"], v["official_for"]) for v in out] == list(zip((2, 3, 4), UTC, strict=True))
    delays = [times.parse(v["published_at"]) - times.parse(v["official_for"]) for v in out]
    assert all(delay >= timedelta(0) for delay in delays)
    assert [delay < timedelta(seconds=59) for delay in delays] == [True, False, True]
    assert alarms(bank) == [
        ("calendar.unready", UTC[1]),
        ("calendar.missed", UTC[1]),
        ("calendar.ended", UTC[2]),
    ]
    assert bank.run("verify").startswith("Verified")


def test_an_approved_draft_stands_on_its_last_day_without_a_stated_cut_off(clock):
    bank = clock.bank
    bank.define(**TERMS, approval=True)
    analyst = bank.api("analyst")
    analyst.post("/v1/releases", content=month("2007-02"))
    clock.reach("2031-02-19T12:00:00")
    approve(analyst)
    analyst.post("/v1/releases", content=revision(0.001))
    clock.reach("2031-02-20T08:00:00")
    clock.reach(UTC[0])
    assert [v["official_for"] for v in official(analyst)] == UTC[:1]


def test_a_date_without_news_gets_its_vintage_and_readers_can_skip_the_interim_ones(clock):
    bank = clock.bank
    bank.define(**TERMS, interim=True)
    clock.reach("2031-02-19T12:00:00")
    clock.reach(UTC[0])
    bank.ingest(month("2007-02"))
    clock.reach("2031-02-25T00:00:00")
    public = bank.api()
    latest = [public.get(f"/v1/indexes/ca/latest?official={o}").json() for o in (True, False)]
    assert [(one["vintage"], one["official_for"]) for one in latest] == [(2, UTC[0]), (3, None)]
    assert {row["vintage"] for row in bank.export("--all-vintages", "--official")} == {"2"}
    assert public.get("/v1/indexes/ca/observations?official=true").json()["vintage"] == 2
    assert public.get("/v1/indexes/ca/observations?official=true&vintage=3").status_code == 404
    assert public.get("/v1/indexes/ca").json()["next_date"] == UTC[1]


def test_the_calendar_reads_back_as_icalendar_with_a_title_as_text(clock):
    title = "Index; of\nEND:VEVENT, activity"
    clock.bank.define(**TERMS, title=title)
    public = clock.bank.api()
    answers = [
        public.get("/v1/calendar?format=ics"),
        public.get("/v1/calendar.ics"),
        public.get("/v1/calendar", headers={"Accept": "text/calendar"}),
    ]
    assert len({answer.content for answer in answers}) == 1
    events = icalendar.Calendar.from_ical(answers[0].content).walk("VEVENT")
    assert [times.label(event["dtstart"].dt) for event in events] == UTC
    assert {str(event["summary"]) for event in events} == {"Index; of END:VEVENT, activity"}
    assert [one["date"] for one in public.get("/v1/calendar").json()["dates"]] == UTC


def test_an_admin_releases_a_draft_early_and_the_date_still_gets_its_own(clock):
    bank = clock.bank
    bank.define(**TERMS)
    bank.ingest(month("2007-02"))
    clock.reach("2031-02-10T00:00:00")
    admin = bank.api("admin")
    assert (
        admin.post("/v1/indexes/ca/drafts/1/release", json={"reason": "leak"}).json()["vintage"]
        == 2
    )
    clock.reach("2031-02-19T12:00:00")
    clock.reach(UTC[0])
    assert [v["number"] for v in official(admin)] == [3]
    assert admin.get("/v1/indexes/ca").json()["version"] == 2


def test_every_date_that_an_outage_covers_raises_the_alarm_even_if_it_is_served_late(clock):
    bank = clock.bank
    bank.define(**TERMS)
    clock.reach("2031-02-19T12:00:00")
    clock.reach("2031-02-20T11:00:00")
    assert [v["official_for"] for v in official(bank.api())] == UTC[:1]
    assert alarms(bank) == [("calendar.missed", UTC[0])]
    clock.reach("2031-04-18T00:00:00")
    clock.reach("2031-04-18T01:00:00")
    assert [date for event, date in alarms(bank) if event == "calendar.missed"] == UTC


def test_a_date_that_is_given_up_takes_its_draft_with_it(clock):
    bank = clock.bank
    bank.define(**TERMS, approval=True)
    analyst = bank.api("analyst")
    analyst.post("/v1/releases", content=month("2007-02"))
    clock.reach("2031-02-19T12:00:00")
    clock.reach(UTC[0])
    clock.reach("2031-03-17T12:00:00")
    refusal = analyst.post("/v1/indexes/ca/drafts/1/approve")
    assert refusal.status_code == 409
    assert "has been given up" in refusal.json()["detail"]
    clock.reach("2031-03-19T12:00:00")
    approve(analyst)
    clock.reach(UTC[1])
    assert [(v["number"], v["official_for"]) for v in official(analyst)] == [(2, UTC[1])]


@pytest.mark.parametrize("pause", [{"retired": True}, {"calendar": LOCAL[1:]}])
def test_a_date_that_did_not_stand_when_it_came_is_not_served_afterwards(clock, pause):
    bank = clock.bank
    bank.define(**TERMS)
    bank.define(**TERMS | pause)
    clock.set("2031-02-22T00:00:00")
    bank.define(**TERMS, retired=False)
    clock.reach("2031-02-22T00:01:00")
    public = bank.api()
    assert (official(public), alarms(bank)) == ([], [])
    assert [one["date"] for one in public.get("/v1/calendar").json()["dates"]] == UTC[1:]


def test_an_index_whose_embargo_is_over_is_warned_of_as_an_open_one(clock):
    clock.bank.define(**TERMS)
    twin = economy.DEFINITION | {"id": "twin", "embargo": "2031-01-01"}
    (warning,) = clock.bank.api("analyst").put("/v1/indexes/twin", json=twin).json()["warnings"]
    assert 'release_with = "ca"' in warning


@pytest.mark.parametrize("naming", [{"release_with": "ca"}, {"retired": True, "successor": "ca"}])
def test_an_index_that_a_public_one_names_cannot_be_hidden(bank, naming):
    bank.ingest(economy.release("2007-01"))
    bank.define(calendar=["2999-01-01"])
    bank.define(id="twin", **naming)
    with pytest.raises(ConflictError, match="'twin' names 'ca'"):
        bank.define(calendar=["2999-01-01"], visibility="internal")


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"calendar": ["soon"]}, "not a time"),
        ({"calendar": LOCAL, "embargo": "0 9 20 * *"}, "only one of"),
        ({"cutoff_hours": 2}, "needs a calendar"),
        ({"four_eyes": True}, "approval = true"),
        ({"release_with": "nothing"}, "no other index"),
    ],
)
def test_terms_that_contradict_each_other_are_refused(bank, terms, words):
    bank.ingest(economy.release("2007-01"))
    with pytest.raises(InputError, match=words):
        bank.define(**terms)
