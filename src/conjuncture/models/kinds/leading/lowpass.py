"""Baxter and King's low-pass filter, made one-sided by padding with forecasts."""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.tools.arrays import lagged

REACH = 12
"""Months on each side of the two-sided filter."""
_PADDING_ORDER = 4


def two_sided_weights(cutoff: int) -> Floats:
    """For lags -REACH to REACH. They remove cycles shorter than `cutoff` months, and add to 1."""
    ideal = 2 / cutoff * np.sinc(2 / cutoff * np.arange(-REACH, REACH + 1))
    return np.asarray(ideal + (1 - ideal.sum()) / len(ideal))


def one_sided_weights(values: Floats, cutoff: int) -> Floats:
    """For lags 0 to REACH of `values`, which have a mean of zero.

    The months to come are replaced by an autoregression's forecasts. Those are weighted sums of
    the past, so their weights fold into the past's.
    """
    if cutoff == 0:
        return np.ones(1)
    table = lagged(values, _PADDING_ORDER + 1)
    table = table[~np.isnan(table).any(axis=1)]
    terms = np.linalg.lstsq(table[:, 1:], table[:, 0])[0]
    padded = np.eye(2 * REACH + 1, REACH + 1, k=-REACH)
    for row in reversed(range(REACH)):
        padded[row] = terms @ padded[row + 1 : row + 1 + _PADDING_ORDER]
    return two_sided_weights(cutoff) @ padded


def smooth(values: Floats, weights: Floats) -> Floats:
    """A gap stays a gap, and counts as the mean in the months after it."""
    smoothed = np.convolve(np.nan_to_num(values), weights)[: len(values)]
    return np.where(np.isnan(values), np.nan, smoothed)
