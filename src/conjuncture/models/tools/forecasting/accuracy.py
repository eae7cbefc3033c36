"""Measures of forecast errors."""

import numpy as np
from scipy.special import stdtr

from conjuncture.core.series import Floats
from conjuncture.models.results import DieboldMariano


def rmsfe(errors: Floats) -> float:
    """The root mean squared forecast error."""
    return float(np.sqrt(np.mean(errors**2)))


def diebold_mariano(errors: Floats, rival_errors: Floats, overlap: int) -> DieboldMariano | None:
    """The test of equal squared errors, corrected as by Harvey, Leybourne and Newbold (1997).

    `overlap` is h: errors this many places apart, or more, are taken to be uncorrelated. The
    result is None where the statistic does not exist: too few errors, or no loss differences.
    """
    loss = errors**2 - rival_errors**2
    if (error := standard_error(loss, overlap)) is None:
        return None
    statistic = float(loss.mean() / error)
    return DieboldMariano(statistic=statistic, p_value=float(stdtr(len(loss) - 1, statistic)))


def standard_error(values: Floats, overlap: int) -> float | None:
    """Of the mean, as in `diebold_mariano`. None if the values are too few, or all the same."""
    count = len(values)
    if count <= overlap + 1:
        return None
    centred = values - values.mean()
    covariances = np.array([centred[lag:] @ centred[: count - lag] for lag in range(overlap)])
    variance = covariances[0] + 2 * covariances[1:].sum()
    if variance <= 0:
        # The paper's sum can be negative; Bartlett's weights cannot make it so.
        variance = covariances[0] + 2 * covariances[1:] @ (1 - np.arange(1, overlap) / overlap)
    if variance <= 0:
        return None
    correction = (count + 1 - 2 * overlap + overlap * (overlap - 1) / count) / count
    return float(np.sqrt(variance / correction) / count)
