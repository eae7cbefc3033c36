"""statsmodels' general state-space filter on our matrices, and numerical derivatives."""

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
