"""Means and variances that a pass of the filter implies, averaged over the pairs of regimes."""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.one_factor.kim import MEANS, Filtered
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Parameters, Shape
from conjuncture.models.kinds.markov_switching.one_factor.schedule import (
    BLOCK,
    OBSERVED,
    TARGET,
    Schedule,
)
from conjuncture.models.tools.updating import IndexPath


def factor_path(shape: Shape, filtered: Filtered, intercepts: Floats | None = None) -> IndexPath:
    """The factor and its lags; the current one less its regime's intercept, if those are given."""
    months = np.arange(len(filtered.pairs) - 1)[:, None]
    slots = (months - np.arange(shape.memory)) % shape.memory
    pairs, states = filtered.pairs[1:], filtered.states[1:]
    weights = pairs.transpose(0, 2, 1).reshape(-1, 1, 4)
    given = states[months, slots, :MEANS]
    if intercepts is not None:
        given[:, 0] -= intercepts[:, None]
    given = given.reshape(-1, shape.memory, 4)
    means = (given * weights).sum(axis=2)
    apart = given - means[:, :, None]
    within = states[months[:, :, None], slots[:, :, None], MEANS + slots[:, None, :]]
    covariances = np.einsum("tabi,ti->tab", within, pairs.sum(axis=2))
    return IndexPath(means, covariances + (apart * weights) @ apart.transpose(0, 2, 1))


def factor_variances(shape: Shape, filtered: Filtered) -> Floats:
    """Of each month's factor, given the data through the last month in which the state holds it."""
    count = len(filtered.pairs) - 1
    slots = np.arange(count) % shape.memory
    rounds = np.minimum(np.arange(count) + shape.memory, count)
    pairs = filtered.pairs[rounds]
    means = filtered.states[rounds, slots, :MEANS].transpose(0, 2, 1)
    return _mixture(pairs, means, filtered.states[rounds, slots, MEANS + slots])[1]


def innovations(schedule: Schedule, filtered: Filtered, parameters: Parameters) -> Floats:
    """`[t, component]`: standardised prediction errors, given earlier months and components."""
    rounds = np.repeat(np.arange(len(schedule.sizes)), np.diff(schedule.bounds))
    found = np.full((len(schedule.sizes) - 1, len(parameters.loadings)), np.nan)
    pairs = filtered.pairs[:-1].sum(axis=1)[:, :, None] * parameters.transition
    observing = schedule.steps[:, TARGET] == OBSERVED
    for i in range(found.shape[1]):
        (steps,) = np.nonzero(observing & (schedule.steps[:, BLOCK] == i + 1))
        months, variances = rounds[steps] - 1, filtered.variances[steps]
        errors = -filtered.projections[steps, :MEANS].transpose(0, 2, 1)
        mean, variance = _mixture(pairs[months], errors, variances)
        found[months, i] = mean / np.sqrt(variance)
        misfit = errors**2 / variances[:, :, None] + np.log(variances)[:, :, None]
        logs = np.log(np.maximum(pairs[months], np.finfo(float).tiny)) - misfit / 2
        weights = np.exp(logs - logs.max(axis=(1, 2), keepdims=True))
        pairs[months] = weights / weights.sum(axis=(1, 2), keepdims=True)
    return found


def _mixture(pairs: Floats, means: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """From `pairs[t, i, j]`, `means[t, i, j]` and `variances[t, i]`."""
    mean = np.einsum("tij,tij->t", pairs, means)
    squares = (means - mean[:, None, None]) ** 2 + variances[:, :, None]
    return mean, np.einsum("tij,tij->t", pairs, squares)
