"""Choosing lags and shrinkage by rolling forecast errors (section 4, remark 3).

The work is done on a vector autoregression in which the coincident model's estimate stands in for
the index's growth. That regression also gives the starting values of the joint fit.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.leading.settings import HORIZON, Settings

# The prior's weights, where that of a leading series in the index's equation is 1.
_INDEX_ON_ITSELF = 0.3
_LEADING_ON_ITSELF = 0.01
_LEADING_ON_OTHERS = 100.0
_ROLLING_MONTHS = 240
_REFIT_MONTHS = 12
_SWEEPS = 2


@dataclass(frozen=True)
class Orders:
    """One value for each of the settings of the same names."""

    index_lags: int
    leading_lags: int
    feedback_lags: int
    own_lags: int
    shrinkage: float

    @property
    def depths(self) -> tuple[int, int]:
        """The months of the index, and of the leading series, that the state holds."""
        return max(self.index_lags, self.feedback_lags), max(self.leading_lags, self.own_lags)


@dataclass(frozen=True)
class Design:
    """The vector autoregression's data, with columns in the order of `Coefficients.dynamics`."""

    series: Floats
    """The index's growth and then the leading series, with zero in gaps."""
    usable: np.ndarray
    """The months in which all of them are known."""
    depths: tuple[int, int]

    @cached_property
    def terms(self) -> tuple[np.ndarray, np.ndarray]:
        """Each regressor's series and lag. The constant has series -1 and lag 0."""
        leading = range(1, self.series.shape[1])
        pairs = [(-1, 0), *((0, lag + 1) for lag in range(self.depths[0]))]
        pairs += [(series, lag + 1) for lag in range(self.depths[1]) for series in leading]
        series, lags = np.array(pairs).T
        return series, lags

    @cached_property
    def regressors(self) -> Floats:
        series, lags = self.terms
        rows = np.arange(len(self.series))[:, None] - lags
        return np.where(series < 0, 1.0, np.where(rows < 0, 0.0, self.series[rows.clip(0), series]))

    def moments(self, first: int, stop: int) -> "Moments":
        rows = first + np.flatnonzero(self.usable[first:stop])
        x, y = self.regressors[rows], self.series[rows]
        return Moments(x.T @ x, x.T @ y, y.T @ y, len(rows))

    def weights(self, orders: Orders) -> Floats:
        """The prior's months of evidence against each coefficient; infinity leaves it out."""
        series, lags = self.terms
        equation = np.arange(self.series.shape[1])[:, None]
        of_index = np.where(series == 0, _INDEX_ON_ITSELF, 1.0)
        of_leading = np.where(series == equation, _LEADING_ON_ITSELF, _LEADING_ON_OTHERS)
        weights = np.where(equation == 0, of_index, of_leading) * lags
        longest = np.where(
            equation == 0,
            np.where(series == 0, orders.index_lags, orders.leading_lags),
            np.where(series == 0, orders.feedback_lags, orders.own_lags),
        )
        return np.where(lags <= longest, orders.shrinkage * weights, np.inf)


@dataclass(frozen=True)
class Moments:
    """Sums of products of the regressors x and the series y over `months` months."""

    xx: Floats
    xy: Floats
    yy: Floats
    months: int

    def ridge(self, weights: Floats) -> Floats:
        return weights * np.maximum(self.xx.diagonal() / max(self.months, 1), 1e-6)

    def solve(self, weights: Floats) -> Floats:
        dynamics = np.zeros(weights.shape)
        for equation, ridge in enumerate(self.ridge(weights)):
            free = np.isfinite(ridge)
            curvature = self.xx[np.ix_(free, free)] + np.diag(ridge[free] + 1e-8)
            dynamics[equation, free] = np.linalg.solve(curvature, self.xy[free, equation])
        return dynamics

    def residual_covariance(self, dynamics: Floats) -> Floats:
        cross = dynamics @ self.xy
        return (self.yy - cross - cross.T + dynamics @ self.xx @ dynamics.T) / self.months


def choose(
    settings: Settings, series: Floats, usable: np.ndarray
) -> tuple[Orders, dict[Orders, float]]:
    """The orders with the least error, and the error of each that was tried.

    The search moves one setting at a time, from the middle of each list.
    """
    candidates = {field.name: getattr(settings, field.name) for field in fields(Orders)}
    longest = Orders(**{name: max(values) for name, values in candidates.items()})
    rolling = _Rolling(Design(series, usable, longest.depths), settings.window)
    best = Orders(**{name: sorted(values)[len(values) // 2] for name, values in candidates.items()})
    errors: dict[Orders, float] = {}
    for name in [*reversed(candidates)] * _SWEEPS:
        rivals = [replace(best, **{name: value}) for value in candidates[name]]
        errors |= {rival: rolling.error(rival) for rival in rivals if rival not in errors}
        best = min(rivals, key=errors.__getitem__)
    return best, errors


class _Rolling:
    """Six-month forecasts over the later part of the sample, refitted once a year."""

    def __init__(self, design: Design, window: int) -> None:
        self._design = design
        (months,) = np.nonzero(design.usable)
        first = months[max(len(months) // 2, len(months) - _ROLLING_MONTHS)]
        self._firsts = np.arange(first, len(design.series) - HORIZON + 1)
        self._samples = [
            design.moments(max(stop - window, 0), stop) for stop in self._firsts[::_REFIT_MONTHS]
        ]

    def error(self, orders: Orders) -> float:
        design, weights = self._design, self._design.weights(orders)
        fits = np.array([sample.solve(weights) for sample in self._samples])
        dynamics = fits[np.arange(len(self._firsts)) // _REFIT_MONTHS]
        state, errors = design.regressors[self._firsts], np.zeros(len(self._firsts))
        series, lags = design.terms
        older = np.flatnonzero(lags > 1)
        newer = older - np.where(series[older] == 0, 1, design.series.shape[1] - 1)
        for step in range(HORIZON):
            ahead = (dynamics @ state[:, :, None])[:, :, 0]
            errors += design.series[self._firsts + step, 0] - ahead[:, 0]
            state[:, older], state[:, lags == 1] = state[:, newer], ahead
        return float(np.sqrt(np.mean(errors**2)))
