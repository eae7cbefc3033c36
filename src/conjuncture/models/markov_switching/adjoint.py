"""The gradient of the log-likelihood, by one pass of Kim's filter run backwards.

Each statement here undoes one of `kim`. A name that starts with `d_` is the derivative of the
log-likelihood by the quantity of that name.
"""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kernel import kernel
from conjuncture.models.markov_switching.equations import OWN, VARIANCE, Equations
from conjuncture.models.markov_switching.kim import FIRST_COUNTED, MEANS, Filtered
from conjuncture.models.markov_switching.schedule import (
    BLOCK,
    COUNT,
    OBSERVED,
    TARGET,
    TERMS,
    VARIANT,
    Indices,
    Schedule,
)


def gradient(schedule: Schedule, equations: Equations, filtered: Filtered) -> Equations:
    """By each coefficient of the equations. This uses up the states in `filtered`."""
    found = Equations(np.zeros_like(equations.table), np.zeros_like(equations.chain))
    d_state, d_next = np.zeros((2, *filtered.states.shape[1:]))
    work = d_state, d_next, np.zeros(d_state.shape[1:]), np.zeros((2, 2))
    _reverse(*schedule, equations.table, *filtered[1:], *found, *work)
    return found


@kernel
def _reverse(
    steps: Indices,
    known: Floats,
    bounds: Indices,
    sizes: Indices,
    table: Floats,
    pairs: Floats,
    states: Floats,
    projections: Floats,
    variances: Floats,
    d_table: Floats,
    d_chain: Floats,
    d_state: Floats,
    d_next: Floats,
    d_projection: Floats,
    d_pair: Floats,
) -> None:
    """`d_pair` is by the log of a pair's weight, and `d_chain[2]` by the log of a regime's."""
    for t in range(len(sizes) - 1, -1, -1):
        size = np.int64(sizes[t])
        kept = min(size, np.int64(sizes[t + 1])) if t + 1 < len(sizes) else 0
        d_state, d_next = d_next, d_state
        _uncollapse(states, pairs, t, size, kept, d_next, d_state, d_pair, d_chain)
        for s in range(np.int64(bounds[t + 1]) - 1, np.int64(bounds[t]) - 1, -1):
            block, variant, target = steps[s, BLOCK], steps[s, VARIANT], steps[s, TARGET]
            if target != OBSERVED:
                d_f0 = d_state[target, MEANS + target, 0]
                d_f1 = d_state[target, MEANS + target, 1]
                for i in range(2):
                    d_state[target, MEANS + target, i] = 0.0
                    for column in range(MEANS + size):
                        d_projection[column, i] = d_state[target, column, i]
                        d_state[target, column, i] = 0.0
                    for slot in range(size):
                        d_projection[MEANS + slot, i] += d_state[slot, MEANS + target, i]
                        d_state[slot, MEANS + target, i] = 0.0
            else:
                p0, p1 = 1 / variances[s, 0], 1 / variances[s, 1]
                d_f0 = d_f1 = 0.0
                for slot in range(size):
                    d_projection[MEANS + slot, 0] = d_projection[MEANS + slot, 1] = 0.0
                for j in range(2):
                    e0, e1 = projections[s, j, 0] * p0, projections[s, j, 1] * p1
                    d_projection[j, 0], d_projection[j, 1] = -d_pair[0, j] * e0, -d_pair[1, j] * e1
                    d_f0 += d_pair[0, j] * (e0 * e0 - p0) / 2
                    d_f1 += d_pair[1, j] * (e1 * e1 - p1) / 2
                for slot in range(size):
                    g0 = projections[s, MEANS + slot, 0] * p0
                    g1 = projections[s, MEANS + slot, 1] * p1
                    d_g0 = d_g1 = 0.0
                    for column in range(MEANS + size):
                        u0, u1 = projections[s, column, 0], projections[s, column, 1]
                        d0, d1 = d_state[slot, column, 0], d_state[slot, column, 1]
                        states[t, slot, column, 0] += g0 * u0
                        states[t, slot, column, 1] += g1 * u1
                        d_projection[column, 0] -= d0 * g0
                        d_projection[column, 1] -= d1 * g1
                        d_g0, d_g1 = d_g0 - d0 * u0, d_g1 - d1 * u1
                    d_projection[MEANS + slot, 0] += d_g0 * p0
                    d_projection[MEANS + slot, 1] += d_g1 * p1
                    d_f0, d_f1 = d_f0 - d_g0 * g0 * p0, d_f1 - d_g1 * g1 * p1
            d_table[block, variant, VARIANCE] += d_f0 + d_f1
            for k in range(steps[s, COUNT]):
                place, term = steps[s, TERMS + 2 * k], steps[s, TERMS + 2 * k + 1]
                d_projection[MEANS + term, 0] += d_f0 * table[block, variant, place]
                d_projection[MEANS + term, 1] += d_f1 * table[block, variant, place]
            for k in range(steps[s, COUNT]):
                place, term = steps[s, TERMS + 2 * k], steps[s, TERMS + 2 * k + 1]
                weight = table[block, variant, place]
                total0 = d_f0 * projections[s, MEANS + term, 0]
                total1 = d_f1 * projections[s, MEANS + term, 1]
                for column in range(MEANS + size):
                    d0, d1 = d_projection[column, 0], d_projection[column, 1]
                    total0 += d0 * states[t, term, column, 0]
                    total1 += d1 * states[t, term, column, 1]
                    d_state[term, column, 0] += weight * d0
                    d_state[term, column, 1] += weight * d1
                d_table[block, variant, place] += total0 + total1
            d_offset = 0.0
            for j in range(2):
                d_table[block, variant, j] += d_projection[j, 0] + d_projection[j, 1]
                d_offset += d_projection[j, 0] + d_projection[j, 1]
            for lag in range(known.shape[1]):
                d_table[block, variant, OWN + lag] += d_offset * known[s, lag]


@kernel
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
