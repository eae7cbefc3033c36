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
    count = len(loss)
    if count <= overlap + 1:
        return None
    centred = loss - loss.mean()
    covariances = np.array([centred[lag:] @ centred[: count - lag] for lag in range(overlap)])
    variance = covariances[0] + 2 * covariances[1:].sum()
    if variance <= 0:
        # The paper's sum can be negative; Bartlett's weights cannot make it so.
        variance = covariances[0] + 2 * covariances[1:] @ (1 - np.arange(1, overlap) / overlap)
    if variance <= 0:
        return None
    correction = (count + 1 - 2 * overlap + overlap * (overlap - 1) / count) / count
    statistic = float(np.sqrt(correction) * loss.mean() * count / np.sqrt(variance))
    return DieboldMariano(statistic=statistic, p_value=float(stdtr(count - 1, statistic)))
