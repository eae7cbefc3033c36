"""What the robust form believes before it sees the data. It holds no date and no country."""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.markov_switching.parameters import Parameters

STAYING = np.array([0.9, 0.98])
_STAYING_MONTHS = np.array([50.0, 200.0])
_GAP, _GAP_SPREAD = 2.0, 0.2


def linear(p: Parameters) -> Floats:
    """By block of parameters, leaving out the regimes."""
    errors = -np.log(p.error_variances) - 0.5 / p.error_variances
    return np.concatenate([-(p.factor_ar**2).sum(axis=-1, keepdims=True), errors], axis=-1)


def switching(p: Parameters) -> Floats:
    density = linear(p)
    persistence = STAYING * np.log(p.staying) + (1 - STAYING) * np.log(1 - p.staying)
    gap = p.intercepts[..., 1] - p.intercepts[..., 0]
    density[..., 0] += persistence @ _STAYING_MONTHS - ((gap / _GAP - 1) / _GAP_SPREAD) ** 2 / 2
    return density
