"""Method 2's kernels, against dense algebra, enumeration and numerical derivatives."""

from itertools import product

import numpy as np
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal

from conjuncture.models.legacy.method2 import fit, inputs, switching
from conjuncture.models.legacy.method2.posterior import Equations, Posterior
from conjuncture.models.legacy.method2.system import Shape, System
from tests.support.dating import NAMES, Simulated
from tests.support.markov_switching import settings_of

WIDTH, PERSISTENCE = 6, 0.6


def small_equations(months):
    random = np.random.default_rng(0)
    design = np.vstack(
        [random.normal(size=(2, WIDTH)), [0, 0, -PERSISTENCE, 0, 1, 0], np.eye(6)[5]]
    )
    response = random.normal(size=(months, 4)) * [2, 2, 0, 0]
    precision = random.uniform(0.5, 2, size=(months, 4))
    precision[1, 0] = 0
    return Equations(design, response, precision)


def stacked(equations):
    """`[t, i, position]`: each equation on the whole path of the factors."""
    months = len(equations.response)
    rows = np.zeros((months, 4, 2 * months + WIDTH - 2))
    for t in range(months):
        rows[t, :, 2 * t : 2 * t + WIDTH] = equations.design
    return rows


def test_the_banded_posterior_is_the_dense_one():
    equations = small_equations(9)
    rows, posterior = stacked(equations), Posterior(equations)
    precision = np.einsum("tia,ti,tib->ab", rows, equations.precision, rows)
    covariance = np.linalg.inv(precision + np.diag(np.arange(len(precision)) < WIDTH - 2))
    pulls = np.einsum("tia,ti->tia", rows, equations.precision) @ covariance
    mean, target = np.einsum("tia,ti->a", pulls, equations.response), np.arange(6.0)
    np.testing.assert_allclose(posterior.means[4], mean[8:14])
    np.testing.assert_allclose(posterior.covariances[4], covariance[8:14, 8:14])
    weights = pulls[..., -WIDTH:] @ target
    np.testing.assert_allclose(posterior.weights(target), weights, atol=1e-12)
    parts = (weights * equations.response).sum(axis=0)
    np.testing.assert_allclose(posterior.parts(target)[-1], parts, atol=1e-12)


def test_the_regimes_are_close_to_those_of_enumerating_every_path():
    months, equations = 7, small_equations(7)
    transition, means = np.array([[0.9, 0.1], [0.25, 0.75]]), np.array([0.5, -1.0])
    intercepts = np.tile(means - PERSISTENCE * means[:, None], (months, 1, 1))
    chain = switching.Chain(transition, intercepts, np.outer(np.arange(months) == 3, [0, 1.0]))
    rows, seen = stacked(equations), equations.precision[:, :2] > 0
    size = rows.shape[2]
    factors = np.linalg.inv(np.vstack([np.eye(WIDTH - 2, size), rows[:, 2:].reshape(-1, size)]))
    loadings = rows[:, :2][seen] @ factors
    shocks = np.concatenate([np.ones(WIDTH - 2), 1 / equations.precision[:, 2:].ravel()])
    noise = np.diag(1 / equations.precision[:, :2][seen])
    density = multivariate_normal(cov=(loadings * shocks) @ loadings.T + noise).pdf
    paths = np.array(list(product((0, 1), repeat=months + 1)))
    shifts = intercepts[0][paths[:, :-1], paths[:, 1:]] @ loadings[:, WIDTH - 2 :: 2].T
    weights = chain.ergodic[paths[:, 0]] * transition[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    weights *= density(equations.response[:, :2][seen] - shifts) * np.exp(paths[:, 4])
    exact = weights @ paths[:, 1:] / weights.sum()
    assert np.ptp(exact) > 0.2
    np.testing.assert_allclose(switching.smooth(equations, chain).regimes[:, 1], exact, atol=0.03)


def system_of(data, **changes):
    components = [*NAMES[:3], {"series": "x3", "lags": 0, "error_order": 1}]
    settings = settings_of(components, method=2, **changes)
    calibration = inputs.calibrate(settings, data)
    return System(Shape.of(settings), inputs.prepare(settings, data, calibration), calibration)


def test_the_gradient_is_exact():
    objective = fit.Objective(system_of(Simulated.draw(0, 90).data(), anchor="gdp"))
    point = np.random.default_rng(0).normal(0.2, 0.3, objective.system.shape.used.sum())
    numerical = approx_fprime(point, lambda x: objective(x)[0], 1e-7)
    np.testing.assert_allclose(objective(point)[1], numerical, rtol=1e-3, atol=1e-3)
