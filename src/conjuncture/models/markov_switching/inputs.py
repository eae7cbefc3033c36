"""From released series to the numbers that the filter reads, and the way back to percent."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats
from conjuncture.models.kernel import kernel
from conjuncture.models.markov_switching.settings import Settings
from conjuncture.models.preparation import panel, scaling, seasonal
from conjuncture.models.preparation.panel import Panel

LEAST_MONTHS = 48
_LEAST_OF_COMPONENT = 24
_TREND_HALF_LIFE = 120
_CLIP = 3.5
_CEILING_WINDOW = 60
_LARGEST_PERCENT = 5.0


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
    panel.require_sample(panel.changes(settings.component, data), _LEAST_OF_COMPONENT)
    effects = seasonal.estimate(settings.component, data)
    changes = _changes(settings, data, effects)
    panel.require_sample(changes, _LEAST_OF_COMPONENT)
    _require_overlap(changes)
    if settings.form == "robust":
        location, scale = scaling.location_and_scale(changes.values)
    else:
        location, scale = np.nanmean(changes.values, 0), np.nanstd(changes.values, 0, ddof=1)
    return Calibration(effects, location, scale, _weights(settings, changes))


def prepare(settings: Settings, data: Dataset, calibration: Calibration) -> Inputs:
    changes = _changes(settings, data, calibration.effects)
    standardised = (changes.values - calibration.location) / calibration.scale
    drift = np.zeros_like(standardised)
    if settings.form == "robust":
        _slow_mean(_bounded(standardised), 0.5 ** (1 / _TREND_HALF_LIFE), drift)
    standardised -= drift
    values = _bounded(standardised) if settings.form == "robust" else standardised
    trend = calibration.location + calibration.scale * drift
    return Inputs(changes.start, values, standardised - values, trend)


def _bounded(standardised: Floats) -> Floats:
    """Clipping comes first, so that one series' outlier does not shrink the others' month."""
    return scaling.bounded(np.clip(standardised, -_CLIP, _CLIP))


def _changes(settings: Settings, data: Dataset, effects: seasonal.Effects) -> Panel:
    """From the month in which the second component begins: one series has no common factor."""
    changes = panel.bridged_changes(settings, settings.component, data, effects)
    values = changes.values
    for i, component in enumerate(settings.component):
        if component.ceiling is not None:
            values[:, i] = _capped(values[:, i], component.ceiling)
    begun = np.logical_or.accumulate(~np.isnan(values)).sum(axis=1) >= 2
    if not begun.any():
        raise InputError(
            f"the sample is too short: by {periods.label(changes.stop - 1)} fewer than two of "
            f"{', '.join(changes.names)} have a monthly change. Choose a later date"
        )
    first = int(begun.argmax())
    return Panel(changes.start + first, changes.names, values[first:])


def _capped(changes: Floats, ceiling: float) -> Floats:
    """Within `ceiling` standard deviations of the mean of the five years that end with each."""
    padded = np.concatenate([np.full(_CEILING_WINDOW - 1, np.nan), changes])
    windows = sliding_window_view(padded, _CEILING_WINDOW)
    judged = (~np.isnan(windows)).sum(axis=1) >= 12
    mean, reach = np.nanmean(windows[judged], 1), ceiling * np.nanstd(windows[judged], 1, ddof=1)
    capped = changes.copy()
    capped[judged] = np.clip(changes[judged], mean - reach, mean + reach)
    return capped


def _require_overlap(changes: Panel) -> None:
    shared = int(((~np.isnan(changes.values)).sum(axis=1) >= 2).sum())
    if shared < LEAST_MONTHS:
        raise InputError(
            f"the sample is too short: from {periods.label(changes.start)} to "
            f"{periods.label(changes.stop - 1)}, {shared} months have at least two of "
            f"{', '.join(changes.names)}, and estimation needs {LEAST_MONTHS}. "
            "Ingest a longer history"
        )


def _weights(settings: Settings, changes: Panel) -> Floats:
    """Inverse to volatility, among the components whose changes are percent growth."""
    location, scale = scaling.location_and_scale(changes.values)
    logged = np.array([component.logged for component in settings.component])
    upright = logged & [not component.invert for component in settings.component]
    chosen = upright if upright.any() else logged if logged.any() else ~logged
    weights: Floats = chosen * np.sqrt([c.variance_factor for c in settings.component]) / scale
    weights /= weights.sum()
    size = weights @ (np.abs(location) + scale)
    if not logged.any() and size > _LARGEST_PERCENT:
        # Such numbers are not percent a month, and chaining them would overflow the level.
        weights /= 10 ** np.ceil(np.log10(size / _LARGEST_PERCENT))
    return weights


@kernel
def _slow_mean(values: Floats, decay: float, means: Floats) -> None:
    """Fills `means` with each column's exponential mean of the months before, from zero."""
    for t in range(1, len(values)):
        for i in range(values.shape[1]):
            step = values[t - 1, i] - means[t - 1, i]
            means[t, i] = means[t - 1, i] + (0.0 if np.isnan(step) else (1 - decay) * step)
