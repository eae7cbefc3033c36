"""Correlations that gaps and a few extreme periods do not upset. Arrays share one calendar."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from conjuncture.core import robust
from conjuncture.core.series import Floats
from conjuncture.models.tools.arrays import ahead, residuals, summed
from conjuncture.models.tools.preparation import scaling

_BOUND = 3.0
_FEWEST = 8


def scores(values: Floats) -> Floats:
    """In robust standard deviations, cut at three. All NaN if the values are few or never vary."""
    seen = values[~np.isnan(values)]
    if len(seen) < _FEWEST or robust.is_constant(seen):
        return np.full(len(values), np.nan)
    return np.clip(scaling.standardised(values), -_BOUND, _BOUND)


def shared(*arrays: Floats) -> int:
    return int(np.isfinite(np.sum(arrays, axis=0)).sum())


def correlation(first: Floats, second: Floats, *given: Floats) -> float:
    """Partial, if other series are `given`. It is 0 where it cannot be told."""
    table = np.column_stack([first, second, np.ones(len(first)), *given])
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) < _FEWEST + len(given):
        return 0.0
    pair = table[:, :2]
    rest = residuals(pair, table[:, 2:])
    lengths = np.linalg.norm(rest, axis=0)
    if (lengths <= 1e-9 * np.linalg.norm(pair, axis=0)).any():
        return 0.0
    return float(rest[:, 0] @ rest[:, 1] / lengths.prod())


def by_quarter(changes: Floats) -> Floats:
    """The change in the quarter's mean level, from monthly changes that begin with a quarter."""
    return summed(summed(changes, 3), 3)[2::3] / 3


def swings(values: Floats, reach: int) -> Floats:
    """Less the mean of the periods within `reach` on either side."""
    windows = sliding_window_view(np.pad(values, reach, constant_values=np.nan), 2 * reach + 1)
    counts = np.maximum(np.isfinite(windows).sum(axis=1), 1)
    return np.asarray(values - np.nansum(windows, axis=1) / counts)


def persistence(values: Floats, lag: int) -> float:
    return correlation(values, ahead(values, lag))


def clock(values: Floats) -> Floats:
    """A straight line, to hold a trend constant."""
    return np.linspace(-1, 1, len(values))
