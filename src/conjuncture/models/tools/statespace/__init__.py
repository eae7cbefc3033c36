"""The linear Gaussian state-space model: filter, smoother and gradient."""

from conjuncture.models.tools.statespace.inference import (
    kalman_filter,
    score,
    smooth,
    smoothed_means,
    smoothed_parts,
)
from conjuncture.models.tools.statespace.recursions import Filtered
from conjuncture.models.tools.statespace.stationary import (
    is_stable,
    through_stationary_start,
    with_stationary_start,
)
from conjuncture.models.tools.statespace.system import System

__all__ = [
    "Filtered",
    "System",
    "is_stable",
    "kalman_filter",
    "score",
    "smooth",
    "smoothed_means",
    "smoothed_parts",
    "through_stationary_start",
    "with_stationary_start",
]
