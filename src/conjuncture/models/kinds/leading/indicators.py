"""The leading series as the model reads them: stationary, standardised, bounded and smoothed."""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.documents import Flattened
from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.models.kinds.leading import lowpass
from conjuncture.models.kinds.leading.settings import LeadingSeries, Settings
from conjuncture.models.kinds.nieto_melo.sample import LEAST_MONTHS, influence
from conjuncture.models.tools.forecasting.stationarity import Forms, settle
from conjuncture.models.tools.preparation import panel, scaling

_BOUND = 3.0


@dataclass(frozen=True)
class Treatment(Flattened):
    """What an estimation settles about the leading series."""

    FLAT = ("forms",)

    forms: Forms
    means: dict[str, float]
    scales: dict[str, float]
    smoothing: dict[str, list[float]]
    """One-sided low-pass weights, from lag 0."""


def treatment(settings: Settings, data: Dataset) -> Treatment:
    forms = settle(settings.leading, data, most_differences=2)
    plain = _stationary(settings, data, forms)
    panel.require_sample(plain, LEAST_MONTHS)
    means, scales = scaling.location_and_scale(plain.values)
    bounded = _bounded(settings, (plain.values - means) / scales)
    weights = [lowpass.one_sided_weights(column, settings.cutoff) for column in bounded.T]
    parts = (means, scales, np.array(weights))
    return Treatment(forms, *(panel.by_name(plain.names, part) for part in parts))


def prepare(settings: Settings, data: Dataset, fixed: Treatment, start: int, stop: int) -> Floats:
    """Y of equations 2 and 3, from month `start` up to `stop`. No row depends on a later month."""
    plain = _stationary(settings, data, fixed.forms)
    parts = (fixed.means, fixed.scales, fixed.smoothing)
    means, scales, weights = (panel.in_order(plain.names, part) for part in parts)
    bounded = _bounded(settings, (plain.values - means) / scales)
    table = np.full((stop - start, len(settings.leading)), np.nan)
    low, high = max(start, plain.start), min(stop, plain.stop)
    if low < high:
        smoothed = np.column_stack(list(map(lowpass.smooth, bounded.T, weights)))
        table[low - start : high - start] = smoothed[low - plain.start : high - plain.start]
    return table


def stationary(indicator: LeadingSeries, data: Dataset, forms: Forms) -> Series:
    series = forms.stationary(indicator, forms.levels(indicator, data))
    if not indicator.yearly:
        return series
    return Series(series.key, series.start + 12, series.values[12:] - series.values[:-12])


def _stationary(settings: Settings, data: Dataset, forms: Forms) -> panel.Panel:
    plain = panel.align([stationary(i, data, forms) for i in settings.leading])
    # A bridged month is made from the month after it, so it goes back to being a gap.
    for column, indicator in zip(plain.values.T, settings.leading, strict=True):
        column[np.isnan(forms.adjusted(indicator, data).between(plain.start, plain.stop))] = np.nan
    return plain


def _bounded(settings: Settings, standardised: Floats) -> Floats:
    if settings.extremes == "kept":
        return standardised
    return standardised * influence(np.abs(standardised), _BOUND)
