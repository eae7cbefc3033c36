"""From released series to the numbers that the filter reads."""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.series import Dataset, Floats
from conjuncture.models.kinds.markov_switching import changes
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor import comovement, quarterly
from conjuncture.models.kinds.markov_switching.two_factor.members import (
    Flags,
    every_month,
    is_monthly,
    member_changes,
    require_sample,
    seasonal_effects,
    slow_mean,
    squared_steps,
)
from conjuncture.models.legacy.method2 import outliers
from conjuncture.models.tools import common_moves
from conjuncture.models.tools.preparation import scaling, seasonal

_TREND_HALF_LIFE = 120
_NOISE_HALF_LIFE = 24
_CALMEST = 0.5
"""A series' noise is never taken to have less than this share of its usual variance."""
_BOUND = 2.5
_ALIKE = 0.3
"""A correlation between two series' surprises that the cycle alone may explain."""
_VOICES = 5.0


@dataclass(frozen=True)
class Calibration:
    """What an estimation learns about each series before it fits the model."""

    effects: seasonal.Effects
    location: Floats
    scale: Floats
    """Negative for a series that moves against the others."""
    weights: Floats
    """Of the monthly components in their average, which the level follows if it has no anchor."""
    roughness: Floats
    """The usual mean square of the step from one standardised change to the next."""
    independence: Floats
    """How much of one independent witness each series counts for."""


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
    effects = seasonal_effects(settings, data)
    moves, monthly = member_changes(settings, data, effects), is_monthly(settings)
    require_sample(settings, moves)
    location, scale = scaling.location_and_scale(moves.values)
    weights = np.zeros(len(scale))
    weights[monthly] = changes.unit_weights(settings, moves.values[:, monthly])
    bounded = np.clip((moves.values - location) / scale, -outliers.CLIP, outliers.CLIP)
    steps = squared_steps(bounded, monthly)
    counts = np.maximum((~np.isnan(steps)).sum(axis=0), 1)
    roughness = np.maximum(np.nansum(steps, axis=0) / counts, 1e-3)
    own, signs = slice(len(settings.component)), np.ones(len(scale))
    signs[own] = comovement.directions(every_month(bounded, monthly)[:, own], weights[own])
    upright = weights * (signs > 0)
    upright *= weights.sum() / upright.sum()
    independence = _independence(bounded, monthly)
    return Calibration(effects, location, signs * scale, upright, roughness, independence)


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


def _independence(bounded: Floats, monthly: Flags) -> Floats:
    """Series that repeat each other, such as the parts of one total, share one voice."""
    independence = comovement.independence(bounded, monthly, _ALIKE)
    independence[monthly] *= min(1.0, _VOICES / independence[monthly].sum())
    return independence
