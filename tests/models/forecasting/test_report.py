import json

import numpy as np
import pytest
from scipy import stats

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.validation import validated
from conjuncture.models.tools.forecasting.accuracy import diebold_mariano
from conjuncture.models.tools.forecasting.report import (
    BacktestOptions,
    Trial,
    accuracy_report,
    overlap,
)


def trial(month, forecast, benchmark, horizon=1):
    target = periods.month(month)
    return Trial(target - horizon, horizon, target, target, forecast, benchmark, 0.0)


def test_one_step_ahead_the_corrected_test_is_the_paired_t_test():
    first, second = np.random.default_rng(0).normal(size=(2, 30))
    expected = stats.ttest_rel(first**2, second**2, alternative="less")
    test = diebold_mariano(first, second, 1)
    assert (test["statistic"], test["p_value"]) == pytest.approx(
        (expected.statistic, expected.pvalue)
    )


def test_overlapping_errors_of_equal_size_are_rejected_near_the_nominal_rate():
    shocks = np.random.default_rng(1).normal(size=(1000, 2, 103))
    errors = sum(shocks[..., lag : lag + 100] for lag in range(4))
    p_values = np.array([diebold_mariano(*pair, 4)["p_value"] for pair in errors])
    assert 0.03 < np.mean(p_values < 0.05) < 0.085


@pytest.mark.parametrize("horizon", [1, 2, 4])
@pytest.mark.parametrize("late", [0, 1, 2])
def test_a_quarter_forecast_monthly_overlaps_by_three_forecasts_a_quarter(horizon, late):
    firsts = {month: 3 * ((month - late) // 3 + horizon - 1) for month in range(120)}
    trials = [Trial(month, horizon, first, first + 2, 0, 0, 0) for month, first in firsts.items()]
    assert overlap(trials) == 3 * horizon
    assert overlap([trial for trial in trials if trial.origin % 5]) == 3 * horizon
    assert overlap(trials[2 + late :: 3]) == horizon


@pytest.mark.parametrize("horizon", [1, 6])
def test_monthly_forecasts_overlap_by_their_horizon(horizon):
    assert overlap([Trial(m, horizon, m + 1, m + horizon, 0, 0, 0) for m in range(60)]) == horizon


def test_identical_forecasts_have_no_test():
    assert diebold_mariano(np.arange(9.0), np.arange(9.0), 2) is None


def test_the_report_gives_ratios_with_and_without_the_excluded_span():
    trials = [
        trial("2019-12", 1, 2),
        trial("2020-04", 7, 2),
        trial("2021-01", 3, 1, horizon=2),
        trial("2021-02", np.nan, 1, horizon=2),
    ]
    report = accuracy_report(trials, BacktestOptions(), {"GDP": 2})
    assert report["relative_rmsfe"] == pytest.approx({"1": 2.5, "2": 3})
    assert report["excluding"]["relative_rmsfe"] == pytest.approx({"1": 0.5, "2": 3})
    assert (report["real_time"], report["pseudo_real_time"]) == (False, {"GDP": 2})
    json.dumps(report, allow_nan=False)


@pytest.mark.parametrize(
    ("span", "excluded"),
    [("none", False), (2020, True), ("2020-Q1", False), ("2019-Q4/2020-04", True)],
)
def test_a_span_is_written_in_years_quarters_or_months(span, excluded):
    assert BacktestOptions(exclude=span).excludes(trial("2020-04", 0, 0)) is excluded


@pytest.mark.parametrize("given", [{"exclude": "2021/2020"}, {"exclude": "x"}, {"start": "May"}])
def test_a_bad_option_is_named(given):
    with pytest.raises(InputError, match=f"{next(iter(given))}: .* is not a"):
        validated(BacktestOptions, given, "backtest")
