"""From released series to the numbers that the filter reads, and the way back to percent."""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.series import Dataset, Floats
from conjuncture.models.kinds.markov_switching.changes import (
    LEAST_OF_COMPONENT,
    from_the_second,
    monthly,
    require_overlap,
    slow_mean,
    unit_weights,
)
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.tools.preparation import panel, scaling, seasonal
from conjuncture.models.tools.preparation.panel import Panel

_TREND_HALF_LIFE = 120
_CLIP = 3.5


@dataclass(frozen=True)
class Calibration:
    """What an estimation learns about each component before it fits the model."""

    effects: seasonal.Effects
    location: Floats
    scale: Floats
    weights: Floats
    """Growth is in the units of the average of the components' changes with these weights."""

    @property
    def percent(self) -> Floats:
        """The growth that one standard deviation of each component adds to that average."""
        return self.weights * self.scale


@dataclass(frozen=True)
class Inputs:
    """By month and component. A change is its trend, plus its scale times (value + excess)."""

    start: int
    values: Floats
    """Standardised and bounded: what the filter reads. NaN is a gap."""
    excess: Floats
    """What the bounds cut off."""
    trend: Floats


def calibrate(settings: Settings, data: Dataset) -> Calibration:
    """Raises InputError for a sample that cannot support an estimation."""
    panel.require_sample(panel.changes(settings.component, data), LEAST_OF_COMPONENT)
    effects = seasonal.estimate(settings.component, data)
    changes = _changes(settings, data, effects)
    panel.require_sample(changes, LEAST_OF_COMPONENT)
    require_overlap(changes)
    if settings.form == "robust":
        location, scale = scaling.location_and_scale(changes.values)
    else:
        location, scale = np.nanmean(changes.values, 0), np.nanstd(changes.values, 0, ddof=1)
    return Calibration(effects, location, scale, unit_weights(settings, changes.values))


def prepare(settings: Settings, data: Dataset, calibration: Calibration) -> Inputs:
    changes = _changes(settings, data, calibration.effects)
    standardised = (changes.values - calibration.location) / calibration.scale
    drift = np.zeros_like(standardised)
    if settings.form == "robust":
        slow_mean(_bounded(standardised), 0.5 ** (1 / _TREND_HALF_LIFE), drift)
    standardised -= drift
    values = _bounded(standardised) if settings.form == "robust" else standardised
    trend = calibration.location + calibration.scale * drift
    return Inputs(changes.start, values, standardised - values, trend)


def _bounded(standardised: Floats) -> Floats:
    """Clipping comes first, so that one series' outlier does not shrink the others' month."""
    return scaling.bounded(np.clip(standardised, -_CLIP, _CLIP))


def _changes(settings: Settings, data: Dataset, effects: seasonal.Effects) -> Panel:
    return from_the_second(monthly(settings, data, effects))
