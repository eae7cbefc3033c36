"""The growth of a monthly level's quarterly means, exactly. All growth is in log percent."""

import numpy as np
from numpy.typing import NDArray

from conjuncture.core.series import Floats
from conjuncture.models.tools.kernel import kernel

Rows = NDArray[np.int64]
_NEWTON_STEPS = 4


def quarter_growth(growth: Floats, ends: Rows) -> Floats:
    """Of the quarters that end in the rows `ends`. The first month stands in for those before."""
    levels = np.cumsum(np.pad(growth, (5, 0), "edge")) / 100
    months = levels[ends[:, None] + np.arange(6)]
    return np.asarray(100 * np.diff(np.logaddexp.reduce(months.reshape(-1, 2, 3), axis=2))[:, 0])


@kernel
def matched(growth: Floats, ends: Rows, targets: Floats) -> Floats:
    """With one number added to a quarter's three months, so that it grows by its target.

    The quarters are taken in order. One whose target is NaN is left as it is.
    """
    found = growth / 100
    for end, target in zip(ends, targets):  # noqa: B905
        if np.isnan(target) or end < 4:
            continue
        before = 1 + np.exp(-found[end - 3]) + np.exp(-found[end - 3] - found[end - 4])
        for _ in range(_NEWTON_STEPS):
            first = np.exp(found[end - 2])
            second = first * np.exp(found[end - 1])
            third = second * np.exp(found[end])
            total = first + second + third
            slope = (first + 2 * second + 3 * third) / total
            found[end - 2 : end + 1] += (target / 100 - np.log(total / before)) / slope
    return 100 * found
