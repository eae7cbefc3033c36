"""Section 3.1: the error autoregressions are settled before the likelihood is maximised.

Each component is regressed on a preliminary index with autoregressive errors, and AIC chooses
the order. That index holds some of each error, which biases the regressions, so a few EM steps
then refine them.
"""

from dataclasses import dataclass, replace

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.nieto_melo.system import Coefficients, Layout, companion
from conjuncture.models.tools import statespace
from conjuncture.models.tools.arrays import lagged

_LARGEST_ROOT = 0.998
_ROUNDS = 8
_MOST_STEPS = 25
_SETTLED = 0.004
_LEAST_VARIANCE = 0.02
"""For a starting value: the optimiser is slow to leave the floor."""
_ROWS_PER_TERM = 6


@dataclass(frozen=True)
class ErrorRegression:
    loading: float
    autoregression: Floats
    variance: float


def principal_growth(levels: Floats) -> Floats:
    """The first principal component of the changes, signed to rise with most of them."""
    changes = np.diff(levels, axis=0, prepend=np.nan)
    centred = np.nan_to_num(changes - np.nanmean(changes, axis=0))
    vector = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    vector = vector if vector.sum() >= 0 else -vector
    present = ~np.isnan(changes) @ vector**2
    return np.asarray(np.nan_to_num(changes) @ vector / np.maximum(present, 0.25))


def regress_with_ar_errors(component: Floats, index: Floats, most: int) -> ErrorRegression:
    """Equations 5 and 7 for one component, with `index` taken as observed."""
    while True:
        own, common = lagged(component, most + 1), lagged(index, most + 1)
        rows = ~np.isnan(own + common).any(axis=1)
        if most == 0 or rows.sum() >= _ROWS_PER_TERM * (most + 2):
            break
        most -= 1
    own, common = own[rows] - own[rows].mean(axis=0), common[rows] - common[rows].mean(axis=0)
    fits = [_cochrane_orcutt(own[:, : k + 1], common[:, : k + 1]) for k in range(most + 1)]
    best = min(fits, key=lambda f: len(own) * np.log(f.variance) + 2 * len(f.autoregression))
    return replace(best, variance=max(best.variance, _LEAST_VARIANCE))


def refine(coefficients: Coefficients, levels: Floats, most: int) -> Coefficients:
    """Fit each error's autoregression to its expected moments given the data, until they settle."""
    for _ in range(_MOST_STEPS):
        before = np.array([terms.sum() for terms in coefficients.error_autoregressions])
        padded = (np.pad(d, (0, most + 1 - len(d))) for d in coefficients.error_autoregressions)
        layout = Layout(replace(coefficients, error_autoregressions=tuple(padded)))
        system = layout.system(layout.shape)
        smoothed = statespace.smooth(system, statespace.kalman_filter(system, levels))
        fits = []
        for error, seen in zip(layout.errors, ~np.isnan(levels.T), strict=True):
            means, doubt = smoothed.means[seen, error], smoothed.covariances[seen, error, error]
            fits.append(_by_aic(means.T @ means / len(means) + doubt.mean(axis=0), len(means)))
        terms, variances = zip(*fits, strict=True)
        coefficients = replace(
            coefficients, error_autoregressions=terms, error_variances=np.array(variances)
        )
        if np.abs([each.sum() for each in terms] - before).max() < _SETTLED:
            break
    return coefficients


def _by_aic(moments: Floats, months: int) -> tuple[Floats, float]:
    """The terms and variance of an autoregression, from the moments of a series and its lags."""
    fits = []
    for stop in range(1, len(moments) + 1):
        terms = np.linalg.lstsq(moments[1:stop, 1:stop], moments[1:stop, 0])[0].astype(float)
        fits.append((terms, max(float(moments[0, 0] - terms @ moments[1:stop, 0]), 1e-12)))
    terms, variance = min(fits, key=lambda fit: months * np.log(fit[1]) + 2 * len(fit[0]))
    return _stationary(terms), max(variance, _LEAST_VARIANCE)


def _cochrane_orcutt(own: Floats, common: Floats) -> ErrorRegression:
    # From differences, since a regression in levels is spurious if the error is persistent.
    terms = np.eye(own.shape[1])[0, :-1]
    for _ in range(_ROUNDS):
        polynomial = np.concatenate([[1.0], -terms])
        driver = common @ polynomial
        loading = float(driver @ own @ polynomial / max(driver @ driver, 1e-12))
        errors = own - loading * common
        terms = _stationary(np.linalg.lstsq(errors[:, 1:], errors[:, 0])[0].astype(float))
    variance = float(np.mean((errors[:, 0] - errors[:, 1:] @ terms) ** 2))
    return ErrorRegression(loading, terms, max(variance, 1e-12))


def _stationary(terms: Floats) -> Floats:
    """Pull all roots in alike, until the largest is inside the unit circle."""
    root = float(np.abs(np.linalg.eigvals(companion(terms))).max())
    return terms * (_LARGEST_ROOT / max(root, _LARGEST_ROOT)) ** np.arange(1, len(terms) + 1)
