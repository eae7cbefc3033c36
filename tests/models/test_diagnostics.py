import json

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.stats.diagnostic import acorr_ljungbox

from conjuncture.core import periods
from conjuncture.models.tools import diagnostics

START = periods.month("2000-01")


@pytest.fixture
def noise():
    return np.random.default_rng(1).normal(size=240)


def test_ljung_box_equals_statsmodels(noise):
    expected = acorr_ljungbox(noise, lags=[12]).iloc[0]
    ours = diagnostics.ljung_box(noise)
    assert_allclose([ours.statistic, ours.p_value], [expected.lb_stat, expected.lb_pvalue])


def test_cusums_and_their_bands_equal_statsmodels(noise):
    fit = sm.RecursiveLS(noise, np.ones(len(noise))).fit()
    errors = fit.resid_recursive[1:]
    points = np.arange(2, len(noise) + 1)
    plain, squares = diagnostics.cusum(errors), diagnostics.cusum_of_squares(errors)
    assert_allclose(plain.values, fit.cusum)
    assert_allclose(squares.values, fit.cusum_squares)
    _, upper = fit._cusum_significance_bounds(0.05, points=points)
    assert_allclose(plain.half_width, upper, rtol=3e-3)
    _, upper = fit._cusum_squares_significance_bounds(0.05, points=points)
    assert_allclose(squares.centre + squares.half_width, upper)


def test_aic_equals_statsmodels(noise):
    fit = sm.OLS(noise[1:], sm.add_constant(noise[:-1])).fit()
    assert diagnostics.aic(fit.llf, 2) == pytest.approx(fit.aic)


def test_sound_errors_fail_each_test_about_one_time_in_twenty():
    table = np.random.default_rng(0).normal(size=(240, 600))
    found = diagnostics.report(-1.0, 3, table, list(map(str, range(600))), START)["residuals"]
    for test in ("ljung_box", "cusum", "cusum_of_squares"):
        assert 0.02 < np.mean([not series[test]["passed"] for series in found.values()]) < 0.08


def test_each_test_catches_its_own_fault(noise):
    late = np.arange(len(noise)) >= 120
    columns = {
        "ljung_box": noise + 0.7 * np.roll(noise, 1),
        "cusum": noise + late,
        "cusum_of_squares": noise * (1 + 2 * late),
    }
    table = np.column_stack(list(columns.values()))
    found = diagnostics.report(-1.0, 3, table, list(columns), START)["residuals"]
    for test in ("ljung_box", "cusum", "cusum_of_squares"):
        assert not found[test][test]["passed"]
    assert found["cusum_of_squares"]["cusum_of_squares"]["largest_at"][:4] in ("2009", "2010")


def test_gaps_and_empty_series_leave_a_report_that_can_be_stored(noise):
    noise[::3] = np.nan
    table = np.column_stack([noise, np.full(240, np.nan), np.zeros(240)])
    found = diagnostics.report(-1.0, 3, table, ["gaps", "empty", "flat"], START)
    assert json.loads(json.dumps(found, allow_nan=False)) == found
    assert found["residuals"]["gaps"]["observations"] == 160
    assert found["residuals"]["empty"] is found["residuals"]["flat"] is None
