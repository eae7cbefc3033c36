import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from statsmodels.api import OLS
from statsmodels.stats.diagnostic import breaks_cusumolsresid
from statsmodels.tsa.api import VAR

from conjuncture.models.kinds.gdp_forecast import rivals
from tests.support.gdp_forecast import statsmodels_forecasts, statsmodels_var

DATA = lfilter([1], [1, -0.5], np.random.default_rng(0).normal(size=(120, 6)), axis=0) + 1
DATA[2:, 0] += 0.8 * DATA[:-2, 1]


def test_orders_forecasts_and_tests_equal_statsmodels():
    entrants = rivals.subsets(5, 5, 100)
    field = rivals.run_vars(DATA, entrants)
    assert len(entrants) == 31 and set(field.orders) == {1, 2}
    for number, subset in enumerate(entrants):
        fitted = statsmodels_var(DATA, subset)
        assert field.orders[number] == fitted.k_ar
        np.testing.assert_allclose(field.forecasts[number], statsmodels_forecasts(fitted))
        growth, design = DATA[fitted.k_ar :, 0], fitted.endog_lagged
        alone = OLS(growth, design[:, [0, *range(1, design.shape[1], fitted.neqs)]]).fit()
        ratio = 2 * (OLS(growth, design).fit().llf - alone.llf)
        assert field.granger[number] == pytest.approx(
            stats.chi2.sf(ratio, len(subset) * fitted.k_ar)
        )
        cusum = breaks_cusumolsresid(fitted.resid[:, 0], ddof=design.shape[1])[1]
        assert field.cusum[number] == pytest.approx(cusum)


def test_a_late_series_shortens_only_the_vars_that_hold_it():
    ragged = DATA.copy()
    ragged[:50, 2] = ragged[-1, 3] = np.nan
    field = rivals.run_vars(ragged, [(1,), (1, 2), (3,)])
    for row, fitted in enumerate([statsmodels_var(DATA, (1,)), statsmodels_var(DATA[50:], (1, 2))]):
        np.testing.assert_allclose(field.forecasts[row], statsmodels_forecasts(fitted))
    assert field.orders[2] == 0 and np.isnan(field.forecasts[2]).all()


def test_two_identical_indicators_do_not_stop_the_contest():
    field = rivals.run_vars(DATA[:, [0, 1, 1]], [(1,), (1, 2)])
    assert np.isfinite(field.forecasts).all()


def test_a_large_pool_enters_a_fixed_draw():
    drawn = rivals.subsets(90, 5, 200)
    assert len(set(drawn)) == 200 and drawn == rivals.subsets(90, 5, 200)
    assert rivals.possible(12, 5) == 1585  # The paper's count for France.


def test_a_bayesian_var_is_least_squares_with_the_priors_dummy_observations():
    theta, tightness = 0.2, 0.3
    free = VAR(DATA[:, :3]).fit(4)
    design, spread = free.endog_lagged, np.sqrt(np.diag(free.sigma_u))
    prior = [
        tightness / lag * (1 if source == 0 else theta * spread[0] / spread[source])
        for lag in range(1, 5)
        for source in range(3)
    ]
    dummies = np.column_stack([np.zeros(12), np.diag(spread[0] / np.array(prior))])
    posterior = OLS([*DATA[4:, 0], *np.zeros(12)], np.vstack([design, dummies])).fit().params
    tight, loose = rivals.bayesian_forecasts(DATA, (1, 2), [(theta, tightness), (1, 1e6)])
    assert tight[0] == pytest.approx(posterior @ [1, *DATA[:-5:-1, :3].ravel()])
    np.testing.assert_allclose(loose, statsmodels_forecasts(free))
