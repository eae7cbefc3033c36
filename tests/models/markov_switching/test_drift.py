"""The monthly update of loadings and autoregressive terms, on economies with known truth."""

import numpy as np
import pytest

from conjuncture.models.kinds.markov_switching.one_factor import drift
from tests.support.markov_switching import as_levels, one_factor, plain_economy, simulate
from tests.support.models import MODEL, stored

SHAPE, TRUTH = plain_economy()
NAMES = ("x0", "x1", "x2", "x3")


def updated(values, *, corrected=True, first=300):
    """The parameters after each month's update, starting from the true ones."""
    path = [TRUTH]
    for stop in range(first, len(values)):
        path.append(drift.update(SHAPE, values[: stop + 1], path[-1], corrected=corrected)[0])
    return path


def test_600_updates_leave_constant_parameters_near_the_truth():
    path = updated(simulate(SHAPE, TRUTH, 900, seed=0)[0])
    assert np.abs(np.array([p.loadings for p in path]) / TRUTH.loadings - 1).max() < 0.2
    assert path[-1].factor_ar == pytest.approx(TRUTH.factor_ar, abs=0.1)


def test_the_literal_form_inflates_the_loadings():
    last = updated(simulate(SHAPE, TRUTH, 400, seed=0)[0], corrected=False)[-1]
    assert (last.loadings > 1.2 * TRUTH.loadings).all()


def test_a_real_shift_in_one_loading_is_followed():
    values, factor, _ = simulate(SHAPE, TRUTH, 900, seed=0)
    values[300:, 1] += 0.4 * factor[300:]
    last = updated(values)[-1]
    np.testing.assert_allclose(last.loadings[:, 0], [0.6, 0.8, 0.5, 0.3], rtol=0.15)
    variances = drift.update(SHAPE, values, last, corrected=True)[1]
    assert variances[1:].argmax() == 1


@pytest.mark.parametrize("errors", ["autoregressive", "moving-average"])
def test_parameters_move_once_for_each_new_month(errors):
    settings = one_factor(NAMES, errors=errors, factor_order=1, starts=1)
    changes = simulate(SHAPE, TRUTH, 200, seed=1)[0]
    estimated = stored(MODEL.estimate(settings, as_levels(changes[:-1]), None).parameters)
    first = stored(MODEL.update(settings, as_levels(changes[:-1]), estimated, None))
    assert MODEL.update(settings, as_levels(1.01 * changes[:-1]), estimated, first) == first
    second = MODEL.update(settings, as_levels(changes), estimated, first)
    assert second["update"]["through"] == "1966-08"
    assert second["factor_ar"] != first["factor_ar"]
    assert second["loadings"] != first["loadings"]
    assert second["loadings"] == pytest.approx(estimated["loadings"], rel=0.15)


def test_without_updating_the_estimates_stand():
    settings = one_factor(NAMES, updating="none", starts=1)
    data = as_levels(simulate(SHAPE, TRUTH, 200, seed=1)[0])
    estimated = MODEL.estimate(settings, data, None).parameters
    assert MODEL.update(settings, data, estimated, None) == estimated
