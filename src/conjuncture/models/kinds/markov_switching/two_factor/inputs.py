"""From released series to the numbers that the model reads."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from conjuncture.core.series import Dataset, Floats
from conjuncture.models.kinds.markov_switching import changes
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor import comovement
from conjuncture.models.kinds.markov_switching.two_factor.members import (
    every_month,
    is_monthly,
    member_changes,
    require_sample,
    seasonal_effects,
    slow_mean,
    squared_steps,
)
from conjuncture.models.tools.preparation import adjustment, scaling, seasonal

BOUND = 2.5
"""In standard deviations. A larger move says no more of the regime."""
TREND_HALF_LIFE = 120
NOISE_HALF_LIFE = 48
CALMEST = 0.2
"""A series' noise is never taken to have less than this share of its usual variance."""
ALIKE = 0.5
"""A correlation between two series that the cycle alone may explain."""
CRASH = (3.5, 6.0)
"""Two series that fall by more than the first begin to make a crash, and by the second make one."""


@dataclass(frozen=True)
class Calibration:
    """What an estimation learns about each member before it fits the model."""

    effects: seasonal.Effects
    location: Floats
    scale: Floats
    """Negative for a series that moves against the others."""
    weights: Floats
    """Of the monthly components in their average, by their volatility alone."""
    roughness: Floats
    """The usual mean square of the step from one standardised change to the next."""
    independence: Floats
    """How much of one independent series each counts for."""


@dataclass(frozen=True)
class Inputs:
    """By month and member, to the end of the quarter under way.

    A quarter's figures stand in its last month, and NaN is a gap.
    """

    start: int
    months: int
    """Up to the data's edge."""
    changes: Floats
    trend: Floats
    values: Floats
    """x: the changes less their trend, standardised and bounded."""
    evidence: Floats
    """What the regimes are read from: the values, and in a crash less."""
    excess: Floats
    """What the bound cut off the values. Zero in a gap."""
    noise: Floats
    """The variance of each series' recent noise, over its usual one."""
    distortions: Floats
    """What declared distortions add to the monthly changes. All else here is without them."""

    @property
    def stop(self) -> int:
        return self.start + self.months

    def for_fitting(self) -> Self:
        """Parameters are fitted to the values. A crash's ceiling would stretch the depths."""
        return replace(self, evidence=self.values)


def calibrate(settings: Settings, data: Dataset) -> Calibration:
    """Raises InputError for a sample that cannot support an estimation."""
    return calibrate_with(settings, data, BOUND, ALIKE)


def calibrate_with(settings: Settings, data: Dataset, bound: float, alike: float) -> Calibration:
    """Method 2 calls this too, with its own constants."""
    effects = seasonal_effects(settings, data)
    moves, monthly = member_changes(settings, data, effects), is_monthly(settings)
    require_sample(settings, moves)
    location, scale = scaling.location_and_scale(moves.values)
    weights = np.zeros(len(scale))
    weights[monthly] = changes.unit_weights(settings, moves.values[:, monthly])
    bounded = np.clip((moves.values - location) / scale, -bound, bound)
    steps = squared_steps(bounded, monthly)
    counts = np.maximum((~np.isnan(steps)).sum(axis=0), 1)
    roughness = np.maximum(np.nansum(steps, axis=0) / counts, 1e-3)
    own, signs = slice(len(settings.component)), np.ones(len(scale))
    signs[own] = comovement.directions(every_month(bounded, monthly)[:, own], weights[own])
    upright = weights * (signs > 0)
    upright *= weights.sum() / upright.sum()
    independence = comovement.independence(bounded, monthly, alike)
    return Calibration(effects, location, signs * scale, upright, roughness, independence)


def prepare(settings: Settings, data: Dataset, calibration: Calibration) -> Inputs:
    moves, monthly = member_changes(settings, data, calibration.effects), is_monthly(settings)
    whole = np.pad(moves.values, ((0, -moves.stop % 3), (0, 0)), constant_values=np.nan)
    standardised = (whole - calibration.location) / calibration.scale
    bounded = np.clip(standardised, -BOUND, BOUND)
    drift = slow_mean(bounded, monthly, TREND_HALF_LIFE)
    steps = squared_steps(bounded, monthly) / calibration.roughness
    recent = np.maximum(1 + slow_mean(steps - 1, monthly, NOISE_HALF_LIFE), CALMEST)
    deviations = standardised - drift
    values = np.clip(deviations, -BOUND, BOUND)
    ceiling = np.where(monthly, _crash_ceiling(deviations[:, monthly])[:, None], BOUND)
    distortions, stop = np.zeros(whole.shape), moves.start + len(whole)
    distortions[:, monthly] = adjustment.distortions(
        settings.monthly, data, calibration.effects, moves.start, stop
    )
    return Inputs(
        start=moves.start,
        months=len(moves.values),
        changes=whole,
        trend=calibration.location + calibration.scale * drift,
        values=values,
        evidence=np.minimum(values, ceiling),
        excess=np.nan_to_num(deviations - values),
        noise=np.where(monthly, recent, 1.0),
        distortions=distortions,
    )


def _crash_ceiling(deviations: Floats) -> Floats:
    """By month: the most that any series is read as, given the second largest fall.

    In a mean of many series, a crash in two of them would otherwise be lost. A fall counts
    only as far as it goes beyond undoing a jump of the month before.
    """
    if deviations.shape[1] < 2:
        return np.full(len(deviations), BOUND)
    moves = np.nan_to_num(deviations)
    moves[1:] += np.where(moves[:-1] > BOUND, moves[:-1], 0.0)
    second_fall = -np.sort(moves, axis=1)[:, 1]
    return np.interp(second_fall, CRASH, (BOUND, -CRASH[1]))
