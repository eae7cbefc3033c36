import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.regression.linear_model import OLS

from conjuncture.models.selection.screening.comovement import correlogram
from conjuncture.models.selection.screening.prediction import marginal_content, predictive_content
from conjuncture.models.selection.screening.unit_roots import (
    JOINT_CRITICAL_VALUE,
    seasonal_roots,
    unit_roots,
)


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def test_the_unit_root_tests_tell_noise_from_a_random_walk():
    calm, walk = unit_roots(noise(300)), unit_roots(np.cumsum(noise(300) + 0.1))
    assert calm["adf_p_value"] < 0.05 < walk["adf_p_value"]
    assert walk["kpss_p_value"] < 0.05 < calm["kpss_p_value"]


def test_the_seasonal_tests_rarely_reject_true_roots_and_reject_false_ones():
    seasonal = lfilter([1], [1, *[0] * 11, -1], noise(120, 264))
    both = [seasonal_roots(walk) for walk in np.cumsum(seasonal, axis=1)]
    assert 0.01 < np.mean([not found["seasonal_unit_root"] for found in both]) < 0.13
    assert (
        0.01 < np.mean([found["joint_statistic"] > JOINT_CRITICAL_VALUE for found in both]) < 0.13
    )
    assert not any(seasonal_roots(walk)["both_unit_roots"] for walk in seasonal[:20])


@pytest.mark.parametrize("months", [72, 264])
def test_a_fixed_pattern_is_no_seasonal_root(months):
    walks = np.cumsum(noise(20, months), axis=1) + np.resize(5 * noise(12), months)
    assert not any(seasonal_roots(walk)["seasonal_unit_root"] for walk in walks)


@pytest.mark.parametrize(("months", "horizon"), [(120, 6), (120, 12), (400, 12)])
def test_persistent_noise_is_significant_no_more_often_than_it_should_be(months, horizon):
    growth, candidates = noise(2, 300, months)
    pairs = zip(lfilter([1], [1, -0.4], growth), lfilter([1], [1, -0.9], candidates), strict=True)
    p_values = np.array([predictive_content(*pair, horizon).p_value for pair in pairs])
    assert np.mean(p_values < 0.05) < 0.08
    assert np.mean(p_values < 0.5) > 0.3


def test_a_persistent_series_that_does_lead_is_found():
    shocks, candidates = noise(2, 40, 300)
    candidates = lfilter([1], [1, -0.9], candidates)
    pairs = zip(shocks + 0.3 * np.roll(candidates, 6, axis=1), candidates, strict=True)
    assert np.mean([predictive_content(*pair, 12).p_value < 0.05 for pair in pairs]) > 0.8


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
