"""The loadings and errors at the mode of their posterior, with the regimes left in the factor."""

from dataclasses import dataclass, replace

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.fitting.constraints import STEP
from conjuncture.models.fitting.optimiser import Optimum, maximise
from conjuncture.models.markov_switching.two_factor.posterior import FACTORS, Posterior
from conjuncture.models.markov_switching.two_factor.system import Parameters, System

_STARTS = ((0.4, 0.3), (0.2, 0.5), (0.6, 0.1), (0.1, 0.1), (0.6, 0.6), (0.3, 0.8), (0.8, 0.3), (1, 1))
"""Every series' loading on the lasting and on the passing factor."""
_SAME_OPTIMUM = 0.05
_LASTING, _LASTING_SPREAD = 0.3, 0.3
_LAG_SPREAD, _PASSING_SPREAD = 0.15, 0.4
_PERSISTENCE_SPREAD = 0.15
"""Of the sum of an error's terms, if positive: lasting moves belong to the cycle."""
_VARIANCE, _VARIANCE_MONTHS = 0.6, 10.0


@dataclass(frozen=True)
class Fit:
    parameters: Parameters
    best: Optimum
    tried: dict[str, Optimum]
    """Every start, by a description of it."""


class Objective:
    """The log posterior and its exact gradient, as a function of the free parameters."""

    def __init__(self, system: System) -> None:
        self.system, self._counts = system, system.counts.sum(axis=0)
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
        prior = log_prior(moved)
        change = (shape.design(moved) * by_design).sum(axis=-1) + prior
        change += (moved.polynomials * by_polynomial).sum(axis=-1)
        change += moved.error_variances * by_variance
        value = self.log_likelihood(p, posterior) + float(prior[0].real.sum())
        return value, (change.imag.T / STEP)[shape.used]

    def _scores(self, p: Parameters, posterior: Posterior) -> tuple[Floats, Floats, Floats]:
        equations, width = posterior.equations, posterior.equations.width
        design, precision = equations.design[:-FACTORS], equations.precision[:, :-FACTORS]
        residuals = posterior.residuals[:, :-FACTORS]
        pulls = precision * residuals
        spread = (precision.T @ posterior.covariances.reshape(-1, width**2)).reshape(-1, width, width)
        leverage = np.einsum("iab,ib->ia", spread, design)
        squares = (pulls * residuals).sum(axis=0) + (leverage * design).sum(axis=1)
        return (
            pulls.T @ posterior.means - leverage,
            -np.einsum("ti,til->il", pulls, self.system.history),
            (squares - self._counts) / (2 * p.error_variances),
        )


def log_prior(p: Parameters) -> Floats:
    """By member. It holds no date and no country, and gives way to a long sample."""
    persistence = p.error_terms.sum(axis=-1)
    deviations = (
        (p.lasting - _LASTING) / _LASTING_SPREAD,
        p.loadings[..., 1] / _LAG_SPREAD,
        p.loadings[..., 2] / _PASSING_SPREAD,
        np.where(persistence.real > 0, persistence, 0) / _PERSISTENCE_SPREAD,
    )
    variances = _VARIANCE_MONTHS * (np.log(p.error_variances) + _VARIANCE / p.error_variances)
    return np.asarray(-(variances + sum(d * d for d in deviations)) / 2)


def fit(objective: Objective, starts: int, previous: Parameters | None = None) -> Fit:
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
    return Fit(shape.constrain(shape.table(best.point)), best, tried)


def without_factors(objective: Objective) -> Parameters:
    """Each series as an autoregression of its own: the yardstick for a common cycle."""
    system = objective.system
    shape, weights = system.shape, system.counts / system.noise
    terms = np.zeros((len(shape.lags), max(shape.error_orders)))
    variances = np.ones(len(shape.lags))
    for i, order in enumerate(shape.error_orders):
        rows = system.history[:, i, : order + 1] * np.sqrt(weights[:, i, None])
        terms[i, :order] = np.linalg.lstsq(rows[:, 1:], rows[:, 0])[0]
        errors = rows[:, 0] - rows[:, 1:] @ terms[i, :order]
        variances[i] = errors @ errors / max(system.counts[:, i].sum(), 1.0)
    floor = shape.constrain(np.full(shape.used.shape, -50.0)).error_variances
    return Parameters(np.zeros((len(terms), 3)), terms, np.maximum(variances, floor))
