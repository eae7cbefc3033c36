"""What is believed of every series before its data. It holds no date and no country."""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.legacy.method2.system import Parameters, Shape

_MONTHLY, _MONTHLY_SPREADS = 0.3, (0.05, 0.05, 0.4)
"""The mean of the lasting loading with its lags, and the spreads of that, the lags and the passing
one. The first is tight, or the smoothest series would become the factor and set the dates alone."""
_QUARTERLY, _QUARTERLY_SPREADS = 0.9, (0.1, 0.05, 1.2)
"""Three times as large, because a quarter averages noise away."""
_PERSISTENCE_SPREAD = 0.25
"""Of the sum of an error's terms, if positive: lasting moves belong to the cycle."""
_VARIANCE, _VARIANCE_MONTHS = 0.6, 10.0


def of_loadings(shape: Shape) -> tuple[Floats, Floats]:
    """As observations with unit noise: a design `[member, k, loading]`, and the responses."""
    monthly = np.array(shape.monthly)[:, None]
    means = np.where(monthly, [_MONTHLY, 0, 0], [_QUARTERLY, 0, 0])
    spreads = np.where(monthly, _MONTHLY_SPREADS, _QUARTERLY_SPREADS)
    sums = np.array([[1.0, 1.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])
    return sums / spreads[:, :, None], means / spreads


def log_density(p: Parameters, design: Floats, response: Floats) -> Floats:
    """By member, with the result of `of_loadings`."""
    loadings = ((design * p.loadings[..., None, :]).sum(axis=-1) - response) ** 2
    persistence = p.error_terms.sum(axis=-1)
    errors = (np.where(persistence.real > 0, persistence, 0) / _PERSISTENCE_SPREAD) ** 2
    variances = _VARIANCE_MONTHS * (np.log(p.error_variances) + _VARIANCE / p.error_variances)
    return np.asarray(-(loadings.sum(axis=-1) + errors + variances) / 2)
