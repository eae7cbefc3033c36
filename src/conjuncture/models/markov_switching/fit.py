"""Maximum likelihood from several starts, each built on the linear Stock-Watson fit."""

from dataclasses import dataclass, replace

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.fitting.optimiser import Optimum, maximise
from conjuncture.models.markov_switching import priors
from conjuncture.models.markov_switching.likelihood import Likelihood
from conjuncture.models.markov_switching.parameters import CHAIN, Parameters, Shape

STARTS = (
    (0.90, 0.98, 2.0),
    (0.90, 0.93, 1.5),
    (0.80, 0.97, 3.0),
    (0.95, 0.99, 1.0),
    (0.90, 0.80, 2.0),
    (0.70, 0.99, 4.5),
    (0.95, 0.95, 2.5),
    (0.80, 0.90, 1.0),
)
"""The staying probabilities in recession and expansion, and the gap between the intercepts."""


@dataclass(frozen=True)
class Fit:
    parameters: Parameters
    likelihood: Likelihood
    best: Optimum
    tried: dict[str, Optimum]
    """Every start, by a description of it."""


def fit(
    shape: Shape, values: Floats, *, robust: bool, starts: int, previous: Parameters | None = None
) -> Fit:
    """With `previous` estimates, they and one fresh start take the place of `starts`."""
    likelihood = Likelihood(shape, values, priors.switching if robust else None)
    linear = fit_linear(shape, values, robust=robust)
    points = {} if previous is None else {"previous estimates": previous}
    for recession, expansion, gap in STARTS[: starts if previous is None else 0]:
        label = f"linear fit, staying {recession} and {expansion}, gap {gap}"
        points[label] = _with_regimes(linear, np.array([recession, expansion]), gap)
    tried = {
        label: maximise(likelihood, shape.free(point), len(values))
        for label, point in points.items()
    }
    best = max(tried.values(), key=lambda optimum: (optimum.converged, optimum.value))
    parameters = shape.constrain(best.point)
    if np.dot(parameters.loadings.sum(axis=1), np.ones(values.shape[1])) < 0:
        parameters = parameters.mirrored()
    if parameters.intercepts[0] > parameters.intercepts[1]:
        parameters = replace(
            parameters, staying=parameters.staying[::-1], intercepts=parameters.intercepts[::-1]
        )
    return Fit(parameters, likelihood, best, tried)


def fit_linear(shape: Shape, values: Floats, *, robust: bool) -> Parameters:
    """The model of Stock and Watson (1989): both intercepts held at zero."""
    likelihood = Likelihood(shape, values, priors.linear if robust else None)
    start = shape.free(_principal_component(shape, values))

    def objective(rest: Floats) -> tuple[float, Floats]:
        value, gradient = likelihood(np.concatenate([start[:CHAIN], rest]))
        return value, gradient[CHAIN:]

    rest = maximise(objective, start[CHAIN:], len(values), 30).point
    parameters = shape.constrain(np.concatenate([start[:CHAIN], rest]))
    return parameters if parameters.loadings.sum() > 0 else parameters.mirrored()


def _principal_component(shape: Shape, values: Floats) -> Parameters:
    seen = ~np.isnan(values)
    filled = np.where(seen, values, 0.0)
    covariance = filled.T @ filled / np.maximum(seen.T @ seen.astype(float), 1)
    spread = np.sqrt(np.diag(covariance))
    strengths, directions = np.linalg.eigh(covariance / np.outer(spread, spread))
    shares = np.clip(0.8 * np.sqrt(strengths[-1]) * directions[:, -1], -0.9, 0.9)
    blank = shape.constrain(np.zeros(len(shape.places[0])))
    blank.loadings[:, 0] = shares * spread
    return replace(blank, error_variances=(1 - shares**2) * spread**2)


def _with_regimes(linear: Parameters, staying: Floats, gap: float) -> Parameters:
    """Hand part of the linear factor's variance and persistence to two regimes."""
    share = replace(linear, staying=staying).ergodic[0]
    return replace(
        linear,
        staying=staying,
        intercepts=gap * np.array([share - 1, share]),
        factor_ar=linear.factor_ar * 0.5 ** np.arange(1, len(linear.factor_ar) + 1),
        loadings=linear.loadings / np.sqrt(1 + share * (1 - share) * gap**2),
    )
