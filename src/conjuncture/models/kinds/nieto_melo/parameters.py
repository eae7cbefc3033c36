"""The coincident model's parameters, and the JSON in which they are stored."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from conjuncture.core.series import Floats, Json
from conjuncture.models.kinds.nieto_melo.sample import Standards
from conjuncture.models.kinds.nieto_melo.settings import Settings
from conjuncture.models.kinds.nieto_melo.system import Coefficients


@dataclass(frozen=True)
class Parameters:
    standards: Standards
    coefficients: Coefficients


def dump(settings: Settings, parameters: Parameters) -> Json:
    coefficients = parameters.coefficients
    constant, *terms = coefficients.dynamics[0].tolist()
    return {
        **dump_components(settings.names, coefficients),
        "index": {"constant": constant, "autoregression": terms[: settings.factor_order]},
        **dump_standards(settings.names, parameters.standards),
    }


def load(settings: Settings, stored: Json) -> Parameters:
    terms = stored["index"]["autoregression"] or [0.0]
    dynamics = np.array([[stored["index"]["constant"], *terms]])
    coefficients = load_components(settings.names, stored, dynamics, len(terms), np.empty((0, 0)))
    return Parameters(load_standards(settings.names, stored), coefficients)


def dump_components(names: Sequence[str], coefficients: Coefficients) -> Json:
    return {
        "loadings": by_name(names, coefficients.loadings),
        "error_variances": by_name(names, coefficients.error_variances),
        "error_autoregressions": by_name(names, coefficients.error_autoregressions),
    }


def load_components(
    names: Sequence[str], stored: Json, dynamics: Floats, index_lags: int, covariance: Floats
) -> Coefficients:
    return Coefficients(
        in_order(names, stored["loadings"]),
        in_order(names, stored["error_variances"]),
        tuple(np.array(stored["error_autoregressions"][name], dtype=float) for name in names),
        dynamics,
        index_lags,
        covariance,
    )


def dump_standards(names: Sequence[str], standards: Standards) -> Json:
    return {
        "means": by_name(names, standards.means),
        "scales": by_name(names, standards.scales),
        "seasonal": dict(standards.effects),
    }


def load_standards(names: Sequence[str], stored: Json) -> Standards:
    means, scales = in_order(names, stored["means"]), in_order(names, stored["scales"])
    return Standards(means, scales, stored["seasonal"])


def by_name(names: Sequence[str], values: Iterable[Any]) -> Json:
    return {name: np.asarray(value).tolist() for name, value in zip(names, values, strict=True)}


def in_order(names: Sequence[str], stored: Json) -> Floats:
    return np.array([stored[name] for name in names], dtype=float)
