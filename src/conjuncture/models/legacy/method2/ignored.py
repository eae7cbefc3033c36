"""The falls that method 2 takes for outliers. Some of them are crashes."""

from typing import Any

import numpy as np

from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor.members import is_monthly
from conjuncture.models.legacy.method2 import outliers
from conjuncture.models.legacy.method2.inputs import prepare
from conjuncture.models.lifecycle.cycle import Run
from conjuncture.models.lifecycle.surprises import Surprise, source
from conjuncture.models.tools import common_moves

_BELIEVED = 0.7
"""A fall is ignored if the filter reads less than this share of its clipped size."""


def ignored_falls(run: Run, parameters: Any, first: int) -> list[Surprise]:
    settings = run.settings
    if not (isinstance(settings, Settings) and settings.form == "two-factor"):
        return []
    calibration = parameters.calibration(settings)
    sample = prepare(settings, run.data, calibration)
    deviations = (sample.changes - sample.trend) / calibration.scale
    noise, monthly = np.sqrt(sample.noise), is_monthly(settings)
    unit = np.maximum(noise, 1)
    moves = deviations / unit
    falls, rises = common_moves.in_model(moves[:, monthly] if monthly.sum() > 1 else moves)
    read = outliers.evidence(moves, outliers.limits(moves, falls, rises), noise / unit)
    ignored = monthly & (moves < 0) & (read > _BELIEVED * np.maximum(moves, -outliers.CLIP))
    # A fall that only undoes the rise before it hides nothing.
    ignored[1:] &= ~(np.abs(moves[1:] + moves[:-1]) < np.abs(moves[1:]) / 2)
    found = []
    for t, i in np.argwhere(ignored).tolist():
        need, month = settings.members[i].need(), sample.start + t
        reported = any(run.data[key].has(month) for key in (need.key, *need.splice))
        if month >= first and reported:
            found.append(Surprise(source(need, run.data, month), month, float(moves[t, i])))
    return found
