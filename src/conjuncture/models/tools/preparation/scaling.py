"""Location and scale that a few extreme months cannot move, and bounds on such months.

Every function takes months in rows and components in columns, with NaN for gaps.
"""

import numpy as np

from conjuncture.core import robust
from conjuncture.core.series import Floats

_CLIP = 4.0


def location_and_scale(values: Floats) -> tuple[Floats, Floats]:
    """Mean and standard deviation of each column, after pulling in values far from its median."""
    median = np.nanmedian(values, axis=0)
    distance = np.abs(values - median)
    # A rounded series, such as an unemployment rate, may not move in most months.
    spread = np.maximum(
        robust.MAD_TO_SD * np.nanmedian(distance, axis=0), np.nanquantile(distance, 0.9, axis=0) / 2
    )
    spread = np.where(
        spread > 1e-6 * np.nanmax(distance, axis=0), spread, np.nanstd(values, axis=0)
    )
    pulled = np.clip(values, median - _CLIP * spread, median + _CLIP * spread)
    return np.nanmean(pulled, axis=0), np.nanstd(pulled, axis=0)


def standardised(values: Floats) -> Floats:
    """Of one series, or of each column."""
    location, scale = location_and_scale(values)
    return np.asarray((values - location) / scale)


def bounded(standardised: Floats, bound: float = 2.5) -> Floats:
    """Shrink each month whose root mean square exceeds `bound` back to it, keeping its shape."""
    count = np.maximum((~np.isnan(standardised)).sum(axis=1), 1)
    size = np.sqrt(np.nansum(standardised**2, axis=1) / count)
    shrunk: Floats = standardised * (bound / np.maximum(size, bound))[:, None]
    return shrunk
