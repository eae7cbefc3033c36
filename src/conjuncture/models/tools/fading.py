"""Summaries of each month and those before it, in which older months count for less."""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.tools.kernel import kernel


@kernel
def mean(values: Floats, half_life: float, least_weight: float) -> Floats:
    """It holds through a gap while `least_weight` of its weight is left, and then fades."""
    means, decay = values.copy(), 0.5 ** (1 / half_life)
    total = weight = 0.0
    for t in range(len(values)):
        total, weight = decay * total, decay * weight
        if not np.isnan(values[t]):
            total, weight = total + (1 - decay) * values[t], weight + (1 - decay)
        means[t] = total / max(weight, least_weight)
    return means


@kernel
def peak(values: Floats, memory: float) -> Floats:
    """The largest value, where the share `memory` of each lasts from one month to the next."""
    kept = values.copy()
    for t in range(1, len(kept)):
        kept[t] = max(kept[t], memory * kept[t - 1])
    return kept
