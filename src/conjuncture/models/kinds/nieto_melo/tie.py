"""Keeping the index's level with its components' levels.

A crash enters growth in full, but the filter takes part of a gradual move for the components' own
errors. Left alone, the level would not come back with them. So each month, a share of the gap
between the components' weighted mean and the index is added to growth.
"""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.nieto_melo.sample import Sample
from conjuncture.models.kinds.nieto_melo.system import GROWTH, Layout
from conjuncture.models.tools import fading
from conjuncture.models.tools.kernel import kernel

_SLOW, _FAST = 0.15, 0.3
"""The share of the gap that closes in a month: in ordinary times, and after a crash."""
_REMEMBERED = 0.5 ** (1 / 24)
"""Of a crash, each month: a half-life of two years."""
_CRASH = 10.0
"""In standard deviations of the index's shock. A smaller excess hastens the tie in proportion."""


def corrections(sample: Sample, layout: Layout, states: Floats, hidden: Floats) -> Floats:
    """What each month adds to each component's standardised change, from the smoothed `states`.

    `hidden` is what bounding kept of dC from the filter.
    """
    errors = states[:, [error.start for error in layout.errors]]
    unseen = np.diff(errors, axis=0, prepend=errors[:1])
    own = _own_moves(sample, layout, states[:, GROWTH] + hidden)
    return _closed(np.where(np.isnan(own), unseen, own), _closing(hidden))


def expected(sample: Sample, layout: Layout, states: Floats, hidden: Floats, months: int) -> Floats:
    """The corrections that each month expects in each of the next `months`, by component.

    The `states` are filtered, so no row depends on a later one.
    """
    own = np.nan_to_num(_own_moves(sample, layout, states[:, GROWTH] + hidden))
    closing = _closing(hidden)
    gaps = np.cumsum(own - _closed(own, closing), axis=0)
    transition = layout.system(layout.shape).transition
    errors, added = [error.start for error in layout.errors], []
    for _ in range(months):
        before, states = states, states @ transition.T
        gaps = gaps + (states - before)[:, errors]
        added.append(closing[:, None] * gaps)
        gaps = gaps - added[-1]
    return np.stack(added, axis=1)


def _own_moves(sample: Sample, layout: Layout, growth: Floats) -> Floats:
    """Each component's standardised change, less what dC explains of it; NaN where unknown."""
    changes = np.diff(sample.levels, axis=0, prepend=np.nan) + sample.excess
    return np.asarray(changes - np.outer(growth, layout.shape.loadings))


def _closing(hidden: Floats) -> Floats:
    crash = fading.peak(np.abs(hidden), _REMEMBERED)
    return np.clip(_FAST * (crash / _CRASH), _SLOW, _FAST)


@kernel
def _closed(own: Floats, closing: Floats) -> Floats:
    added, gaps = np.zeros(own.shape), np.zeros(own.shape[1])
    for t in range(len(own)):
        for i in range(len(gaps)):
            added[t, i] = closing[t] * (gaps[i] + own[t, i])
            gaps[i] += own[t, i] - added[t, i]
    return added
