"""Each rule for "the other series moved too", beside a plain count of them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from conjuncture.models.tools import common_moves

MOVES = st.sampled_from([-30.0, -4.5, -3.0, -2.5, 0.0, 1.0, 2.5, 3.0, 4.0, 4.5, 30.0])
SIZES = st.sampled_from([-300.0, -50.0, -5.0, 5.0, 50.0, 70.0])


@given(SIZES, st.lists(MOVES, min_size=1, max_size=12))
def test_a_release_needs_a_shock_of_either_sign_in_a_fifth_of_the_others(size, others):
    shocks = np.abs(others)
    expected = 5 * (shocks > 4).sum() >= len(others) and abs(size) < min(15 * shocks.max(), 250)
    assert common_moves.in_release(size, np.array(others)) == expected


@given(SIZES, st.lists(MOVES | st.just(np.nan), max_size=12))
def test_a_run_needs_a_shock_the_same_way_in_a_third_of_those_that_reported(size, others):
    shocked = [move > max(2.5, abs(size) / 15) for move in others if not np.isnan(move)]
    expected = any(shocked) and 3 * sum(shocked) >= len(shocked)
    assert common_moves.in_run(size, np.array(others)) == expected


@pytest.mark.parametrize(
    ("month", "fall", "rise"),
    [
        ([-9, 0, 0, 0], 0, 0),
        ([-9, -4, 0, 0], 1.5, 0),
        ([-9, -4, 0, 0, 0], 0, 0),
        ([-9, -4, 3, 5, np.nan], 1.5, 0.5),
        ([-9, np.nan], 0, 0),
    ],
)
def test_the_model_measures_how_far_a_third_of_the_others_went(month, fall, rise):
    assert common_moves.in_model(np.array([month], dtype=float)) == (fall, rise)
