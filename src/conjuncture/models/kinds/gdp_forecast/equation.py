"""The forecasting equation 2 and the tests of its specification (section 6.3)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import special

from conjuncture.core.documents import Array
from conjuncture.core.errors import InputError
from conjuncture.core.series import Floats
from conjuncture.models.kinds.gdp_forecast.settings import MAX_LAGS
from conjuncture.models.tools.arrays import lagged

LEVEL = 0.05
_ROWS_PER_COEFFICIENT = 4
HALF_LIFE = 40
"""In quarters. Trend growth, volatility and the link to the indicators all drift."""
_SHRINKAGE = 4.0
"""The ridge penalty on each remainder, times the number of indicators."""


@dataclass(frozen=True)
class Equation:
    """Growth on a constant, its own lags and the factors."""

    constant: float
    own: Array
    """Of lags 1, 2 and so on."""
    factors: Array
    """Lags, from 0, by factors. Zero for those that are left out."""
    remainders: Array
    """Of what the factors leave of each indicator in the same quarter."""
    variance: float


@dataclass(frozen=True)
class Specified:
    equation: Equation
    bic: float
    granger: list[float]
    """For each factor, the p-value of the F-test that none of its lags matter."""
    cusum: float
    """The p-value of Ploberger and Kramer's test of constant parameters."""

    @property
    def passed(self) -> bool:
        return min(self.granger) < LEVEL <= self.cusum


def specify(growth: Floats, factors: Floats, remainders: Floats, *, extended: bool) -> Specified:
    """Choose both lag lengths by BIC, and drop the factors that are not significant.

    The most significant one stays in any case. Every candidate is fitted to the same quarters.
    `remainders` are what the factors leave of the indicators.
    """
    lags = lagged(np.column_stack([growth, factors]), MAX_LAGS + 1)
    complete = ~np.isnan(lags).any(axis=(1, 2))
    rows, count = lags[complete], factors.shape[1]
    if len(rows) < 2 * (count + 2):
        raise InputError("the target has too many gaps to forecast from its lags: fill them")
    used = min(_candidates(rows, 0 if extended else 1), key=lambda terms: _bic(rows, terms))
    granger = [_f_test(rows, used, factor) for factor in range(1, count + 1)]
    used[:, 1:] &= (np.array(granger) < LEVEL) | (np.arange(count) == np.argmin(granger))
    cusum = float(cusum_p_value(_regress(rows, used)[1], int(used.sum()) + 1))
    equation = _equation(rows, used, remainders[complete], extended=extended)
    return Specified(equation, _bic(rows, used), granger, cusum)


def cusum_p_value(errors: Floats, coefficients: int) -> Floats:
    """The CUSUM test on least-squares errors, which run along the first axis."""
    size = np.sqrt(np.sum(errors**2, axis=0) * len(errors) / (len(errors) - coefficients))
    largest = np.abs(np.cumsum(errors, axis=0)).max(axis=0)
    return np.asarray(special.kolmogorov(largest / np.maximum(size, 1e-300)))


def fading(count: int, half_life: float) -> Floats:
    """Weights for that many quarters, of which the last weighs 1."""
    return np.asarray(0.5 ** (np.arange(count)[::-1] / half_life))


def _candidates(rows: Floats, first_lag: int) -> Iterator[np.ndarray]:
    """The terms of each equation that the sample can bear: lags by (growth, factors)."""
    most = max(len(rows) // _ROWS_PER_COEFFICIENT, rows.shape[2] - 1)
    for own, last_lag in product(range(MAX_LAGS + 1), range(first_lag, MAX_LAGS + 1)):
        used = np.zeros(rows.shape[1:], dtype=bool)
        used[1 : own + 1, 0], used[first_lag : last_lag + 1, 1:] = True, True
        if used.sum() <= most:
            yield used


def _equation(rows: Floats, used: np.ndarray, remainders: Floats, *, extended: bool) -> Equation:
    count, width = remainders.shape
    weights = fading(count, HALF_LIFE) if extended else np.ones(count)
    solution, errors = _regress(rows, used, weights)
    table, direct = np.zeros(used.shape), np.zeros(width)
    table[used] = solution[1:]
    if extended:
        weighted = remainders.T * weights
        ridge = weighted @ remainders + _SHRINKAGE * width * np.eye(width)
        direct[:] = np.linalg.solve(ridge, weighted @ errors)
    # Akaike's final prediction error, which allows for the error in the coefficients.
    inflation = (count + len(solution)) / (count - len(solution))
    return Equation(
        float(solution[0]),
        np.trim_zeros(table[1:, 0], "b"),
        table[: np.flatnonzero(used[:, 1:].any(axis=1))[-1] + 1, 1:],
        direct,
        float(np.average(errors**2, weights=weights) * inflation),
    )


def _regress(
    rows: Floats, used: np.ndarray, weights: Floats | None = None
) -> tuple[Floats, Floats]:
    design = np.column_stack([np.ones(len(rows)), rows[:, used]])
    roots = np.ones(len(rows)) if weights is None else np.sqrt(weights)
    solution = np.linalg.lstsq(design * roots[:, None], rows[:, 0, 0] * roots)[0].astype(float)
    return solution, rows[:, 0, 0] - design @ solution


def _squares(rows: Floats, used: np.ndarray) -> float:
    return max(float(np.sum(_regress(rows, used)[1] ** 2)), 1e-300)


def _bic(rows: Floats, used: np.ndarray) -> float:
    count = len(rows)
    return float(count * np.log(_squares(rows, used) / count) + (used.sum() + 1) * np.log(count))


def _f_test(rows: Floats, used: np.ndarray, column: int) -> float:
    without = used & (np.arange(used.shape[1]) != column)
    tested, freedom = used.sum() - without.sum(), len(rows) - used.sum() - 1
    statistic = (_squares(rows, without) / _squares(rows, used) - 1) * freedom / tested
    return float(special.fdtrc(tested, freedom, max(statistic, 0.0)))
