"""Section 3.2: this month's loadings and autoregression, from the index as last month's saw it."""

from dataclasses import replace

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.nieto_melo.settings import Settings
from conjuncture.models.kinds.nieto_melo.system import GROWTH, Coefficients, Layout, is_stationary
from conjuncture.models.tools import statespace
from conjuncture.models.tools.updating import IndexPath, update_autoregression, update_loadings


def updated(
    settings: Settings, levels: Floats, last: Coefficients, quiet: np.ndarray
) -> Coefficients:
    """A coefficient keeps its value if the data cannot tell, or if the new one is unusable."""
    depth = max(last.index_lags + 1, *map(len, last.error_autoregressions))
    padding = ((0, 0), (0, depth - last.index_lags))
    deep = replace(last, dynamics=np.pad(last.dynamics, padding), index_lags=depth)
    centred, filtered = _filter_with_known_constants(deep, levels)

    def path(reading: Floats) -> IndexPath:
        means = filtered.means[:, : depth + 1] @ reading.T
        covariances = reading @ filtered.covariances[:, : depth + 1, : depth + 1] @ reading.T
        return IndexPath(means, covariances if settings.updating == "corrected" else None)

    loadings = _loadings(centred, path(_levels_from_state(depth)), last, quiet)
    growth = path(np.eye(depth + 1)[GROWTH : GROWTH + settings.factor_order + 1])
    moved = replace(last, dynamics=_dynamics(growth, last, settings.factor_order))
    return replace(moved if is_stationary(moved) else last, loadings=loadings)


def _filter_with_known_constants(
    coefficients: Coefficients, levels: Floats
) -> tuple[Floats, statespace.Filtered]:
    """Equation 12 takes beta as known. Doubt about it would count as error in the index."""
    layout = Layout(coefficients)
    system = layout.system(coefficients)
    centred = levels - statespace.kalman_filter(system, levels).means[-1, layout.constants]
    initial = system.initial_covariance.copy()
    initial[layout.constants, layout.constants] = 0.0
    return centred, statespace.kalman_filter(system._replace(initial_covariance=initial), centred)


def _levels_from_state(depth: int) -> Floats:
    """C(t), C(t-1) and so on, from C(t-1), dC(t), dC(t-1) and so on."""
    reading = -np.tri(depth + 1)
    reading[:, 0], reading[:, GROWTH] = 1.0, np.eye(depth + 1)[0]
    return reading


def _loadings(levels: Floats, index: IndexPath, last: Coefficients, quiet: np.ndarray) -> Floats:
    loadings = last.loadings.copy()
    for i, terms in enumerate(last.error_autoregressions):
        if drift := update_loadings(levels[:, i], index, terms, last.error_variances[i]):
            loadings[i] = max(drift.coefficients[0], 0.0)
    loadings[quiet] = 0.0
    return loadings if loadings.any() else last.loadings


def _dynamics(growth: IndexPath, last: Coefficients, order: int) -> Floats:
    dynamics = last.dynamics.copy()
    if order and (drift := update_autoregression(growth, dynamics[0, 0], order)):
        dynamics[0, 1:] = drift.coefficients
    return dynamics
