import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import ar_select_order

from conjuncture.core.errors import InputError
from conjuncture.models.tools.forecasting.autoregression import fit_autoregression


def simulated(count=300):
    return 0.5 + lfilter([1], [1, -0.4, -0.25], np.random.default_rng(0).normal(size=count))


def test_without_outliers_order_and_forecasts_equal_statsmodels():
    values = simulated()
    expected = ar_select_order(values, 6, ic="bic").model.fit()
    fitted = fit_autoregression(values, 6)
    assert len(fitted.coefficients) == 2
    np.testing.assert_allclose(fitted.forecast(values, 5), expected.forecast(5))


def test_a_crash_and_its_rebound_barely_move_the_coefficients():
    values = simulated()
    shocked = values.copy()
    shocked[250:252] = -40, 35
    before, after = (fit_autoregression(v, 6).coefficients.sum() for v in (values, shocked))
    assert after == pytest.approx(before, abs=0.1)
    assert fit_autoregression(shocked, 6, bound=1000).coefficients.sum() < 0


def test_a_gap_at_the_edge_lengthens_the_forecast():
    values = simulated()
    fitted = fit_autoregression(values, 4)
    with_gap = fitted.forecast(np.append(values, np.nan), 2)
    np.testing.assert_allclose(with_gap, fitted.forecast(values, 3)[1:])


def test_a_short_or_constant_sample_forecasts_its_mean():
    assert fit_autoregression(np.arange(5.0), 12).forecast(np.arange(5.0), 1) == pytest.approx(2)
    assert fit_autoregression(np.ones(50), 4).forecast(np.ones(50), 1) == pytest.approx(1)


def test_three_values_are_refused():
    with pytest.raises(InputError, match="too few"):
        fit_autoregression(np.ones(3), 1)
