import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from conjuncture.models.tools.fitting import constraints, optimiser
from tests.support.statespace import central_differences


@given(st.lists(st.floats(-3, 3), max_size=6))
def test_every_free_point_is_a_stationary_autoregression_and_maps_back(free):
    coefficients = constraints.stationary(np.array(free))
    assert (np.abs(np.roots([1, *-coefficients])) < 1).all()
    np.testing.assert_allclose(constraints.free_of_stationary(coefficients), free, atol=1e-6)


def test_an_explosive_autoregression_is_moved_inside():
    moved = constraints.stationary(constraints.free_of_stationary(np.array([1.2, 0.1])))
    assert 0.99 < np.abs(np.roots([1, *-moved])).max() < 1


def test_a_probability_never_reaches_zero_or_one():
    extreme = constraints.probability(np.array([-1e4, 1e4]))
    assert 0 < extreme[0] < 1e-8 < 1 - 1e-8 < extreme[1] < 1
    assert np.isfinite(constraints.free_of_probability(np.array([0.0, 1.0]))).all()


def test_complex_steps_give_the_jacobian():
    point = np.array([0.3, -1.0, 0.5])
    expected = central_differences(constraints.stationary, point).T
    np.testing.assert_allclose(
        constraints.jacobian(constraints.stationary, point), expected, atol=1e-8
    )


def test_a_proportion_gets_its_textbook_estimate_and_an_idle_parameter_no_error():
    def binomial(free):
        p = constraints.probability(free[0])
        return 30 * np.log(p) + 70 * np.log(1 - p), np.array([30 - 100 * p, 0.0])

    found = optimiser.maximise(binomial, np.zeros(2), 100)
    assert found.converged
    assert found.point[0] == pytest.approx(constraints.free_of_probability(0.3), abs=1e-4)
    errors = optimiser.standard_errors(binomial, found.point, constraints.probability)
    assert errors == [pytest.approx(np.sqrt(0.3 * 0.7 / 100), rel=1e-3), None]


@pytest.mark.parametrize("value", [np.nan, 1.0])
def test_an_objective_with_no_top_does_not_converge(value):
    assert not optimiser.maximise(lambda x: (value * x[0], np.ones(1)), np.ones(1), 10, 5).converged
