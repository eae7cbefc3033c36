"""A factor model and its forecasting equation: forecasts of growth, and their variances."""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.documents import Flattened
from conjuncture.core.series import Floats
from conjuncture.models.kinds.gdp_forecast.equation import Equation
from conjuncture.models.kinds.gdp_forecast.factors import FactorModel
from conjuncture.models.kinds.gdp_forecast.quarters import Quarters
from conjuncture.models.kinds.gdp_forecast.settings import HORIZONS
from conjuncture.models.tools.arrays import impulse_responses

_UNSEEN = np.array([19, 18, 14, 5, 1, 0]) / 19
"""By a quarter's known months, from -2, the share of its growth's variance still to come.
Growth in a quarterly average weighs five monthly changes by 1, 2, 3, 2, 1."""


@dataclass(frozen=True)
class Forecaster(Flattened):
    FLAT = ("factors", "equation")

    factors: FactorModel
    equation: Equation

    def forecast(self, quarters: Quarters) -> tuple[Floats, Floats]:
        """Means and variances of log growth in the quarters after the last published."""
        known, ahead = len(quarters.growth), len(HORIZONS)
        bounded, full = quarters.through_horizons()
        factors = self._filtered(bounded)
        driven = self.equation.constant + _passed_through(factors, self.equation.factors)
        driven += self.factors.remainders(bounded, factors) @ self.equation.remainders
        mean = self._iterate(quarters.bounded_growth, driven)
        # What was cut from an extreme quarter counts in that quarter, and is not carried on.
        excess = np.zeros(1 + ahead)  # From the last published quarter on.
        for step in np.flatnonzero(np.nansum(np.abs(full - bounded)[known - 1 :], axis=1)):
            row = known - 1 + step
            surprise = self._filtered(np.vstack([bounded[:row], full[row]]))[-1] - factors[row]
            excess[step] = surprise @ self.equation.factors[0]
        unseen = np.where(np.isnan(full[known:]).all(axis=1), 1.0, self._unseen(quarters))
        # Nothing in the sample says how well the equation holds that far out.
        doubt = (excess / 2) ** 2
        variances = self._variances(unseen) + doubt[1:]
        if quarters.carry_over:
            # Nor how much of it the next quarter undoes. Once the extreme quarter is published,
            # that doubt goes as the next one's months come in.
            doubt[0] *= min(unseen[0] / _UNSEEN[2], 1.0)
            variances += doubt[:-1]
        return mean + excess[1:], variances

    def _unseen(self, quarters: Quarters) -> Floats:
        """By horizon. Each indicator counts by how much it says of the factors."""
        starts = 3 * (quarters.first_target + np.arange(len(HORIZONS)))
        months = np.clip(quarters.reported + 1 - starts[:, None], -2 * quarters.carry_over, 3) + 2
        information = (self.factors.loadings**2).sum(axis=1) / self.factors.noise_variances
        return np.asarray(_UNSEEN[months] @ information / information.sum())

    def _filtered(self, indicators: Floats) -> Floats:
        return self.factors.filter(indicators).means[:, : self.factors.count]

    def _iterate(self, growth: Floats, driven: Floats) -> Floats:
        """Equation 2 for each quarter with no published growth, holes included."""
        own = self.equation.own
        path = np.concatenate([np.full(len(own), np.nanmean(growth)), growth])
        path = np.concatenate([path, np.full(len(driven) - len(growth), np.nan)])
        for t in np.flatnonzero(np.isnan(path)):
            path[t] = driven[t - len(own)] + own @ path[t - len(own) : t][::-1]
        return path[len(own) + len(growth) :]

    def _variances(self, unseen: Floats) -> Floats:
        """From the equation's own errors, and from the factors' innovations that are `unseen`."""
        steps = len(unseen)
        own = impulse_responses(self.equation.own, steps)
        variances = self.equation.variance * np.cumsum(own**2)
        for lags, weights in zip(self.factors.autoregression, self.equation.factors.T, strict=True):
            direct = np.convolve(impulse_responses(lags, steps), weights)
            response = np.convolve(direct, own)[:steps]
            variances += np.convolve(response**2, unseen)[:steps]
        return variances


def _passed_through(factors: Floats, lags: Floats) -> Floats:
    parts = [
        np.convolve(factor, weights) for factor, weights in zip(factors.T, lags.T, strict=True)
    ]
    return np.asarray(np.sum(parts, axis=0)[: len(factors)])
