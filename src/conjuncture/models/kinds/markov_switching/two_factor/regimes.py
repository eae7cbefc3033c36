"""Where the regimes lie, and what is believed of them before the data.

Distances are in units of the lasting factor, so the same beliefs serve every economy.
"""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.series import Floats

NAMES = ("expansion", "slow_expansion", "mild_recession", "deep_recession")
FALLING = np.array([0.0, 0.0, 1.0, 1.0])
SLOW = 0.4
"""A slow expansion's growth, as a share of an expansion's."""


@dataclass(frozen=True)
class Cycle:
    expansion: float
    """Above the trend."""
    depths: tuple[float, float]
    """The prior's mild and deep recession, below the baseline."""
    transition: Floats
    """The prior's. `[i, j]` is the probability of regime j after regime i."""

    def means(self, depths: Floats, height: Floats) -> Floats:
        """mu, by month and regime, where the trend lies `height` above the baseline.

        The baseline is zero growth in a classical cycle, and the trend in a growth cycle.
        """
        levels = [self.expansion, SLOW * self.expansion, -depths[0], -depths[1]]
        return np.asarray(levels - np.outer(height, drop_with_height()))


def drop_with_height() -> Floats:
    return np.array([0.0, 1 - SLOW, 1.0, 1.0])


CYCLES = {
    "classical": Cycle(
        expansion=0.2,
        depths=(0.4, 1.5),
        transition=np.array(
            [
                [0.988, 0.006, 0.005, 0.001],
                [0.02, 0.91, 0.06, 0.01],
                [0.07, 0.03, 0.87, 0.03],
                [0.075, 0.005, 0.1, 0.82],
            ]
        ),
    ),
    "growth": Cycle(
        expansion=0.8,
        depths=(0.5, 2.0),
        transition=np.array(
            [
                [0.95, 0.03, 0.018, 0.002],
                [0.03, 0.925, 0.04, 0.005],
                [0.02, 0.035, 0.93, 0.015],
                [0.04, 0.02, 0.06, 0.88],
            ]
        ),
    ),
}


def ergodic(transition: Floats) -> Floats:
    """The share of time in each regime."""
    count = len(transition)
    return np.asarray(np.linalg.solve((np.eye(count) - transition + 1).T, np.ones(count)))


def expected_months(transition: Floats) -> Floats:
    """How long a recession lasts on average, whatever its depths, and an expansion."""
    shares = ergodic(transition)
    onsets = (shares * (1 - FALLING)) @ transition @ FALLING
    return np.asarray(np.array([shares @ FALLING, shares @ (1 - FALLING)]) / onsets)
