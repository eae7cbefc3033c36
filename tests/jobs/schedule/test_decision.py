"""When a result goes out, for every kind of schedule. No test here has a database."""

from dataclasses import replace
from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from conjuncture.core import times
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.jobs.schedule.base import RunStart, Schedule, Slot
from conjuncture.jobs.schedule.calendar import Calendar
from conjuncture.jobs.schedule.decision import State, decide
from conjuncture.jobs.schedule.embargo import CronEmbargo, FixedEmbargo


def at(text):
    return times.parse(f"2031-{text}" if "T" in text else f"2031-{text}T09:00")


FEB, MAR, APR = at("02-20"), at("03-20"), at("04-20")
OPEN, FIXED, CRON = Schedule(), FixedEmbargo(FEB), CronEmbargo("0 9 20 * *", "UTC")
CALENDAR = Calendar([FEB, MAR, APR])
CUT_OFF = replace(CALENDAR, cutoff_hours=48)
INTERIM = replace(CALENDAR, interim=True)


def runs(schedule):
    return PublicationSettings(id="ca", model="markov-switching", schedule=schedule).first_run_from


def slot_of(schedule, now, due_at=None, trigger="on-arrival", **facts):
    return schedule.slot(RunStart(now, due_at or now, runs(trigger), **facts))


@pytest.mark.parametrize(
    ("schedule", "now", "facts", "action", "rule"),
    [
        (OPEN, "02-10", {}, "publish", "clear"),
        (OPEN, "02-10", {"held": "a slip"}, "wait", "held"),
        (OPEN, "02-10", {"doubted": True}, "draft", "approval"),
        (OPEN, "02-10", {"needs_approval": True}, "draft", "approval"),
        (OPEN, "02-10", {"leader": "us"}, "draft", "leader"),
        (OPEN, "02-10", {"same_as_vintage": True}, "nothing", "same as vintage"),
        (OPEN, "02-10", {"same_as_vintage": True, "held": "a slip"}, "wait", "held"),
        (OPEN, "02-10", {"same_as_draft": "pending", "redraft": True}, "nothing", "same as draft"),
        (OPEN, "02-10", {"same_as_draft": "rejected"}, "nothing", "same as draft"),
        (OPEN, "02-10", {"same_as_draft": "rejected", "redraft": True}, "publish", "clear"),
        (FIXED, "02-20T08:59:59", {}, "draft", "embargo"),
        (FIXED, "02-20T09:00:00", {}, "publish", "clear"),
        (CRON, "02-20T09:00:00", {}, "draft", "embargo"),
        (CALENDAR, "02-10", {}, "draft", "embargo"),
        (CALENDAR, "02-10", {"same_as_vintage": True}, "nothing", "same as vintage"),
        (CALENDAR, "02-19T12:00", {"same_as_vintage": True}, "draft", "embargo"),
        (CALENDAR, "02-21", {"same_as_vintage": True}, "publish", "clear"),
        (INTERIM, "02-10", {}, "publish", "clear"),
        (INTERIM, "02-19T12:00", {}, "draft", "embargo"),
        (replace(CALENDAR, served={APR: APR}), "05-01", {}, "draft", "calendar"),
        (replace(INTERIM, served={APR: APR}), "05-01", {}, "publish", "clear"),
    ],
)
def test_the_decision_on_a_run(schedule, now, facts, action, rule):
    state = State(slot_of(schedule, at(now)), **facts)
    assert decide(schedule, state, at(now))[:2] == (action, rule)


@pytest.mark.parametrize(
    ("now", "facts", "action", "words"),
    [
        ("02-19", {}, "wait", "approval"),
        ("02-19", {"approved": True}, "wait", "embargo at 2031-02-20T09:00:00Z"),
        ("02-20", {"approved": True}, "publish", "nothing"),
        ("02-20", {"approved": True, "doubted": True}, "publish", "nothing"),
        ("02-20", {"approved": True, "leader": "us"}, "wait", "us, with which"),
        ("02-20", {"approved": True, "outdated": "redefined"}, "draft", "redefined"),
        ("03-06T08:59", {}, "wait", "approval"),
        ("03-06T09:00", {}, "draft", "has been given up"),
        ("03-06T09:00", {"approved": True}, "publish", "nothing"),
    ],
)
def test_the_decision_on_a_draft_for_february(now, facts, action, words):
    state = State(Slot(FEB, FEB), drafted=True, needs_approval=True, **facts)
    decision = decide(CALENDAR, state, at(now))
    assert decision.action == action
    assert words in decision.reason


def test_an_approved_draft_stands_on_its_last_day_even_against_a_hold():
    def rule(now):
        slot = slot_of(CALENDAR, at(now), approved_for=FEB)
        return decide(CALENDAR, State(slot, held="a slip"), at(now)).rule

    assert [rule("02-19T08:59"), rule("02-19T09:00")] == ["held", "taken"]


@pytest.mark.parametrize(
    ("schedule", "now", "start", "slot"),
    [
        (FIXED, "02-21", {"due_at": at("02-10")}, Slot(FEB)),
        (FIXED, "02-21", {"leader_waits_for": FEB}, Slot(FEB)),
        (CRON, "02-21", {}, Slot(MAR)),
        (CRON, "02-21", {"due_at": at("02-10")}, Slot(FEB, cutoff=FEB, next_run_due=True)),
        (CRON, "03-21", {"due_at": at("02-10")}, Slot(MAR, cutoff=MAR, next_run_due=True)),
        (CRON, "03-21", {"due_at": at("02-10"), "trigger": "manual"}, Slot(FEB, cutoff=FEB)),
        (CRON, "02-21", {"due_at": at("02-15"), "trigger": "0 9 15 * *"}, Slot(FEB, cutoff=FEB)),
        (CRON, "02-21", {"due_at": at("02-10"), "reserved_for": MAR}, Slot(MAR)),
        (CRON, "02-21", {"leader_waits_for": FEB}, Slot(FEB, cutoff=FEB)),
        (CRON, "02-21", {"leader_waits_for": MAR}, Slot(MAR)),
        (CUT_OFF, "02-18T08:59", {}, Slot(FEB, FEB)),
        (CUT_OFF, "02-19", {}, Slot(FEB, FEB, at("02-18"), required=True)),
        (CALENDAR, "03-05", {}, Slot(FEB, FEB, required=True)),
        (CALENDAR, "03-07", {}, Slot(MAR, MAR)),
        (replace(CALENDAR, served={FEB: FEB}), "02-21", {}, Slot(MAR, MAR)),
        (replace(CALENDAR, ignored=frozenset([FEB])), "02-21", {}, Slot(MAR, MAR)),
    ],
)
def test_the_slot_of_a_run(schedule, now, start, slot):
    assert slot_of(schedule, at(now), **start) == slot


MOMENTS = st.integers(0, 100 * 24).map(lambda hours: at("02-01") + timedelta(hours=hours))
DELAYS = st.sampled_from([0, 1, 30, 24 * 40]).map(lambda hours: timedelta(hours=hours))
CALENDARS = st.builds(
    Calendar,
    st.sets(MOMENTS, min_size=1, max_size=5).map(sorted),
    cutoff_hours=st.sampled_from([None, 1, 72]),
    interim=st.booleans(),
)
EMBARGOES = st.builds(FixedEmbargo, MOMENTS) | st.builds(
    CronEmbargo,
    st.sampled_from(["0 9 20 * *", "30 2 * * 0"]),
    st.sampled_from(["UTC", "Europe/Berlin"]),
)
SCHEDULES = st.just(OPEN) | EMBARGOES | CALENDARS
TRIGGERS = st.sampled_from(["on-arrival", "manual", "0 6 15 * *"])
SELDOM = st.sampled_from([False, False, True])
LATER_FACTS = st.fixed_dictionaries(
    {"needs_approval": SELDOM, "doubted": SELDOM, "leader": st.sampled_from([None, None, "us"])}
)
EARLY_FACTS = st.fixed_dictionaries(
    {},
    optional={
        "held": st.just("a slip"),
        "same_as_draft": st.sampled_from(["pending", "rejected"]),
        "same_as_vintage": st.just(True),
        "redraft": st.just(True),
    },
)


@settings(max_examples=300)
@given(EMBARGOES, MOMENTS, DELAYS, TRIGGERS)
def test_no_run_publishes_before_the_embargo_under_which_it_was_due(schedule, due, delay, trigger):
    now, end = due + delay, schedule.embargo_end(due)
    slot = slot_of(schedule, now, due, trigger)
    published = decide(schedule, State(slot), now).action == "publish"
    assert published == (end is None or end <= now)
    if published and isinstance(schedule, CronEmbargo):
        # It shows only what was known at a firing.
        assert slot.cutoff == schedule.embargo_end(slot.cutoff - timedelta(seconds=1)) <= now


@settings(max_examples=300)
@given(SCHEDULES, MOMENTS, DELAYS, EARLY_FACTS, LATER_FACTS)
def test_no_schedule_lets_a_run_past_a_finding_an_approval_or_a_leader(
    schedule, due, delay, early, later
):
    now = due + delay
    state = State(slot_of(schedule, now, due), **early, **later)
    if decide(schedule, state, now).action == "publish":
        assert not any([early.get("held"), *later.values()])


@settings(max_examples=300)
@given(SCHEDULES, MOMENTS, DELAYS, EARLY_FACTS, LATER_FACTS)
def test_whether_a_run_stops_early_does_not_depend_on_what_it_would_compute(
    schedule, now, delay, early, later
):
    state = State(slot_of(schedule, now), **early)
    first = decide(schedule, state, now)
    last = decide(schedule, replace(state, **later), now + delay)
    if {first.action, last.action} & {"wait", "nothing"}:
        assert first == last


@settings(max_examples=300)
@given(SCHEDULES, MOMENTS, DELAYS)
def test_an_approved_draft_goes_out_from_the_end_of_its_embargo_and_not_before(
    schedule, now, delay
):
    slot = slot_of(schedule, now)
    draft = State(slot, drafted=True, needs_approval=True, approved=True)
    assert decide(schedule, draft, (slot.until or now) + delay).action == "publish"
    if slot.until:
        assert decide(schedule, draft, slot.until - timedelta(seconds=1)).action == "wait"


@settings(max_examples=300)
@given(CALENDARS, st.lists(MOMENTS, max_size=8))
def test_each_date_gets_one_official_vintage_whatever_runs_come_between(calendar, others):
    official = []
    for now in sorted(calendar.announced + others):
        slot = slot_of(calendar, now)
        if decide(calendar, State(slot), now).action != "publish":
            continue
        assert slot.date or calendar.interim
        if slot.date:
            official.append((slot.date, now))
            calendar = replace(calendar, served=dict(official))
    assert official == [(date, date) for date in calendar.announced]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (OPEN, CRON, None),
        (FIXED, FixedEmbargo(MAR), None),
        (FixedEmbargo(MAR), FIXED, "shorten"),
        (FixedEmbargo(at("01-01")), OPEN, None),
        (CRON, replace(CRON, timezone="Asia/Tokyo"), "shorten"),
        (CALENDAR, CRON, "outside its calendar"),
        (CALENDAR, INTERIM, "outside its calendar"),
        (CALENDAR, Calendar([MAR, APR, at("05-20")]), None),
        (CALENDAR, Calendar([FEB, at("03-19"), APR]), "add 2031-03-19"),
        (CALENDAR, Calendar([FEB, MAR]), "drop 2031-04-20"),
    ],
)
def test_a_change_that_lets_a_result_out_sooner_is_named(old, new, words):
    changes = old.loosening(new, at("02-01"))
    assert [words in change for change in changes] == ([True] if words else [])
