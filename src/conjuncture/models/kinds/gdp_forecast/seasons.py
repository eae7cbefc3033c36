"""Seasonal effects in quarterly series."""

import numpy as np

from conjuncture.core.series import Series

_FEWEST_YEARS = 3
_LEVEL = 1e-4


def quarter_effects(series: Series, seasonal: str) -> list[float] | None:
    """For a stationary series: how far each quarter's median lies from their mean.

    None if no adjustment is wanted or, under `auto`, a rank test finds no pattern.
    """
    # Imported here because a monthly run tests nothing and need not wait for it.
    from scipy.stats import kruskal

    quarters = np.arange(series.start, series.stop) % 4
    seen = ~np.isnan(series.values)
    groups = [series.values[seen & (quarters == quarter)] for quarter in range(4)]
    if seasonal == "none" or min(map(len, groups)) < _FEWEST_YEARS:
        return None
    if seasonal == "auto" and not (np.ptp(series.values[seen]) and kruskal(*groups)[1] < _LEVEL):
        return None
    medians = np.array([np.median(group) for group in groups])
    return [float(effect) for effect in medians - medians.mean()]
