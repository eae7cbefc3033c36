"""The filter's work as a list of steps, worked out once from the orders and the gaps.

The state is a set of slots. A step either observes one number or stores an unobserved one in a
slot: the factor, a moving-average shock, or a missing value that later months' autoregressions
need. A slot is reused once nothing needs it, so a gap costs time only while it is recent.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from conjuncture.core.errors import LimitError
from conjuncture.core.series import Floats
from conjuncture.models.kernel import kernel
from conjuncture.models.markov_switching import equations
from conjuncture.models.markov_switching.equations import OBSERVATION, OWN, SHOCK
from conjuncture.models.markov_switching.parameters import Shape

Indices = NDArray[np.uint32]

BLOCK, VARIANT, TARGET, COUNT, TERMS = range(5)
"""A step's row in the table, the slot it fills, and its number of (coefficient, slot) terms."""
OBSERVED = 2**32 - 1
"""The target of a step that fills no slot."""
_MOST_NUMBERS = 60_000_000


class Schedule(NamedTuple):
    """Round 0 draws the state before the sample, and round t + 1 is month t."""

    steps: Indices
    known: Floats
    """By step and lag: the component's observed values. The one being observed is negated."""
    bounds: Indices
    """Round r has steps `bounds[r]` to `bounds[r + 1] - 1`. A month's first stores the factor."""
    sizes: Indices
    """The number of slots in use in each round."""


def plan(shape: Shape, values: Floats) -> Schedule:
    """For `values` by month and component, with NaN for gaps."""
    schedule = Schedule(
        *_plan(
            np.ascontiguousarray(values),
            np.array([shape.factor_order, *shape.error_orders]),
            np.array([0, *shape.lags]),
            shape.moving_average,
            shape.memory,
            equations.layout(shape)[1],
        )
    )
    size = int(schedule.sizes.max())
    if 2 * size * (len(schedule.steps) + size * len(values)) > _MOST_NUMBERS:
        raise LimitError(
            f"the model would have to carry {size} unobserved values at once: use fewer "
            "components, autoregressive errors or a lower error_order, or fill the gaps"
        )
    return schedule


@kernel
def _plan(
    values: Floats, orders: Indices, lags: Indices, moving_average: bool, memory: int, factor: int
) -> tuple[Indices, Floats, Indices, Indices]:
    months, count = values.shape
    own = factor - OWN
    lead = max(memory - 1, own - 1)
    most = (months + lead) * (1 + count * (2 if moving_average else 1))
    steps = np.zeros((most, TERMS + 2 * (memory + own)), np.uint32)
    known = np.zeros((most, own))
    bounds, sizes = np.zeros(months + 2, np.uint32), np.zeros(months + 1, np.uint32)
    held = np.zeros((months + lead, count), np.int64)
    free_from = np.zeros(memory + count * own, np.int64)
    first, last = _ends(values)
    at, size = 0, memory
    for now in range(months + lead):
        t = now - lead
        if t > -memory:
            order = min(orders[0], t + memory - 1)
            _begin(steps, at, 0, order, t % memory)
            for lag in range(1, order + 1):
                _add(steps, at, factor + lag, (t - lag) % memory)
            at += 1
        for i in range(count):
            order = orders[i + 1]
            if not first[i] - (order if moving_average else 0) <= t <= last[i]:
                continue
            seen = t >= 0 and not np.isnan(values[t, i])
            if moving_average or (not seen and order > 0):
                slot = memory
                while free_from[slot] > now:
                    slot += 1
                held[now, i], free_from[slot], size = slot, now + order + 1, max(size, slot + 1)
            if moving_average:
                _begin(steps, at, i + 1, SHOCK, held[now, i])
                at += 1
            if not seen and (moving_average or order == 0):
                continue
            if not moving_average:
                order = min(order, t - first[i])
            variant = OBSERVATION if moving_average else order
            _begin(steps, at, i + 1, variant, OBSERVED if seen else held[now, i])
            known[at, 0] = -values[t, i] if seen else 0.0
            for lag in range(lags[i + 1] + 1 + (0 if moving_average else order)):
                _add(steps, at, factor + lag, (t - lag) % memory)
            for lag in range(0 if moving_average else 1, order + 1):
                if held[now - lag, i]:
                    _add(steps, at, OWN + lag, held[now - lag, i])
                else:
                    known[at, lag] = values[t - lag, i]
            at += 1
        bounds[max(t + 2, 1)], sizes[max(t + 1, 0)] = at, size
        while size > memory and free_from[size - 1] <= now + 1:
            size -= 1
    sizes[0] = max(sizes[0], memory)
    return steps[:at], known[:at], bounds, sizes


@kernel
def _ends(values: Floats) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each component's first and last month. Gaps outside them need no work at all."""
    months, count = values.shape
    first, last = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for i in range(count):
        first[i], last[i] = 2 * months + 99, -1
        for t in range(months):
            if not np.isnan(values[t, i]):
                first[i], last[i] = min(first[i], t), t
    return first, last


@kernel
def _begin(steps: Indices, at: int, block: int, variant: int, target: int) -> None:
    steps[at, BLOCK], steps[at, VARIANT], steps[at, TARGET] = block, variant, target


@kernel
def _add(steps: Indices, at: int, coefficient: int, slot: int) -> None:
    place = TERMS + 2 * steps[at, COUNT]
    steps[at, place], steps[at, place + 1] = coefficient, slot
    steps[at, COUNT] += 1
