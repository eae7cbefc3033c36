"""From log growth and its parts to the columns that every form publishes."""

from collections.abc import Mapping

import numpy as np

from conjuncture.core.series import Floats

BAND = 1.6448536269514722
"""Standard deviations on each side of a 90% band."""


def growth_columns(
    parts: Mapping[str, Floats], total: Floats, cyclical: Floats, variance: Floats, long_run: Floats
) -> dict[str, Floats]:
    """All in log growth. `parts` add up to `total`, and are named as their columns."""
    reach = BAND * np.sqrt(variance)
    to_percent = np.divide(percent(total), total, out=np.ones_like(total), where=total != 0)
    return {
        "growth": percent(total),
        "level": _level(total),
        "growth_lower": percent(total - reach),
        "growth_upper": percent(total + reach),
        "cyclical_growth": percent(cyclical),
        "cyclical_level": _level(cyclical),
        "restored_level": _level(cyclical + long_run),
        **{name: part * to_percent for name, part in parts.items()},
    }


def percent(log_growth: Floats) -> Floats:
    return 100 * np.expm1(log_growth / 100)


def _level(log_growth: Floats) -> Floats:
    """100 in the first month (equation 11)."""
    level: Floats = 100 * np.exp((np.cumsum(log_growth) - log_growth[0]) / 100)
    return level
