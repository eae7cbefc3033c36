"""The parameters by series and by regime, as an estimation and each vintage keep them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from conjuncture.core.documents import Array, MonthNumber
from conjuncture.models.kinds.markov_switching.one_factor.inputs import Calibration
from conjuncture.models.kinds.markov_switching.one_factor.parameters import (
    REGIMES,
    Parameters,
    Shape,
)
from conjuncture.models.kinds.markov_switching.outlook.estimation import Outlook
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.tools.preparation.panel import by_name, in_order, padded_rows, ragged_rows
from conjuncture.models.tools.preparation.seasonal import Effects


@dataclass(frozen=True)
class Update:
    """The last month that the updating filter has read, and the variances that it estimated."""

    through: MonthNumber
    factor_ar_variance: float
    loading_variances: dict[str, float]


@dataclass(frozen=True)
class NamedParameters:
    staying: dict[str, float]
    intercepts: dict[str, float]
    factor_ar: Array
    loadings: dict[str, float]
    lagged_loadings: dict[str, list[float]]
    error_terms: dict[str, list[float]]
    error_variances: dict[str, float]
    seasonal_effects: Effects
    locations: dict[str, float]
    scales: dict[str, float]
    unit_weights: dict[str, float]
    update: Update | None = None
    outlook: Outlook | None = None

    @classmethod
    def of(cls, settings: Settings, p: Parameters, calibration: Calibration) -> Self:
        names, shape = settings.names, Shape.of(settings)
        return cls(
            by_name(REGIMES, p.staying),
            by_name(REGIMES, p.intercepts),
            p.factor_ar,
            by_name(names, p.loadings[:, 0]),
            ragged_rows(names, p.loadings[:, 1:], shape.lags),
            ragged_rows(names, p.error_terms, shape.error_orders),
            by_name(names, p.error_variances),
            calibration.effects,
            by_name(names, calibration.location),
            by_name(names, calibration.scale),
            by_name(names, calibration.weights),
        )

    def arrays(self, settings: Settings) -> Parameters:
        names = settings.names
        loadings = in_order(names, self.loadings), padded_rows(names, self.lagged_loadings)
        return Parameters(
            staying=in_order(REGIMES, self.staying),
            intercepts=in_order(REGIMES, self.intercepts),
            factor_ar=self.factor_ar,
            loadings=np.column_stack(loadings),
            error_terms=padded_rows(names, self.error_terms),
            error_variances=in_order(names, self.error_variances),
        )

    def calibration(self, settings: Settings) -> Calibration:
        parts = (self.locations, self.scales, self.unit_weights)
        return Calibration(self.seasonal_effects, *(in_order(settings.names, p) for p in parts))
