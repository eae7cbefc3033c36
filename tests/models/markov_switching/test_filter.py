"""The filter, its gradient and its smoothers against independent results."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, special, stats
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from conjuncture.core.errors import LimitError
from conjuncture.models.kinds.markov_switching.one_factor import (
    moments,
    priors,
    schedule,
    smoothing,
)
from conjuncture.models.kinds.markov_switching.one_factor.likelihood import Likelihood
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Shape
from tests.support import markov_switching as support
from tests.support.reference import reference
from tests.support.statespace import central_differences

SHAPES = {
    "autoregressive": Shape(2, (0, 1, 3), (2, 0, 3)),
    "moving-average": Shape(3, (0, 3, 1), (1, 2, 0), moving_average=True),
    "static": Shape(0, (0, 0, 0), (0, 0, 0)),
    "long-errors": Shape(0, (0, 0, 0), (4, 1, 2), moving_average=True),
}
each_shape = pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)


def example(shape, months=70):
    """Random parameters, and data with a late start, holes of every length and a ragged edge."""
    random = np.random.default_rng(1)
    parameters = shape.constrain(random.normal(scale=0.6, size=len(shape.places[0])))
    values = random.normal(size=(months, 3))
    values[random.random(values.shape) < 0.15] = np.nan
    values[:9, 1] = values[20:33, 0] = values[40] = values[-3:, 2] = np.nan
    return parameters, values


def kalman(shape, p, values, intercepts):
    """statsmodels' smoother on the textbook state: lags of the factor, then of every error."""
    lags, order = max(shape.factor_order, *shape.lags) + 1, max(shape.error_orders) + 1
    blocks = [np.eye(lags, k=-1), *(np.eye(order, k=-1) for _ in p.loadings)]
    blocks[0][0, : shape.factor_order] = p.factor_ar
    design = np.zeros((3, lags + 3 * order))
    design[:, : p.loadings.shape[1]] = p.loadings
    heads = lags + order * np.arange(3)
    for i, head in enumerate(heads):
        design[i, head] = 1
        row = design[i, head + 1 : head + order] if shape.moving_average else blocks[i + 1][0, :-1]
        row[:] = p.error_terms[i]
    transition = linalg.block_diag(*blocks)
    shocks, intercept = np.zeros(len(transition)), np.zeros((len(transition), len(values)))
    shocks[[0, *heads]] = [1, *p.error_variances]
    intercept[0, :-1] = intercepts[1:]
    model = KalmanSmoother(3, len(transition), tolerance=0)
    model.bind(np.ascontiguousarray(values))
    model["design"], model["transition"], model["state_intercept"] = design, transition, intercept
    model["selection"], model["state_cov"] = np.eye(len(transition)), np.diag(shocks)
    mean = np.zeros(len(transition))
    mean[:lags] = intercepts[0] / (1 - p.factor_ar.sum())
    model.initialize_known(mean, linalg.solve_discrete_lyapunov(transition, np.diag(shocks)))
    return model.smooth()


def test_the_likelihood_at_kim_and_nelsons_optimum_is_theirs():
    parameters, reported = support.kim_nelson_estimates("optimized_nonstd")
    filtered = Likelihood(support.KIM_NELSON_SHAPE, support.kim_nelson_changes()).filter(parameters)
    assert filtered.log_likelihood == pytest.approx(reported, abs=0.01)


def test_both_probability_paths_at_their_start_values_are_theirs():
    parameters, _ = support.kim_nelson_estimates("start_nonstd")
    path = reference("data/kim-nelson/output-at-start-values.csv")
    theirs = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2))
    filtered = Likelihood(support.KIM_NELSON_SHAPE, support.kim_nelson_changes()).filter(parameters)
    smoothed = smoothing.recession_probabilities(filtered, parameters)
    recession = filtered.pairs[1:, :, 0].sum(axis=1)
    np.testing.assert_allclose(np.column_stack([recession, smoothed]), theirs, atol=0.001)


@each_shape
def test_with_equal_regimes_it_is_the_kalman_filter(shape):
    parameters, values = example(shape)
    parameters = replace(parameters, intercepts=np.array([0.4, 0.4]))
    theirs = kalman(shape, parameters, values, np.full(len(values), 0.4))
    likelihood = Likelihood(shape, values)
    filtered = likelihood.filter(parameters)
    path = moments.factor_path(shape, filtered)
    close = {"atol": 1e-8, "rtol": 0}
    np.testing.assert_allclose(filtered.log_densities[1:], theirs.llf_obs, **close)
    np.testing.assert_allclose(path.means[:, 0], theirs.filtered_state[0], **close)
    np.testing.assert_allclose(path.covariances[:, 0, 0], theirs.filtered_state_cov[0, 0], **close)
    errors = moments.innovations(likelihood.schedule, filtered, parameters)
    complete = ~np.isnan(values).any(axis=1)
    np.testing.assert_allclose(
        errors[complete], theirs.standardized_forecasts_error.T[complete], **close
    )


@each_shape
def test_the_factors_parts_are_the_kalman_smoother_on_each_input_alone(shape):
    p, values = example(shape)
    recession = np.random.default_rng(2).random(len(values))
    parts = smoothing.factor_parts(shape, schedule.plan(shape, values), p, recession)
    intercepts = p.intercepts @ [recession, 1 - recession]
    inputs = [(0 * values, intercepts), *((values * alone, 0 * intercepts) for alone in np.eye(3))]
    theirs = [kalman(shape, p, *given).smoothed_state[0] for given in inputs]
    np.testing.assert_allclose(parts.T, theirs, atol=1e-8)


def test_the_weights_rebuild_the_filtered_factor():
    shape, p = support.plain_economy(3)
    values = support.simulate(shape, p, 100, seed=1)[0]
    rebuilt = np.sum(smoothing.weights(shape, p, 30).T * values[:-31:-1])
    theirs = kalman(shape, p, values, np.zeros(100)).filtered_state[0, -1]
    assert rebuilt == pytest.approx(theirs, abs=1e-8)


def test_without_dynamics_it_equals_the_sum_over_every_path_of_regimes():
    shape, months = SHAPES["static"], 8
    p, values = example(shape)[0], np.random.default_rng(3).normal(size=(months, 3))
    covariance = p.loadings @ p.loadings.T + np.diag(p.error_variances)
    densities = np.array(
        [
            stats.multivariate_normal(p.loadings[:, 0] * mu, covariance).logpdf(values)
            for mu in p.intercepts
        ]
    )
    paths = np.array(list(itertools.product((0, 1), repeat=months)))
    logs = np.log(p.ergodic[paths[:, 0]] * p.transition[paths[:, :-1], paths[:, 1:]].prod(axis=1))
    logs += densities[paths, np.arange(months)].sum(axis=1)
    filtered = Likelihood(shape, values).filter(p)
    assert filtered.log_densities.sum() == pytest.approx(special.logsumexp(logs), abs=1e-10)
    smoothed = smoothing.recession_probabilities(filtered, p)
    np.testing.assert_allclose(smoothed, special.softmax(logs) @ (paths == 0), atol=1e-10)


@each_shape
@pytest.mark.parametrize("prior", [None, priors.switching])
def test_the_gradient_is_the_slope_of_the_objective(shape, prior):
    parameters, values = example(shape)
    likelihood, point = Likelihood(shape, values, prior), shape.free(parameters)
    slopes = central_differences(lambda free: likelihood(free)[0], point)
    np.testing.assert_allclose(likelihood(point)[1], slopes, atol=1e-5, rtol=1e-6)


def test_a_month_hundreds_of_deviations_out_leaves_everything_finite():
    shape, p = support.plain_economy(200)
    p = replace(p, error_variances=p.error_variances / 100)
    values = support.simulate(shape, p, 30, seed=0)[0]
    values[10] -= 500
    likelihood = Likelihood(shape, values)
    value, gradient = likelihood(shape.free(p))
    smoothed = smoothing.recession_probabilities(likelihood.filter(p), p)
    assert np.isfinite([value, *gradient, *smoothed]).all()
    assert smoothed[10] == pytest.approx(1)


def test_a_gap_enlarges_the_state_only_while_it_is_recent():
    shape, values = Shape(0, (0, 0), (2, 2)), np.ones((20, 2))
    values[:4, 0] = values[10, 1] = values[-2:, 1] = np.nan
    extra = schedule.plan(shape, values).sizes[1:] - shape.memory
    assert np.flatnonzero(extra).tolist() == [10, 11, 12]


def test_a_state_too_large_for_memory_is_refused():
    with pytest.raises(LimitError, match="autoregressive errors"):
        schedule.plan(Shape(0, (0,) * 200, (4,) * 200, moving_average=True), np.ones((600, 200)))
