"""The stepwise choice of leading series and of the VAR's order (Cubadda 2004, section 4.1)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from conjuncture.core.series import Floats


class Step(NamedTuple):
    bic: float
    lags: int
    """Of the coincident series' changes. The leading series have as many or fewer."""
    leading: tuple[int, ...]
    """Their columns, in the order in which they entered."""


def stepwise(
    changes: Floats, coincident: int, kept: Sequence[int], lags: Sequence[int], most: int
) -> list[Step]:
    """Add the series that lowers BIC most, until none does or there are `most` series in all.

    The first `coincident` columns are explained, and `kept` are in from the start. Every model
    is fitted to the same months.
    """
    longest, width = max(lags), changes.shape[1]
    stacked = np.hstack([changes[longest - lag : len(changes) - lag] for lag in range(longest + 1)])
    moments, count = np.cov(stacked, rowvar=False, bias=True), len(stacked)
    explained = list(range(coincident))

    def bic(own: int, outside: int, leading: tuple[int, ...]) -> float:
        regressors = [lag * width + i for lag in range(1, own + 1) for i in explained]
        regressors += [lag * width + i for lag in range(1, outside + 1) for i in leading]
        cross = moments[np.ix_(regressors, explained)]
        fitted = cross.T @ np.linalg.lstsq(moments[np.ix_(regressors, regressors)], cross)[0]
        fit = np.linalg.slogdet(moments[:coincident, :coincident] - fitted)[1]
        return float(fit + coincident * len(regressors) * np.log(count) / count)

    def best(leading: tuple[int, ...]) -> Step:
        return min(Step(bic(p, q, leading), p, leading) for p in lags for q in range(1, p + 1))

    steps = [best(tuple(kept))]
    while coincident + len(chosen := steps[-1].leading) < min(most, width):
        step = min(best((*chosen, new)) for new in range(coincident, width) if new not in chosen)
        if step.bic >= steps[-1].bic:
            break
        steps.append(step)
    return steps
