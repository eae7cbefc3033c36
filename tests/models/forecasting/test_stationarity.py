import numpy as np
import pytest
from scipy.signal import lfilter

from conjuncture.core.series import Series, SeriesKey
from conjuncture.models.tools.forecasting.indicator import Indicator
from conjuncture.models.tools.forecasting.stationarity import settle

KEY = SeriesKey("x")
NOISE = np.random.default_rng(0).normal(size=480)


@pytest.mark.parametrize(
    ("values", "transform"),
    [
        (lfilter([1], [1, -0.8], NOISE), "rate"),
        (50 + lfilter([1], [1, -0.8], NOISE), "log-level"),
        (np.cumsum(NOISE), "difference"),
        (100 * np.exp(np.cumsum(NOISE + 0.2) / 100), "log-difference"),
        (np.arange(480) / 50 + NOISE, "difference"),
        (np.cumsum(np.cumsum(NOISE + 0.1)) - 50, "second-difference"),
    ],
)
def test_a_series_is_differenced_until_it_is_stationary(values, transform):
    forms = settle([Indicator(series="x")], {KEY: Series(KEY, 24000, values)}, 2)
    assert forms.transforms == {"x": transform}


def test_only_a_short_hole_is_bridged():
    values = np.arange(60.0)
    values[10:13] = values[30:40] = np.nan
    indicator = Indicator(series="x", transform="difference", seasonal="none")
    data = {KEY: Series(KEY, 24000, values)}
    levels = settle([indicator], data, 1).levels(indicator, data).values
    assert levels[10:13].tolist() == [10, 11, 12]
    assert np.isnan(levels[30:40]).all()
