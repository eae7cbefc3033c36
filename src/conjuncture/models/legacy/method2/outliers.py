"""Telling one series' outlier from a crash that the series share.

All arrays are by month and series, in standard deviations, with NaN for gaps.
"""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.tools.kernel import kernel

CLIP = 3.5
_LEVERAGE = 10.0
"""Each standard deviation by which the others pass a shock lets a series move so much more."""
_IGNORED = 1.6
"""The multiple of its limit at which a value no longer counts."""
_ORDINARY = 1.5
"""A move the same way in the month before makes a value less novel, by what it has over this."""
_RELEASE = 0.1
"""How much of a move that was held back reaches the level in a month."""
_MEMORY = 0.5 ** (1 / 24)


def limits(standardised: Floats, falls: Floats, rises: Floats) -> Floats:
    """How far each value is believed, given how far the others went the same way.

    One series may lead the rest into a crash by a month.
    """
    falls = np.maximum(falls, np.append(falls[1:], 0.0))
    return CLIP + _LEVERAGE * np.where(standardised < 0, falls[:, None], rises[:, None])


def evidence(standardised: Floats, limit: Floats, calm: Floats) -> Floats:
    """What the filter reads. A shared or lasting move is clipped, and a lone one fades away.

    It fades sooner in a series whose noise is only `calm` times the usual. The first series to
    report a month has nobody to contradict it, and is only clipped.
    """
    before = np.vstack([np.zeros_like(standardised[:1]), np.nan_to_num(standardised[:-1])])
    continued = np.clip(np.sign(standardised) * before - _ORDINARY, 0, CLIP)
    novelty = (np.abs(standardised) - continued) / calm
    alone = (~np.isnan(standardised)).sum(axis=1, keepdims=True) == 1
    believed = np.where(alone, 1.0, np.clip((_IGNORED - novelty / limit) / (_IGNORED - 1), 0, 1))
    return np.asarray(np.clip(standardised, -CLIP, CLIP) * believed)


@kernel
def admit(beyond: Floats, room: Floats, excess: Floats, released: Floats) -> None:
    """Split what the filter did not read into a month's `excess` and what is `released` slowly.

    A move counts at once as far as there is `room`, or as far as it undoes an earlier crash. The
    rest is held back, where the series' return cancels it.
    """
    for i in range(beyond.shape[1]):
        held = crashed = 0.0
        for t in range(len(beyond)):
            move = beyond[t, i]
            sign = 1.0 if move > 0 else -1.0
            cancelled = sign * min(abs(move), max(-sign * held, 0.0))
            move, held = move - cancelled, held + cancelled
            excess[t, i] = sign * min(abs(move), max(room[t, i], -sign * crashed))
            released[t, i] = min(max(held, -_RELEASE), _RELEASE)
            held += move - excess[t, i] - released[t, i]
            crashed = _MEMORY * crashed + excess[t, i]
