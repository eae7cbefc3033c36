import numpy as np
import pytest
from numpy.testing import assert_allclose

from conjuncture.models.tools import statespace as ss
from tests.support.statespace import general_filter, simulate

EXACT = {"rtol": 0, "atol": 1e-8}
STATES = range(6)


@pytest.fixture(params=[0, 1, 2])
def case(request):
    """A sparse system with singular shocks and a noiseless series, and data with gaps."""
    random = np.random.default_rng(request.param)
    transition = random.normal(size=(6, 6)) * (random.random((6, 6)) < 0.5)
    transition *= 0.9 / np.abs(np.linalg.eigvals(transition)).max()
    design = random.normal(size=(3, 6)) * (random.random((3, 6)) < 0.6) + np.eye(3, 6)
    shocks, start = random.normal(size=(6, 4)), random.normal(size=(6, 6))
    system = ss.System(
        design=design,
        noise_variances=np.array([0.5, 0.0, 1.5]),
        transition=transition,
        intercept=random.normal(size=6),
        shock_covariance=shocks @ shocks.T,
        initial_mean=random.normal(size=6),
        initial_covariance=start @ start.T,
    )
    observations, _ = simulate(system, 40, random)
    observations[random.random(observations.shape) < 0.2] = np.nan
    observations[7] = np.nan
    return system, observations


def slope(system, name, log_likelihood):
    """A random direction in one matrix, and the numerical derivative along it."""
    matrix = getattr(system, name)
    direction = np.random.default_rng(9).normal(size=matrix.shape)
    if name.endswith("covariance"):
        direction += direction.T
    up, down = (system._replace(**{name: matrix + h * direction}) for h in (1e-6, -1e-6))
    return direction, (log_likelihood(up) - log_likelihood(down)) / 2e-6


def test_filter_and_smoother_equal_statsmodels(case):
    expected = general_filter(*case).smooth()
    filtered = ss.kalman_filter(*case)
    smoothed = ss.smooth(case[0], filtered)
    assert_allclose(filtered.log_likelihood, expected.llf_obs.sum(), **EXACT)
    assert_allclose(filtered.means, expected.filtered_state.T, **EXACT)
    assert_allclose(filtered.covariances, expected.filtered_state_cov.T, **EXACT)
    assert_allclose(smoothed.means, expected.smoothed_state.T, **EXACT)
    assert_allclose(smoothed.covariances, expected.smoothed_state_cov.T, **EXACT)
    assert_allclose(ss.smoothed_means(case[0], filtered), expected.smoothed_state.T, **EXACT)


def test_a_series_part_is_what_the_smoothed_state_loses_without_it(case):
    system, observations = case
    parts = ss.smoothed_parts(system, ss.kalman_filter(*case), observations, state=2)
    whole = general_filter(*case).smooth().smoothed_state[2]
    for series, kept in enumerate(1 - np.eye(3)):
        without = general_filter(system, observations * kept).smooth().smoothed_state[2]
        assert_allclose(parts[:, series], whole - without, **EXACT)


def test_standardised_innovations_equal_statsmodels_and_keep_the_gaps(case):
    ours = ss.kalman_filter(*case).standardised_innovations
    expected = general_filter(*case).filter().standardized_forecasts_error.T
    complete = ~np.isnan(case[1]).any(axis=1)
    assert_allclose(ours[complete], expected[complete], **EXACT)
    assert (np.isnan(ours) == np.isnan(case[1])).all()


@pytest.mark.parametrize("name", ss.System._fields)
def test_gradient_equals_numerical_derivatives(case, name):
    system, observations = case
    direction, expected = slope(
        system, name, lambda moved: ss.kalman_filter(moved, observations).log_likelihood
    )
    gradient = getattr(ss.score(*case, STATES, STATES)[1], name)
    assert np.sum(gradient * direction) == pytest.approx(expected, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("name", ["transition", "intercept", "shock_covariance"])
def test_gradient_follows_a_stationary_start(case, name):
    system, observations = ss.with_stationary_start(case[0]), case[1]

    def log_likelihood(moved):
        general = general_filter(moved, observations)
        general.initialize_stationary()
        return general.loglike()

    direction, expected = slope(system, name, log_likelihood)
    value, by_system = ss.score(system, observations, STATES, STATES)
    gradient = getattr(ss.through_stationary_start(system, by_system), name)
    assert_allclose(value, log_likelihood(system), **EXACT)
    assert np.sum(gradient * direction) == pytest.approx(expected, rel=1e-5, abs=1e-6)


def test_a_partial_gradient_equals_those_parts_of_the_whole(case):
    whole = ss.score(*case, STATES, STATES)[1]
    part = ss.score(*case, columns=[1, 4], rows=[2])[1]
    assert_allclose(part.design[:, [1, 4]], whole.design[:, [1, 4]])
    assert_allclose(part.transition[2], whole.transition[2])


def test_a_long_simulation_has_the_stationary_moments(case):
    system = ss.with_stationary_start(case[0])
    _, states = simulate(system, 20_000, np.random.default_rng(0))
    spread = np.sqrt(np.diag(system.initial_covariance))
    assert_allclose((states.mean(axis=0) - system.initial_mean) / spread, 0, atol=0.1)
    assert_allclose(states.std(axis=0), spread, rtol=0.06)


def test_an_observation_without_variance_has_no_likelihood(case):
    system = case[0]._replace(design=np.zeros((3, 6)))
    assert ss.kalman_filter(system, case[1]).log_likelihood == -np.inf


def test_observations_of_the_wrong_width_are_refused(case):
    with pytest.raises(ValueError, match="design"):
        ss.kalman_filter(case[0], case[1][:, :2])


def test_a_unit_root_is_not_stable():
    assert ss.is_stable(np.array([[0.99]]))
    assert not ss.is_stable(np.array([[1.0]]))
