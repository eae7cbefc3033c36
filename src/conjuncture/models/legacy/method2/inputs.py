"""From released series to the numbers that the filter reads."""

from dataclasses import dataclass, replace

import numpy as np

from conjuncture.core.series import Dataset, Floats
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor import quarterly
from conjuncture.models.kinds.markov_switching.two_factor.inputs import Calibration, calibrate_with
from conjuncture.models.kinds.markov_switching.two_factor.members import (
    Flags,
    is_monthly,
    member_changes,
    slow_mean,
    squared_steps,
)
from conjuncture.models.legacy.method2 import outliers
from conjuncture.models.tools import common_moves
from conjuncture.models.tools.preparation import scaling

_TREND_HALF_LIFE = 120
_NOISE_HALF_LIFE = 24
_CALMEST = 0.5
"""A series' noise is never taken to have less than this share of its usual variance."""
_BOUND = 2.5
_ALIKE = 0.3
"""A correlation between two series' surprises that the cycle alone may explain."""
_VOICES = 5.0
"""All the monthly series together count for at most this many independent ones."""


@dataclass(frozen=True, eq=False)
class Inputs:
    """By month and member. A quarter's figures stand in its last month, and NaN is a gap."""

    start: int
    changes: Floats
    trend: Floats
    values: Floats
    """The changes less their trend, standardised and bounded: what the filter reads."""
    excess: Floats
    """What the bounds cut off a shared crash or its rebound, in standard deviations."""
    released: Floats
    """The trickle in which a lone outlier that was never undone reaches the level."""
    shock: Floats
    """By month alone: how far beyond the usual the series fell (negative) or rose together."""
    noise: Floats
    """The variance of each series' recent noise, over its usual one."""
    anchor: quarterly.Reports | None

    @property
    def stop(self) -> int:
        return self.start + len(self.values)

    def extended(self, months: int) -> "Inputs":
        """With further months in which nothing is reported."""

        def padded(array: Floats, value: Floats | float) -> Floats:
            return np.vstack([array, np.broadcast_to(value, (months, array.shape[1]))])

        return Inputs(
            self.start,
            padded(self.changes, np.nan),
            padded(self.trend, self.trend[-1]),
            padded(self.values, np.nan),
            padded(self.excess, 0.0),
            padded(self.released, 0.0),
            np.pad(self.shock, (0, months)),
            padded(self.noise, self.noise[-1]),
            self.anchor,
        )


def calibrate(settings: Settings, data: Dataset) -> Calibration:
    """Raises InputError for a sample that cannot support an estimation."""
    found = calibrate_with(settings, data, outliers.CLIP, _ALIKE)
    independence, monthly = found.independence.copy(), is_monthly(settings)
    independence[monthly] *= min(1.0, _VOICES / independence[monthly].sum())
    return replace(found, independence=independence)


def prepare(settings: Settings, data: Dataset, calibration: Calibration) -> Inputs:
    moves, monthly = member_changes(settings, data, calibration.effects), is_monthly(settings)
    standardised = (moves.values - calibration.location) / calibration.scale
    bounded = np.clip(standardised, -outliers.CLIP, outliers.CLIP)
    drift = slow_mean(bounded, monthly, _TREND_HALF_LIFE)
    steps = squared_steps(bounded, monthly) / calibration.roughness
    noise = np.maximum(1 + slow_mean(steps - 1, monthly, _NOISE_HALF_LIFE), _CALMEST)
    bounds = _bound(standardised - drift, np.sqrt(noise), monthly)
    trend = calibration.location + calibration.scale * drift
    anchor = quarterly.reports(settings, data, calibration.effects)
    return Inputs(moves.start, moves.values, trend, *bounds, noise, anchor)


def _bound(
    deviations: Floats, noise: Floats, monthly: Flags
) -> tuple[Floats, Floats, Floats, Floats]:
    """The values, the excess, what is released, and the shock. Bounds widen with the `noise`."""
    unit = np.maximum(noise, 1)
    relative = deviations / unit
    # A quarter is borne out by any of its months, so the months judge only each other.
    falls, rises = common_moves.in_model(relative[:, monthly] if monthly.sum() > 1 else relative)
    limit = np.where(monthly, outliers.limits(relative, falls, rises), np.inf)
    values = unit * scaling.bounded(outliers.evidence(relative, limit, noise / unit), _BOUND)
    beyond = np.nan_to_num(deviations - values)
    room = np.where(limit > outliers.CLIP, unit * limit - np.abs(np.nan_to_num(values)), 0.0)
    excess, released = np.zeros((2, *beyond.shape))
    outliers.admit(np.ascontiguousarray(beyond), np.ascontiguousarray(room), excess, released)
    return values, excess, released, rises - falls
