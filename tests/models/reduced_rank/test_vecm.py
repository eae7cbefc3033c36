import numpy as np
import pytest
from statsmodels.sandbox.regression.gmm import IV2SLS
from statsmodels.tsa.vector_ar.vecm import VECM

from conjuncture.models.kinds.reduced_rank import pair as pairs
from conjuncture.models.kinds.reduced_rank.vecm import Vecm, johansen
from tests.support.reduced_rank import ORDER, changes, regression

SAMPLE = changes(2000)[0]
FITTED = regression(SAMPLE)
PROGRAM = pairs.pair_program(FITTED, 3)


def test_the_trace_test_finds_the_true_rank():
    ranks = [johansen(sample, ORDER).rank for sample in changes(600, count=100)]
    assert ranks.count(1) >= 88


def test_the_cycle_is_the_distance_from_statsmodels_far_forecast():
    levels = np.vstack([np.zeros(4), np.cumsum(SAMPLE, axis=0)])
    expected = VECM(levels[:-1], k_ar_diff=ORDER - 1, coint_rank=1, deterministic="co").fit()
    path = expected.predict(400)
    drift = path[-1] - path[-2]
    vecm, state = Vecm.of(FITTED), FITTED.past[-1]
    np.testing.assert_allclose(
        state @ vecm.cycle(), levels[-2] - (path[-1] - 400 * drift), atol=0.03
    )
    np.testing.assert_allclose(state @ vecm.ahead(3), path[2] - path[1] - drift, atol=0.01)


def test_the_factor_form_attains_the_likelihood_that_lr1_assumes():
    restricted, free = pairs.factor_form(FITTED, PROGRAM.vectors(1)), Vecm.of(FITTED)
    ratio = np.linalg.det(restricted.covariance) / np.linalg.det(free.covariance)
    assert len(FITTED.current) * np.log(ratio) == pytest.approx(PROGRAM.statistic(1))


def test_the_cycle_of_the_leading_index_leads_that_of_the_coincident_index():
    """Cubadda's Proposition 3."""
    vecm, pair = pairs.factor_form(FITTED, PROGRAM.vectors(1)), pairs.optimal_pair(PROGRAM, 1)
    expected_next = vecm.transition() @ vecm.cycle() @ pair.coincident
    np.testing.assert_allclose(expected_next, vecm.cycle() @ pair.leading, atol=1e-10)


def test_equation_22_is_two_stage_least_squares():
    pair, horizon = pairs.optimal_pair(PROGRAM, 1), 3
    instruments = FITTED.past[: 1 - horizon]
    growth = FITTED.current[horizon - 1 :] @ pair.coincident
    leading = FITTED.lagged(1)[horizon - 1 :] @ pair.leading
    expected = IV2SLS(growth, leading[:, None], instruments).fit()
    np.testing.assert_allclose(
        instruments @ pairs.single_equation(FITTED, pair, horizon),
        expected.exog_hat.ravel() * expected.params[0],
    )
