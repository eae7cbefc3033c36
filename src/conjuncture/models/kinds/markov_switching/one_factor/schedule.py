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
from conjuncture.models.kinds.markov_switching.one_factor import equations
from conjuncture.models.kinds.markov_switching.one_factor.equations import OBSERVATION, OWN, SHOCK
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Shape
from conjuncture.models.tools.kernel import inlined, kernel

Indices = NDArray[np.uint32]
"""Unsigned, which spares the kernels a check for negative positions."""
Counts = NDArray[np.int64]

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
    sizes: Counts
    """The number of slots in use in each round."""


def plan(shape: Shape, values: Floats) -> Schedule:
    """For `values` by month and component, with NaN for gaps."""
    reach = max(shape.error_orders)
    lead = max(shape.memory - 1, reach)
    values = np.vstack([np.full((lead, values.shape[1]), np.nan), values])
    seen = ~np.isnan(values)
    slots, sizes, orders = _slots(shape, seen)
    sizes = np.concatenate([[sizes[:lead].max(initial=shape.memory)], sizes[lead:]])

    most = len(values) + int(seen.sum() + np.count_nonzero(slots))
    _require_room(int(sizes.max()), most, len(values))
    steps = np.zeros((most, TERMS + 2 * (shape.memory + reach + 1)), np.uint32)
    known, bounds = np.zeros((most, reach + 1)), np.zeros(len(sizes) + 1, np.uint32)
    form = shape.factor_order, np.array(shape.lags), shape.moving_average, shape.memory
    _write_steps(
        values, slots, orders, lead, *form, equations.layout(shape)[1], steps, known, bounds
    )
    return Schedule(steps[: bounds[-1]], known[: bounds[-1]], bounds, sizes)


def _slots(shape: Shape, seen: NDArray[np.bool_]) -> tuple[Counts, Counts, Counts]:
    """By month: each component's slot or else 0, the slots in use, and each error's order."""
    orders = np.array(shape.error_orders)
    age = np.arange(len(seen))[:, None] - seen.argmax(axis=0)
    unknown = age >= -orders if shape.moving_average else (age >= 0) & ~seen & (orders > 0)
    # Gaps before a component's first month and after its last need no work at all.
    unknown &= np.logical_or.accumulate(seen[::-1])[::-1]
    slots, sizes = _assign_slots(unknown, orders)
    usable = np.minimum(orders, np.full_like(age, orders.max()) if shape.moving_average else age)
    return np.where(unknown, shape.memory + slots, 0), shape.memory + sizes, usable


def _require_room(size: int, steps: int, months: int) -> None:
    if 2 * size * (steps + size * months) > _MOST_NUMBERS:
        raise LimitError(
            f"the model would have to carry {size} unobserved values at once: use fewer "
            "components, autoregressive errors or a lower error_order, or fill the gaps"
        )


@kernel
def _assign_slots(unknown: NDArray[np.bool_], orders: Counts) -> tuple[Counts, Counts]:
    """Give each unknown the lowest free slot, for its own month and the `orders[i]` after it."""
    slots, sizes = np.zeros(unknown.shape, np.int64), np.zeros(len(unknown), np.int64)
    free_from, size = np.zeros((orders + 1).sum(), np.int64), 0
    for now in range(len(unknown)):
        while size and free_from[size - 1] <= now:
            size -= 1
        for i in range(len(orders)):
            if unknown[now, i]:
                slot = 0
                while free_from[slot] > now:
                    slot += 1
                slots[now, i], free_from[slot] = slot, now + orders[i] + 1
                size = max(size, slot + 1)
        sizes[now] = size
    return slots, sizes


@kernel
def _write_steps(
    values: Floats,
    slots: Counts,
    orders: Counts,
    lead: int,
    factor_order: int,
    lags: Counts,
    moving_average: bool,
    memory: int,
    factor: int,
    steps: Indices,
    known: Floats,
    bounds: Indices,
) -> None:
    """The first `lead` rows come before the sample. Month t's factor has the slot t % memory."""
    at = 0
    for now in range(len(values)):
        t = now - lead
        if t > -memory:
            order = min(factor_order, t + memory - 1)
            steps[at, VARIANT], steps[at, TARGET] = order, t % memory
            for lag in range(1, order + 1):
                _add_term(steps[at], factor + lag, (t - lag) % memory)
            at += 1
        for i in range(len(lags)):
            seen, slot, order = not np.isnan(values[now, i]), slots[now, i], orders[now, i]
            if moving_average and slot:
                steps[at, BLOCK], steps[at, VARIANT], steps[at, TARGET] = i + 1, SHOCK, slot
                at += 1
            if not seen and (moving_average or not slot):
                continue
            steps[at, BLOCK], steps[at, VARIANT] = i + 1, OBSERVATION if moving_average else order
            steps[at, TARGET], known[at, 0] = (OBSERVED, -values[now, i]) if seen else (slot, 0.0)
            for lag in range(lags[i] + 1 + (0 if moving_average else order)):
                _add_term(steps[at], factor + lag, (t - lag) % memory)
            for lag in range(0 if moving_average else 1, order + 1):
                if slots[now - lag, i]:
                    _add_term(steps[at], OWN + lag, slots[now - lag, i])
                else:
                    known[at, lag] = values[now - lag, i]
            at += 1
        bounds[max(t + 2, 1)] = at


@inlined
def _add_term(step: Indices, coefficient: int, slot: int) -> None:
    place = TERMS + 2 * step[COUNT]
    step[place], step[place + 1] = coefficient, slot
    step[COUNT] += 1
