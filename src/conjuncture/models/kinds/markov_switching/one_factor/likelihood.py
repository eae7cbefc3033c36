"""The log-likelihood and its exact gradient, as a function of the free parameters."""

from collections.abc import Callable

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.one_factor import adjoint, kim, schedule
from conjuncture.models.kinds.markov_switching.one_factor.equations import Equations, tabulate
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Parameters, Shape
from conjuncture.models.tools.fitting.constraints import STEP

Prior = Callable[[Parameters], Floats]
"""The log density of each block of parameters. It accepts complex ones with a leading axis."""


class Likelihood:
    """Of one shape of model on one sample, plus the log prior if there is one."""

    def __init__(self, shape: Shape, values: Floats, prior: Prior | None = None) -> None:
        self.shape, self.prior = shape, prior
        self.schedule = schedule.plan(shape, values)
        self._blocks, self._ranks = shape.places
        self._nudges = 1j * STEP * (np.arange(self._ranks.max() + 1)[:, None] == self._ranks)

    def filter(self, parameters: Parameters) -> kim.Filtered:
        return kim.run(self.schedule, tabulate(self.shape, parameters))

    def __call__(self, free: Floats) -> tuple[float, Floats]:
        """The adjoint pass reaches the equations, and complex steps lead on to the parameters."""
        parameters = self.shape.constrain(free + self._nudges)
        nudged = tabulate(self.shape, parameters)
        equations = Equations(nudged.table[0].real.copy(), nudged.chain[0].real.copy())
        filtered = kim.run(self.schedule, equations)
        value = filtered.log_likelihood
        by_equation = adjoint.gradient(self.schedule, equations, filtered)
        slopes = np.einsum("rbvc,bvc->rb", nudged.table.imag, by_equation.table)
        slopes[:, 0] += np.einsum("rij,ij->r", nudged.chain.imag, by_equation.chain)
        if self.prior is not None:
            density = self.prior(parameters)
            value, slopes = value + float(density[0].real.sum()), slopes + density.imag
        return value, slopes[self._ranks, self._blocks] / STEP
