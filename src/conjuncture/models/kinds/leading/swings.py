"""What a linear model misses: volatility changes, and a slowdown feeds on itself.

All is in log points, and no month's result depends on a later month.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.leading.settings import HORIZON
from conjuncture.models.tools import fading
from conjuncture.models.tools.kernel import kernel

_RECENT, _USUAL, _ERRORS = 2.0, 120.0, 240.0
"""Half-lives in months."""
_LEAST_MONTHS = 12
_FAST, _SLOW, _SPREAD = 0.2, -0.5, 0.7
"""The two regimes' mean growth and its spread about them, in standard deviations from the usual."""
_ENTER, _STAY = 0.02, 0.9
_FREEDOM = 5


@dataclass(frozen=True)
class Swings:
    growth: Floats
    """The filtered index's, without the trend."""
    hidden: Floats
    """What bounding kept from the filter."""

    @cached_property
    def usual(self) -> Floats:
        return fading.mean(self.growth, _USUAL, 0.0)

    def band(self, reach: Floats, coming: Floats) -> tuple[Floats, Floats]:
        """How far it reaches below and above the forecast, where the model alone says `reach`.

        Half of the variance moves with recent months. Where the growth that is `coming` falls
        short of the usual, the band also holds twice that shortfall.
        """
        recent = fading.mean((self.growth + self.hidden - self.usual) ** 2, _RECENT, 0.0)
        above = reach * np.sqrt((1 + self._relative(recent, 2, otherwise=1.0)) / 2)
        return above + np.maximum(HORIZON * self.usual - coming, 0.0), above

    @cached_property
    def slowdown(self) -> Floats:
        """The probability of the slower of two regimes, by Hamilton's filter with t errors."""
        scores = self._relative(self.growth - self.usual, 1, otherwise=_FAST)
        fast, slow = (1 + ((scores - mean) / _SPREAD) ** 2 / _FREEDOM for mean in (_FAST, _SLOW))
        return _hamilton((fast / slow) ** ((_FREEDOM + 1) / 2))

    def _relative(self, values: Floats, power: int, otherwise: float) -> Floats:
        """To that power of growth's usual standard deviation, once there is one."""
        usual = fading.mean((self.growth - self.usual) ** 2, _USUAL, 0.0) ** (power / 2)
        known = (np.arange(len(usual)) >= _LEAST_MONTHS) & (usual > 0)
        return np.asarray(np.divide(values, usual, out=np.full(len(usual), otherwise), where=known))


@dataclass(frozen=True)
class Slowdown:
    """What the probability of a slowdown adds to the forecast."""

    mean: float
    effect: float
    """Never above zero."""

    @classmethod
    def fit(cls, probability: Floats, errors: Floats) -> "Slowdown":
        """To the linear forecasts' `errors`, of which NaN are unknown."""
        known = ~np.isnan(errors)
        weights = 0.5 ** (np.arange(len(errors))[::-1] / _ERRORS)[known]
        mean = float(np.average(probability[known], weights=weights))
        centred = probability[known] - mean
        spread = max(float(weights @ centred**2), 1e-9)
        return cls(mean, min(float(weights @ (centred * errors[known])) / spread, 0.0))

    def of(self, probability: Floats) -> Floats:
        return self.effect * (probability - self.mean)


@kernel
def _hamilton(likelihood_ratios: Floats) -> Floats:
    filtered, last = np.zeros(len(likelihood_ratios)), _ENTER / (_ENTER + 1 - _STAY)
    for t in range(len(filtered)):
        prior = _STAY * last + _ENTER * (1 - last)
        last = filtered[t] = 1 - (1 - prior) / (prior * likelihood_ratios[t] + 1 - prior)
    return filtered
