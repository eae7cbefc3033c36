"""Finding a component that rises in recessions, and that its definition does not invert."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from conjuncture.core.series import Floats
from conjuncture.models.tools.preparation import scaling

_AGAINST, _STANDARD_ERRORS = 0.3, 1.5
"""A correlation must be this far below zero, and further in a short sample."""
_LEAST_MONTHS = 48
_LAGS = (0, 3, 6)
"""Unemployment, the usual case, follows the cycle by some months."""


def contrary(names: Sequence[str], changes: Floats, weights: Floats) -> list[str]:
    """A problem for the component with a positive weight that moves most against the others.

    Changes are summed over a year: from month to month, noise can hide even a strong relation.
    """
    bounded = np.clip(scaling.standardised(changes), -4, 4)
    yearly = sliding_window_view(bounded, 12, axis=0).sum(axis=2)
    yearly = yearly[~np.isnan(yearly).any(axis=1)]
    if len(names) < 2 or len(yearly) < _LEAST_MONTHS or not yearly.std(axis=0).all():
        return []
    yearly /= yearly.std(axis=0)
    others = yearly.sum(axis=1, keepdims=True) - yearly
    found = np.array([_correlation(*pair) for pair in zip(yearly.T, others.T, strict=True)])
    worst = int(found.argmin())
    by_chance = _STANDARD_ERRORS * np.sqrt(12 / len(yearly))
    if -found[worst] < max(_AGAINST, by_chance) or weights[worst] <= 0:
        return []
    return [
        f"{names[worst]} rises when the other components fall (a correlation of "
        f"{found[worst]:.2f} over twelve months): change its invert, or remove it."
    ]


def _correlation(own: Floats, others: Floats) -> float:
    return float(np.mean([np.corrcoef(own[k:], others[: len(own) - k])[0, 1] for k in _LAGS]))
