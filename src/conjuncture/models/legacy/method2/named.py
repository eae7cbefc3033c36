"""The parameters by series, as an estimation and each vintage keep them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from conjuncture.models.kinds.markov_switching.outlook.estimation import Outlook
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor.inputs import Calibration
from conjuncture.models.kinds.markov_switching.two_factor.named import Update
from conjuncture.models.legacy.method2.system import Parameters, Shape
from conjuncture.models.tools.preparation.panel import by_name, in_order, padded_rows, ragged_rows
from conjuncture.models.tools.preparation.seasonal import Effects


@dataclass(frozen=True)
class NamedParameters:
    loadings: dict[str, float]
    lagged_loadings: dict[str, float]
    passing_loadings: dict[str, float]
    error_terms: dict[str, list[float]]
    error_variances: dict[str, float]
    seasonal_effects: Effects
    locations: dict[str, float]
    scales: dict[str, float]
    unit_weights: dict[str, float]
    roughness: dict[str, float]
    independence: dict[str, float]
    update: Update | None = None
    outlook: Outlook | None = None

    @classmethod
    def of(cls, settings: Settings, p: Parameters, calibration: Calibration) -> Self:
        names = settings.member_names
        return cls(
            by_name(names, p.loadings[:, 0]),
            by_name(names, p.loadings[:, 1]),
            by_name(names, p.passing),
            ragged_rows(names, p.error_terms, Shape.of(settings).error_orders),
            by_name(names, p.error_variances),
            calibration.effects,
            by_name(names, calibration.location),
            by_name(names, calibration.scale),
            by_name(names, calibration.weights),
            by_name(names, calibration.roughness),
            by_name(names, calibration.independence),
        )

    def arrays(self, settings: Settings) -> Parameters:
        names = settings.member_names
        loadings = (self.loadings, self.lagged_loadings, self.passing_loadings)
        return Parameters(
            np.column_stack([in_order(names, part) for part in loadings]),
            padded_rows(names, self.error_terms),
            in_order(names, self.error_variances),
        )

    def calibration(self, settings: Settings) -> Calibration:
        parts = (self.locations, self.scales, self.unit_weights, self.roughness, self.independence)
        names = settings.member_names
        return Calibration(self.seasonal_effects, *(in_order(names, part) for part in parts))
