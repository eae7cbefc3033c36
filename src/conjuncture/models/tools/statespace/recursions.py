"""The hot loops. They take one series at a time, so they invert nothing and step over gaps.

Inner loops run along rows and hold no sum, which lets the compiler vectorise them. The caller
allocates every result.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from conjuncture.core.series import Floats
from conjuncture.models.tools.kernel import kernel
from conjuncture.models.tools.statespace.system import System

Indices = NDArray[np.int64]


class Sparse(NamedTuple):
    """Compressed rows: row i has the entries from `starts[i]` up to `starts[i + 1]`."""

    starts: Indices
    columns: Indices
    values: Floats


class Filtered(NamedTuple):
    """Each period's state given the observations up to and including that period."""

    means: Floats
    covariances: Floats
    innovations: Floats
    """Each series' error given earlier periods, and the series before it in the same period.
    NaN where nothing was observed."""
    variances: Floats
    """Of the innovations."""
    gains: Floats
    """The covariance of the state with each innovation: periods by series by states."""
    log_likelihood: float
    """Minus infinity if the system leaves some observation no variance."""

    @property
    def standardised_innovations(self) -> Floats:
        return self.innovations / np.sqrt(self.variances)


def sparse(matrix: Floats) -> Sparse:
    rows, columns = np.nonzero(matrix)
    starts = np.searchsorted(rows, np.arange(len(matrix) + 1))
    return Sparse(starts, columns.copy(), matrix[rows, columns].astype(np.float64))


@kernel
def _times_vector(left: Sparse, right: Floats, out: Floats) -> None:
    for i in range(len(out)):
        total = 0.0
        for entry in range(left.starts[i], left.starts[i + 1]):
            total += left.values[entry] * right[left.columns[entry]]
        out[i] = total


@kernel
def _times_matrix(left: Sparse, right: Floats, out: Floats) -> None:
    size = len(out)
    for i in range(size):
        for j in range(size):
            out[i, j] = 0.0
        for entry in range(left.starts[i], left.starts[i + 1]):
            weight, source = left.values[entry], right[left.columns[entry]]
            for j in range(size):
                out[i, j] += weight * source[j]


@kernel
def _sandwich(outer: Sparse, middle: Floats, half: Floats, out: Floats) -> None:
    """out = A M A' for a symmetric M, leaving M A' in `half`. `out` may be `middle`."""
    _times_matrix(outer, middle, half)
    for i in range(len(half)):
        for j in range(i):
            half[i, j], half[j, i] = half[j, i], half[i, j]
    _times_matrix(outer, half, out)


@kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for j in range(len(left)):
        total += left[j] * right[j]
    return total


@kernel
def forward(
    observations: Floats,
    design: Sparse,
    noise_variances: Floats,
    transition: Sparse,
    intercept: Floats,
    shock_covariance: Floats,
    out: Filtered,
) -> float:
    """The Kalman filter and its log-likelihood. Period 0 of `out` holds the initial moments."""
    size = len(intercept)
    half = np.empty((size, size))
    total = 0.0
    for t in range(len(observations)):
        mean, covariance = out.means[t], out.covariances[t]
        if t > 0:
            _times_vector(transition, out.means[t - 1], mean)
            _sandwich(transition, out.covariances[t - 1], half, covariance)
            for i in range(size):
                mean[i] += intercept[i]
                for j in range(size):
                    covariance[i, j] += shock_covariance[i, j]
        for series in range(len(noise_variances)):
            innovation, variance = observations[t, series], noise_variances[series]
            if math.isnan(innovation):
                continue
            gain = out.gains[t, series]
            for entry in range(design.starts[series], design.starts[series + 1]):
                weight, source = design.values[entry], covariance[design.columns[entry]]
                innovation -= weight * mean[design.columns[entry]]
                for j in range(size):
                    gain[j] += weight * source[j]
            for entry in range(design.starts[series], design.starts[series + 1]):
                variance += design.values[entry] * gain[design.columns[entry]]
            if not 0.0 < variance < math.inf:
                total = -math.inf
                continue
            out.innovations[t, series], out.variances[t, series] = innovation, variance
            total -= 0.5 * (math.log(2 * math.pi * variance) + innovation * innovation / variance)
            for i in range(size):
                weight = gain[i] / variance
                if weight != 0.0:
                    mean[i] += weight * innovation
                    for j in range(size):
                        covariance[i, j] -= weight * gain[j]
    return total


@kernel
def forward_means(observations: Floats, design: Sparse, transition: Sparse, out: Filtered) -> None:
    """The filter's means and innovations alone, from a mean of zero, with the gains in `out`."""
    for t in range(len(observations)):
        mean = out.means[t]
        if t > 0:
            _times_vector(transition, out.means[t - 1], mean)
        for series in range(observations.shape[1]):
            if math.isnan(out.variances[t, series]):
                continue
            innovation = observations[t, series]
            for entry in range(design.starts[series], design.starts[series + 1]):
                innovation -= design.values[entry] * mean[design.columns[entry]]
            out.innovations[t, series] = innovation
            weight = innovation / out.variances[t, series]
            for i in range(len(mean)):
                mean[i] += weight * out.gains[t, series, i]


@kernel
def backward_means(design: Sparse, transposed: Sparse, filtered: Filtered, pulls: Floats) -> None:
    """Fill `pulls`, zero on entry, with the derivatives by each period's filtered mean."""
    pull = np.empty(pulls.shape[1])
    for t in range(len(pulls) - 1, 0, -1):
        for j in range(len(pull)):
            pull[j] = pulls[t, j]
        for series in range(filtered.innovations.shape[1] - 1, -1, -1):
            surprise = filtered.innovations[t, series] - _dot(pull, filtered.gains[t, series])
            if not math.isnan(surprise):
                for entry in range(design.starts[series], design.starts[series + 1]):
                    step = design.values[entry] * surprise / filtered.variances[t, series]
                    pull[design.columns[entry]] += step
        _times_vector(transposed, pull, pulls[t - 1])


@kernel
def _undo_observations(
    t: int, design: Sparse, design_columns: Indices, filtered: Filtered, by: System
) -> None:
    """Carry the derivatives by the state's moments from after period t's data to before it."""
    count, size = by.design.shape
    gains, variances = filtered.gains[t], filtered.variances[t]
    by_mean, by_covariance = by.initial_mean, by.initial_covariance
    by_gain, mean = np.empty(size), filtered.means[t].copy()
    for series in range(count - 1, -1, -1):
        if math.isnan(filtered.innovations[t, series]):
            continue
        gain, precision = gains[series], 1 / variances[series]
        scaled = filtered.innovations[t, series] * precision
        for j in range(size):
            mean[j] -= gain[j] * scaled
            by_gain[j] = 0.0
        for i in range(size):
            weight = gain[i] * precision
            if weight != 0.0:
                for j in range(size):
                    by_gain[j] += weight * by_covariance[i, j]
        pull = _dot(by_mean, gain) * precision
        by_innovation = pull - scaled
        by_variance = (_dot(by_gain, gain) - 0.5) * precision + scaled * (0.5 * scaled - pull)
        for j in range(size):
            by_gain[j] = by_mean[j] * scaled - 2 * by_gain[j]
        for entry in range(design.starts[series], design.starts[series + 1]):
            by_gain[design.columns[entry]] += by_variance * design.values[entry]
        by.noise_variances[series] += by_variance

        for j in design_columns:
            direct = by_variance * gain[j] - by_innovation * mean[j]
            by.design[series, j] += direct + _dot(filtered.covariances[t, j], by_gain)
        # The covariance before this series is the stored one plus what later series took from it.
        for later in range(series, count if len(design_columns) else 0):
            if not math.isnan(variances[later]):
                weight = _dot(gains[later], by_gain) / variances[later]
                for j in design_columns:
                    by.design[series, j] += weight * gains[later, j]

        for entry in range(design.starts[series], design.starts[series + 1]):
            i, weight = design.columns[entry], design.values[entry]
            by_mean[i] -= by_innovation * weight
            for j in range(size):
                by_covariance[i, j] += 0.5 * weight * by_gain[j]
                by_covariance[j, i] += 0.5 * weight * by_gain[j]


@kernel
def backward(
    design: Sparse,
    transposed: Sparse,
    design_columns: Indices,
    transition_rows: Indices,
    filtered: Filtered,
    by: System,
    by_filtered: Floats,
) -> None:
    """The filter differentiated in reverse. `by`, zero on entry, receives the gradient.

    `by_filtered`, unless empty, receives the derivatives by each period's filtered covariance.
    """
    size = len(by.transition)
    half = np.empty((size, size))
    by_mean, by_covariance = by.initial_mean, by.initial_covariance
    by_shocks, by_transition = by.shock_covariance, by.transition
    for t in range(len(filtered.means) - 1, -1, -1):
        for i in range(size if len(by_filtered) else 0):
            for j in range(size):
                by_filtered[t, i, j] = by_covariance[i, j]
        _undo_observations(t, design, design_columns, filtered, by)
        if t == 0:
            break
        for i in range(size):
            by.intercept[i] += by_mean[i]
            for j in range(size):
                by_shocks[i, j] += by_covariance[i, j]
        _sandwich(transposed, by_covariance, half, by_covariance)
        mean, covariance = filtered.means[t - 1], filtered.covariances[t - 1]
        for row in transition_rows:
            for i in range(size):
                by_transition[row, i] += by_mean[row] * mean[i]
                weight = 2 * half[row, i]
                for j in range(size):
                    by_transition[row, j] += weight * covariance[i, j]
        _times_vector(transposed, by_mean.copy(), by_mean)
