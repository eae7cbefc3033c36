"""The loadings and errors at the mode of their posterior, with the regimes left in the factor."""

from dataclasses import dataclass, replace

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.legacy.method2 import priors
from conjuncture.models.legacy.method2.posterior import FACTORS, Posterior
from conjuncture.models.legacy.method2.system import Parameters, System
from conjuncture.models.tools.fitting.constraints import STEP
from conjuncture.models.tools.fitting.optimiser import Optimum, maximise

_STARTS = tuple((lasting, passing) for lasting in (0.3, 0.5) for passing in (0.3, 0.6, 0.1, 1.0))
"""Every series' loading on the lasting and on the passing factor."""
_SAME_OPTIMUM = 0.05


@dataclass(frozen=True)
class LoadingsFit:
    parameters: Parameters
    best: Optimum
    tried: dict[str, Optimum]
    """Every start, by a description of it."""


class Objective:
    """The log posterior and its exact gradient, as a function of the free parameters."""

    def __init__(self, system: System) -> None:
        self.system, self._counts = system, system.counts.sum(axis=0)
        self._prior = priors.of_loadings(system.shape)
        self._constant = np.sum(system.counts * np.log(2 * np.pi * system.noise))

    def log_likelihood(self, p: Parameters, posterior: Posterior | None = None) -> float:
        posterior = posterior or Posterior(self.system.equations(p))
        shocks = np.log(posterior.equations.precision[:, -FACTORS:]).sum()
        errors = self._constant + self._counts @ np.log(p.error_variances)
        return float(shocks - errors - posterior.deviance) / 2

    def __call__(self, free: Floats) -> tuple[float, Floats]:
        """By Fisher's identity, the score is the expected score with the factors known."""
        shape = self.system.shape
        table = shape.table(free)
        p = shape.constrain(table)
        posterior = Posterior(self.system.equations(p))
        by_design, by_polynomial, by_variance = self._scores(p, posterior)
        # One complex step moves the same parameter of every series, since no two share one.
        moved = shape.constrain(table + 1j * STEP * np.eye(table.shape[1])[:, None, :])
        prior = priors.log_density(moved, *self._prior)
        change = (shape.design(moved) * by_design).sum(axis=-1) + prior
        change += (moved.polynomials * by_polynomial).sum(axis=-1)
        change += moved.error_variances * by_variance
        value = self.log_likelihood(p, posterior) + float(prior[0].real.sum())
        return value, (change.imag.T / STEP)[shape.used]

    def _scores(self, p: Parameters, posterior: Posterior) -> tuple[Floats, Floats, Floats]:
        equations = posterior.equations
        design, precision = equations.design[:-FACTORS], equations.precision[:, :-FACTORS]
        residuals = posterior.residuals[:, :-FACTORS]
        pulls = precision * residuals
        spread = np.tensordot(precision, posterior.covariances, (0, 0))
        leverage = np.einsum("iab,ib->ia", spread, design)
        squares = (pulls * residuals).sum(axis=0) + (leverage * design).sum(axis=1)
        return (
            pulls.T @ posterior.means - leverage,
            -np.einsum("ti,til->il", pulls, self.system.history),
            (squares - self._counts) / (2 * p.error_variances),
        )


def fit(objective: Objective, starts: int, previous: Parameters | None = None) -> LoadingsFit:
    """The search ends as soon as two starts have reached the best optimum so far."""
    shape, months = objective.system.shape, len(objective.system.counts)
    blank = shape.constrain(np.zeros(shape.used.shape))
    points = {"previous estimates": previous} if previous else {}
    for lasting, passing in _STARTS[:starts]:
        loadings = np.tile([lasting, 0.0, passing], (len(shape.lags), 1))
        points[f"loadings {lasting} and {passing}"] = replace(blank, loadings=loadings)
    tried: dict[str, Optimum] = {}
    for label, start in points.items():
        tried[label] = maximise(objective, shape.free(start), months)
        best = max(tried.values(), key=lambda optimum: (optimum.converged, optimum.value))
        if sum(o.converged and best.value - o.value < _SAME_OPTIMUM for o in tried.values()) > 1:
            break
    return LoadingsFit(shape.constrain(shape.table(best.point)), best, tried)
