"""Canonical correlations, and the likelihood-ratio tests that rest on them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from conjuncture.core.series import Floats
from conjuncture.models.kinds.reduced_rank.results import RatioTest


@dataclass(frozen=True)
class Canonical:
    """The combinations of `left`, from the least correlated with `right` to the most."""

    squared: Floats
    """The squared canonical correlations, lambda."""
    vectors: Floats
    """One column for each; the combinations are orthonormal in the sample."""


def ratio_test(statistic: float, degrees_of_freedom: int, correction: float) -> RatioTest:
    """A chi-squared test. With no degrees of freedom nothing is restricted, and p is 1."""
    freedom, statistic = max(degrees_of_freedom, 0), max(float(statistic), 0.0)
    small = statistic * correction
    return {
        "statistic": statistic,
        "degrees_of_freedom": freedom,
        "p_value": float(chdtrc(freedom, statistic)) if freedom else 1.0,
        "small_sample_statistic": small,
        "small_sample_p_value": float(chdtrc(freedom, small)) if freedom else 1.0,
    }


def canonical(left: Floats, right: Floats) -> Canonical:
    """CanCor{left, right} of centred columns. Where `right` is narrower, the first are zero."""
    basis, triangle = np.linalg.qr(left)
    overlap = basis.T @ np.linalg.qr(right)[0]
    squared, rotation = np.linalg.eigh(overlap @ overlap.T)
    return Canonical(np.clip(squared, 0, 1), np.linalg.solve(triangle, rotation))
