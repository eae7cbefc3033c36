import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.stattools import ccf

from conjuncture.core.errors import InputError
from conjuncture.core.series import Series, SeriesKey
from conjuncture.models.tools.analysis.chronology import Path, Recession, recessions
from conjuncture.models.tools.analysis.comparison import DatedPath, compare

START = 1960 * 12
NOISE = np.random.default_rng(0).normal(size=(2, 720))
CYCLE = lfilter([1], [1, -0.9], NOISE[0])


def path(values, start=START, name="index"):
    series = Series(SeriesKey(name), start, np.array(values, dtype=float))
    return DatedPath(series, "growth", recessions("growth", Path(start, series.values)))


def test_cross_correlations_equal_statsmodels():
    other = np.roll(CYCLE, -3) + NOISE[1]
    found = compare(path(CYCLE), path(other)).cross_correlations
    correlations = [one.correlation for one in found]
    np.testing.assert_allclose(correlations[12:], ccf(CYCLE, other, adjusted=False)[:13])
    np.testing.assert_allclose(correlations[12::-1], ccf(other, CYCLE, adjusted=False)[:13])
    assert found[np.argmax(correlations)].lag == 3


def test_a_lead_is_measured_and_short_cycles_do_not_count():
    jitter = 2 * np.diff(NOISE[1], prepend=0)
    found = compare(path(CYCLE), path(CYCLE + jitter, START - 5)).coherency
    assert found.coherency > 0.95
    assert found.lead_months == pytest.approx(5, abs=0.7)


def test_unrelated_paths_pass_the_critical_coherency_one_time_in_twenty():
    pairs = np.random.default_rng(1).normal(size=(500, 2, 360))
    found = [compare(path(a), path(b)).coherency for a, b in pairs]
    assert 0.025 < np.mean([one.coherency > one.critical_value for one in found]) < 0.08


def test_one_shared_crash_does_not_make_unrelated_paths_alike():
    first, second = (path([*row, -100]) for row in NOISE)
    assert np.corrcoef(first.series.values, second.series.values)[0, 1] > 0.9
    assert abs(compare(first, second).cross_correlations[12].correlation) < 0.1


def test_disagreement_is_the_share_of_months_dated_otherwise():
    first, second = np.ones((2, 100))
    first[40:50], second[42:50] = -1, -1
    found = compare(path(first), path(second), [Recession(START + 39, START + 50)])
    apart = found.disagreement
    assert (apart.between, apart.first_with_reference, apart.second_with_reference) == (
        pytest.approx((0.02, 0.01, 0.03))
    )
    assert found.coherency is None


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (path(CYCLE, START + 700), "share 20 months"),
        (path(np.ones(99), name="flat"), "flat is const"),
    ],
)
def test_paths_that_cannot_be_compared_are_refused(other, message):
    with pytest.raises(InputError, match=message):
        compare(path(CYCLE), other)
