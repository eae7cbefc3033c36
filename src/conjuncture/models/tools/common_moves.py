"""Whether the other series moved too, which tells a real shock from one series' slip.

Sizes are in each series' typical moves, with NaN for gaps. Three rules ask this, with one measure
and their own thresholds. Published numbers of methods 1 and 2 rest on each of them.
"""

from typing import NamedTuple

import numpy as np

from conjuncture.core.series import Floats


class Rule(NamedTuple):
    one_in: int
    """One in so many of the other series, and at least one, must have had a shock."""
    shock: float


IN_RELEASE = Rule(one_in=5, shock=4.0)
IN_RUN = Rule(one_in=3, shock=2.5)
IN_MODEL = Rule(one_in=3, shock=2.5)
_COMPARABLE = 15
"""A shock does not match a move that is this many times as large."""
_NEVER_REAL = 250
"""The largest move in the real US vintages is about 100."""


def in_release(size: float, others: Floats) -> bool:
    """For the checks on a release. A shock of either sign counts, and the largest must match."""
    size, others = abs(size), np.abs(others)
    comparable = size < min(_COMPARABLE * others.max(), _NEVER_REAL)
    return bool(comparable and _among(others, IN_RELEASE) > IN_RELEASE.shock)


def in_run(size: float, others: Floats) -> bool:
    """For the checks on a run. Positive `others` went as they usually do with such a move."""
    return len(others) > 0 and _among(others, IN_RUN) > max(IN_RUN.shock, abs(size) / _COMPARABLE)


def in_model(sizes: Floats) -> tuple[Floats, Floats]:
    """For the two-factor model. By month: how far beyond a shock the others fell, and rose."""
    falls, rises = _reached(sizes, IN_MODEL)
    return np.maximum(falls - IN_MODEL.shock, 0), np.maximum(rises - IN_MODEL.shock, 0)


def _among(others: Floats, rule: Rule) -> float:
    _, rises = _reached(np.array([[np.inf, *others]]), rule)
    return float(rises[0])


def _reached(sizes: Floats, rule: Rule) -> tuple[Floats, Floats]:
    """By row: the fall and the rise that enough series reached, besides the one that led."""
    others = (~np.isnan(sizes)).sum(axis=1) - 1
    ordered = np.sort(np.nan_to_num(sizes), axis=1)
    rank = np.minimum(np.maximum(-(-others // rule.one_in), 1), ordered.shape[1] - 1)
    rows = np.arange(len(ordered))
    return -ordered[rows, rank], ordered[rows, -1 - rank]
