"""Which causes start a run."""

import pytest

from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.jobs.triggers import Cause, starts_run

SCHEDULES = ("on-arrival", "0 6 15 * *", "manual")


def settings(schedule, **more):
    return PublicationSettings(id="ca", model="markov-switching", schedule=schedule, **more)


@pytest.mark.parametrize(
    ("cause", "started"),
    [
        (Cause.RELEASE, [True, False, False]),
        (Cause.ESTIMATION, [True, False, False]),
        (Cause.LEADER, [True, False, False]),
        (Cause.AHEAD_OF_LEADER, [True, True, False]),
        (Cause.DATE, [True, True, False]),
        (Cause.CRON, [False, True, False]),
        (Cause.DRAFT_LAPSED, [True, True, True]),
        (Cause.HOLD_LIFTED, [True, True, True]),
    ],
)
def test_a_cause_starts_a_run_only_under_the_schedules_that_heed_it(cause, started):
    assert [starts_run(settings(schedule), cause) for schedule in SCHEDULES] == started


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_nothing_starts_a_retired_index(schedule):
    assert not any(starts_run(settings(schedule, retired=True), cause) for cause in Cause)
