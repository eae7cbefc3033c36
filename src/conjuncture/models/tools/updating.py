"""The updating model of Melo, Nieto and Ramos, section 3.2: parameters as random walks.

The loadings and the index's autoregressive terms (a_t, equations 8 and 9) are the state of a
regression on the estimated index (equation 13). With independent drifts the system falls apart
into one regression for each component and one for the index. Each is filtered from a diffuse
start by De Jong's augmented filter.

The paper takes the estimated index as observed, which inflates the loadings month after month.
Given the index's covariances, the filter uses the expected squared residual instead, as an EM
step would. Each column of a square root of the covariance enters as one more observation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.tools.kernel import kernel

GAINS = (0.0, 0.002, 0.004, 0.008, 0.016)
"""The drift variances that are tried, each as the steady-state weight of the newest month."""


@dataclass(frozen=True)
class IndexPath:
    """The index and its lags, each month as filtered in that month."""

    means: Floats
    """`[t, j]` is the expectation of C(t-j) given the data through t. NaN skips the month."""
    covariances: Floats | None = None
    """`[t, j, k]`, on the same data. None gives the paper's literal form."""

    @cached_property
    def rows(self) -> Floats:
        """`[t, r, j]`: the mean, then rows whose outer products add up to the covariance."""
        if self.covariances is None:
            return self.means[:, None, :]
        return np.concatenate([self.means[:, None, :], _roots(self.covariances)], axis=1)


@dataclass(frozen=True)
class Drift:
    """Where some coefficients stand in the last month."""

    coefficients: Floats
    variance: float
    """Of each one's monthly step: an element of the diagonal of the paper's Sigma_v."""


def update_loadings(
    component: Floats,
    index: IndexPath,
    error_ar: Floats,
    error_variance: float,
    lags: int = 0,
    gains: Sequence[float] = GAINS,
) -> Drift | None:
    """The loadings of one component on the index and on `lags` lags of it (equation 12).

    `component` is net of its deterministic part, with NaN for gaps. `index` must hold
    `lags + len(error_ar)` lags. None if the data cannot tell.
    """
    polynomial = np.concatenate([[1.0], -error_ar])
    response = np.zeros(index.rows.shape[:2])
    response[:, 0] = quasi_difference(component, error_ar)
    design = [weight * index.rows[:, :, j : j + lags + 1] for j, weight in enumerate(polynomial)]
    return track(response, np.concatenate(design, axis=2), error_variance, lags + 1, gains)


def quasi_difference(values: Floats, error_ar: Floats) -> Floats:
    """The paper's D(B) applied to `values`, with NaN where a lag is missing."""
    filtered = np.convolve(values, np.concatenate([[1.0], -error_ar]))[: len(values)]
    filtered[: len(error_ar)] = np.nan
    return filtered


def update_autoregression(
    index: IndexPath, intercept: float, order: int, gains: Sequence[float] = GAINS
) -> Drift | None:
    """The index's own `order` autoregressive terms (equation 6), at least one.

    They are not constrained: the caller checks that it can use them.
    """
    response = index.rows[:, :, 0].copy()
    response[:, 0] -= intercept
    return track(response, index.rows[:, :, 1 : order + 1], 1.0, order, gains)


def track(
    response: Floats, design: Floats, variance: float, count: int, gains: Sequence[float]
) -> Drift | None:
    """Filter `response[t, r] = design[t, r] @ state[t] + noise` through the last month.

    The state is `count` random walks, followed by their lags if `design` is wider. The variance
    of their steps is estimated from the diffuse likelihood, as the posterior mean over `gains`:
    the single best of them would make the coefficients jump whenever it changed.
    """
    usable = np.isfinite(response[:, 0] + design[:, 0].sum(axis=1))
    if usable.sum() <= 2 * count:
        return None
    power = np.sum(design[usable, :, :count] ** 2) / (usable.sum() * count)
    if not power > 0:
        return None
    drifts = np.square(gains) * variance / power
    response, design = np.ascontiguousarray(response), np.ascontiguousarray(design)
    passes = [_augmented_filter(response, design, usable, variance, q, count) for q in drifts]
    states, squares, log_variances = (np.array(part) for part in zip(*passes, strict=True))
    information, score = squares[:, 1:, 1:], -squares[:, 1:, :1]
    spectrum = np.linalg.eigvalsh(information)
    if not (spectrum[:, 0] > 1e-13 * spectrum[:, -1]).all():
        return None
    initial = np.linalg.solve(information, score)
    residual = squares[:, 0, 0] - np.sum(score * initial, axis=(1, 2))
    deviance = log_variances + residual + np.log(spectrum).sum(axis=1)
    weights = np.exp((deviance.min() - deviance) / 2)
    weights /= weights.sum()
    ends = states[:, :, 0] + (states[:, :, 1:] @ initial)[:, :, 0]
    return Drift(weights @ ends, float(weights @ drifts))


@kernel
def _augmented_filter(
    response: Floats, design: Floats, usable: np.ndarray, variance: float, drift: float, count: int
) -> tuple[Floats, Floats, float]:
    """De Jong's filter: the mean is column 0 plus the other columns times the unknown start.

    Returns that matrix for the current coefficients, the sum of the innovations' weighted outer
    products, and the sum of their log variances.
    """
    size = design.shape[2]
    means, covariance = np.zeros((size, count + 1)), np.zeros((size, size))
    squares, log_variances = np.zeros((count + 1, count + 1)), 0.0
    gain, innovation = np.empty(size), np.empty(count + 1)
    for i in range(size):
        means[i, 1 + i % count] = 1.0
    for t in range(len(response)):
        for i in range(size - 1, -1, -1):
            source = i - count if i >= count else i
            for j in range(count + 1):
                means[i, j] = means[source, j]
            for j in range(size - 1, -1, -1):
                covariance[i, j] = covariance[source, j - count if j >= count else j]
        for i in range(count):
            covariance[i, i] += drift
        if not usable[t]:
            continue
        product = 1.0
        for r in range(response.shape[1]):
            spread = variance
            for i in range(size):
                total = 0.0
                for j in range(size):
                    total += covariance[i, j] * design[t, r, j]
                gain[i] = total
                spread += total * design[t, r, i]
            for j in range(count + 1):
                total = response[t, r] if j == 0 else 0.0
                for i in range(size):
                    total -= design[t, r, i] * means[i, j]
                innovation[j] = total
            precision = 1 / spread
            for i in range(size):
                for j in range(count + 1):
                    means[i, j] += gain[i] * precision * innovation[j]
                for j in range(size):
                    covariance[i, j] -= gain[i] * gain[j] * precision
            for i in range(count + 1):
                for j in range(count + 1):
                    squares[i, j] += innovation[i] * innovation[j] * precision
            product *= spread / variance
        log_variances += np.log(product)
    return means[:count], squares, log_variances


@kernel
def _roots(covariances: Floats) -> Floats:
    """Upper Cholesky factors of matrices that may be singular."""
    roots = np.zeros(covariances.shape)
    size = covariances.shape[1]
    for t in range(len(covariances)):
        for i in range(size):
            for j in range(i, size):
                rest = covariances[t, i, j]
                for k in range(i):
                    rest -= roots[t, k, i] * roots[t, k, j]
                if j == i and not rest > 1e-12 * abs(covariances[t, i, i]):
                    break
                roots[t, i, j] = np.sqrt(rest) if j == i else rest / roots[t, i, i]
    return roots
