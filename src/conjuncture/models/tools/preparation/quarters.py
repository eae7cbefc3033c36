"""The seasonal pattern of a quarterly series."""

import numpy as np

from conjuncture.core import robust
from conjuncture.core.series import Series

_SEASONAL_SHARE, _SEASONAL_F = 0.3, 6.0


def quarter_pattern(moves: Series, forced: bool = False) -> list[float] | None:
    """What each quarter of the year adds to the change. None if no pattern is found."""
    (seen,) = np.nonzero(~np.isnan(moves.values))
    values, quarter = moves.values[seen], (seen + moves.start) % 4
    if np.bincount(quarter, minlength=4).min() < 3:
        return None
    found = np.array([np.median(values[quarter == q]) for q in range(4)])
    found -= found.mean()
    noise = robust.spread(values - found[quarter]) ** 2
    # As for months, a pattern must be both large and significant.
    least = max(_SEASONAL_SHARE, 6 * _SEASONAL_F / len(values)) * noise
    return found.tolist() if forced or found.var() > least else None
