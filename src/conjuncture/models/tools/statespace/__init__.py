"""The linear Gaussian state-space model: filter, smoother, gradient, forecasts and simulation."""

from conjuncture.models.tools.statespace.inference import (
    Filtered,
    Moments,
    Score,
    forecast,
    kalman_filter,
    score,
    smooth,
    smoothed_means,
    smoothed_parts,
)
from conjuncture.models.tools.statespace.stationary import (
    is_stable,
    through_stationary_start,
    with_stationary_start,
)
from conjuncture.models.tools.statespace.system import System, simulate

__all__ = [
    "Filtered",
    "Moments",
    "Score",
    "System",
    "forecast",
    "is_stable",
    "kalman_filter",
    "score",
    "simulate",
    "smooth",
    "smoothed_means",
    "smoothed_parts",
    "through_stationary_start",
    "with_stationary_start",
]
