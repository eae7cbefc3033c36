"""What the robust form believes before it sees the data. It holds no date and no country.

Each belief weighs as much as a fixed number of months, so it steadies a short sample and gives
way to a long one. Without them the likelihood prefers a regime for the one deepest crash.
Every function gives a log density by block of parameters, and accepts complex ones.
"""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Parameters

_STAYING, _STAYING_MONTHS = np.array([0.9, 0.98]), np.array([100.0, 400.0])
_GAP, _GAP_SPREAD = 1.8, 0.27
"""Between the intercepts, in standard deviations of the factor's shock."""
_SHARE, _SPREAD_BELOW, _SPREAD_ABOVE = 0.17, 0.015, 0.08
"""The data have mean zero, so the expansion's intercept is the gap times recession's share of
the months. A smaller share is far more suspect than a larger one."""
_ERROR_VARIANCE, _ERROR_MONTHS = 0.6, 100.0
"""Keeps the factor from being just one component, or two that nearly repeat each other."""
_PERSISTENCE_SPREAD = 0.11
"""Of the sum of an error's terms, if positive: lasting moves belong to the cycle."""
_LAG_SPREAD = 0.2
"""Of a lagged loading. With more room the factor may slip a month ahead of every component."""
_FACTOR_AR_SPREAD = 0.7


def linear(p: Parameters) -> Floats:
    """Everything but the regimes."""
    persistence = p.error_terms.sum(axis=-1)
    components = (
        -_ERROR_MONTHS / 2 * (np.log(p.error_variances) + _ERROR_VARIANCE / p.error_variances)
        + _normal(np.where(persistence.real > 0, persistence, 0), _PERSISTENCE_SPREAD)
        + _normal(p.loadings[..., 1:], _LAG_SPREAD).sum(axis=-1)
    )
    factor = _normal(p.factor_ar, _FACTOR_AR_SPREAD).sum(axis=-1, keepdims=True)
    return np.concatenate([factor, components], axis=-1)


def switching(p: Parameters) -> Floats:
    staying = _STAYING * np.log(p.staying) + (1 - _STAYING) * np.log(1 - p.staying)
    gap = p.intercepts[..., 1] - p.intercepts[..., 0]
    surplus = p.intercepts[..., 1] - _SHARE * gap
    density = linear(p)
    density[..., 0] += (
        staying @ _STAYING_MONTHS
        + _normal(gap - _GAP, _GAP_SPREAD)
        + _normal(surplus, np.where(surplus.real > 0, _SPREAD_ABOVE, _SPREAD_BELOW))
    )
    return density


def _normal(deviation: Floats, spread: Floats | float) -> Floats:
    return -((deviation / spread) ** 2) / 2
