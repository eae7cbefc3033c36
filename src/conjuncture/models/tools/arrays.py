"""Shifts, sums and least squares on arrays that have a row for each period, and NaN for gaps."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from conjuncture.core.series import Floats


def lagged(values: Floats, count: int, first: int = 0) -> Floats:
    """Column j is `values` at lag `first + j`, with NaN before the start."""
    table = np.full((len(values), count, *values.shape[1:]), np.nan)
    for column, lag in enumerate(range(first, min(first + count, len(values)))):
        table[lag:, column] = values[: len(values) - lag]
    return table


def ahead(values: Floats, periods: int) -> Floats:
    """Each period's value that many periods later."""
    return np.append(values, np.full(periods, np.nan))[periods:]


def summed(values: Floats, count: int) -> Floats:
    """Over each period and those just before it."""
    padded = np.concatenate([np.full(count, np.nan), values])
    return np.asarray(sliding_window_view(padded, count).sum(axis=1)[1:])


def regress(targets: Floats, regressors: Floats) -> Floats:
    """Least-squares coefficients, a row for each regressor."""
    return np.asarray(np.linalg.lstsq(regressors, targets)[0], dtype=float)


def residuals(targets: Floats, regressors: Floats) -> Floats:
    return targets - regressors @ regress(targets, regressors)


def impulse_responses(coefficients: Floats, steps: int) -> Floats:
    """Of an autoregression to a unit shock."""
    responses: Floats = np.eye(steps)[0]
    for step in range(1, steps):
        lags = min(step, len(coefficients))
        responses[step] = coefficients[:lags] @ responses[step - lags : step][::-1]
    return responses
