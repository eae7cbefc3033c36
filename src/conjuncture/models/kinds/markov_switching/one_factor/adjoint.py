"""The gradient of the log-likelihood, by one pass of Kim's filter run backwards.

Each kernel here undoes one of `kim`. A name that starts with `d_` is the derivative of the
log-likelihood by the quantity of that name.
"""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.one_factor.equations import OWN, VARIANCE, Equations
from conjuncture.models.kinds.markov_switching.one_factor.kim import FIRST_COUNTED, MEANS, Filtered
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


@kernel
def gradient(schedule: Schedule, equations: Equations, filtered: Filtered) -> Equations:
    """By each coefficient of the equations. This uses up the states in `filtered`.

    `d_pair` is by the log of a pair's weight, and `d_chain[2]` by the log of a regime's.
    """
    steps, known, bounds, sizes = schedule
    table, chain = equations
    _, pairs, states, projections, variances = filtered
    d_table, d_chain = np.zeros_like(table), np.zeros_like(chain)
    d_state, d_next = np.zeros_like(states[0]), np.zeros_like(states[0])
    d_projection, d_pair = np.zeros_like(projections[0]), np.zeros((2, 2))
    for t in range(len(sizes) - 1, -1, -1):
        size, state = sizes[t], states[t]
        kept = min(size, sizes[t + 1]) if t + 1 < len(sizes) else 0
        d_state, d_next = d_next, d_state
        _uncollapse(states, pairs, t, size, kept, d_next, d_state, d_pair, d_chain)
        for s in range(np.int64(bounds[t + 1]) - 1, np.int64(bounds[t]) - 1, -1):
            step, projection = steps[s], projections[s]
            if step[TARGET] == OBSERVED:
                p0, p1 = 1 / variances[s, 0], 1 / variances[s, 1]
                d_f = _unobserve(p0, p1, size, projection, state, d_pair, d_state, d_projection)
            else:
                d_f = _unstore(step[TARGET], size, d_state, d_projection)
            row, d_row = table[step[BLOCK], step[VARIANT]], d_table[step[BLOCK], step[VARIANT]]
            _unproject(
                step, row, known[s], size, state, projection, d_f, d_projection, d_state, d_row
            )
    return Equations(d_table, d_chain)


@inlined
def _unstore(target: int, size: int, d_state: Floats, d_projection: Floats) -> tuple[float, float]:
    """Fills in `d_projection`, and returns the derivatives by the step's two variances."""
    d_f0, d_f1 = d_state[target, MEANS + target, 0], d_state[target, MEANS + target, 1]
    for i in range(2):
        d_state[target, MEANS + target, i] = 0.0
        for column in range(MEANS + size):
            d_projection[column, i], d_state[target, column, i] = d_state[target, column, i], 0.0
        for slot in range(size):
            d_projection[MEANS + slot, i] += d_state[slot, MEANS + target, i]
            d_state[slot, MEANS + target, i] = 0.0
    return d_f0, d_f1


@inlined
def _unobserve(
    p0: float,
    p1: float,
    size: int,
    projection: Floats,
    state: Floats,
    d_pair: Floats,
    d_state: Floats,
    d_projection: Floats,
) -> tuple[float, float]:
    """As `_unstore`. It also puts `state` back as it was before the observation."""
    d_f0 = d_f1 = 0.0
    for slot in range(size):
        d_projection[MEANS + slot, 0] = d_projection[MEANS + slot, 1] = 0.0
    for j in range(2):
        e0, e1 = projection[j, 0] * p0, projection[j, 1] * p1
        d_projection[j, 0], d_projection[j, 1] = -d_pair[0, j] * e0, -d_pair[1, j] * e1
        d_f0 += d_pair[0, j] * (e0 * e0 - p0) / 2
        d_f1 += d_pair[1, j] * (e1 * e1 - p1) / 2
    for slot in range(size):
        g0, g1 = projection[MEANS + slot, 0] * p0, projection[MEANS + slot, 1] * p1
        d_g0 = d_g1 = 0.0
        for column in range(MEANS + size):
            u0, u1 = projection[column, 0], projection[column, 1]
            d0, d1 = d_state[slot, column, 0], d_state[slot, column, 1]
            state[slot, column, 0] += g0 * u0
            state[slot, column, 1] += g1 * u1
            d_projection[column, 0] -= d0 * g0
            d_projection[column, 1] -= d1 * g1
            d_g0, d_g1 = d_g0 - d0 * u0, d_g1 - d1 * u1
        d_projection[MEANS + slot, 0] += d_g0 * p0
        d_projection[MEANS + slot, 1] += d_g1 * p1
        d_f0, d_f1 = d_f0 - d_g0 * g0 * p0, d_f1 - d_g1 * g1 * p1
    return d_f0, d_f1


@inlined
def _unproject(
    step: Indices,
    row: Floats,
    known: Floats,
    size: int,
    state: Floats,
    projection: Floats,
    d_f: tuple[float, float],
    d_projection: Floats,
    d_state: Floats,
    d_row: Floats,
) -> None:
    """Adds the step's share to `d_state` and to `d_row`."""
    d_row[VARIANCE] += d_f[0] + d_f[1]
    for k in range(step[COUNT]):
        weight, slot = row[step[TERMS + 2 * k]], step[TERMS + 2 * k + 1]
        d_projection[MEANS + slot, 0] += d_f[0] * weight
        d_projection[MEANS + slot, 1] += d_f[1] * weight
    for k in range(step[COUNT]):
        weight, slot = row[step[TERMS + 2 * k]], step[TERMS + 2 * k + 1]
        total0, total1 = d_f[0] * projection[MEANS + slot, 0], d_f[1] * projection[MEANS + slot, 1]
        for column in range(MEANS + size):
            d0, d1 = d_projection[column, 0], d_projection[column, 1]
            total0 += d0 * state[slot, column, 0]
            total1 += d1 * state[slot, column, 1]
            d_state[slot, column, 0] += weight * d0
            d_state[slot, column, 1] += weight * d1
        d_row[step[TERMS + 2 * k]] += total0 + total1
    d_offset = 0.0
    for j in range(2):
        d_row[j] += d_projection[j, 0] + d_projection[j, 1]
        d_offset += d_projection[j, 0] + d_projection[j, 1]
    for lag in range(len(known)):
        d_row[OWN + lag] += d_offset * known[lag]


@inlined
def _uncollapse(
    states: Floats,
    pairs: Floats,
    t: int,
    size: int,
    kept: int,
    d_next: Floats,
    d_state: Floats,
    d_pair: Floats,
    d_chain: Floats,
) -> None:
    """From the start of round t + 1 back to the end of round t's steps."""
    if kept < size:
        for slot in range(size):
            for column in range(MEANS + size):
                d_state[slot, column, 0] = d_state[slot, column, 1] = 0.0
    d_total = (1.0 if t >= FIRST_COUNTED else 0.0) - d_chain[2, 0] - d_chain[2, 1]
    for j in range(2):
        share = pairs[t, 0, j] / (pairs[t, 0, j] + pairs[t, 1, j])
        mixing, d_share = share * (1 - share), 0.0
        for slot in range(kept):
            gap, d_gap = states[t, slot, j, 0] - states[t, slot, j, 1], 0.0
            for other in range(kept):
                d = d_next[slot, MEANS + other, j]
                apart = states[t, other, j, 0] - states[t, other, j, 1]
                d_gap += (d + d_next[other, MEANS + slot, j]) * apart
                d_share += d * (
                    states[t, slot, MEANS + other, 0] - states[t, slot, MEANS + other, 1]
                )
                so_far0 = d_state[slot, MEANS + other, 0] if j else 0.0
                so_far1 = d_state[slot, MEANS + other, 1] if j else 0.0
                d_state[slot, MEANS + other, 0] = so_far0 + share * d
                d_state[slot, MEANS + other, 1] = so_far1 + (1 - share) * d
            d_mean = d_next[slot, 0, j] + d_next[slot, 1, j]
            d_share += gap * (d_mean + (0.5 - share) * d_gap)
            d_state[slot, j, 0] = share * d_mean + mixing * d_gap
            d_state[slot, j, 1] = (1 - share) * d_mean - mixing * d_gap
        d_pair[0, j] = d_total * pairs[t, 0, j] + d_chain[2, j] * share + d_share * mixing
        d_pair[1, j] = d_total * pairs[t, 1, j] + d_chain[2, j] * (1 - share) - d_share * mixing
    for i in range(2):
        d_chain[i, 0] += d_pair[i, 0]
        d_chain[i, 1] += d_pair[i, 1]
        d_chain[2, i] = d_pair[i, 0] + d_pair[i, 1]
