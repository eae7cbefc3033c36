"""The joint model's parameters, and the JSON in which they are stored."""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.series import Floats, Json
from conjuncture.models.kinds.leading.indicators import Treatment
from conjuncture.models.kinds.leading.settings import Settings
from conjuncture.models.kinds.nieto_melo.parameters import (
    by_name,
    dump_components,
    in_order,
    load_components,
)
from conjuncture.models.kinds.nieto_melo.system import Coefficients
from conjuncture.models.tools.forecasting.stationarity import Forms


@dataclass(frozen=True)
class Joint:
    treatment: Treatment
    coefficients: Coefficients
    band_factor: float
    """By how much the band is wider than the model alone would make it."""


def dump(settings: Settings, joint: Joint) -> Json:
    names, coefficients, fixed = settings.leading_names, joint.coefficients, joint.treatment
    return {
        **dump_components(settings.names, coefficients),
        **dump_equations(names, coefficients.dynamics, coefficients.index_lags),
        "covariance": {
            name: by_name(names, row)
            for name, row in zip(names, coefficients.leading_covariance, strict=True)
        },
        "band_factor": joint.band_factor,
        "transforms": dict(fixed.forms.transforms),
        "seasonal": dict(fixed.forms.effects),
        "means": by_name(names, fixed.means),
        "scales": by_name(names, fixed.scales),
        "smoothing": by_name(names, fixed.smoothing),
    }


def dump_equations(names: list[str], dynamics: Floats, index_lags: int) -> Json:
    """Equation 2 as `index`, and equation 3 by series as `leading`. Lists run from lag 1."""
    index, *leading = (
        {
            "constant": float(row[0]),
            "on_index": row[1 : 1 + index_lags].tolist(),
            "on_leading": by_name(names, row[1 + index_lags :].reshape(-1, len(names)).T),
        }
        for row in dynamics
    )
    return {"index": index, "leading": dict(zip(names, leading, strict=True))}


def load(settings: Settings, stored: Json) -> Joint:
    names = settings.leading_names
    equations = [stored["index"], *(stored["leading"][name] for name in names)]
    dynamics = np.array(
        [
            [row["constant"], *row["on_index"], *in_order(names, row["on_leading"]).T.ravel()]
            for row in equations
        ]
    )
    covariance = np.array([in_order(names, stored["covariance"][name]) for name in names])
    index_lags = len(stored["index"]["on_index"])
    return Joint(
        Treatment(
            Forms(stored["transforms"], stored["seasonal"]),
            *(in_order(names, stored[part]) for part in ("means", "scales", "smoothing")),
        ),
        load_components(settings.names, stored, dynamics, index_lags, covariance),
        stored["band_factor"],
    )
