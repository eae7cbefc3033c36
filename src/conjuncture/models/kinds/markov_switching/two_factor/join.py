"""How the open months of an anchored index go on from the frozen ones.

A quarter's growth depends on the last two months of the quarter before. Those froze with other
values than today's data give them, so the frozen level ends a step away from the model's. The open
quarter makes that up, so that it grows as the model says, and as the anchor does.
"""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.documents import MonthNumber
from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.two_factor.quarter_means import (
    matched,
    quarter_growth,
)

SPREAD = 0.5
"""Of a step, this much is spread evenly over the quarter, in standard deviations of the anchor.

What is spread leaves half as large a step, the other way, for the next quarter. So the rest of a
large step goes into the first month.
"""


@dataclass(frozen=True)
class State:
    first_open: MonthNumber | None = None
    frozen_growth: tuple[float, ...] = ()
    """Log growth of the two months before it, as published."""


def corrections(state: State, start: int, growth: Floats, anchor_scale: float) -> Floats:
    """To add to `growth`, which ends with a quarter. A partly frozen quarter gets none."""
    found = np.zeros(len(growth))
    if state.first_open is None or not 2 <= (first := state.first_open - start) < len(growth):
        return found
    own = growth[first - 2 :]
    ends = np.arange(4 + -state.first_open % 3, len(own), 3)
    published = np.concatenate([state.frozen_growth, own[2:]])
    if state.first_open % 3 == 0:
        step = _above_its_quarter(own[:2]) - _above_its_quarter(published[:2])
        published[2] += step - np.clip(step, -SPREAD * anchor_scale, SPREAD * anchor_scale)
    found[first:] = (matched(published, ends, quarter_growth(own, ends)) - own)[2:]
    return found


def _above_its_quarter(growth: Floats) -> float:
    """The level of a quarter's last month over the quarter's mean, from its last two growths."""
    levels = np.exp(np.array([-growth.sum(), -growth[1], 0.0]) / 100)
    return float(-100 * np.log(levels.mean()))
