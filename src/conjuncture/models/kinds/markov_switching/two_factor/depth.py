"""The depth of a recession: how far the published level has fallen since it began.

It is negative while the level is above the peak. Cut at zero, it would overstate every later month.
"""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.contract import Values
from conjuncture.models.kinds.markov_switching.settings import TREND
from conjuncture.models.tools.kernel import kernel

DEPTH = "recession_depth"
BEGINS, ENDS = 0.5, 0.2
"""It begins with a probability above the first, and ends with two running at the second or less."""


def by_month(probability: Floats, growth: Floats, trend: Floats, of_growth_cycle: bool) -> Floats:
    return _depths(0.0, probability, growth - trend if of_growth_cycle else growth)


def continued(of_growth_cycle: bool, before: Values, month: Values) -> float:
    """The depth in `month`, going on from the month `before` as it was published."""
    probability, growth, trend = (
        np.array([before.get(name) or 0.0, month.get(name) or 0.0])
        for name in ("recession_probability", "growth", TREND)
    )
    falls = growth - trend if of_growth_cycle else growth
    return float(_depths(before.get(DEPTH) or 0.0, probability, falls)[-1])


@kernel
def _depths(first: float, probability: Floats, growth: Floats) -> Floats:
    depths = np.full(len(growth), first)
    for t in range(1, len(growth)):
        lasts = depths[t - 1] != 0 and max(probability[t - 1], probability[t]) > ENDS
        if lasts or probability[t] > BEGINS:
            depths[t] = 100 - (100 - depths[t - 1]) * (1 + growth[t] / 100)
        else:
            depths[t] = 0.0
    return depths
