"""The matrices of a linear Gaussian state-space model, and draws from it."""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.series import Floats


@dataclass(frozen=True)
class System:
    """y(t) = Z a(t) + e(t), and a(t+1) = c + T a(t) + w(t).

    The noises e are independent of each other; correlated ones belong in the state. Take any
    intercept out of y beforehand. Zeros in Z and T cost nothing to filter.
    """

    design: Floats
    """Z, series by states."""
    noise_variances: Floats
    """The variances of e. They may be zero."""
    transition: Floats
    """T."""
    intercept: Floats
    """c."""
    shock_covariance: Floats
    """The covariance of w, states by states. It may be singular."""
    initial_mean: Floats
    """The mean of the first period's state, before that period is observed."""
    initial_covariance: Floats


def simulate(system: System, length: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Observations and states, each with one row a period."""
    states = _draw(system.shock_covariance, length, random) + system.intercept
    states[0] = system.initial_mean + _draw(system.initial_covariance, 1, random)[0]
    for period in range(1, length):
        states[period] += system.transition @ states[period - 1]
    noise = random.standard_normal((length, len(system.design))) * np.sqrt(system.noise_variances)
    return states @ system.design.T + noise, states


def _draw(covariance: Floats, count: int, random: np.random.Generator) -> Floats:
    # The symmetric root is unique, so a seed gives the same draws with any linear algebra library.
    values, vectors = np.linalg.eigh(covariance)
    values[values < 1e-14 * values.max()] = 0.0
    root: Floats = (vectors * np.sqrt(values)) @ vectors.T
    return random.standard_normal((count, len(values))) @ root
