"""The leading index's parameters: the joint model's, and the coincident model's within them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from conjuncture.core.documents import Flattened
from conjuncture.core.series import Floats
from conjuncture.models.kinds.leading.indicators import Treatment
from conjuncture.models.kinds.leading.settings import Settings
from conjuncture.models.kinds.leading.swings import Slowdown
from conjuncture.models.kinds.nieto_melo.parameters import ComponentEquations, NamedParameters
from conjuncture.models.kinds.nieto_melo.system import Coefficients
from conjuncture.models.tools.preparation.panel import by_name, in_order


@dataclass(frozen=True)
class Equation:
    """Lists run from lag 1."""

    constant: float
    on_index: list[float]
    on_leading: dict[str, list[float]]


@dataclass(frozen=True)
class Dynamics:
    index: Equation
    """Equation 2."""
    leading: dict[str, Equation]
    """Equation 3."""

    @classmethod
    def of(cls, names: list[str], rows: Floats, index_lags: int) -> Self:
        index, *leading = (
            Equation(
                float(row[0]),
                row[1 : 1 + index_lags].tolist(),
                by_name(names, row[1 + index_lags :].reshape(-1, len(names)).T),
            )
            for row in rows
        )
        return cls(index, dict(zip(names, leading, strict=True)))

    def rows(self, names: list[str]) -> Floats:
        equations = [self.index, *(self.leading[name] for name in names)]
        return np.array(
            [[e.constant, *e.on_index, *in_order(names, e.on_leading).T.ravel()] for e in equations]
        )


@dataclass(frozen=True)
class Parameters(Flattened):
    FLAT = ("components", "dynamics", "treatment")

    coincident: NamedParameters
    components: ComponentEquations
    dynamics: Dynamics
    covariance: dict[str, dict[str, float]]
    treatment: Treatment
    band_factor: float
    """By how much the band is wider than the model alone would make it."""
    slowdown: Slowdown | None = None

    @classmethod
    def of(
        cls,
        settings: Settings,
        coincident: NamedParameters,
        joint: Coefficients,
        treatment: Treatment,
        band_factor: float,
    ) -> Self:
        names = settings.leading_names
        rows = (by_name(names, row) for row in joint.leading_covariance)
        return cls(
            coincident,
            ComponentEquations.of(settings.names, joint),
            Dynamics.of(names, joint.dynamics, joint.index_lags),
            dict(zip(names, rows, strict=True)),
            treatment,
            band_factor,
        )

    def joint(self, settings: Settings) -> Coefficients:
        names = settings.leading_names
        covariance = np.array([in_order(names, self.covariance[name]) for name in names])
        rows, index_lags = self.dynamics.rows(names), len(self.dynamics.index.on_index)
        return self.components.coefficients(settings.names, rows, index_lags, covariance)
