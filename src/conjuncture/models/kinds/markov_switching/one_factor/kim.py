"""Kim's (1994) filter, one scalar step at a time.

Only the intercept switches, so the four pairs of last month's regime i and this month's regime j
share two covariances. `state[slot, column, i]` holds the mean given j in columns 0 and 1, and the
covariance with each slot in the columns from `MEANS` on, so one update serves both.
"""

from typing import NamedTuple

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.one_factor.equations import OWN, VARIANCE, Equations
from conjuncture.models.kinds.markov_switching.one_factor.schedule import (
    BLOCK,
    COUNT,
    OBSERVED,
    TARGET,
    TERMS,
    VARIANT,
    Indices,
    Schedule,
)
from conjuncture.models.tools.kernel import inlined, kernel

MEANS = 2
FIRST_COUNTED = 2
"""The likelihood is conditional on the first month, as in Kim and Nelson."""
_LOG_2PI = float(np.log(2 * np.pi))
_TINY = 1e-250
"""Keeps a regime that the data rule out from dividing zero by zero."""


class Filtered(NamedTuple):
    """One pass, by round of the schedule, each round given the data through its own month."""

    log_densities: Floats
    """Of each round's observations, given the earlier ones."""
    pairs: Floats
    """`[round, i, j]`: the probability of regime i the month before and j in this one."""
    states: Floats
    """Before the collapse."""
    projections: Floats
    """`[step, column, i]`: the step's prediction less its value, then its covariances."""
    variances: Floats
    """`[step, i]`: of the step's prediction error."""

    @property
    def log_likelihood(self) -> float:
        return float(self.log_densities[FIRST_COUNTED:].sum())


def run(schedule: Schedule, equations: Equations) -> Filtered:
    rounds, steps, size = len(schedule.sizes), len(schedule.steps), int(schedule.sizes.max())
    filtered = Filtered(
        np.empty(rounds),
        np.empty((rounds, 2, 2)),
        np.empty((rounds, size, MEANS + size, 2)),
        np.empty((steps, MEANS + size, 2)),
        np.empty((steps, 2)),
    )
    _run(schedule, equations, filtered)
    return filtered


@kernel
def _run(schedule: Schedule, equations: Equations, out: Filtered) -> None:
    steps, known, bounds, sizes = schedule
    table, chain = equations
    log_densities, pairs, states, projections, variances = out
    transition, regimes = np.exp(chain[:2]), np.exp(chain[2])
    misfit = np.empty((2, 2))
    for t in range(len(sizes)):
        size, state = sizes[t], states[t]
        _collapse(states, pairs, t, size, sizes[t - 1] if t else 0)
        misfit[:] = 0.0
        # Multiplying the variances up saves a logarithm at every step.
        product0 = product1 = 1.0
        constant = 0.0
        for s in range(bounds[t], bounds[t + 1]):
            step, projection = steps[s], projections[s]
            row = table[step[BLOCK], step[VARIANT]]
            f0, f1 = _project(step, row, known[s], size, state, projection)
            variances[s, 0], variances[s, 1] = f0, f1
            if step[TARGET] != OBSERVED:
                _store(step[TARGET], f0, f1, size, projection, state)
                continue
            _observe(1 / f0, 1 / f1, size, projection, state, misfit)
            product0, product1, constant = product0 * f0, product1 * f1, constant + _LOG_2PI
            if not 1e-100 < product0 < 1e100:
                product0, product1, constant = 1.0, product1 / product0, constant + np.log(product0)
        regimes[1] *= np.sqrt(product0 / product1)
        log_total = _weigh(transition, misfit, regimes, pairs[t])
        log_densities[t] = log_total - (np.log(product0) + constant) / 2


@inlined
def _project(
    step: Indices, row: Floats, known: Floats, size: int, state: Floats, projection: Floats
) -> tuple[float, float]:
    """Fills in the step's `projection`, and returns its variance after each earlier regime."""
    offset = 0.0
    for lag in range(len(known)):
        offset += row[OWN + lag] * known[lag]
    for column in range(MEANS + size):
        u0 = u1 = offset + row[column] if column < MEANS else 0.0
        for k in range(step[COUNT]):
            weight, slot = row[step[TERMS + 2 * k]], step[TERMS + 2 * k + 1]
            u0 += weight * state[slot, column, 0]
            u1 += weight * state[slot, column, 1]
        projection[column, 0], projection[column, 1] = u0, u1
    f0 = f1 = row[VARIANCE]
    for k in range(step[COUNT]):
        weight, slot = row[step[TERMS + 2 * k]], step[TERMS + 2 * k + 1]
        f0 += weight * projection[MEANS + slot, 0]
        f1 += weight * projection[MEANS + slot, 1]
    return f0, f1


@inlined
def _store(target: int, f0: float, f1: float, size: int, projection: Floats, state: Floats) -> None:
    """Put an unobserved number's means and covariances in the slot `target`."""
    projection[MEANS + target, 0], projection[MEANS + target, 1] = f0, f1
    for i in range(2):
        for column in range(MEANS + size):
            state[target, column, i] = projection[column, i]
        for slot in range(size):
            state[slot, MEANS + target, i] = projection[MEANS + slot, i]


@inlined
def _observe(
    p0: float, p1: float, size: int, projection: Floats, state: Floats, misfit: Floats
) -> None:
    """Kalman's update with the precisions `p0` and `p1`. `misfit` gathers the squared errors."""
    for slot in range(size):
        g0, g1 = projection[MEANS + slot, 0] * p0, projection[MEANS + slot, 1] * p1
        for column in range(MEANS + size):
            state[slot, column, 0] -= g0 * projection[column, 0]
            state[slot, column, 1] -= g1 * projection[column, 1]
    for j in range(2):
        misfit[0, j] += projection[j, 0] ** 2 * p0
        misfit[1, j] += projection[j, 1] ** 2 * p1


@inlined
def _weigh(transition: Floats, misfit: Floats, regimes: Floats, pair: Floats) -> float:
    """Hamilton's update of `regimes`, through `pair`. Returns the log of the weights' total."""
    least = min(misfit[0, 0], misfit[0, 1], misfit[1, 0], misfit[1, 1])
    total = 0.0
    for i in range(2):
        for j in range(2):
            pair[i, j] = regimes[i] * transition[i, j] * np.exp((least - misfit[i, j]) / 2) + _TINY
            total += pair[i, j]
    for j in range(2):
        pair[0, j], pair[1, j] = pair[0, j] / total, pair[1, j] / total
        regimes[j] = pair[0, j] + pair[1, j]
    return float(np.log(total) - least / 2)


@inlined
def _collapse(states: Floats, pairs: Floats, t: int, size: int, before: int) -> None:
    """Start round t from the last one, merged over its earlier regime by matching moments."""
    kept = min(size, before)
    if kept < size:
        for slot in range(size):
            for column in range(MEANS + size):
                states[t, slot, column, 0] = states[t, slot, column, 1] = 0.0
    for j in range(2 if t else 0):
        share = pairs[t - 1, 0, j] / (pairs[t - 1, 0, j] + pairs[t - 1, 1, j])
        for slot in range(kept):
            gap = states[t - 1, slot, j, 0] - states[t - 1, slot, j, 1]
            states[t, slot, 0, j] = states[t, slot, 1, j] = states[t - 1, slot, j, 1] + share * gap
            spread = share * (1 - share) * gap
            for other in range(kept):
                states[t, slot, MEANS + other, j] = (
                    share * states[t - 1, slot, MEANS + other, 0]
                    + (1 - share) * states[t - 1, slot, MEANS + other, 1]
                    + spread * (states[t - 1, other, j, 0] - states[t - 1, other, j, 1])
                )
