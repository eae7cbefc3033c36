import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.signal import lfilter
from statsmodels.api import OLS, add_constant
from statsmodels.stats.diagnostic import breaks_cusumolsresid
from statsmodels.tsa.statespace.dynamic_factor import DynamicFactor

from conjuncture.models.kinds.gdp_forecast import equation, factors
from conjuncture.models.kinds.gdp_forecast.equation import Equation
from conjuncture.models.kinds.gdp_forecast.factors import FactorModel, Likelihood
from conjuncture.models.kinds.gdp_forecast.forecaster import Forecaster
from conjuncture.models.kinds.gdp_forecast.quarters import Quarters

TRUTH = FactorModel(
    loadings=np.array([[0.5, 0], [0.1, 0.7], [0.4, 0.4], [0.3, -0.5], [0, 0.6], [-0.4, 0.2]]),
    noise_variances=np.full(6, 0.3),
    autoregression=np.array([[1.2, -0.4], [0.1, 0.2]]),
)


def simulated(quarters, seed=0):
    random = np.random.default_rng(seed)
    paths = np.column_stack(
        [lfilter([1], [1, *-lags], random.normal(size=quarters)) for lags in TRUTH.autoregression]
    )
    return paths, paths @ TRUTH.loadings.T + np.sqrt(0.3) * random.normal(size=(quarters, 6))


def test_the_likelihood_equals_statsmodels_with_a_ragged_edge():
    indicators = simulated(80)[1]
    indicators[:9, 2] = indicators[-1, 3:] = np.nan
    lags = np.hstack([np.diag(column) for column in TRUTH.autoregression.T])
    theirs = np.concatenate([TRUTH.loadings.ravel(), TRUTH.noise_variances, lags.ravel()])
    expected = DynamicFactor(indicators, k_factors=2, factor_order=2).loglike(theirs)
    assert TRUTH.filter(indicators).log_likelihood == pytest.approx(expected)


@pytest.mark.parametrize("unit_loadings", [False, True])
def test_the_gradient_equals_finite_differences(unit_loadings):
    likelihood = Likelihood(simulated(60)[1], 2, unit_loadings)
    point = likelihood.free(TRUTH)
    numerical = approx_fprime(point, lambda free: likelihood(free)[0], 1e-7)
    np.testing.assert_allclose(likelihood(point)[1], numerical, atol=1e-3)


def test_loadings_dynamics_and_order_are_recovered():
    fit = factors.fit(Likelihood(simulated(800)[1], 2, False), range(1, 5))
    assert fit.optimum.converged
    np.testing.assert_allclose(fit.model.loadings, TRUTH.loadings, atol=0.07)
    np.testing.assert_allclose(fit.model.autoregression, TRUTH.autoregression, atol=0.1)


def test_the_papers_identification_holds_the_diagonal_at_one():
    fit = factors.fit(Likelihood(simulated(200)[1], 2, True), range(1, 2))
    assert np.diag(fit.model.loadings).tolist() == [1, 1]


def test_the_papers_equation_and_its_tests_equal_statsmodels():
    paths, indicators = simulated(300)
    growth = lfilter([1], [1, -0.4], 0.5 + 0.4 * np.roll(paths[:, 0], 1) + indicators[::-1, 4])
    found = equation.specify(growth, paths, indicators, extended=False)
    wide = OLS(growth[4:], add_constant(np.column_stack([growth, paths])[3:-1])).fit()
    assert found.granger == pytest.approx(wide.pvalues[2:])
    assert found.granger[1] > 0.05
    kept = OLS(growth[4:], wide.model.exog[:, :3]).fit()
    assert [found.equation.constant, *found.equation.own] == pytest.approx(kept.params[:2])
    np.testing.assert_allclose(found.equation.factors, [[0, 0], [kept.params[2], 0]])
    assert found.cusum == pytest.approx(breaks_cusumolsresid(kept.resid, ddof=3)[1])


def test_a_shift_in_growth_fails_the_cusum_test():
    paths, indicators = simulated(200)
    growth = paths[:, 0] + indicators[::-1, 4] + 0.7 * (np.arange(200) > 100)
    assert not equation.specify(growth, paths, indicators, extended=False).passed


def test_forecasts_and_variances_equal_those_of_simulated_futures():
    # With nearly no noise the factors are known, and only the future is uncertain.
    model = FactorModel(np.eye(2), np.full(2, 1e-9), TRUTH.autoregression)
    weights = np.array([[0.5, 0.2], [0.0, -0.4]])
    forecaster = Forecaster(model, Equation(0.3, np.array([0.5]), weights, np.zeros(2), 0.25))
    past, growth = simulated(20)[0], np.ones(20)
    means, variances = forecaster.forecast(
        Quarters(0, growth, growth, past, past, 59, np.full(past.shape[1], 59), False, np.zeros(4))
    )
    random, futures = np.random.default_rng(0), [np.ones(40_000)]
    older, last = past[-2:]
    for _ in range(4):
        now = last * model.autoregression[:, 0] + older * model.autoregression[:, 1]
        now = now + random.normal(size=(40_000, 2))
        driven = now @ weights[0] + last @ weights[1] + 0.5 * random.normal(size=40_000)
        futures.append(0.3 + 0.5 * futures[-1] + driven)
        older, last = last, now
    np.testing.assert_allclose(means, np.mean(futures[1:], axis=1), atol=0.03)
    np.testing.assert_allclose(variances, np.var(futures[1:], axis=1), rtol=0.03)
