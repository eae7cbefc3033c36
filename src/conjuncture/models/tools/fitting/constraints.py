"""Maps between constrained parameters and the free ones that an optimiser moves.

The maps from free parameters work along the last axis and accept complex numbers, so that
`jacobian` can differentiate whatever is built from them.
"""

from collections.abc import Callable

import numpy as np

from conjuncture.core.series import Floats

STEP = 1e-30
"""The imaginary step of complex-step differentiation, which has no cancellation error."""
_EDGE = 0.999
_REACH = 1 - 1e-9


def probability(free: Floats) -> Floats:
    """The logistic function, kept off 0 and 1 so that its logarithms exist."""
    return np.asarray((1 + _REACH * np.tanh(free / 2)) / 2)


def free_of_probability(value: Floats) -> Floats:
    return np.asarray(2 * np.arctanh(np.clip((2 * value - 1) / _REACH, -_REACH, _REACH)))


def stationary(free: Floats) -> Floats:
    """Coefficients of a stationary autoregression, through its partial autocorrelations.

    Negated, they are those of an invertible moving average. Trailing zeros stay zero.
    """
    coefficients: Floats = free / np.sqrt(1 + free * free)
    for k in range(1, free.shape[-1]):
        coefficients[..., :k] -= coefficients[..., k, None] * coefficients[..., k - 1 :: -1]
    return coefficients


def free_of_stationary(coefficients: Floats) -> Floats:
    """The inverse of `stationary`. What is not stationary is moved just inside the region."""
    partial = np.array(coefficients, dtype=float)
    for k in reversed(range(partial.shape[-1])):
        last = partial[..., k, None] = np.clip(partial[..., k, None], -_EDGE, _EDGE)
        partial[..., :k] = (partial[..., :k] + last * partial[..., :k][..., ::-1]) / (1 - last**2)
    return np.asarray(partial / np.sqrt(1 - partial**2))


def jacobian(function: Callable[[Floats], Floats], point: Floats) -> Floats:
    """`[i, j]` is the derivative of output i by input j, for a function that accepts complex."""
    steps = point + 1j * STEP * np.eye(len(point))
    return np.column_stack([np.imag(function(step)) / STEP for step in steps])
