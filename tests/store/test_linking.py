import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from conjuncture.core.linking import overlay
from conjuncture.core.series import Series, SeriesKey
from tests.support.reference import us_history

KEY = SeriesKey("output")
LEVELS = 100 * np.exp(np.cumsum(np.random.default_rng(1).normal(0.002, 0.005, 120)))


def part(start, stop, factor=1.0):
    return Series(KEY, start, LEVELS[start:stop] * factor)


def growth(series):
    return np.diff(np.log(series.values))


@given(start=st.integers(1, 109), factor=st.sampled_from([0.001, 0.8, 0.93, 1.07, 1.25, 1000]))
def test_a_partial_release_on_a_new_base_keeps_growth_across_the_seam(start, factor):
    linked = overlay(part(0, 110), part(start, 111, factor))
    np.testing.assert_allclose(growth(linked), growth(part(0, 111)), atol=1e-12)
    assert linked.values[start:].tolist() == (LEVELS[start:111] * factor).tolist()


def test_a_long_partial_release_is_linked_even_if_its_base_hardly_differs():
    linked = overlay(part(0, 110), part(60, 111, 1.005))
    np.testing.assert_allclose(growth(linked), growth(part(0, 111)), atol=1e-12)


@pytest.mark.parametrize(("start", "factor"), [(107, 1.01), (109, 1.2)])
def test_a_revision_of_the_last_months_leaves_earlier_ones_as_they_were(start, factor):
    revised = overlay(part(0, 110), part(start, 110, factor))
    assert revised.values[:start].tolist() == LEVELS[:start].tolist()


def test_mending_a_slip_does_not_rescale_the_good_history():
    slipped = overlay(part(0, 108), part(108, 110, 1000))
    assert overlay(slipped, part(108, 111)).values.tolist() == LEVELS[:111].tolist()


def test_back_data_on_an_old_base_is_put_on_the_present_one():
    extended = overlay(part(40, 120), part(0, 52, 1.15))
    np.testing.assert_allclose(extended.values, LEVELS)


def test_a_correction_of_a_few_old_months_changes_only_those():
    corrected = overlay(part(0, 120), part(50, 52, 1.04))
    assert np.flatnonzero(corrected.values != LEVELS).tolist() == [50, 51]


def test_a_small_revision_of_a_noisy_rate_is_not_a_new_base():
    rate = Series(KEY, 0, np.tile([3.5, 3.6, 3.8, 3.7, 3.4], 10))
    revised = overlay(rate, Series(KEY, 48, rate.values[48:] + 0.2))
    assert revised.values[:48].tolist() == rate.values[:48].tolist()


def test_a_hole_between_two_bases_is_bridged_on_both_sides():
    holed = np.concatenate([LEVELS[:30] * 2.5, np.full(40, np.nan), LEVELS[70:] * 1.1])
    linked = overlay(part(0, 119), Series(KEY, 0, holed))
    np.testing.assert_allclose(linked.values, LEVELS * 1.1)


def test_a_series_that_crosses_zero_is_never_rescaled():
    spread = Series(KEY, 0, LEVELS - LEVELS.mean())
    later = Series(KEY, 100, 2 * spread.values[100:])
    assert overlay(spread, later).values[:100].tolist() == spread.values[:100].tolist()


@pytest.mark.parametrize("name", ["W875RX1", "CMRMTSPLx", "INDPRO", "PAYEMS"])
def test_no_real_vintage_makes_a_false_jump(name):
    history, keys = us_history(), [SeriesKey(name)]
    for moment in history.dates(keys):
        series = history.at(keys, moment)[keys[0]].through(2020 * 12)
        assert np.nanmax(np.abs(growth(series))) < 0.08
