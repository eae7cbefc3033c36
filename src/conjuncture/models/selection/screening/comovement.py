"""Cross-correlations after double prewhitening (Tables D1, D2 and E2)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from conjuncture.core.series import Floats
from conjuncture.models.tools.arrays import lagged
from conjuncture.models.tools.forecasting.autoregression import fit_autoregression

_MOST_LAGS = 12


@dataclass(frozen=True)
class Correlogram:
    correlations: dict[int, float]
    """By lead k: the correlation of the reference with the candidate k months earlier."""
    months: int

    @property
    def peak_lead(self) -> int:
        return max(self.correlations, key=lambda lead: abs(self.correlations[lead]))

    @property
    def peak(self) -> float:
        return self.correlations[self.peak_lead]

    def peaks_clearly(self, significance: float) -> bool:
        """Whether the peak is significant, allowing for its being the largest of many."""
        critical = -ndtri(significance / 2 / len(self.correlations))
        return bool(abs(self.peak) * np.sqrt(self.months) > critical)


def correlogram(reference: Floats, candidate: Floats, leads: range) -> Correlogram:
    """Both series are on one calendar, with NaN for gaps."""
    ours, theirs = whiten(reference), whiten(candidate)
    shared = ~np.isnan(ours + theirs)
    ours, theirs = (np.where(shared, each - each[shared].mean(), 0.0) for each in (ours, theirs))
    products = np.correlate(ours, theirs, "full") / np.sqrt((ours @ ours) * (theirs @ theirs))
    found = {lead: float(products[len(ours) - 1 + lead]) for lead in leads}
    return Correlogram(found, int(shared.sum()))


def whiten(values: Floats) -> Floats:
    """The residuals of the series' own autoregression, so that persistence makes no false lead."""
    fit = fit_autoregression(values, _MOST_LAGS, bound=1e6)
    return values - fit.constant - lagged(values, len(fit.coefficients), 1) @ fit.coefficients
