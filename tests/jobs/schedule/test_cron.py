from datetime import timedelta

import pytest

from conjuncture.core import times
from conjuncture.jobs import cron

TUESDAY = times.parse("2031-02-04T12:00:00")


@pytest.mark.parametrize(
    ("expression", "following", "last"),
    [
        ("30 8 15-15 * *", "2031-02-15", "2031-01-15"),
        ("30-30 8-8 015-15/2 * *", "2031-02-15", "2031-01-15"),
        ("30 8 2,15-15 * *", "2031-02-15", "2031-02-02"),
        ("30 8 * * Mon-1", "2031-02-10", "2031-02-03"),
        ("30 8 * * 7-sun", "2031-02-09", "2031-02-02"),
        ("30 8 * * 0-7", "2031-02-05", "2031-02-04"),
        ("30 8 1 mar-mar *", "2031-03-01", "2030-03-01"),
    ],
)
def test_a_range_of_one_value_means_that_value(expression, following, last):
    assert cron.next_firing(expression, "UTC", TUESDAY) == times.parse(f"{following}T08:30")
    assert cron.last_firing(expression, "UTC", TUESDAY) == times.parse(f"{last}T08:30")
    assert not cron.is_random(expression)


@pytest.mark.parametrize("expression", ["R * * * *", "r(10-20) R * mar,apr fri", "R/15 8 R * *"])
def test_a_random_field_is_the_same_on_each_reading(expression):
    (firing,) = {cron.next_firing(expression, "UTC", TUESDAY) for _ in range(20)}
    assert cron.last_firing(expression, "UTC", firing + timedelta(seconds=1)) == firing
