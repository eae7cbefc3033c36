"""What observations say about the state and the matrices. Rows are periods; NaN is a gap."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.tools.statespace import recursions
from conjuncture.models.tools.statespace.recursions import Filtered, Indices, sparse
from conjuncture.models.tools.statespace.system import System


@dataclass(frozen=True)
class Smoothed:
    """Each period's state given all observations."""

    means: Floats
    covariances: Floats


def kalman_filter(system: System, observations: Floats) -> Filtered:
    length, count = observations.shape
    size = len(system.transition)
    # Compiled loops do not check their bounds.
    if length == 0 or (count, size) != system.design.shape:
        raise ValueError(f"{observations.shape} observations for a design of {system.design.shape}")
    filtered = Filtered(
        means=np.empty((length, size)),
        covariances=np.empty((length, size, size)),
        innovations=np.full((length, count), np.nan),
        variances=np.full((length, count), np.nan),
        gains=np.zeros((length, count, size)),
        log_likelihood=0.0,
    )
    filtered.means[0], filtered.covariances[0] = system.initial_mean, system.initial_covariance
    log_likelihood = recursions.forward(
        _packed(observations, length, count),
        sparse(system.design),
        _packed(system.noise_variances, count),
        sparse(system.transition),
        _packed(system.intercept, size),
        _packed(system.shock_covariance, size, size),
        filtered,
    )
    return filtered._replace(log_likelihood=log_likelihood)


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
        own = filtered._replace(
            means=np.zeros_like(filtered.means), innovations=filtered.innovations.copy()
        )
        recursions.forward_means(alone, design, transition, own)
        shift = np.einsum("tj,tj->t", filtered.covariances[:, state], _pulls(system, own))
        parts[:, series] = own.means[:, state] + shift
    return parts


def smooth(system: System, filtered: Filtered) -> Smoothed:
    """Each period's state given all observations.

    The smoother's r and N (Durbin and Koopman) are derivatives of the log-likelihood: r by the
    state's mean, and (r r' - N) / 2 by its covariance.
    """
    pulls = _pulls(system, filtered)
    by_filtered = np.empty_like(filtered.covariances)
    _gradient(system, filtered, (), (), by_filtered)
    information = pulls[:, :, None] * pulls[:, None, :] - 2 * by_filtered
    covariances = filtered.covariances
    return Smoothed(
        _shifted(filtered, pulls), covariances - covariances @ information @ covariances
    )


def score(
    system: System, observations: Floats, columns: Sequence[int], rows: Sequence[int]
) -> tuple[float, System]:
    """The log-likelihood and its exact gradient, for about the cost of three filter passes.

    Only these `columns` of Z and `rows` of T get derivatives; the others stay zero. Those by
    covariances are symmetric, so a parameter that fills (i, j) and (j, i) has the sum of the two.
    """
    filtered = kalman_filter(system, observations)
    return filtered.log_likelihood, _gradient(system, filtered, columns, rows, np.empty((0, 0, 0)))


def _pulls(system: System, filtered: Filtered) -> Floats:
    pulls = np.zeros_like(filtered.means)
    design, transposed = sparse(system.design), sparse(system.transition.T)
    recursions.backward_means(design, transposed, filtered, pulls)
    return pulls


def _shifted(filtered: Filtered, pulls: Floats) -> Floats:
    return filtered.means + (filtered.covariances @ pulls[:, :, None])[:, :, 0]


def _gradient(
    system: System,
    filtered: Filtered,
    design_columns: Sequence[int],
    transition_rows: Sequence[int],
    by_filtered: Floats,
) -> System:
    size = len(system.transition)
    by = System(*(np.zeros(matrix.shape) for matrix in system))
    recursions.backward(
        sparse(system.design),
        sparse(system.transition.T),
        _positions(design_columns, size),
        _positions(transition_rows, size),
        filtered,
        by,
        by_filtered,
    )
    return by


def _positions(chosen: Sequence[int], size: int) -> Indices:
    return np.unique(np.arange(size, dtype=np.int64)[list(chosen)])


def _packed(array: Floats, *shape: int) -> Floats:
    """A copy in the one layout for which the loops are compiled."""
    return np.array(array, dtype=np.float64, order="C").reshape(shape)
