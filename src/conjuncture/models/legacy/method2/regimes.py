"""Where the regimes lie, and how they follow each other.

A sample has too few recessions to estimate any of this. Distances are in standard deviations of
the lasting factor, so the same numbers serve every economy.
"""

import numpy as np

from conjuncture.core.series import Floats, Json
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.legacy.method2.switching import Chain
from conjuncture.models.legacy.method2.system import Dynamics

NAMES = ("expansion", "slow_expansion", "mild_recession", "deep_recession")
FALLING = np.array([0.0, 0.0, 1.0, 1.0])
WITHIN = Dynamics(persistence=0.1, spread=0.4, passing_variance=0.4)
"""Of the factors around their regime's mean."""
LEAST_LOADING = 0.1

_EXPANSION = 0.2
"""Above the trend."""
_SLOW = 0.5
"""As a share of an expansion's growth. Without it, a drop in the trend would read as recession."""
_MILD, _DEEP = 0.5, 1.5
"""Below zero growth."""
_LEAST_HEIGHT, _USUAL_HEIGHT = 0.1, 1.0
"""Of the trend above zero growth."""
_LARGEST_SHOCK = 3.0
"""A shared move beyond the bounds adds its size to the log odds of a regime, up to this."""
_TRANSITION = np.array(
    [
        [0.988, 0.006, 0.005, 0.001],
        [0.02, 0.91, 0.06, 0.01],
        [0.14, 0.01, 0.79, 0.06],
        [0.075, 0.005, 0.1, 0.82],
    ]
)
_GROWTH_MEANS = np.array([0.8, 0.3, -0.5, -2.0])
"""Of the growth cycle, which ignores where zero is."""
_GROWTH_TRANSITION = np.array(
    [
        [0.95, 0.03, 0.018, 0.002],
        [0.03, 0.925, 0.04, 0.005],
        [0.02, 0.035, 0.93, 0.015],
        [0.04, 0.02, 0.06, 0.88],
    ]
)


def chain(settings: Settings, heights: Floats, shock: Floats) -> Chain:
    """`heights` are of each month's trend above zero growth."""
    if settings.cycle == "growth":
        means, transition = np.tile(_GROWTH_MEANS, (len(heights), 1)), _GROWTH_TRANSITION
    else:
        means, transition = _classical_means(settings, heights), _TRANSITION
    before = np.vstack([means[:1], means[:-1]])
    intercepts = means[:, None, :] - WITHIN.persistence * before[:, :, None]
    odds = -np.clip(shock, -_LARGEST_SHOCK, _LARGEST_SHOCK)
    return Chain(transition, intercepts, np.outer(odds, FALLING))


def expected_months(chain: Chain) -> Json:
    """How long a recession lasts on average, whatever its depths, and an expansion."""
    shares = chain.ergodic
    onsets = (shares * (1 - FALLING)) @ chain.transition @ FALLING
    return {
        "recession": float(shares @ FALLING / onsets),
        "expansion": float(shares @ (1 - FALLING) / onsets),
    }


def _classical_means(settings: Settings, heights: Floats) -> Floats:
    if not settings.in_percent:
        heights = np.full(len(heights), _USUAL_HEIGHT)
    zero = -np.maximum(heights, _LEAST_HEIGHT)
    slow = zero + _SLOW * (_EXPANSION - zero)
    return np.column_stack([np.full(len(zero), _EXPANSION), slow, zero - _MILD, zero - _DEEP])
