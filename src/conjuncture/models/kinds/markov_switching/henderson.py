"""Henderson's moving average, which gives the long-run term of equation 12."""

import numpy as np

from conjuncture.core.series import Floats

TERMS = 121
"""Ten years, so that it follows long-run growth and leaves the cycle to the factor."""


def weights(terms: int) -> Floats:
    """The smoothest symmetric weights that reproduce a cubic."""
    n, j = terms // 2 + 2, np.arange(terms, dtype=float) - terms // 2
    shape = ((n - 1) ** 2 - j**2) * (n**2 - j**2) * ((n + 1) ** 2 - j**2)
    shape *= 3 * n**2 - 16 - 11 * j**2
    return np.asarray(shape / shape.sum())


def smooth(values: Floats, terms: int = TERMS) -> Floats:
    """Near either end, the weights that remain are scaled to add up to one."""
    window, centred = weights(terms), slice(terms // 2, terms // 2 + len(values))
    return np.convolve(values, window)[centred] / np.convolve(np.ones(len(values)), window)[centred]
