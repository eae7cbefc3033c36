"""What holds of the two-factor form for any data: worse news is worse, and a crash is seen."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from conjuncture import notebook
from conjuncture.core.series import SeriesKey
from conjuncture.models.kinds.markov_switching.two_factor.form import TwoFactor
from tests.support.dating import NAMES, Simulated
from tests.support.economies import GDP
from tests.support.markov_switching import START, as_levels, settings_of
from tests.support.models import MODEL

JOBS = SeriesKey("jobs", "quarterly")
MONTHLY = tuple(map(SeriesKey, NAMES))
INDEXES = {
    "plain": settings_of(NAMES, starts=1),
    "anchored": settings_of(NAMES, starts=1, anchor="gdp"),
    "quarterly": settings_of(
        [*NAMES, {"series": "jobs", "frequency": "quarterly"}], starts=1, anchor="gdp"
    ),
}
MOVES = (100, 30, 10, 4, 2, 1, 0.5, 0, -0.5, -1, -1.5, -2, -3, -4, -6, -10, -30, -200)
"""In log percent, from the best news to the worst."""
ROUNDING = 1e-9


@cache
def whole_data():
    world = Simulated.draw(3, 180)
    jobs = replace(world, gdp=world.changes[:, 1] + world.gdp).data()[GDP]
    return world.data() | {JOBS: replace(jobs, key=JOBS)}


@cache
def parameters_of(index):
    return TwoFactor().estimate(INDEXES[index], whole_data(), None).parameters


def moved(series, move, since=None):
    """With its level changed from the period `since` on. By default that is its newest."""
    values = series.values.copy()
    values[-1 if since is None else since - series.start :] *= np.exp(move / 100)
    return replace(series, values=values)


def holed(series, periods):
    values = series.values.copy()
    values[periods - series.start] = np.nan
    return replace(series, values=values).trimmed()


def troubled(random):
    """Data with ragged edges and huge moves, and the newest month. No quarter has it yet."""
    newest = START + int(random.integers(100, 176))
    data = {key: whole_data()[key].ended_by(newest - random.integers(1, 6)) for key in (GDP, JOBS)}
    for key, behind in zip(MONTHLY, [0, *random.choice([0, 0, 1, 2], 3)], strict=True):
        series = whole_data()[key]
        for month in range(newest - 2, newest + 1):
            if random.random() < 0.25:
                series = moved(series, random.normal(-3, 10), month)
        data[key] = series.through(newest - behind)
    return data, newest


def in_the_newest_month(random):
    """Each case gives the data, the series whose newest value varies, and the month to look at."""
    data, newest = troubled(random)
    reported = [key for key in MONTHLY if data[key].has(newest)]
    return data, reported[random.integers(len(reported))], newest


def after_a_long_gap(random):
    data, key, newest = in_the_newest_month(random)
    months = np.arange(newest - 20, newest - random.integers(1, 4))
    gapped = {key: holed(data[key], months), GDP: holed(data[GDP], newest // 3 - 4)}
    return data | gapped, key, newest


def behind_the_others(random):
    data, newest = troubled(random)
    key, month = MONTHLY[random.integers(1, 4)], newest - random.integers(1, 3)
    data[key] = whole_data()[key].through(month)
    return data | {q: data[q].ended_by(month - 1) for q in (GDP, JOBS)}, key, month


def with_earlier_gaps(random):
    data, key, newest = in_the_newest_month(random)
    gapped = {k: holed(data[k], newest - random.integers(4, 9)) for k in MONTHLY}
    return data | gapped, key, newest


def at_the_end_of_a_gap(random):
    data, key, newest = in_the_newest_month(random)
    return data | {key: holed(data[key], newest - 1)}, key, newest


def in_a_quarter_that_the_anchor_has_reported(random):
    data, key, newest = in_the_newest_month(random)
    return data | {GDP: whole_data()[GDP].through(newest // 3)}, key, newest


def of_a_quarterly_component(random):
    data, newest = troubled(random)
    data[JOBS] = whole_data()[JOBS].ended_by(newest)
    month = 3 * data[JOBS].stop - 1
    return data | {GDP: data[GDP].ended_by(month - 1)}, JOBS, month


def responses(index, data, key, month):
    """The month's probability and growth, as the series' newest value goes through MOVES."""
    rows = []
    for move in MOVES:
        news = data | {key: moved(data[key], move)}
        reading = TwoFactor().evaluate(INDEXES[index], news, parameters_of(index))
        names = ("recession_probability", "growth")
        rows.append([reading.columns[name][month - reading.start] for name in names])
    return np.array(rows).T


@pytest.mark.parametrize("index", INDEXES)
@pytest.mark.parametrize("case", [in_the_newest_month, after_a_long_gap, behind_the_others])
def test_a_lower_newest_value_never_lowers_the_probability_or_raises_growth(index, case):
    spans = []
    for seed in range(8):
        probability, growth = responses(index, *case(np.random.default_rng(seed)))
        assert np.diff(probability).min() >= -ROUNDING, (seed, probability)
        assert np.diff(growth).max() <= ROUNDING, (seed, growth)
        spans.append(np.ptp(probability))
    assert max(spans) > 0.1


@pytest.mark.parametrize(
    ("index", "case", "allowed"),
    [
        ("plain", at_the_end_of_a_gap, ROUNDING),
        ("anchored", in_a_quarter_that_the_anchor_has_reported, ROUNDING),
        # A gap is shared out with the series' mean and spread, which the newest value moves too.
        ("plain", with_earlier_gaps, 1e-3),
        # A quarter is evidence on its first two months, and on its third only through the chain.
        ("quarterly", of_a_quarterly_component, 1e-3),
    ],
)
def test_it_stays_monotone_with_gaps_and_with_quarterly_series(index, case, allowed):
    for seed in range(12):
        probability, growth = responses(index, *case(np.random.default_rng(seed)))
        assert np.diff(probability).min() >= -allowed, (seed, probability)
        assert np.diff(growth).max() <= allowed, (seed, growth)


@cache
def wide_index(count, anchor):
    world = Simulated.draw(3, 180, count=count)
    chosen = settings_of([f"x{i}" for i in range(count)], starts=1, anchor=anchor)
    return world, chosen, MODEL.estimate(chosen, world.data(), None).parameters


@pytest.mark.parametrize(
    ("count", "anchor"), [(2, None), (3, "gdp"), (5, None), (8, "gdp"), (30, None), (30, "gdp")]
)
@settings(max_examples=12)
@given(seed=st.integers(0, 10_000))
def test_a_large_fall_in_any_two_components_is_seen(count, anchor, seed):
    world, chosen, parameters = wide_index(count, anchor)
    random = np.random.default_rng(seed)
    month = random.choice(np.flatnonzero(~world.recession[100:]) + 100)
    changes, falls = world.changes[: month + 1], np.zeros((month + 1, count))
    pair = random.choice(count, 2, replace=False)
    falls[-1, pair] = random.uniform(10, 40, 2) * changes.std(axis=0)[pair]
    gdp = {GDP: world.data()[GDP].ended_by(START + month - 1)}
    calm, crash = (
        MODEL.evaluate(chosen, as_levels(x, trend=0) | gdp, parameters).columns
        for x in (changes, changes - falls)
    )
    assert crash["recession_probability"][-1] > 0.9
    # GDP moves about 0.8 times as much as the components' average.
    average = falls[-1] @ [parameters["unit_weights"][name] for name in chosen.names]
    assert 0.5 * average < calm["growth"][-1] - crash["growth"][-1] < 1.5 * average + 1


@pytest.mark.parametrize("anchor", [None, "GDPC1"])
def test_no_first_estimate_and_no_frozen_month_depends_on_later_data(anchor):
    random = np.random.default_rng(0)
    monthly, quarterly = notebook.example_data()
    frames = monthly.loc["1990-01":"2009-12"], quarterly.loc["1990-Q1":"2009-Q4"]
    options = {"preset": "us", "anchor": anchor, "starts": 1, "start": "2008-04", "end": "2008-09"}

    def spoiled(frame, since):
        later = frame.loc[since:]
        return pd.concat([frame.drop(later.index), later * random.uniform(0.5, 2, later.shape)])

    true = notebook.replay(*frames, **options)
    other = notebook.replay(spoiled(frames[0], "2008-07"), spoiled(frames[1], "2008-Q2"), **options)
    pd.testing.assert_frame_equal(other.first[:"2008-06"], true.first[:"2008-06"], check_exact=True)
    pd.testing.assert_frame_equal(other.frozen[:"2008-03"], true.frozen[:"2008-03"])
    assert other.first.growth["2008-07"] != true.first.growth["2008-07"]
