"""A bridge equation: growth on the indicators of the same quarter and of the one before."""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.documents import Array
from conjuncture.core.series import Floats
from conjuncture.models.kinds.gdp_forecast.equation import HALF_LIFE, fading
from conjuncture.models.kinds.gdp_forecast.quarters import Quarters

_SHRINKAGE = 11.0
"""The ridge penalty, times the root of the number of indicators."""
_LAG_SHRINKAGE = 4.0
"""How much larger it is for the quarter before."""
_DRIFT_HALF_LIFE = 12


@dataclass(frozen=True)
class Bridge:
    constant: float
    current: Array
    previous: Array

    @classmethod
    def fit(cls, quarters: Quarters) -> "Bridge":
        growth, width = quarters.bounded_growth, quarters.indicators.shape[1]
        seen = ~np.isnan(growth)
        regressors = _with_previous(quarters.bounded_indicators)[: len(growth)]
        design = np.column_stack([np.ones(len(growth)), regressors])[seen]
        weighted = design.T * fading(len(growth), HALF_LIFE)[seen]
        penalties = (
            _SHRINKAGE * np.sqrt(width) * np.repeat([0, 1, _LAG_SHRINKAGE], [1, width, width])
        )
        solution = np.linalg.solve(weighted @ design + np.diag(penalties), weighted @ growth[seen])
        return cls(float(solution[0]), *np.split(solution[1:], 2))

    def forecast(self, quarters: Quarters) -> tuple[Floats, Floats]:
        """Log growth in each unpublished quarter, and the share of the pool that speaks for it."""
        known = len(quarters.growth)
        bounded, full = quarters.through_horizons()
        fitted = self.constant + _with_previous(bounded) @ np.append(self.current, self.previous)
        excess = np.nan_to_num(full - bounded)[known:] @ self.current
        mean = fitted[known:] + excess + drift(quarters.bounded_growth - fitted[:known])
        return mean, np.mean(~np.isnan(full[known:]), axis=1)


def drift(errors: Floats) -> float:
    """The mean of recent errors. The target's trend can part from the indicators' for years."""
    seen = ~np.isnan(errors)
    return float(np.average(errors[seen], weights=fading(len(errors), _DRIFT_HALF_LIFE)[seen]))


def _with_previous(indicators: Floats) -> Floats:
    """A gap counts as the indicator's mean."""
    filled = np.nan_to_num(indicators)
    return np.hstack([filled, np.vstack([np.zeros(filled.shape[1]), filled[:-1]])])
