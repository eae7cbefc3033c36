"""The leading index L(t), its band, and the outcome M(t)."""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kernel import kernel
from conjuncture.models.leading.settings import HORIZON
from conjuncture.models.nieto_melo.system import GROWTH
from conjuncture.models.statespace import Moments, System

BAND = 1.6448536269514722
"""Standard deviations on each side of a 90% band."""
_RECENT, _USUAL = 2, 120
"""Half-lives in months."""
_LEAST_MONTHS = 12


def coming_growth(system: System, filtered: Moments) -> tuple[Floats, Floats]:
    """The mean and variance of dC(t+1) + ... + dC(t+6) given the data through t, for every t."""
    unit = np.eye(len(system.transition))[GROWTH]
    # What the state of each month ahead adds to the sum, worked back from the last of them.
    weights, constant, variance = np.zeros(len(unit)), 0.0, 0.0
    for _ in range(HORIZON):
        weights = weights + unit
        constant += weights @ system.intercept
        variance += weights @ system.shock_covariance @ weights
        weights = weights @ system.transition
    return filtered.means @ weights + constant, filtered.covariances @ weights @ weights + variance


def adapted(reach: Floats, coming: Floats, growth: Floats, hidden: Floats) -> tuple[Floats, Floats]:
    """How far the band reaches below and above the forecast, where the model alone says `reach`.

    Half of the variance moves with recent months' `growth`, including what bounding kept `hidden`.
    Slowdowns are deeper than a linear model expects, so where the growth that is `coming` falls
    short of the usual, the band also holds twice that shortfall.
    """
    usual = _fading_mean(growth, _USUAL)
    recent = _fading_mean((growth + hidden - usual) ** 2, _RECENT)
    calm = _fading_mean((growth - usual) ** 2, _USUAL)
    known = (np.arange(len(calm)) >= _LEAST_MONTHS) & (calm > 0)
    ratio = np.divide(recent, calm, out=np.ones(len(calm)), where=known)
    above = reach * np.sqrt((1 + ratio) / 2)
    return above + np.maximum(HORIZON * usual - coming, 0.0), above


@kernel
def _fading_mean(values: Floats, half_life: int) -> Floats:
    """Of each month and those before it."""
    means, total, weight, kept = np.zeros(len(values)), 0.0, 0.0, 0.5 ** (1 / half_life)
    for t in range(len(values)):
        total, weight = kept * total + values[t], kept * weight + 1
        means[t] = total / weight
    return means


def realised(level: Floats) -> Floats:
    """Percent growth over the next six months; NaN until they have passed."""
    outcome = np.full(len(level), np.nan)
    outcome[:-HORIZON] = 100 * (level[HORIZON:] / level[:-HORIZON] - 1)
    return outcome
