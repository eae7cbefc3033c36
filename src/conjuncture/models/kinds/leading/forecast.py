"""The leading index L(t), its band, and the outcome M(t)."""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.leading.settings import HORIZON
from conjuncture.models.kinds.nieto_melo.system import GROWTH
from conjuncture.models.tools.arrays import ahead
from conjuncture.models.tools.statespace import Filtered, System

BAND = 1.6448536269514722
"""Standard deviations on each side of a 90% band."""


def coming_growth(system: System, filtered: Filtered) -> tuple[Floats, Floats]:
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


def realised(level: Floats) -> Floats:
    """Percent growth over the next six months; NaN until they have passed."""
    return 100 * (ahead(level, HORIZON) / level - 1)
