"""What the data say of the regimes and the factors, with the parameters held fixed."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor.inputs import Calibration
from conjuncture.models.legacy.method2 import regimes, switching
from conjuncture.models.legacy.method2.inputs import Inputs
from conjuncture.models.legacy.method2.posterior import Posterior
from conjuncture.models.legacy.method2.system import (
    LASTING,
    PASSING,
    Parameters,
    Shape,
    System,
)


def growth_unit(settings: Settings, p: Parameters, calibration: Calibration) -> float:
    """The growth that one standard deviation of the lasting factor brings."""
    percent = _shares(settings, calibration) * calibration.scale
    return float(max(percent @ p.lasting, regimes.LEAST_LOADING * np.abs(percent).sum()))


def _shares(settings: Settings, calibration: Calibration) -> Floats:
    """Monthly growth is the members' changes with these weights."""
    if settings.anchor:
        return np.asarray(np.eye(len(calibration.weights))[-1] / 3)
    return calibration.weights


class Inference:
    """With an anchor, every array runs on to the end of the quarter under way."""

    def __init__(
        self, settings: Settings, sample: Inputs, parameters: Parameters, calibration: Calibration
    ) -> None:
        self.settings, self.calibration = settings, calibration
        self.parameters = parameters
        self.months = len(sample.values)
        """Up to the data's edge."""
        self.sample = sample.extended(-sample.stop % 3) if settings.anchor else sample
        self.system = System(Shape.of(settings), self.sample, calibration)
        self.shares = _shares(settings, calibration)
        self.unit = growth_unit(settings, parameters, calibration)

    @cached_property
    def trend(self) -> Floats:
        return self.sample.trend @ self.shares

    @cached_property
    def design(self) -> Floats:
        """The common part of growth, from a month's window. No series' lags delay it."""
        percent, p = self.shares * self.calibration.scale, self.parameters
        design = np.zeros(self.system.shape.patterns.shape[-1])
        design[[LASTING, PASSING]] = percent @ p.lasting, percent @ p.passing
        return design

    @cached_property
    def chain(self) -> switching.Chain:
        return regimes.chain(self.settings, self.trend / self.unit, self.sample.shock)

    @cached_property
    def smoothed(self) -> switching.Smoothed:
        return switching.smooth(self.system.equations(self.parameters, regimes.WITHIN), self.chain)

    @cached_property
    def recession(self) -> Floats:
        return np.asarray(np.clip(self.smoothed.regimes @ regimes.FALLING, 0, 1))

    @cached_property
    def factors(self) -> Posterior:
        """With each month's intercept at its mean, and the doubt about it added to the shock."""
        within = replace(regimes.WITHIN, passing_variance=1.0)
        equations = self.system.equations(self.parameters, within)
        pairs, intercepts = self.smoothed.pairs, self.chain.intercepts
        mean = np.einsum("tij,tij->t", pairs, intercepts)
        doubt = np.einsum("tij,tij->t", pairs, (intercepts - mean[:, None, None]) ** 2)
        equations.response[:, LASTING] = mean
        equations.precision[:, LASTING] = 1 / (1 / equations.precision[:, LASTING] + doubt)
        return Posterior(equations)
