"""The benchmark: an autoregression with a constant, its order chosen by BIC."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from conjuncture.core import robust
from conjuncture.core.errors import InputError
from conjuncture.core.series import Floats
from conjuncture.models.tools.arrays import lagged

BOUND = 4.0
"""Robust standard deviations from the median at which a value is cut off."""
_ROWS_PER_COEFFICIENT = 4


@dataclass(frozen=True)
class Autoregression:
    constant: float
    coefficients: Floats
    """Of lags 1, 2 and so on."""
    low: float
    high: float
    """The range to which past values are cut, in the fit and in a forecast."""

    @classmethod
    def about(cls, values: Floats, coefficients: Sequence[float]) -> "Autoregression":
        """With given coefficients, about the mean of `values` and in their unit."""
        low, high = _range(values, BOUND)
        mean = float(np.nanmean(np.clip(values, low, high)))
        return cls(mean * (1 - sum(coefficients)), np.array(coefficients), low, high)

    def forecast(self, values: Floats, steps: int) -> Floats:
        """The `steps` periods after the last of `values`. A gap takes its own forecast."""
        order = len(self.coefficients)
        recent = np.clip(values[-4 * order - 1 :], self.low, self.high)
        typical = np.full(order, (self.low + self.high) / 2)
        path = np.concatenate([typical, recent, np.full(steps, np.nan)])
        for t in np.flatnonzero(np.isnan(path)):
            path[t] = self.constant + self.coefficients @ path[t - order : t][::-1]
        return path[len(path) - steps :]


def fit_autoregression(values: Floats, max_lags: int, bound: float = BOUND) -> Autoregression:
    """Least squares on `values` cut off at `bound`. NaN is a gap.

    Without the cut, one pair of periods like the spring of 2020 sets the coefficients for
    decades, and any model would beat the benchmark.
    """
    if (count := int(np.isfinite(values).sum())) < _ROWS_PER_COEFFICIENT:
        raise InputError(f"{count} values are too few for an autoregression: start later")
    low, high = _range(values, bound)
    bounded = np.clip(values, low, high)
    while len(common := _complete_rows(bounded, max_lags)) < _ROWS_PER_COEFFICIENT * (max_lags + 1):
        max_lags -= 1
    order = min(range(max_lags + 1), key=lambda lags: _bic(common[:, : lags + 1]))
    solution, _ = _regress(_complete_rows(bounded, order))
    return Autoregression(float(solution[0]), solution[1:], low, high)


def _range(values: Floats, bound: float) -> tuple[float, float]:
    seen = values[~np.isnan(values)]
    centre = float(np.median(seen))
    reach = bound * (robust.spread(seen) or float(seen.std()))
    return centre - reach, centre + reach


def _complete_rows(values: Floats, lags: int) -> Floats:
    """Each value followed by its lags, where none of them is missing."""
    rows = lagged(values, lags + 1)
    return np.asarray(rows[~np.isnan(rows).any(axis=1)])


def _regress(rows: Floats) -> tuple[Floats, float]:
    design = np.column_stack([np.ones(len(rows)), rows[:, 1:]])
    solution = np.linalg.lstsq(design, rows[:, 0])[0]
    return np.asarray(solution, dtype=float), float(np.mean((rows[:, 0] - design @ solution) ** 2))


def _bic(rows: Floats) -> float:
    count, width = rows.shape
    return float(count * np.log(max(_regress(rows)[1], 1e-300)) + width * np.log(count))
