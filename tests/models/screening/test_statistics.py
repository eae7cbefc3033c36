import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.regression.linear_model import OLS

from conjuncture.models.screening.comovement import correlogram
from conjuncture.models.screening.prediction import marginal_content, predictive_content
from conjuncture.models.screening.unit_roots import (
    SEASONAL_CRITICAL_VALUE,
    seasonal_statistic,
    unit_roots,
)


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def test_the_unit_root_tests_tell_noise_from_a_random_walk():
    calm, walk = unit_roots(noise(300)), unit_roots(np.cumsum(noise(300) + 0.1))
    assert calm.adf_p_value < 0.05 < walk.adf_p_value
    assert walk.kpss_p_value < 0.05 < calm.kpss_p_value


def test_the_seasonal_test_rarely_rejects_a_true_root_and_rejects_a_fixed_pattern():
    walks = np.cumsum(lfilter([1], [1, *[0] * 11, -1], noise(120, 264)), axis=1)
    rejected = np.mean([seasonal_statistic(walk) < SEASONAL_CRITICAL_VALUE for walk in walks])
    assert 0.01 < rejected < 0.13
    assert not unit_roots(np.cumsum(noise(264)) + np.resize(5 * noise(12), 264)).seasonal_unit_root


@pytest.mark.parametrize("lead", [-4, 0, 9])
def test_the_peak_is_at_the_true_lead(lead):
    shocks, other = noise(2, 400)
    reference = lfilter([1], [1, -0.9], np.roll(shocks, lead) + other)
    found = correlogram(reference, lfilter([1], [1, -0.7], shocks), range(-6, 13))
    assert found.peak_lead == lead and found.peaks_clearly(0.05)
    assert found.peak == pytest.approx(0.5**0.5, abs=0.06)


def test_persistence_alone_makes_no_peak():
    pairs = lfilter([1], [1, -0.95], noise(60, 2, 300))
    assert np.mean([correlogram(*pair, range(-6, 13)).peaks_clearly(0.05) for pair in pairs]) < 0.12


def test_the_regressions_are_those_of_the_paper():
    growth, candidate = noise(2, 200)

    def fit(months, response, own, theirs):
        rows = [[1, *growth[t - np.array(own)], *candidate[t - np.array(theirs)]] for t in months]
        return OLS([response(t) for t in months], rows).fit()

    marginal = fit(range(12, 200), growth.__getitem__, range(1, 13), range(1, 7))
    expected, found = marginal.f_test(np.eye(19)[-6:]), marginal_content(growth, candidate, 6)
    assert (found.statistic, found.p_value) == pytest.approx((expected.fvalue, expected.pvalue))
    ahead = fit(range(6, 194), lambda t: growth[t + 1 : t + 7].sum(), range(6), range(7))
    assert predictive_content(growth, candidate, 6).r_squared == pytest.approx(ahead.rsquared)
