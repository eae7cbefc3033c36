"""What observations say about the state and the matrices. Rows are periods; NaN is a gap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.tools.statespace import recursions
from conjuncture.models.tools.statespace.recursions import Adjoints, Indices, Trace, sparse
from conjuncture.models.tools.statespace.system import System


@dataclass(frozen=True)
class Moments:
    """The state's mean and covariance in each period."""

    means: Floats
    covariances: Floats


@dataclass(frozen=True)
class Filtered(Moments):
    """Each period's state given the observations up to and including that period."""

    log_likelihood: float
    """Minus infinity if the system leaves some observation no variance."""
    innovations: Floats
    """Each series' error given earlier periods, and the series before it in the same period."""
    innovation_variances: Floats
    gains: Floats
    """The covariance of the state with each innovation: periods by series by states."""

    @property
    def standardised_innovations(self) -> Floats:
        return self.innovations / np.sqrt(self.innovation_variances)


@dataclass(frozen=True)
class Score:
    log_likelihood: float
    gradient: System
    """The derivative by each entry of each matrix. Those by covariances are symmetric, so a
    parameter that fills both (i, j) and (j, i) has the sum of the two."""
    by_observations: Floats
    """The derivative by each observation, for intercepts and regressors taken out of them."""


def kalman_filter(system: System, observations: Floats) -> Filtered:
    length, count = observations.shape
    size = len(system.transition)
    # Compiled loops do not check their bounds.
    if length == 0 or (count, size) != system.design.shape:
        raise ValueError(f"{observations.shape} observations for a design of {system.design.shape}")
    trace = Trace(
        means=np.empty((length, size)),
        covariances=np.empty((length, size, size)),
        innovations=np.full((length, count), np.nan),
        variances=np.full((length, count), np.nan),
        gains=np.zeros((length, count, size)),
    )
    trace.means[0], trace.covariances[0] = system.initial_mean, system.initial_covariance
    log_likelihood = recursions.forward(
        _packed(observations, length, count),
        sparse(system.design),
        _packed(system.noise_variances, count),
        sparse(system.transition),
        _packed(system.intercept, size),
        _packed(system.shock_covariance, size, size),
        trace,
    )
    return Filtered(trace.means, trace.covariances, log_likelihood, *trace[2:])


def smoothed_means(system: System, filtered: Filtered) -> Floats:
    """Each period's expected state given all observations. Far cheaper than `smooth`."""
    return _shifted(filtered, _pulls(system, filtered))


def smoothed_parts(system: System, filtered: Filtered, observations: Floats, state: int) -> Floats:
    """What each series adds to one smoothed state. The rest is due to c and the initial mean."""
    design, transition = sparse(system.design), sparse(system.transition)
    parts = np.empty(filtered.innovations.shape)
    for series in range(len(system.design)):
        alone = np.zeros(parts.shape)
        alone[:, series] = observations[:, series]
        own = replace(
            filtered, means=np.zeros_like(filtered.means), innovations=filtered.innovations.copy()
        )
        recursions.forward_means(alone, design, transition, _trace(own))
        shift = np.einsum("tj,tj->t", filtered.covariances[:, state], _pulls(system, own))
        parts[:, series] = own.means[:, state] + shift
    return parts


def smooth(system: System, filtered: Filtered) -> Moments:
    """Each period's state given all observations.

    The smoother's r and N (Durbin and Koopman) are derivatives of the log-likelihood: r by the
    state's mean, and (r r' - N) / 2 by its covariance.
    """
    pulls = _pulls(system, filtered)
    by_filtered = np.empty_like(filtered.covariances)
    _adjoints(system, filtered, (), (), by_filtered)
    information = pulls[:, :, None] * pulls[:, None, :] - 2 * by_filtered
    covariances = filtered.covariances
    return Moments(_shifted(filtered, pulls), covariances - covariances @ information @ covariances)


def score(
    system: System,
    observations: Floats,
    *,
    design_columns: Sequence[int] | None = None,
    transition_rows: Sequence[int] | None = None,
) -> Score:
    """The log-likelihood and its exact gradient, for about the cost of three filter passes.

    Name the columns of Z and the rows of T that hold parameters, to save the work for the rest,
    whose derivatives then stay zero.
    """
    filtered = kalman_filter(system, observations)
    every = range(len(system.transition))
    by = _adjoints(
        system,
        filtered,
        every if design_columns is None else design_columns,
        every if transition_rows is None else transition_rows,
        np.empty((0, 0, 0)),
    )
    return Score(filtered.log_likelihood, System(*by[:-1]), by.observations)


def forecast(system: System, mean: Floats, covariance: Floats, steps: int) -> Moments:
    """The state in each of the `steps` periods after one whose moments are given."""
    ahead = Moments(np.empty((steps, *mean.shape)), np.empty((steps, *covariance.shape)))
    for step in range(steps):
        mean = system.intercept + system.transition @ mean
        covariance = system.transition @ covariance @ system.transition.T + system.shock_covariance
        ahead.means[step], ahead.covariances[step] = mean, covariance
    return ahead


def _pulls(system: System, filtered: Filtered) -> Floats:
    pulls = np.zeros_like(filtered.means)
    design, transposed = sparse(system.design), sparse(system.transition.T)
    recursions.backward_means(design, transposed, _trace(filtered), pulls)
    return pulls


def _shifted(filtered: Filtered, pulls: Floats) -> Floats:
    return filtered.means + (filtered.covariances @ pulls[:, :, None])[:, :, 0]


def _adjoints(
    system: System,
    filtered: Filtered,
    design_columns: Sequence[int],
    transition_rows: Sequence[int],
    by_filtered: Floats,
) -> Adjoints:
    count, size = system.design.shape
    square = (size, size)
    shapes = ((count, size), count, square, size, square, size, square, filtered.innovations.shape)
    by = Adjoints(*map(np.zeros, shapes))
    recursions.backward(
        sparse(system.design),
        sparse(system.transition.T),
        _positions(design_columns, size),
        _positions(transition_rows, size),
        _trace(filtered),
        by,
        by_filtered,
    )
    return by


def _trace(filtered: Filtered) -> Trace:
    return Trace(
        filtered.means,
        filtered.covariances,
        filtered.innovations,
        filtered.innovation_variances,
        filtered.gains,
    )


def _positions(chosen: Sequence[int], size: int) -> Indices:
    return np.unique(np.arange(size, dtype=np.int64)[list(chosen)])


def _packed(array: Floats, *shape: int) -> Floats:
    """A copy in the one layout for which the loops are compiled."""
    return np.array(array, dtype=np.float64, order="C").reshape(shape)
