"""The parameters as an estimation and each vintage store them. This form is kept for ever."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Floats, Json
from conjuncture.models.kinds.markov_switching.one_factor.inputs import Calibration
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Parameters, Shape
from conjuncture.models.kinds.markov_switching.settings import Settings

REGIMES = ("recession", "expansion")


@dataclass(frozen=True)
class Stored:
    parameters: Parameters
    calibration: Calibration
    updated_through: int | None = None
    """The last month that the updating filter has read, if it has run."""
    drift_variances: Floats | None = None
    """The variances that it estimated: for the factor's terms, then each component's loadings."""

    @classmethod
    def read(cls, settings: Settings, stored: Json) -> Self:
        names = settings.names

        def by_series(key: str) -> Floats:
            return np.array([stored[key][name] for name in names], dtype=float)

        def padded(key: str) -> Floats:
            rows = [stored[key][name] for name in names]
            width = max(map(len, rows))
            return np.array([row + [0.0] * (width - len(row)) for row in rows], dtype=float)

        parameters = Parameters(
            staying=np.array([stored["staying"][regime] for regime in REGIMES], dtype=float),
            intercepts=np.array([stored["intercepts"][regime] for regime in REGIMES], dtype=float),
            factor_ar=np.array(stored["factor_ar"], dtype=float),
            loadings=np.column_stack([by_series("loadings"), padded("lagged_loadings")]),
            error_terms=padded("error_terms"),
            error_variances=by_series("error_variances"),
        )
        calibration = Calibration(
            stored["seasonal_effects"], *map(by_series, ("locations", "scales", "unit_weights"))
        )
        if (update := stored["update"]) is None:
            return cls(parameters, calibration)
        drifts = [update["factor_ar_variance"], *map(update["loading_variances"].get, names)]
        return cls(parameters, calibration, periods.month(update["through"]), np.array(drifts))

    def write(self, settings: Settings) -> Json:
        names, shape, p = settings.names, Shape.of(settings), self.parameters

        def by_series(values: Floats) -> Json:
            return dict(zip(names, values.tolist(), strict=True))

        def unpadded(rows: Floats, lengths: tuple[int, ...]) -> Json:
            return {name: rows[i, : lengths[i]].tolist() for i, name in enumerate(names)}

        update = None
        if self.updated_through is not None and self.drift_variances is not None:
            update = {
                "through": periods.label(self.updated_through),
                "factor_ar_variance": float(self.drift_variances[0]),
                "loading_variances": by_series(self.drift_variances[1:]),
            }
        return {
            "staying": dict(zip(REGIMES, p.staying.tolist(), strict=True)),
            "intercepts": dict(zip(REGIMES, p.intercepts.tolist(), strict=True)),
            "factor_ar": p.factor_ar.tolist(),
            "loadings": by_series(p.loadings[:, 0]),
            "lagged_loadings": unpadded(p.loadings[:, 1:], shape.lags),
            "error_terms": unpadded(p.error_terms, shape.error_orders),
            "error_variances": by_series(p.error_variances),
            "locations": by_series(self.calibration.location),
            "scales": by_series(self.calibration.scale),
            "unit_weights": by_series(self.calibration.weights),
            "seasonal_effects": {name: list(e) for name, e in self.calibration.effects.items()},
            "update": update,
        }
