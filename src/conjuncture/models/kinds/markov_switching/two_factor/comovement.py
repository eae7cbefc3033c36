"""Whether series move together, judged without a model.

Arrays are by month and series, in standard deviations, with NaN for gaps. Chance is measured by
Bartlett's formula, which allows for each series' own persistence. So a series that is smoothed at
its source counts for the few independent moves that it has.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from conjuncture.core.series import Floats

_CYCLE_MONTHS = 6
_LAGS = 24
_CONTRARY = -2.0


def strength(values: Floats) -> float:
    """The sum of all correlations, in standard deviations of chance: by month or by half-year."""
    pairs = (_correlations(x) for x in (values, _sums(values)))
    return max(float(r.sum() / np.sqrt(2 * variances.sum() + 1e-12)) for r, variances in pairs)


def directions(values: Floats, weights: Floats) -> Floats:
    """Minus one for each series that clearly moves against the upright ones, and otherwise one.

    Upright is the side that most of the weighted series are on. The weights only break a tie.
    """
    correlations, variances = _correlations(_sums(values))
    leading = np.linalg.eigh(correlations)[1][:, -1]
    signs = np.where(leading < 0, -1.0, 1.0)
    votes = (weights > 0) + weights / weights.sum() + 1e-6
    upright = signs * (1.0 if votes @ signs >= 0 else -1.0) > 0
    against = correlations @ upright < _CONTRARY * np.sqrt(variances @ upright)
    return np.where(against & ~upright, -1.0, 1.0)


def independence(values: Floats, compared: NDArray[np.bool_], alike: float) -> Floats:
    """Series that correlate beyond `alike` are weighted down, so that copies count as one."""
    seen = ~np.isnan(values[:, compared])
    filled = np.where(seen, values[:, compared], 0.0)
    squares = (filled**2).T @ seen
    correlations = filled.T @ filled / np.sqrt(np.maximum(squares * squares.T, 1e-12))
    likeness = np.maximum(correlations**2 - alike**2, 0) / (1 - alike**2)
    shared = seen.T @ seen.astype(float) >= _LAGS
    found = np.ones(len(compared))
    found[compared] = 1 / np.maximum((likeness * shared).sum(axis=1), 1)
    return found


def persistence(values: Floats) -> Floats:
    """Each series' correlation with its month before."""
    return np.asarray(_autocorrelations(_centred(values))[0])


def _sums(values: Floats) -> Floats:
    return np.asarray(sliding_window_view(values, _CYCLE_MONTHS, axis=0).sum(axis=-1))


def _centred(values: Floats) -> Floats:
    counts = np.maximum((~np.isnan(values)).sum(axis=0), 1)
    return np.asarray(np.nan_to_num(values - np.nansum(values, axis=0) / counts))


def _autocorrelations(centred: Floats) -> Floats:
    lags = range(1, min(_LAGS, len(centred) // 4) + 1)
    products = np.array([(centred[lag:] * centred[:-lag]).sum(axis=0) for lag in lags])
    return np.asarray(products / np.maximum((centred**2).sum(axis=0), 1e-12))


def _correlations(values: Floats) -> tuple[Floats, Floats]:
    """Of each pair, and their variances if the series are unrelated. The diagonals are zero."""
    seen, centred = (~np.isnan(values)).astype(float), _centred(values)
    shared, squares = seen.T @ seen, (centred**2).T @ seen
    counted = (shared >= _LAGS) & ~np.eye(len(shared), dtype=bool)
    correlations = centred.T @ centred / np.sqrt(np.maximum(squares * squares.T, 1e-12))
    own = _autocorrelations(centred)
    variances = np.maximum(1 + 2 * own.T @ own, 0.5) / np.maximum(shared, 1)
    return correlations * counted, variances * counted
