import numpy as np
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.filters.bk_filter import bkfilter

from conjuncture.models.kinds.leading import lowpass

VALUES = lfilter([1], [1, -0.5, -0.2], np.random.default_rng(0).normal(size=200))


def baxter_king(values):
    """What statsmodels' band-pass filter leaves after cycles of 2 to 5 months are taken out."""
    reach = lowpass.REACH
    return values[reach:-reach] - bkfilter(values, low=2, high=5, K=reach)


def test_the_two_sided_filter_equals_statsmodels():
    assert_allclose(np.convolve(VALUES, lowpass.two_sided_weights(5), "valid"), baxter_king(VALUES))


def test_the_one_sided_filter_equals_the_two_sided_one_on_a_series_padded_with_forecasts():
    padded = np.append(VALUES, AutoReg(VALUES, 4, trend="n").fit().forecast(lowpass.REACH))
    smoothed = lowpass.smooth(VALUES, lowpass.one_sided_weights(VALUES, 5))
    assert_allclose(smoothed[-1], baxter_king(padded)[-1])


def test_a_gap_stays_one_month_wide():
    gappy = np.where(np.arange(200) == 50, np.nan, VALUES)
    smoothed = lowpass.smooth(gappy, lowpass.one_sided_weights(gappy, 5))
    assert np.flatnonzero(np.isnan(smoothed)).tolist() == [50]
