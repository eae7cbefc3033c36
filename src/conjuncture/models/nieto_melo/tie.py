"""Keeping the index's level with its components' levels.

A crash enters growth in full, but the filter takes part of a gradual move for the components' own
errors. Left alone, the level would not come back with them. So each month, a share of the gap
between the components' weighted mean and the index is added to growth.
"""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kernel import kernel
from conjuncture.models.nieto_melo.sample import Sample

_KEPT = 0.5 ** (1 / 24)
"""Of the gap in ordinary times, and of the memory of a crash: a half-life of two years."""
_FAST = 0.3
"""The share of the gap that closes in each month after a crash. It would add noise at others."""
_CRASH = 10.0
"""In standard deviations of the index's shock. A smaller excess hastens the tie in proportion."""


def own_moves(sample: Sample, loadings: Floats, growth: Floats) -> Floats:
    """Each component's standardised change, less what dC explains of it; zero where unknown."""
    changes = np.diff(sample.levels, axis=0, prepend=np.nan) + sample.excess
    return np.asarray(np.nan_to_num(changes - np.outer(growth, loadings)))


@kernel
def corrections(remainders: Floats, hidden: Floats) -> Floats:
    """What each month adds to growth, by component. No row depends on a later one.

    `remainders` widen the gap, and `hidden` is what bounding kept from the filter.
    """
    added, gaps, crash = np.zeros(remainders.shape), np.zeros(remainders.shape[1]), 0.0
    for t in range(len(remainders)):
        crash = max(abs(hidden[t]), _KEPT * crash)
        closing = max(1 - _KEPT, _FAST * min(crash / _CRASH, 1.0))
        for i in range(len(gaps)):
            added[t, i] = closing * (gaps[i] + remainders[t, i])
            gaps[i] += remainders[t, i] - added[t, i]
    return added
