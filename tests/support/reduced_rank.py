"""A cointegrated system with known index pairs, and the US system of Cubadda (2004)."""

import numpy as np

from conjuncture.core.series import Series, SeriesKey
from conjuncture.models.kinds.reduced_rank.settings import Settings
from conjuncture.models.kinds.reduced_rank.vecm import Regression, johansen

NAMES = ("output", "jobs", "sales", "orders")
"""The first three are coincident."""
COINCIDENT = np.array([0.6, 0.4, 0.0, 0.0])
LEADING = np.array([0.2, 0.1, 0.0, 0.4])
ORDER = 3
START = 1980 * 12


def changes(months, seed=0, pairs=1, count=1):
    """`count` samples of a VECM of rank one, written out with no use of the product.

    With one pair it is COINCIDENT and LEADING. With two, sales alone is another, far less
    predictable. With none, every combination of the coincident series depends on older data.
    """
    adjustment = np.array([-0.08, 0.12, 0.0, 0.0])
    first = np.array([[0.2, 0.1, 0, 0.5], [0.2, 0.1, 0, 0.25], [0, 0, 0.1, 0.1], [0, 0, 0, 0.5]])
    second = np.zeros((4, 4))
    second[2, 2] = -0.5 * (pairs < 2)
    second[:2, 3] = 0.5 * (pairs < 1)
    mixing = np.linalg.cholesky(0.7 * np.eye(4) + 0.3)
    path = np.random.default_rng(seed).normal(size=(months + 50, count, 4)) @ mixing.T
    gap = np.zeros(count)
    for t in range(2, len(path)):
        path[t] += np.outer(gap, adjustment) + path[t - 1] @ first.T + path[t - 2] @ second.T
        gap += path[t, :, 0] - path[t, :, 1]
    return path[50:].swapaxes(0, 1) + 0.5


def regression(sample):
    return Regression.of(sample, johansen(sample, ORDER).vectors[:, :1], ORDER)


def dataset(months=600, seed=0, pairs=1):
    """Levels whose log growth is a fifth of `changes`, and a series that is only noise."""
    moves = np.column_stack(
        [changes(months, seed, pairs)[0], np.random.default_rng(99).normal(size=months)]
    )
    levels = 100 * np.exp(np.cumsum(moves, axis=0) / 500)
    keys = map(SeriesKey, (*NAMES, "noise"))
    return {key: Series(key, START, column) for key, column in zip(keys, levels.T, strict=True)}


def definition(**given):
    members = [{"series": name} for name in NAMES[:3]]
    members += [{"series": name, "role": "candidate"} for name in ("noise", "orders")]
    return {"component": members} | given


def cubadda_settings(**given):
    """The paper's eight series, VAR(3) and rank 3 for 1960-99, with nothing made robust."""
    leading = {
        "AWHMAN": "log-difference",
        "NAPMSDI": "rate",
        "PERMIT": "log-level",
        "T10YFFM": "rate",
    }
    members = [{"series": name} for name in ("PAYEMS", "W875RX1", "INDPRO", "CMRMTSPLx")]
    members += [{"series": s, "role": "leading", "transform": t} for s, t in leading.items()]
    paper = {
        "component": [member | {"seasonal": "none"} for member in members],
        "order": 3,
        "rank": 3,
        "extremes": "kept",
        "negative_weights": "allowed",
        "fallback": "nearest-pair",
        "sample_start": "1960-01",
        "sample_end": "1999-12",
    }
    return Settings(**paper | given)
