"""The parameters as an estimation and each vintage store them. This form is kept for ever."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Floats, Json
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor.inputs import Calibration
from conjuncture.models.kinds.markov_switching.two_factor.system import Parameters, Shape

_LOADINGS = ("loadings", "lagged_loadings", "passing_loadings")
_CALIBRATION = {
    "locations": "location",
    "scales": "scale",
    "unit_weights": "weights",
    "roughness": "roughness",
    "independence": "independence",
}


@dataclass(frozen=True)
class Stored:
    parameters: Parameters
    calibration: Calibration
    updated_through: int | None = None
    """The last month that the updating filter has read, if it has run."""
    drift_variances: Floats | None = None
    """The variances that it estimated, for each member's loadings."""

    @classmethod
    def read(cls, settings: Settings, stored: Json) -> Self:
        names = [member.series for member in settings.members]

        def by_series(values: Json) -> Floats:
            return np.array([values[name] for name in names], dtype=float)

        rows = [stored["error_terms"][name] for name in names]
        width = max(map(len, rows))
        parameters = Parameters(
            np.column_stack([by_series(stored[key]) for key in _LOADINGS]),
            np.array([row + [0.0] * (width - len(row)) for row in rows], dtype=float),
            by_series(stored["error_variances"]),
        )
        calibration = Calibration(
            stored["seasonal_effects"],
            **{name: by_series(stored[key]) for key, name in _CALIBRATION.items()},
        )
        if (update := stored["update"]) is None:
            return cls(parameters, calibration)
        variances = by_series(update["loading_variances"])
        return cls(parameters, calibration, periods.month(update["through"]), variances)

    def write(self, settings: Settings) -> Json:
        names, p = [member.series for member in settings.members], self.parameters

        def by_series(values: Floats) -> Json:
            return dict(zip(names, values.tolist(), strict=True))

        update = None
        if self.updated_through is not None and self.drift_variances is not None:
            update = {
                "through": periods.label(self.updated_through),
                "loading_variances": by_series(self.drift_variances),
            }
        orders = Shape.of(settings).error_orders
        return {
            **dict(zip(_LOADINGS, map(by_series, p.loadings.T), strict=True)),
            "error_terms": {n: p.error_terms[i, : orders[i]].tolist() for i, n in enumerate(names)},
            "error_variances": by_series(p.error_variances),
            **{key: by_series(getattr(self.calibration, n)) for key, n in _CALIBRATION.items()},
            "seasonal_effects": {name: list(e) for name, e in self.calibration.effects.items()},
            "update": update,
        }
