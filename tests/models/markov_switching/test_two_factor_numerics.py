"""The two-factor form's arithmetic, against enumeration, numerical derivatives and pandas."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp, softmax
from scipy.stats import multivariate_normal

from conjuncture.core import periods
from conjuncture.core.series import Series, SeriesKey
from conjuncture.models.kinds.markov_switching.two_factor import hamilton, inputs, join, regimes
from conjuncture.models.kinds.markov_switching.two_factor.anchor import Benchmark
from conjuncture.models.kinds.markov_switching.two_factor.fit import Objective
from conjuncture.models.kinds.markov_switching.two_factor.inference import BLOCK, Inference, Sample
from conjuncture.models.kinds.markov_switching.two_factor.parameters import Shape
from conjuncture.models.kinds.markov_switching.two_factor.quarter_means import (
    matched,
    quarter_growth,
)
from conjuncture.models.kinds.markov_switching.two_factor.quarterly import WEIGHTS
from tests.support.dating import Simulated
from tests.support.economies import GDP
from tests.support.markov_switching import START, settings_of

JOBS = SeriesKey("jobs", "quarterly")
COMPONENTS = [
    "x0",
    {"series": "x1", "error_order": 1},
    {"series": "x2", "transform": "rate", "error_order": 0},
    {"series": "jobs", "frequency": "quarterly"},
]
DECEMBER = START + 59
REGIMES = len(regimes.NAMES)


def every_path(count, months):
    return np.array(list(product(range(count), repeat=months)))


def log_chances(paths, first, transition):
    return np.log(first[paths[:, 0]]) + np.log(transition[paths[:, :-1], paths[:, 1:]]).sum(axis=1)


def ragged_data():
    """It has a series that starts late, a hole, and a second quarterly series."""
    world = Simulated.draw(0, 120)
    rates = world.changes[:, 2].copy()
    rates[:10] = rates[DECEMBER + 3 - START] = np.nan
    jobs = replace(world, gdp=world.changes[:, 3]).data()[GDP]
    rate = Series(SeriesKey("x2"), START, rates).trimmed()
    return world.data() | {rate.key: rate, JOBS: replace(jobs, key=JOBS)}


def some_free_parameters(shape):
    centre = shape.free(shape.prior_centre)
    return centre + np.random.default_rng(0).normal(0, 0.4, len(centre))


def test_the_smoother_agrees_with_every_path_of_regimes():
    random, paths = np.random.default_rng(0), every_path(3, 7)
    transition, before = random.dirichlet(np.ones(3), 3), random.dirichlet(np.ones(3))
    # The densities themselves would underflow.
    by_month, by_block = random.normal(-900, 2, (6, 3)), random.normal(-900, 2, (2, 3, 3, 3))
    logs = log_chances(paths, before, transition) + by_month[np.arange(6), paths[:, 1:]].sum(axis=1)
    logs += by_block[0][tuple(paths[:, 1:4].T)] + by_block[1][tuple(paths[:, 4:].T)]
    joint = softmax(logs).reshape([3] * 7)

    def marginal(*months):
        return np.einsum(joint, range(7), months)

    found = hamilton.smooth(transition, before, by_month, by_block)
    assert found.log_likelihood == pytest.approx(logsumexp(logs), abs=1e-9)
    np.testing.assert_allclose(found.regimes, [marginal(t + 1) for t in range(6)])
    np.testing.assert_allclose(found.pairs, [marginal(t, t + 1) for t in range(6)])
    np.testing.assert_allclose(found.blocks, [marginal(1, 2, 3), marginal(4, 5, 6)])


def tiny_sample(first):
    """From the month `first` through June, in which one series has not reported."""
    settings, whole = settings_of(COMPONENTS, anchor="gdp"), ragged_data()
    calibration = replace(inputs.calibrate(settings, whole), independence=np.ones(5))
    spans = {key: (first - 1, DECEMBER + 6 - (key.name == "x1")) for key in whole}
    spans |= {SeriesKey("x2"): (first, DECEMBER + 6), JOBS: (first - 6, DECEMBER + 3)}
    spans[GDP] = (first - 6, DECEMBER + 6)
    data = {key: series.within(*spans[key]) for key, series in whole.items()}
    return Sample(settings, inputs.prepare(settings, data, calibration), calibration)


def regime_means(sample, p):
    """By month from December, and regime."""
    growth = np.pad(sample.inputs.trend[:, -1], (sample.inputs.start - DECEMBER, 0), "edge")
    height = growth / (sample.calibration.scale[-1] * p.loadings[-1])
    fast = height + sample.shape.cycle.expansion
    above_zero = np.column_stack([fast, regimes.SLOW * fast, np.tile(-p.depths, (7, 1))])
    return above_zero - height[:, None]


def observations(sample, p):
    """Each value less what its past predicts, and how it loads on f, on g and on its own error."""
    given, skipped, rows = sample.inputs, sample.inputs.start - DECEMBER, []
    for t, i in np.argwhere(~np.isnan(given.values)):
        value, month = given.values[t, i], t + skipped
        on_lasting, on_passing = np.zeros((2, 7))
        if sample.shape.monthly[i]:
            earlier = np.nan_to_num(given.values[:t, i])[::-1]
            value -= sum(term * x for term, x in zip(p.error_terms[i], earlier, strict=False))
            on_lasting[month] = on_passing[month] = p.loadings[i] * (1 - p.error_terms[i].sum())
        elif month >= 3:
            on_lasting[month - 3 : month] = p.loadings[i] * BLOCK
        else:
            continue  # The months that make this quarter lie before the sample.
        rows.append((value, on_lasting, on_passing, p.error_variances[i] * given.noise[t, i]))
    return map(np.array, zip(*rows, strict=True))


@pytest.mark.parametrize("skipped", [0, 1, 2], ids=["december", "january", "february"])
def test_the_inference_is_that_of_a_normal_mixture_over_every_path_of_regimes(skipped):
    sample, paths = tiny_sample(DECEMBER + skipped), every_path(REGIMES, 7)
    assert np.isnan(sample.inputs.values[:, :3]).sum() == 2
    p = sample.shape.constrain(some_free_parameters(sample.shape))
    values, on_lasting, on_passing, variances = observations(sample, p)
    lasting = regime_means(sample, p)[np.arange(7), paths]
    errors = values - lasting @ on_lasting.T
    covariance = p.passing_variance * on_passing @ on_passing.T + np.diag(variances)
    before = np.linalg.matrix_power(sample.shape.cycle.transition, 2**14)[0]
    logs = log_chances(paths, before @ p.transition, p.transition)
    logs += multivariate_normal(cov=covariance).logpdf(errors)
    chances = softmax(logs)
    gain = p.passing_variance * np.linalg.solve(covariance, on_passing)
    common = lasting + errors @ gain
    within_a_path = p.passing_variance * (1 - np.diag(on_passing.T @ gain))
    expected = {
        "regimes": np.tensordot(chances, np.eye(REGIMES)[paths], 1),
        "recession": chances @ (paths >= 2),
        "lasting": chances @ lasting,
        "common": chances @ common,
        "common_variance": chances @ common**2 - (chances @ common) ** 2 + within_a_path,
    }
    found = Inference(sample, p)
    for name, by_month in expected.items():
        np.testing.assert_allclose(getattr(found, name)[sample.rows], by_month[skipped:], 1e-7)
    assert found.log_likelihood == pytest.approx(logsumexp(logs), abs=1e-8)


@pytest.mark.parametrize(
    ("components", "changes"),
    [
        (COMPONENTS[:3], {}),
        (COMPONENTS, {"anchor": "gdp"}),
        (COMPONENTS, {"anchor": "gdp", "cycle": "growth"}),
    ],
    ids=["monthly", "quarterly", "growth cycle"],
)
def test_the_gradient_is_that_of_finite_differences_also_through_a_crash(components, changes):
    settings, data = settings_of(components, **changes), ragged_data()
    for key in (SeriesKey("x0"), SeriesKey("x1")):
        data[key] = replace(data[key], values=data[key].values * np.repeat([1, 0.8], [81, 40]))
    calibration = inputs.calibrate(settings, data)
    objective = Objective(
        Sample(settings, inputs.prepare(settings, data, calibration), calibration)
    )
    point = some_free_parameters(Shape.of(settings))
    steps = 1e-5 * np.eye(len(point))
    numerical = [(objective(point + step)[0] - objective(point - step)[0]) / 2e-5 for step in steps]
    np.testing.assert_allclose(objective(point)[1], numerical, rtol=1e-6, atol=1e-6)


def test_the_expected_months_are_the_mean_lengths_of_simulated_spells():
    random, transition = np.random.default_rng(0), regimes.CYCLES["classical"].transition
    path = [np.zeros(400, dtype=int)]
    for draws in random.random((2000, 400, 1)):
        path.append((draws > transition.cumsum(axis=1)[path[-1]]).sum(axis=1))
    falling = np.array(path[200:]) >= 2
    spells = (falling[1:] & ~falling[:-1]).sum()
    lengths = np.array([falling.sum(), (~falling).sum()]) / spells
    np.testing.assert_allclose(regimes.expected_months(transition), lengths, rtol=0.04)


def test_the_months_share_a_quarters_gap_as_least_squares_would():
    random = np.random.default_rng(0)
    foreseen, doubt, reported = random.normal(size=24), random.random(24), np.full(24, np.nan)
    ends = [5, 8, 14, 17]
    reported[ends] = random.normal(size=4)
    rows = np.array([np.pad(WEIGHTS, (end - 4, 23 - end)) for end in ends])
    variances = 1 / (WEIGHTS @ WEIGHTS) + doubt
    gaps = reported[ends] - rows @ foreseen
    expected = variances * (np.linalg.solve((rows * variances) @ rows.T, gaps) @ rows)
    found = Benchmark(0, reported, foreseen, np.ones(24), doubt).adjustments
    np.testing.assert_allclose(found, expected, atol=1e-12)


JANUARY = periods.month("2020-01")
ENDS = np.arange(5, 18, 3)
"""Of each quarter but the first."""


def with_a_crash(seed):
    growth = np.random.default_rng(seed).normal(size=18)
    growth[8:11] = -8, -30, 15
    return growth


def by_pandas(growth):
    months = pd.date_range("2020-01", periods=len(growth), freq="MS")
    means = np.exp(pd.Series(growth, months).cumsum() / 100).resample("QS").mean()
    return 100 * np.log(means).diff().to_numpy()[1:]


def test_a_quarters_growth_is_that_of_the_mean_level():
    np.testing.assert_allclose(quarter_growth(with_a_crash(0), ENDS), by_pandas(with_a_crash(0)))


def test_one_number_added_to_a_quarters_months_makes_it_grow_by_its_target():
    growth, targets = with_a_crash(0), np.array([1.0, np.nan, -45.0, 30.0, 0.0])
    found, given = matched(growth, ENDS, targets), ~np.isnan(targets)
    np.testing.assert_allclose(by_pandas(found)[given], targets[given], atol=1e-9)
    added = (found - growth).reshape(-1, 3)
    np.testing.assert_allclose(np.ptp(added, axis=1), 0, atol=1e-9)
    np.testing.assert_allclose(added[[0, 2]], 0, atol=1e-9)


@pytest.mark.parametrize(("frozen", "whole"), [(9, 9), (10, 12), (11, 12), (12, 12)])
def test_open_quarters_grow_as_the_model_says_whatever_froze_before_them(frozen, whole):
    """`frozen` counts the frozen months, and `whole` those before the first open quarter."""
    growth, published = with_a_crash(0), with_a_crash(1)
    state = join.State(JANUARY + frozen, tuple(published[frozen - 2 : frozen]))
    corrections = join.corrections(state, JANUARY, growth, 1.0)
    published[frozen:] = (growth + corrections)[frozen:]
    later = slice(whole // 3 - 1, None)
    np.testing.assert_allclose(by_pandas(published)[later], by_pandas(growth)[later], atol=1e-9)
    np.testing.assert_allclose(corrections[:whole], 0, atol=1e-9)


def test_a_large_step_is_closed_at_once_and_does_not_come_back():
    growth = np.full(18, 0.2)
    state = join.State(JANUARY + 9, (0.2, -8.8))
    corrections = join.corrections(state, JANUARY, growth, 1.0)
    assert corrections[9] > 5
    assert np.abs(corrections[10:]).max() < 0.3


def test_months_that_froze_as_the_model_sees_them_need_no_correction():
    growth = with_a_crash(0)
    state = join.State(JANUARY + 9, tuple(growth[7:9]))
    np.testing.assert_allclose(join.corrections(state, JANUARY, growth, 1.0), 0, atol=1e-9)
