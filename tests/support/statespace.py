"""statsmodels' general state-space filter on our matrices, numerical derivatives and draws."""

import numpy as np
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother


def load_matrices(representation, system):
    representation["design"] = system.design
    representation["obs_cov"] = np.diag(system.noise_variances)
    representation["transition"] = system.transition
    representation["state_intercept"] = system.intercept
    representation["selection"] = np.eye(len(system.transition))
    representation["state_cov"] = system.shock_covariance
    representation.initialize_known(system.initial_mean, system.initial_covariance)


def general_filter(system, observations):
    count, size = system.design.shape
    # A tolerance of zero stops statsmodels from switching to a steady state.
    smoother = KalmanSmoother(count, size, tolerance=0)
    smoother.bind(np.ascontiguousarray(observations))
    load_matrices(smoother, system)
    return smoother


def central_differences(function, point, step=1e-6):
    moves = step * np.eye(len(point))
    return np.array([function(point + move) - function(point - move) for move in moves]) / (
        2 * step
    )


def simulate(system, length, random):
    """Observations and states, each with one row a period."""
    states = _draw(system.shock_covariance, length, random) + system.intercept
    states[0] = system.initial_mean + _draw(system.initial_covariance, 1, random)[0]
    for period in range(1, length):
        states[period] += system.transition @ states[period - 1]
    noise = random.standard_normal((length, len(system.design))) * np.sqrt(system.noise_variances)
    return states @ system.design.T + noise, states


def _draw(covariance, count, random):
    # The symmetric root is unique, so a seed gives the same draws with any linear algebra library.
    values, vectors = np.linalg.eigh(covariance)
    values[values < 1e-14 * values.max()] = 0.0
    root = (vectors * np.sqrt(values)) @ vectors.T
    return random.standard_normal((count, len(values))) @ root
