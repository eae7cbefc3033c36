"""The chances of entering and of staying in recession, forecast directly for each month ahead.

Each is a logit on today's regressors, fitted to the index's own probabilities and shrunk to a
prior. The chain of regimes is then run forward on them, so all the probabilities agree.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.leading import MONTHS, WINDOWS

_USUAL = {"classical": (0.015, 0.9), "growth": (0.04, 0.95)}
"""The prior's monthly chances of entering recession, and of staying in it."""
_CRASH = -3.0
"""Log odds. A recession that comes as a crash is taken to end sooner than one that creeps in."""
_SHORT, _LONG, _DECAY = -1.2, 0.4, 0.9
"""Log odds for a standard deviation of good news in all the leading series: in their short means
and in their long ones, so that a turn counts for more than a level. They fade by the month."""
_CLEAR_CORRELATION = 0.2
_GROWTH_AHEAD = 6
_CONSTANT_PRECISION, _PRECISION = 5.0, 20.0
"""Of the prior. An onset brings information of about one, so few recessions move it little."""
_MOST_STEPS, _CONVERGED = 100, 1e-10


@dataclass(frozen=True)
class Forecast:
    months: Floats
    """`[origin, month ahead]`: the probability of recession in that month."""
    within: Floats
    """`[origin, window]`: that of recession in any month of the window."""

    @classmethod
    def make(cls, coefficients: Floats, regressors: Floats, recession: Floats) -> Self:
        """`coefficients` are `[entering or staying, month ahead, regressor]`."""
        entering, staying = expit(coefficients @ regressors.T)
        months = np.empty_like(entering)
        for ahead in range(MONTHS):
            months[ahead] = recession = (
                recession * staying[ahead] + (1 - recession) * entering[ahead]
            )
        spared = np.cumprod(1 - np.vstack([months[:1], entering[1:]]), axis=0)
        return cls(months.T, 1 - spared[np.array(WINDOWS) - 1].T)


def prior(cycle: str, short_means: Floats, growth: Floats) -> Floats:
    """Coefficients on a constant, the crash, growth, and each series' short and long mean.

    The series share the weight equally. Each takes its sign from its correlation with growth in
    the months that follow, which even a sample without a recession can tell.
    """
    coming = np.convolve(growth, np.ones(_GROWTH_AHEAD), "valid")[1:]
    means = short_means[: len(coming)]
    size = np.sqrt((means**2).sum(axis=0) * (coming**2 @ (means != 0)))
    signs = np.tanh(coming @ means / np.maximum(size, 1e-12) / _CLEAR_CORRELATION)
    slopes = np.outer(signs, [_SHORT, _LONG]).ravel() / max(len(signs), 1)
    centre = np.zeros((2, MONTHS, 3 + len(slopes)))
    usual = np.array(_USUAL[cycle])
    centre[:, :, 0], centre[:, :, 1] = np.log(usual / (1 - usual))[:, None], _CRASH
    centre[:, :, 3:] = np.outer(_DECAY ** np.arange(1, MONTHS + 1), slopes)
    return centre


def fit(regressors: Floats, recession: Floats, centre: Floats) -> Floats:
    """The posterior mode. A rise of the probability counts as that much of an onset."""
    before, after = recession[:-1], recession[1:]
    stayed = np.minimum(before, after)
    counts = (1 - before, after - stayed), (before, stayed)
    precision = np.full(regressors.shape[1], _PRECISION)
    precision[0] = _CONSTANT_PRECISION
    found = np.empty_like(centre)
    for kind, (trials, events) in enumerate(counts):
        for skipped in range(MONTHS):
            design = regressors[: max(len(before) - skipped, 0)]
            found[kind, skipped] = ridge_logit(
                design, trials[skipped:], events[skipped:], centre[kind, skipped], precision
            )
    return found


def ridge_logit(
    design: Floats, trials: Floats, events: Floats, centre: Floats, precision: Floats
) -> Floats:
    """Newton's method from the prior's centre, with no step longer than one."""
    found = centre.copy()
    for _ in range(_MOST_STEPS):
        chance = expit(design @ found)
        gradient = (events - trials * chance) @ design - precision * (found - centre)
        curvature = (design.T * (trials * chance * (1 - chance))) @ design + np.diag(precision)
        step = np.linalg.solve(curvature, gradient)
        found += step / max(longest := np.abs(step).max(), 1.0)
        if longest < _CONVERGED:
            break
    return found
