"""What the whole sample says about each month's regime and factor.

Given the path of regimes the model is linear, with gains that do not depend on that path. So the
expected factor is a linear smoother applied to the data and to the expected intercepts, and it
splits exactly into one part for each.
"""

from dataclasses import replace

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.one_factor import kim
from conjuncture.models.kinds.markov_switching.one_factor.equations import OWN, tabulate
from conjuncture.models.kinds.markov_switching.one_factor.kim import MEANS
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Parameters, Shape
from conjuncture.models.kinds.markov_switching.one_factor.schedule import (
    BLOCK,
    COUNT,
    OBSERVED,
    TARGET,
    TERMS,
    VARIANT,
    Schedule,
    plan,
)
from conjuncture.models.tools.kernel import kernel

_SETTLING = 60
"""Months after which the gains no longer change."""


def recession_probabilities(filtered: kim.Filtered, parameters: Parameters) -> Floats:
    """Kim's smoother: each month's probability of recession, given all the data."""
    regimes = filtered.pairs[1:].sum(axis=1)
    joint = regimes[:, :, None] * parameters.transition
    earlier = joint[:, 0] / np.maximum(joint.sum(axis=1), np.finfo(float).tiny)
    path = [float(regimes[-1, 0])]
    for if_recession, if_expansion in earlier[-2::-1].tolist():
        path.append(path[-1] * if_recession + (1 - path[-1]) * if_expansion)
    return np.clip(path[::-1], 0.0, 1.0)


def factor_parts(
    shape: Shape, schedule: Schedule, parameters: Parameters, recession: Floats
) -> Floats:
    """`[t, block]`: the smoothed factor's part due to the regime, then to each component."""
    return _split(shape, schedule, parameters, recession)[1]


def weights(shape: Shape, parameters: Parameters, lags: int) -> Floats:
    """`[component, lag]`: the filtered factor's response to a component (equations 9 and 10)."""
    impulse = np.zeros((_SETTLING + lags, len(shape.lags)))
    impulse[_SETTLING] = 1.0
    filtered = _split(shape, plan(shape, impulse), parameters, np.zeros(len(impulse)))[0]
    return filtered[_SETTLING:, 1:].T


def _split(
    shape: Shape, schedule: Schedule, parameters: Parameters, recession: Floats
) -> tuple[Floats, Floats]:
    """The parts of the filtered and of the smoothed factor."""
    steps, known, bounds, _ = schedule
    gains = kim.run(schedule, tabulate(shape, replace(parameters, intercepts=np.zeros(2))))
    table = tabulate(shape, parameters).table
    rows = table[steps[:, BLOCK], steps[:, VARIANT]]
    share = np.repeat(np.concatenate([recession[:1], recession]), np.diff(bounds))
    offsets = share * rows[:, 0] + (1 - share) * rows[:, 1]
    offsets += np.einsum("sl,sl->s", rows[:, OWN : OWN + known.shape[1]], known)
    return _smooth(schedule, table, gains, offsets)


@kernel
def _smooth(
    schedule: Schedule, table: Floats, gains: kim.Filtered, offsets: Floats
) -> tuple[Floats, Floats]:
    """The Kalman filter's means and De Jong's backward recursion, on one block's input at a time.

    `state` holds the means on the way forward, and the smoothing residuals on the way back.
    """
    steps, _, bounds, sizes = schedule
    projections, variances = gains.projections, gains.variances
    filtered, smoothed = np.zeros((len(sizes), len(table))), np.zeros((len(sizes), len(table)))
    state, predictions = np.zeros(sizes.max()), np.zeros(len(steps))
    for source in range(len(table)):
        for t in range(len(sizes)):
            for s in range(bounds[t], bounds[t + 1]):
                block, variant, target = steps[s, BLOCK], steps[s, VARIANT], steps[s, TARGET]
                total = offsets[s] if block == source else 0.0
                for k in range(TERMS, TERMS + 2 * steps[s, COUNT], 2):
                    total += table[block, variant, steps[s, k]] * state[steps[s, k + 1]]
                predictions[s] = total
                if target != OBSERVED:
                    state[target] = total
                    continue
                total /= variances[s, 0]
                for slot in range(sizes[t]):
                    state[slot] -= projections[s, MEANS + slot, 0] * total
            if t:
                filtered[t, source] = state[steps[bounds[t], TARGET]]
        for slot in range(len(state)):
            state[slot] = 0.0
        for t in range(len(sizes) - 1, 0, -1):
            for s in range(np.int64(bounds[t + 1]) - 1, np.int64(bounds[t]) - 1, -1):
                block, variant, target = steps[s, BLOCK], steps[s, VARIANT], steps[s, TARGET]
                total = predictions[s]
                for slot in range(sizes[t]):
                    total += projections[s, MEANS + slot, 0] * state[slot]
                if target == OBSERVED:
                    pull = -total / variances[s, 0]
                else:
                    pull, state[target] = state[target], 0.0
                if block == 0:
                    smoothed[t, source] = total
                for k in range(TERMS, TERMS + 2 * steps[s, COUNT], 2):
                    state[steps[s, k + 1]] += table[block, variant, steps[s, k]] * pull
    return filtered[1:], smoothed[1:]
