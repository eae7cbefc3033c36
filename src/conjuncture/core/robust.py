"""Statistics that a few extreme values cannot move. Arrays have NaN for gaps."""

import numpy as np

from conjuncture.core.series import Floats

MAD_TO_SD = 1.4826
"""A normal variable's standard deviation over its median absolute deviation."""


def spread(values: Floats) -> float:
    """A standard deviation from the median absolute deviation. Zero if there are no values."""
    seen = values[~np.isnan(values)]
    return MAD_TO_SD * float(np.median(np.abs(seen - np.median(seen)))) if len(seen) else 0.0


def is_constant(values: Floats) -> bool:
    """But for rounding. There must be at least one value."""
    seen = values[~np.isnan(values)]
    return bool(np.ptp(seen) <= 1e-9 * max(np.abs(seen).max(), 1e-3))
