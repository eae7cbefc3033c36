"""How the open months of an anchored index go on from the frozen ones.

A quarter's growth depends on the last two months of the quarter before. Those froze with other
values than today's data give them. The open quarter's three months make up the difference in
equal parts, so that the published quarter grows as the model says, and as the anchor does.
"""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.documents import MonthNumber
from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.two_factor.quarter_means import (
    matched,
    quarter_growth,
)


@dataclass(frozen=True)
class State:
    first_open: MonthNumber | None = None
    frozen_growth: tuple[float, ...] = ()
    """Log growth of the two months before it, as published."""


def corrections(state: State, start: int, growth: Floats) -> Floats:
    """To add to `growth`, which ends with a quarter. A partly frozen quarter gets none."""
    found = np.zeros(len(growth))
    if state.first_open is None or not 2 <= (first := state.first_open - start) < len(growth):
        return found
    own = growth[first - 2 :]
    ends = np.arange(4 + -state.first_open % 3, len(own), 3)
    published = np.concatenate([state.frozen_growth, own[2:]])
    found[first:] = (matched(published, ends, quarter_growth(own, ends)) - own)[2:]
    return found
