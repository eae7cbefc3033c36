"""The coincident model's parameters: by series, and as the arrays that the filter reads."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Self

import numpy as np

from conjuncture.core.documents import Flattened
from conjuncture.core.series import Floats
from conjuncture.models.kinds.nieto_melo.sample import Standards
from conjuncture.models.kinds.nieto_melo.settings import Settings
from conjuncture.models.kinds.nieto_melo.system import Coefficients
from conjuncture.models.tools.preparation.panel import by_name, in_order
from conjuncture.models.tools.preparation.seasonal import Effects


@dataclass(frozen=True)
class Parameters:
    standards: Standards
    coefficients: Coefficients


@dataclass(frozen=True)
class ComponentEquations:
    loadings: dict[str, float]
    error_variances: dict[str, float]
    error_autoregressions: dict[str, list[float]]

    @classmethod
    def of(cls, names: Sequence[str], coefficients: Coefficients) -> Self:
        terms = (each.tolist() for each in coefficients.error_autoregressions)
        return cls(
            by_name(names, coefficients.loadings),
            by_name(names, coefficients.error_variances),
            dict(zip(names, terms, strict=True)),
        )

    def coefficients(
        self, names: Sequence[str], dynamics: Floats, index_lags: int, covariance: Floats
    ) -> Coefficients:
        return Coefficients(
            in_order(names, self.loadings),
            in_order(names, self.error_variances),
            tuple(np.array(self.error_autoregressions[name]) for name in names),
            dynamics,
            index_lags,
            covariance,
        )


@dataclass(frozen=True)
class IndexEquation:
    constant: float
    autoregression: list[float]


@dataclass(frozen=True)
class NamedParameters(Flattened):
    FLAT = ("components",)

    components: ComponentEquations
    index: IndexEquation
    means: dict[str, float]
    scales: dict[str, float]
    seasonal: Effects
    quiet: tuple[str, ...] = ()
    """The components whose loading is held at zero."""

    @classmethod
    def of(cls, settings: Settings, standards: Standards, coefficients: Coefficients) -> Self:
        constant, *terms = coefficients.dynamics[0].tolist()
        return cls(
            ComponentEquations.of(settings.names, coefficients),
            IndexEquation(constant, terms[: settings.factor_order]),
            by_name(settings.names, standards.means),
            by_name(settings.names, standards.scales),
            standards.effects,
            tuple(compress(settings.names, standards.quiet)),
        )

    def arrays(self, settings: Settings) -> Parameters:
        names, terms = settings.names, self.index.autoregression or [0.0]
        dynamics = np.array([[self.index.constant, *terms]])
        means, scales = in_order(names, self.means), in_order(names, self.scales)
        return Parameters(
            Standards(means, scales, self.seasonal, np.array([n in self.quiet for n in names])),
            self.components.coefficients(names, dynamics, len(terms), np.empty((0, 0))),
        )
