"""The joint system against statsmodels, against the paper's equations, and its gradient."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.stats import multivariate_normal
from statsmodels.tsa.arima_process import arma_acovf

from conjuncture.models.kinds.leading.estimation import plan
from conjuncture.models.kinds.nieto_melo import likelihood
from conjuncture.models.kinds.nieto_melo.identification import regress_with_ar_errors
from conjuncture.models.kinds.nieto_melo.search import fit_coincident
from conjuncture.models.kinds.nieto_melo.system import Coefficients, state_space
from conjuncture.models.tools import statespace
from tests.support.models import altered
from tests.support.nieto_melo import LEAD, definition, economy, with_value
from tests.support.statespace import central_differences, general_filter


@pytest.fixture(scope="module", params=["coincident", "joint"])
def problem(request):
    """With a hole in each kind of series, and a ragged edge."""
    data, _ = economy(120, lead=LEAD)
    data = altered(data, "sales", with_value([40, 41, 118, 119], np.nan))
    data = altered(data, "orders", with_value([70, 119], np.nan))
    settings = definition("leading", trend="common", index_lags=2, leading_lags=3, loadings="joint")
    coincident = fit_coincident(settings, data)
    joint = request.param == "joint"
    return plan(settings, data, coincident).problem if joint else coincident.fit.problem


def test_the_likelihood_equals_statsmodels_on_the_same_matrices(problem):
    found = likelihood.fit(problem)
    expected = general_filter(found.system, problem.observations).loglike()
    assert found.filtered.log_likelihood == pytest.approx(expected, rel=0, abs=1e-8)


def test_the_gradient_equals_numerical_derivatives(problem):
    point = problem.point(problem.layout.shape)
    expected = central_differences(lambda at: problem.objective(at)[0], point, step=1e-5)
    assert_allclose(problem.objective(point)[1], expected, rtol=1e-4, atol=2e-3)


def test_the_fit_ends_above_its_start_where_the_gradient_vanishes(problem):
    found = likelihood.fit(problem).optimum
    assert found.converged
    assert found.value > problem.objective(problem.point(problem.layout.shape))[0]
    assert_allclose(problem.objective(found.point)[1] / len(problem.observations), 0, atol=2e-3)


def test_levels_have_the_likelihood_of_the_differences_in_equation_1():
    """Up to a constant for the diffuse start. The density is built without any filter."""
    months, terms = 30, (np.array([0.8]), np.array([0.5, 0.3]))
    levels = np.cumsum(np.random.default_rng(0).normal(size=(months, 2)), axis=0)
    difference = np.diff(np.eye(months), axis=0)

    def gap(loadings, variances):
        covariance = np.kron(np.outer(loadings, loadings), np.eye(months - 1))
        for own, variance, place in zip(terms, variances, np.eye(2), strict=True):
            errors = toeplitz(arma_acovf(np.append(1, -own), [1], months, variance))
            covariance += np.kron(np.diag(place), difference @ errors @ difference.T)
        direct = multivariate_normal(cov=covariance).logpdf((difference @ levels).T.ravel())
        model = Coefficients(loadings, variances, terms, np.zeros((1, 2)), 1, np.empty((0, 0)))
        return direct - statespace.kalman_filter(state_space(model), levels).log_likelihood

    first = gap(np.array([0.9, 0.4]), np.array([0.5, 1.0]))
    assert gap(np.array([0.2, 1.1]), np.array([1.5, 0.3])) == pytest.approx(first, abs=1e-3)


def test_held_loadings_move_only_by_a_common_scale(problem):
    start = problem.layout.shape
    found = likelihood.fit(replace(problem, holds_components=True)).coefficients
    assert np.ptp(found.loadings / start.loadings) < 1e-9
    assert_allclose(found.error_variances, start.error_variances)


def test_the_first_step_finds_the_errors_order_and_terms_given_the_true_index():
    data, growth = economy(3000)
    jobs = next(series.values for key, series in data.items() if key.name == "jobs")
    found = regress_with_ar_errors(100 * np.log(jobs) - 0.2 * np.arange(3000), np.cumsum(growth), 2)
    assert found.loading == pytest.approx(0.4, abs=0.02)
    assert_allclose(found.autoregression, [1.2, -0.25], atol=0.04)
