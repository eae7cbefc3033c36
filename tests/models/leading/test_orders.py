import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

from conjuncture.models.kinds.leading.orders import choose
from tests.support.nieto_melo import definition


@pytest.fixture
def series():
    """Growth that follows the first leading series by five months."""
    shocks = np.random.default_rng(0).normal(size=(240, 3))
    shocks[:, 0] = lfilter([1], [1, -0.3], shocks[:, 0] + 2 * np.roll(shocks[:, 1], 5))
    return shocks


def test_the_search_finds_the_lags_that_the_lead_needs(series):
    settings = definition("leading", leading_lags=[1, 2, 3, 6], shrinkage=[0, 1e5])
    orders, _ = choose(settings, series, np.ones(240, dtype=bool))
    assert (orders.leading_lags, orders.shrinkage) == (6, 0)


def test_the_rolling_error_equals_that_of_statsmodels_var_refitted_each_year(series):
    lags = dict.fromkeys(["index_lags", "leading_lags", "feedback_lags", "own_lags"], 2)
    settings = definition("leading", shrinkage=0, window=100, **lags)
    errors = []
    for first in range(120, 235):
        refit = first - (first - 120) % 12
        ahead = VAR(series[refit - 102 : refit]).fit(2).forecast(series[first - 2 : first], 6)
        errors.append(np.sum(series[first : first + 6, 0] - ahead[:, 0]))
    _, tried = choose(settings, series, np.ones(240, dtype=bool))
    assert list(tried.values()) == pytest.approx([np.sqrt(np.mean(np.square(errors)))])
