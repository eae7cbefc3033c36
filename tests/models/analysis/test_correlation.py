import numpy as np
import pytest

from conjuncture.core import periods
from conjuncture.core.series import Series, SeriesKey
from conjuncture.models.tools.analysis.correlation import correlate


def pair(ours, theirs):
    """Levels from 2000 whose quarterly growth, from the second quarter on, is as given."""
    mine, gdp = (np.exp(np.cumsum([0, *growth]) / 100) for growth in (ours, theirs))
    return (
        Series(SeriesKey("level"), 12 * 2000, np.repeat(mine, 3)),
        Series(SeriesKey("gdp", "quarterly"), 4 * 2000, gdp),
    )


def test_one_crash_makes_unrelated_series_agree_and_the_second_figure_shows_it():
    calm = np.random.default_rng(0).uniform(-1, 1, (2, 99))
    crashed = calm.copy()
    crashed[:, 80:82] = [-18, 15]
    found = correlate(*pair(*crashed))
    assert found.quarterly_averages > 0.9
    assert found.extreme_quarters == ["2020-Q2", "2020-Q3"]
    expected = np.corrcoef(np.delete(calm, [80, 81], axis=1))[0, 1]
    assert found.without_extremes.quarterly_averages == pytest.approx(expected)

    spared = correlate(*pair(*crashed), [periods.span("2020-06/2020-07")])
    assert (spared.quarters, spared.extreme_quarters) == (97, [])
    assert spared.quarterly_averages == pytest.approx(expected)
    assert spared.during_the_quarter == pytest.approx(found.without_extremes.during_the_quarter)


def test_too_few_calm_quarters_give_no_second_figure():
    growth = [0.1, -0.2, 0.3, 0.2, -20, 0.1, 0.4, -0.1, 15]
    assert correlate(*pair(growth, growth)).without_extremes is None


def test_a_seasonal_pattern_in_gdp_is_not_held_against_the_index():
    growth = np.random.default_rng(1).normal(0.5, 1, 99)
    plain, seasonal = (
        correlate(*pair(growth, growth + size * np.resize([3, 2, -1, -4], 99))) for size in (0, 1)
    )
    assert (plain.seasonally_adjusted, seasonal.seasonally_adjusted) == (False, True)
    assert plain.quarterly_averages == pytest.approx(1)
    # The moving pattern takes up a little of the noise. Left in, the seasons would give 0.37.
    assert seasonal.quarterly_averages > 0.9
