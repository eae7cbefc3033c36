"""The components' changes side by side, and their weights in the units of growth."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.tools.kernel import kernel
from conjuncture.models.tools.preparation import panel, quiet, scaling, seasonal
from conjuncture.models.tools.preparation.panel import Panel

LEAST_MONTHS = 48
LEAST_OF_COMPONENT = 24
_CEILING_WINDOW = 60
_LARGEST_PERCENT = 5.0


def monthly(settings: Settings, data: Dataset, effects: seasonal.Effects) -> Panel:
    """Of the monthly components: adjusted, bridged across gaps, and cut at their ceilings."""
    changes = panel.bridged_changes(settings, settings.monthly, data, effects)
    for i, component in enumerate(settings.monthly):
        if component.ceiling is not None:
            changes.values[:, i] = _capped(changes.values[:, i], component.ceiling)
    return changes


def from_the_second(changes: Panel) -> Panel:
    """From the month in which the second component begins: one series has no common factor."""
    values = changes.values
    begun = np.logical_or.accumulate(~np.isnan(values)).sum(axis=1) >= 2
    if not begun.any():
        raise InputError(
            f"the sample is too short: by {periods.label(changes.stop - 1)} fewer than two of "
            f"{', '.join(changes.names)} have a monthly change. Choose a later date"
        )
    first = int(begun.argmax())
    return Panel(changes.start + first, changes.names, values[first:])


def require_overlap(changes: Panel) -> None:
    shared = int(((~np.isnan(changes.values)).sum(axis=1) >= 2).sum())
    if shared < LEAST_MONTHS:
        raise InputError(
            f"the sample is too short: from {periods.label(changes.start)} to "
            f"{periods.label(changes.stop - 1)}, {shared} months have at least two of "
            f"{', '.join(changes.names)}, and estimation needs {LEAST_MONTHS}. "
            "Ingest a longer history"
        )


def unit_weights(settings: Settings, changes: Floats) -> Floats:
    """By volatility, among the monthly components whose changes are percent growth."""
    components = settings.monthly
    location, scale = scaling.location_and_scale(changes)
    logged = np.array([component.logged for component in components])
    upright = logged & [not component.invert for component in components]
    chosen = upright if upright.any() else logged if logged.any() else ~logged
    chosen = chosen & ~quiet.quiet_series(settings, changes, upright)
    weights: Floats = np.sqrt([c.variance_factor for c in components])
    weights *= chosen * quiet.damping(settings, scale, chosen) / scale
    weights /= weights.sum()
    size = weights @ (np.abs(location) + scale)
    if not logged.any() and size > _LARGEST_PERCENT:
        # Such numbers are not percent a month, and chaining them would overflow the level.
        weights /= 10 ** np.ceil(np.log10(size / _LARGEST_PERCENT))
    return weights


def present_weights(weights: Floats, values: Floats) -> Floats:
    """By month: a missing component's weight goes to the others, at most doubling theirs."""
    present = weights * ~np.isnan(values)
    share = present.sum(axis=1, keepdims=True) / weights.sum()
    return np.asarray(present / np.maximum(share, 0.5))


@kernel
def slow_mean(values: Floats, decay: float, means: Floats) -> None:
    """Fills `means` with each column's exponential mean of the months before, from zero."""
    for t in range(1, len(values)):
        for i in range(values.shape[1]):
            step = values[t - 1, i] - means[t - 1, i]
            means[t, i] = means[t - 1, i] + (0.0 if np.isnan(step) else (1 - decay) * step)


def _capped(changes: Floats, ceiling: float) -> Floats:
    """Within `ceiling` standard deviations of the mean of the five years that end with each."""
    padded = np.concatenate([np.full(_CEILING_WINDOW - 1, np.nan), changes])
    windows = sliding_window_view(padded, _CEILING_WINDOW)
    judged = (~np.isnan(windows)).sum(axis=1) >= 12
    mean, reach = np.nanmean(windows[judged], 1), ceiling * np.nanstd(windows[judged], 1, ddof=1)
    capped = changes.copy()
    capped[judged] = np.clip(changes[judged], mean - reach, mean + reach)
    return capped
