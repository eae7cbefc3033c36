"""An anchored index freezes whole quarters, and each grows as the anchor did when it froze."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from tests.support.models import GDP, demo_data, preset, reruns


def runs_of(first, last, lags=None, revise=None, **changes):
    settings = preset("us", anchor="GDPC1", sample_start="1995-01", starts=1, **changes)
    return reruns(settings, demo_data(), first, last, lags, revise)


def anchor_only(change):
    return lambda key, month, series: change(month, series) if key == GDP else series


def edges(runs):
    """By the month of each run that froze any: the last month that it froze."""
    return {f"{r.as_of:%Y-%m}": periods.label(r.frozen[-1].period) for r in runs if r.frozen}


def frozen_table(runs):
    rows = {periods.label(month): values for run in runs for month, values in run.frozen}
    table = pd.DataFrame(rows.values(), pd.PeriodIndex(list(rows), freq="M"))
    assert table.index.equals(pd.period_range(table.index[0], periods=len(table)))
    return table


def misses(runs):
    """By quarter: the frozen growth less the anchor's in the run that ended it, in points."""
    level = frozen_table(runs).level
    ours = level.groupby(level.index.asfreq("Q")).mean().pct_change()
    theirs = {}
    for run in runs:
        for quarter in (month // 3 for month, _ in run.frozen if month % 3 == 2):
            before, now = run.data[GDP].between(quarter - 1, quarter + 1)
            theirs[pd.Period(periods.label(quarter, "quarterly"))] = now / before - 1
    return 100 * (ours - pd.Series(theirs))["1996Q1":].abs()


def assert_grows_as_the_anchor_did(runs):
    assert misses(runs).max(skipna=False) < 1e-6


@cache
def through_2020():
    return runs_of("2019-11", "2021-02")


def test_a_month_stays_provisional_until_its_quarter_is_reported():
    runs = through_2020()
    assert edges(runs) == {
        "2019-11": "2019-09",
        "2020-02": "2019-12",
        "2020-05": "2020-03",
        "2020-08": "2020-06",
        "2020-11": "2020-09",
        "2021-02": "2020-12",
    }
    assert [len(run.provisional) for run in runs] == [1, 2, 3] * 5 + [1]


def test_each_frozen_quarter_grows_as_the_anchor_did_also_in_2020():
    assert_grows_as_the_anchor_did(through_2020())
    growth = frozen_table(through_2020()).growth
    assert str(growth.idxmin()) == "2020-04"
    assert growth["2020-03"] < -1 and growth["2020-05"] > 1


def test_nothing_is_caught_up_and_the_parts_add_up_to_growth():
    runs = through_2020()
    table = pd.DataFrame([row.values for run in runs for row in run.frozen + run.provisional])
    assert (table["contribution.catch_up"] == 0).all()
    parts = table.filter(like="contribution.").sum(axis=1)
    np.testing.assert_allclose(parts, table.growth, atol=1e-10)


def test_a_quarter_keeps_the_growth_that_the_anchor_had_when_it_froze():
    def revised(month, series):
        noise = np.random.default_rng(periods.month(month)).normal(0, 0.003, len(series.values))
        return replace(series, values=series.values * np.exp(noise))

    runs = runs_of("2017-02", "2017-11", revise=anchor_only(revised))
    assert len(edges(runs)) == 4
    assert_grows_as_the_anchor_did(runs)


def test_a_new_base_of_the_anchor_changes_nothing():
    def rebased(month, series):
        return replace(series, values=series.values * (1.3 if month >= "2020-04" else 1))

    table = frozen_table(runs_of("2019-11", "2020-08", revise=anchor_only(rebased)))
    pd.testing.assert_frame_equal(table, frozen_table(through_2020())[:"2020-06"], atol=1e-7)


@pytest.mark.parametrize(
    ("lags", "months"),
    [
        ({"GDPC1": 1, "CMRMTSPLx": 3}, ["2020-06", "2020-09"]),
        ({"GDPC1": 0}, ["2020-04", "2020-07"]),
    ],
)
def test_a_quarter_whose_anchor_comes_first_freezes_whole_with_its_last_component(lags, months):
    runs = runs_of("2020-03", "2020-09", lags)
    assert edges(runs) == {"2020-03": "2019-12", months[0]: "2020-03", months[1]: "2020-06"}
    assert_grows_as_the_anchor_did(runs)


def withheld(first, last):
    """The anchor brings nothing new in the runs of those months."""
    reached = periods.month(first) - 3
    return anchor_only(lambda month, s: s.ended_by(reached) if first <= month <= last else s)


def test_an_anchor_that_comes_within_its_days_of_grace_is_waited_for():
    runs = runs_of("2017-02", "2017-09", revise=withheld("2017-08", "2017-08"))
    assert edges(runs) == {"2017-02": "2016-12", "2017-05": "2017-03", "2017-09": "2017-06"}
    assert_grows_as_the_anchor_did(runs)


def test_a_quarter_whose_anchor_is_late_freezes_without_it_and_the_next_waits_again():
    runs = runs_of("2017-02", "2017-11", revise=withheld("2017-08", "2017-10"))
    assert list(edges(runs).items())[2:] == [("2017-10", "2017-06"), ("2017-11", "2017-09")]
    off = misses(runs)
    assert np.isnan(off.pop("2017Q2")) and off.max(skipna=False) < 1e-6


@cache
def stopped_and_back():
    return runs_of("2017-02", "2018-11", revise=withheld("2017-08", "2018-05"))


def test_an_anchor_that_is_late_with_three_quarters_is_waited_for_no_longer():
    runs = stopped_and_back()[:16]
    assert list(edges(runs).items())[2:] == [
        ("2017-10", "2017-06"),
        ("2018-01", "2017-09"),
        ("2018-04", "2018-03"),
        ("2018-05", "2018-04"),
    ]
    assert frozen_table(runs).growth["2017-04":].between(-0.3, 0.8).all()


def test_an_anchor_that_comes_back_is_waited_for_again_and_owes_the_frozen_months_nothing():
    runs = stopped_and_back()
    assert edges(runs[16:]) == {"2018-08": "2018-06", "2018-11": "2018-09"}
    assert misses(runs)["2018Q3"] < 1e-6
    assert frozen_table(runs).growth["2018-05":].between(-0.3, 0.8).all()


def test_with_freeze_components_no_month_waits_for_the_anchor():
    runs = runs_of("2020-02", "2020-08", freeze="components")
    assert list(edges(runs).values()) == [f"2020-0{month}" for month in range(1, 8)]
    assert not any(run.provisional for run in runs)
    for run in runs:
        assert run.frozen[-1].values["contribution.catch_up"] == 0
        assert run.frozen[-1].values["growth"] == run.reading.columns["growth"][-1]


@pytest.mark.parametrize(
    ("max_wait", "last_frozen"),
    [
        (0, ["01", "02", "03", "04", "05", "06", "07"]),
        (1, ["12", "01", "02", "03", "04", "05", "06"]),
        (2, ["12", "12", "01", "03", "03", "04", "06"]),
        (3, ["12", "12", "12", "03", "03", "03", "06"]),
    ],
)
def test_max_wait_limits_the_wait_for_the_anchor(max_wait, last_frozen):
    runs = runs_of("2017-02", "2017-08", max_wait=max_wait)
    edge = [run.reading.stop - 1 - len(run.provisional) for run in runs]
    assert [periods.label(month)[5:] for month in edge] == last_frozen


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({}, 'freeze = "anchor" needs an anchor'),
        ({"anchor": "GDPC1", "method": 2}, 'freeze = "anchor" needs method 3'),
        ({"anchor": "GDPC1", "method": 1}, 'freeze = "anchor" needs method 3'),
        ({"method": 2}, 'freeze = "anchor" needs an anchor'),
    ],
)
def test_freeze_anchor_is_refused_where_it_cannot_hold(changes, message):
    with pytest.raises(InputError, match=message):
        preset("us", freeze="anchor", **changes)
