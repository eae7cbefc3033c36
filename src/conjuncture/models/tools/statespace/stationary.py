"""Starting a stable system from its stationary distribution, and what that adds to a gradient."""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.tools.statespace.system import System

_DOUBLINGS = 40


def is_stable(transition: Floats) -> bool:
    return bool(np.all(np.abs(np.linalg.eigvals(transition)) < 1))


def with_stationary_start(system: System) -> System:
    """`system`, which must be stable, with its unconditional moments as the initial ones."""
    transition = system.transition
    mean = np.linalg.solve(np.eye(len(transition)) - transition, system.intercept)
    return system._replace(
        initial_mean=np.asarray(mean, dtype=np.float64),
        initial_covariance=lyapunov(transition, system.shock_covariance),
    )


def through_stationary_start(system: System, gradient: System) -> System:
    """The gradient for a system from `with_stationary_start`, whose start moves with T, c and Q."""
    transition = system.transition
    by_intercept = np.linalg.solve(np.eye(len(transition)) - transition.T, gradient.initial_mean)
    by_shocks = lyapunov(transition.T, gradient.initial_covariance)
    by_transition = np.outer(by_intercept, system.initial_mean)
    by_transition += 2 * by_shocks @ transition @ system.initial_covariance
    return gradient._replace(
        transition=gradient.transition + by_transition,
        intercept=gradient.intercept + by_intercept,
        shock_covariance=gradient.shock_covariance + by_shocks,
    )


def lyapunov(transition: Floats, forcing: Floats) -> Floats:
    """The X of X = T X T' + forcing, by doubling, which for such sizes beats a Schur solver."""
    total, power = forcing, transition
    for _ in range(_DOUBLINGS):
        total = total + power @ total @ power.T
        power = power @ power
        if np.abs(power).max(initial=0.0) < 1e-10:
            break
    return (total + total.T) / 2
