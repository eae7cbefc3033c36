"""Maximum likelihood from several starts, each built on the linear Stock-Watson fit."""

from dataclasses import dataclass, replace

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.one_factor import priors
from conjuncture.models.kinds.markov_switching.one_factor.likelihood import Likelihood
from conjuncture.models.kinds.markov_switching.one_factor.parameters import CHAIN, Parameters, Shape
from conjuncture.models.tools.fitting.optimiser import Optimum, maximise

_STARTS = (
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
_SAME_OPTIMUM = 0.01
_LINEAR_ITERATIONS = 30
"""The linear fits only give a start and a yardstick, so they need not reach the very top."""


@dataclass(frozen=True)
class SwitchingFit:
    parameters: Parameters
    likelihood: Likelihood
    best: Optimum
    tried: dict[str, Optimum]
    """Every start, by a description of it."""
    independent: Parameters
    """The fit with no factor at all, against which to judge this one."""


def fit(
    shape: Shape,
    values: Floats,
    direction: Floats,
    *,
    robust: bool,
    starts: int,
    previous: Parameters | None = None,
) -> SwitchingFit:
    """The factor's sign is chosen so that it rises with `values @ direction`.

    With `previous` estimates, the search ends as soon as a fresh start reaches their optimum.
    """
    plain = Likelihood(shape, values, priors.linear if robust else None)
    guess = _principal_component(shape, values)
    linear = _oriented(_without_regimes(plain, guess, len(values)), direction)
    independent = _without_regimes(plain, replace(guess, loadings=0 * guess.loadings), len(values))

    likelihood = Likelihood(shape, values, priors.switching if robust else None)
    warm = previous and maximise(likelihood, shape.free(previous), len(values))
    tried = {"previous estimates": warm} if warm else {}
    for recession, expansion, gap in _STARTS[:starts]:
        start = shape.free(_with_regimes(linear, np.array([recession, expansion]), gap))
        ended = maximise(likelihood, start, len(values))
        tried[f"linear fit, staying {recession} and {expansion}, gap {gap}"] = ended
        if warm and warm.converged and abs(ended.value - warm.value) < _SAME_OPTIMUM:
            break
    best = max(tried.values(), key=lambda optimum: (optimum.converged, optimum.value))
    return SwitchingFit(
        _oriented(shape.constrain(best.point), direction), likelihood, best, tried, independent
    )


def _without_regimes(likelihood: Likelihood, guess: Parameters, months: int) -> Parameters:
    """The model of Stock and Watson (1989): both intercepts held at zero."""
    start = likelihood.shape.free(guess)

    def objective(rest: Floats) -> tuple[float, Floats]:
        value, gradient = likelihood(np.concatenate([start[:CHAIN], rest]))
        return value, gradient[CHAIN:]

    rest = maximise(objective, start[CHAIN:], months, _LINEAR_ITERATIONS).point
    return likelihood.shape.constrain(np.concatenate([start[:CHAIN], rest]))


def _principal_component(shape: Shape, values: Floats) -> Parameters:
    seen = ~np.isnan(values)
    filled = np.where(seen, values, 0.0)
    covariance = filled.T @ filled / np.maximum(seen.T @ seen.astype(float), 1)
    spread = np.maximum(np.sqrt(np.diag(covariance)), 1e-3)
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


def _oriented(p: Parameters, direction: Floats) -> Parameters:
    """The same model, with the factor rising with activity and regime 0 the lower one."""
    if direction @ p.loadings.sum(axis=1) < 0:
        p = replace(p, intercepts=-p.intercepts, loadings=-p.loadings)
    order = np.argsort(p.intercepts, kind="stable")
    return replace(p, staying=p.staying[order], intercepts=p.intercepts[order])
