"""The random-walk regression against generalised least squares, which it must equal."""

import numpy as np
import pytest

from conjuncture.models.tools import updating
from conjuncture.models.tools.updating import IndexPath

MONTHS = 80


def lagged(values, count):
    return np.column_stack([np.roll(values, lag) for lag in range(count)])


def test_with_lagged_loadings_in_the_state_it_is_generalised_least_squares():
    random, term, variance, gain = np.random.default_rng(0), 0.6, 0.5, 0.1
    index = lagged(random.normal(size=MONTHS).cumsum(), 2)
    component = 0.7 * index[:, 0] + random.normal(size=MONTHS)
    found = updating.update_loadings(
        component, IndexPath(index), np.array([term]), variance, gains=[gain]
    )

    # Equation 12, on the loadings of all the months at once.
    design = (np.diag(index[:, 0]) - term * np.diag(index[1:, 1], -1))[1:]
    response = component[1:] - term * component[:-1]
    walk = found.variance * np.minimum.outer(*[np.arange(1, MONTHS + 1)] * 2)
    precision = np.linalg.inv(design @ walk @ design.T + variance * np.eye(MONTHS - 1))
    level = design.sum(axis=1)
    start = level @ precision @ response / (level @ precision @ level)
    expected = start + walk[-1] @ design.T @ precision @ (response - level * start)
    assert found.variance > 0
    assert found.coefficients == pytest.approx([expected], abs=1e-9)


def test_the_correction_adds_the_covariance_to_the_second_moments():
    random = np.random.default_rng(1)
    means, root = random.normal(size=(MONTHS, 3)), random.normal(size=(3, 2))
    singular = root @ root.T
    index = IndexPath(means, np.tile(singular, (MONTHS, 1, 1)))
    found = updating.update_autoregression(index, 0.3, 2, gains=[0.0])
    centred = means - [0.3, 0, 0]
    moments = centred.T @ centred + MONTHS * singular
    assert found.coefficients == pytest.approx(np.linalg.solve(moments[1:, 1:], moments[1:, 0]))


@pytest.mark.parametrize("step", [0.0, 0.01, 0.04])
def test_the_variance_of_the_drift_is_estimated(step):
    random = np.random.default_rng(2)
    index, loading = random.normal(size=3000), 1 + step * random.normal(size=3000).cumsum()
    component = loading * index + random.normal(size=3000)
    component[100:150] = np.nan
    gains = [0, *0.0025 * 2 ** np.arange(6)]
    found = updating.update_loadings(
        component, IndexPath(index[:, None]), np.empty(0), 1.0, gains=gains
    )
    assert np.sqrt(found.variance) == pytest.approx(step, rel=0.4, abs=0.003)
    assert found.coefficients[0] == pytest.approx(loading[-1], abs=0.05 + 2.5 * np.sqrt(step))


@pytest.mark.parametrize(
    ("component", "index"),
    [
        (np.nan, np.arange(2.0 * MONTHS).reshape(-1, 2)),
        (1.0, np.zeros((MONTHS, 2))),
        (1.0, np.ones((MONTHS, 2))),
    ],
    ids=["no data", "no index", "collinear"],
)
def test_data_that_cannot_tell_give_no_update(component, index):
    assert (
        updating.update_loadings(np.full(MONTHS, component), IndexPath(index), np.empty(0), 1.0, 1)
        is None
    )
