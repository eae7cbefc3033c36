"""A year's growth from that of its quarters."""

import numpy as np
from numpy.typing import ArrayLike

YEAR_WEIGHTS = np.array([1.0, 2.0, 3.0, 4.0, 3.0, 2.0, 1.0]) / 4
"""To a first order, from the second quarter of the year before to the year's fourth."""


def year_growth(quarters: ArrayLike) -> float:
    """Of the year's total, exactly. It takes the growth of those seven quarters, all in percent."""
    levels = np.cumprod(np.append(1.0, 1 + np.asarray(quarters) / 100))
    return float(100 * (levels[4:].sum() / levels[:4].sum() - 1))
