"""Climbing a log-likelihood that comes with its gradient, and the curvature at the top."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from conjuncture.core.series import Floats, Json
from conjuncture.models.tools.fitting.constraints import jacobian

Objective = Callable[[Floats], tuple[float, Floats]]
"""From free parameters to the value to maximise and its gradient."""

_AIM = 1e-5
_ACCEPT = 1e-3
_WORST = 1e10


@dataclass(frozen=True)
class Optimum:
    """Where one start ended."""

    point: Floats
    value: float
    converged: bool
    iterations: int
    slope: float
    """The largest element of the gradient there, per month."""

    def record(self) -> Json:
        """For an estimate's diagnostics."""
        return {
            "objective": self.value,
            "converged": self.converged,
            "iterations": self.iterations,
            "slope": self.slope,
        }


def maximise(objective: Objective, start: Floats, months: int, iterations: int = 1000) -> Optimum:
    """L-BFGS from `start`. Convergence is judged by the gradient per month of the sample."""
    # Imported here because a monthly run fits nothing and need not wait for it.
    from scipy.optimize import minimize

    def loss(point: Floats) -> tuple[float, Floats]:
        with np.errstate(all="ignore"):
            value, gradient = objective(point)
        if not (np.isfinite(value) and np.isfinite(gradient).all()):
            return _WORST, np.zeros(len(point))
        return -value / months, -gradient / months

    options = {"maxiter": iterations, "maxcor": 30, "gtol": _AIM, "ftol": 1e-13}
    found = minimize(loss, start, jac=True, method="L-BFGS-B", options=options)
    slope = float(np.abs(found.jac).max())
    converged = bool(found.fun < _WORST and slope < _ACCEPT)
    return Optimum(found.x, -float(found.fun) * months, converged, int(found.nit), slope)


def standard_errors(
    objective: Objective, point: Floats, natural: Callable[[Floats], Floats]
) -> list[float | None]:
    """Of `natural(point)`, by the inverse Hessian and the delta method; `natural` takes complex.

    None for a parameter along which the objective is flat or not at a maximum.
    """
    step = 1e-5
    base = objective(point)[1]
    slopes = np.array([objective(moved)[1] - base for moved in point + step * np.eye(len(point))])
    exposure = jacobian(natural, point)
    if not np.isfinite(slopes).all():
        return [None] * len(exposure)
    curvature, axes = np.linalg.eigh(-(slopes + slopes.T) / (2 * step))
    firm = curvature > 1e-9 * max(curvature.max(), 1.0)
    shares = (exposure @ axes) ** 2
    errors = np.sqrt(shares[:, firm] @ (1 / curvature[firm]))
    known = shares[:, ~firm].sum(axis=1) <= 1e-4 * shares.sum(axis=1)
    return [float(error) if sound else None for error, sound in zip(errors, known, strict=True)]
