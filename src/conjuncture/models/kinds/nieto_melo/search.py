"""Fitting the coincident model from several starts, and choosing among the optima.

The likelihood has a peak wherever one component can pass for the index, and a single climb often
ends on such a peak.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from conjuncture.core.series import Dataset, Floats
from conjuncture.models.kinds.nieto_melo import identification, index, likelihood
from conjuncture.models.kinds.nieto_melo.likelihood import LikelihoodFit, Problem
from conjuncture.models.kinds.nieto_melo.parameters import Parameters
from conjuncture.models.kinds.nieto_melo.sample import (
    LEAST_MONTHS,
    Sample,
    Standards,
    prepare,
    standards,
)
from conjuncture.models.kinds.nieto_melo.settings import Settings
from conjuncture.models.kinds.nieto_melo.system import GROWTH, Coefficients, Layout, is_stationary
from conjuncture.models.tools import diagnostics, statespace
from conjuncture.models.tools.arrays import lagged

ONE_SERIES = 0.9
"""With a larger share of its movement, or of its unit, one component is nearly the index."""
_ONE_SERIES_HANDICAP = 20.0
_CLEAR_GAIN = 6.0
"""Both in AIC. Near the top the weights differ far more than the fit, so a later start must win
clearly, or the index would change its unit from one estimation to the next."""
_SMOOTHING = np.array([1, 2, 5, 2, 1]) / 9


@dataclass(frozen=True)
class Climb:
    """Where one start ended."""

    start: str
    fit: LikelihoodFit
    weights: Floats
    """Of the components in the index's unit. They add up to 1."""
    undamped: Floats
    """The same before a quiet series' weight is cut, which would hide that it rules the fit."""

    @cached_property
    def shares(self) -> Floats:
        """Of the variance of the index's growth, by component, over the span that all share."""
        levels = self.fit.problem.observations
        parts = statespace.smoothed_parts(self.fit.system, self.fit.filtered, levels, GROWTH)
        parts = parts[_common_span(levels)]
        moves = parts - parts.mean(axis=0)
        covariances = moves.T @ moves.sum(axis=1)
        return np.asarray(covariances / max(covariances.sum(), 1e-300))

    @property
    def aic(self) -> float:
        return diagnostics.aic(self.fit.filtered.log_likelihood, self.fit.parameter_count)

    @property
    def demerit(self) -> float:
        coefficients = self.fit.coefficients
        sound = self.fit.optimum.converged and is_stationary(coefficients)
        if not sound or np.count_nonzero(coefficients.loadings) < 2:
            return np.inf
        lone = bool(max(self.shares.max(), self.undamped.max()) > ONE_SERIES)
        return self.aic + _ONE_SERIES_HANDICAP * lone


@dataclass(frozen=True)
class Coincident:
    """A fitted coincident model, with the sample that it was fitted to."""

    standards: Standards
    sample: Sample
    climbs: tuple[Climb, ...]
    best: Climb

    @property
    def fit(self) -> LikelihoodFit:
        return self.best.fit


def fit_coincident(settings: Settings, data: Dataset) -> Coincident:
    """From each start, a first fit lets the error autoregressions be refined for a second."""
    fixed = standards(settings, data)
    sample = prepare(settings, data, fixed)
    climbs = []
    for name, (levels, growth) in _starts(settings, sample.levels, fixed.quiet).items():
        problem = _first_problem(settings, levels, growth, fixed.quiet)
        problem = replace(problem, observations=sample.levels)
        first = likelihood.fit(problem).coefficients
        refined = identification.refine(first, sample.levels, settings.error_order)
        fit = likelihood.fit(replace(problem, layout=Layout(refined)))
        unit = index.units(settings, Parameters(fixed, fit.coefficients))
        climbs.append(Climb(name, fit, unit.shares, unit.undamped))
    least = min(climb.demerit for climb in climbs)
    best = next(climb for climb in climbs if climb.demerit <= least + _CLEAR_GAIN)
    return Coincident(fixed, sample, tuple(climbs), best)


def _starts(
    settings: Settings, levels: Floats, quiet: np.ndarray
) -> dict[str, tuple[Floats, Floats]]:
    """By name: the months to start from, and a preliminary index's growth in them."""
    growth = identification.principal_growth(levels.compress(~quiet, axis=1))
    starts = {"whole sample": (levels, growth)}
    if settings.starts == "one":
        return starts
    if len(shared := levels[_common_span(levels)]) < len(levels):
        starts["common span"] = (
            shared,
            identification.principal_growth(shared.compress(~quiet, axis=1)),
        )
    return starts | {"smoothed": (levels, np.convolve(growth, _SMOOTHING, "same"))}


def _common_span(levels: Floats) -> slice:
    """From the first month that every component has to the last, or all if those are too few."""
    (complete,) = np.nonzero(~np.isnan(levels).any(axis=1))
    return slice(complete[0], complete[-1] + 1) if len(complete) > LEAST_MONTHS else slice(None)


def _first_problem(
    settings: Settings, levels: Floats, growth: Floats, quiet: np.ndarray
) -> Problem:
    """With starting values from regressions on the preliminary index."""
    lags = max(settings.factor_order, 1)
    free = np.arange(lags + 1) <= settings.factor_order
    free[0] = settings.trend == "common"
    design = np.column_stack([np.ones(len(growth)), lagged(growth, lags, 1)])[lags:]
    dynamics = np.zeros(lags + 1)
    dynamics[free] = np.linalg.lstsq(design[:, free], growth[lags:])[0]
    spread = max(float(np.std(growth[lags:] - design @ dynamics)), 1e-3)
    dynamics[0] /= spread
    regressions = [
        identification.regress_with_ar_errors(own, np.cumsum(growth) / spread, settings.error_order)
        for own in levels.T
    ]
    start = Coefficients(
        np.where(quiet, 0.0, [each.loading for each in regressions]),
        np.array([each.variance for each in regressions]),
        tuple(each.autoregression for each in regressions),
        dynamics[None],
        lags,
        np.empty((0, 0)),
    )
    unloaded = tuple(np.flatnonzero(quiet).tolist())
    return Problem(Layout(start), levels, np.where(free, 0.0, np.inf)[None], unloaded=unloaded)
