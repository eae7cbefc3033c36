"""The components as the filter reads them: standardised levels, net of their deterministic part.

Levels are rebuilt from changes at every run, so a new base year or unit changes nothing.
"""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.series import Dataset, Floats
from conjuncture.models.kinds.nieto_melo.settings import Settings
from conjuncture.models.tools.kernel import kernel
from conjuncture.models.tools.preparation import panel, quiet, scaling, seasonal

LEAST_MONTHS = 48
_TREND_GAIN = 1 - 0.5 ** (1 / 120)
_BOUND = 2.5


@dataclass(frozen=True)
class Standards:
    """What is fixed at estimation so that later months are read in the same units."""

    means: Floats
    scales: Floats
    """Robust means and standard deviations of the monthly changes."""
    effects: seasonal.Effects
    quiet: np.ndarray
    """Marks the components that are too quiet to have a loading."""


@dataclass(frozen=True)
class Sample:
    """Each array has a row for each month from `start`, and a column for each component."""

    start: int
    levels: Floats
    """X - beta of equation 5 in standard deviations of a change, with NaN in gaps."""
    trends: Floats
    """The long-run growth taken out of each month, in the component's own units."""
    excess: Floats
    """What bounding took from each standardised change; NaN where the change is unknown."""

    @property
    def stop(self) -> int:
        return self.start + len(self.levels)

    def padded(self, months: int) -> "Sample":
        """With that many empty months, in which long-run growth stays as it is."""
        rows = ((0, months), (0, 0))
        levels = np.pad(self.levels, rows, constant_values=np.nan)
        excess = np.pad(self.excess, rows, constant_values=np.nan)
        return Sample(self.start, levels, np.pad(self.trends, rows, "edge"), excess)


def standards(settings: Settings, data: Dataset) -> Standards:
    """Raises InputError for a component on which no model could be estimated."""
    effects = seasonal.estimate(settings.component, data)
    changes = panel.changes(settings.component, data, effects)
    panel.require_sample(changes, LEAST_MONTHS)
    too_quiet = quiet.quiet_series(settings, changes.values, np.array(settings.in_percent))
    return Standards(*scaling.location_and_scale(changes.values), effects, too_quiet)


def prepare(
    settings: Settings, data: Dataset, fixed: Standards, *, bridged: bool = False
) -> Sample:
    """Each month's row depends on no later month, unless the gaps are `bridged`.

    The filter needs no bridge. Growth does, or the part of a crash that is bounded away is lost.
    """
    differenced = [component.differenced for component in settings.component]
    observed = panel.levels(settings.component, data, fixed.effects)
    observed = panel.bridged(settings, observed, differenced) if bridged else observed
    moves, spans = _moves(observed.values, ~np.array(differenced))
    trends = np.tile(fixed.means, (len(moves), 1))
    if settings.trend == "slow":
        deviations = _bounded((moves - spans * fixed.means) / fixed.scales, spans, fixed.quiet)
        trends += fixed.scales * _slow_mean(deviations / spans)
    whole = (moves - spans * trends) / fixed.scales
    kept = _bounded(whole, spans, fixed.quiet) if settings.extremes == "bounded" else whole
    excess = np.where(spans == 1, whole - kept, np.nan)
    if settings.trend == "common":
        kept, trends = kept + spans * trends / fixed.scales, np.zeros_like(trends)
    levels = np.where(np.isnan(observed.values), np.nan, np.nancumsum(kept, axis=0))
    return Sample(observed.start, levels, trends, excess)


def _moves(values: Floats, is_rate: np.ndarray) -> tuple[Floats, Floats]:
    """Each value's change on the last one known, and the months that the change spans."""
    rows = np.arange(len(values))[:, None]
    last_seen = np.maximum.accumulate(np.where(np.isnan(values), 0, rows), axis=0)
    before = np.vstack([last_seen[:1], last_seen[:-1]])
    moves = np.where(is_rate, values, values - np.take_along_axis(values, before, axis=0))
    moves[0] = np.nan
    return moves, np.where(is_rate, 1.0, np.maximum(rows - before, 1))


def influence(sizes: Floats, bound: float) -> Floats:
    """The factor that cuts a value of each size back to `bound`, and further beyond twice that.

    A month far outside all experience says little of what comes next, so its influence fades.
    """
    return bound / np.maximum(sizes, bound) * 2 * bound / np.maximum(sizes, 2 * bound)


def _bounded(standardised: Floats, spans: Floats, apart: np.ndarray) -> Floats:
    """A month's changes shrink together, by their root mean square.

    A move across a gap shrinks alone, and so do the series that are `apart`.
    """
    monthly = (spans == 1) & ~np.isnan(standardised) & ~apart
    squares = np.sum(standardised**2, axis=1, where=monthly) / np.maximum(monthly.sum(axis=1), 1)
    sizes = np.where(monthly, np.sqrt(squares)[:, None], np.abs(standardised) / spans)
    return standardised * influence(sizes, _BOUND)


@kernel
def _slow_mean(values: Floats) -> Floats:
    """The exponential mean of the months before each one, from zero. It waits through a gap."""
    means = np.zeros(values.shape)
    for t in range(1, len(values)):
        for i in range(values.shape[1]):
            step = values[t - 1, i] - means[t - 1, i]
            means[t, i] = means[t - 1, i] + (0.0 if np.isnan(step) else _TREND_GAIN * step)
    return means
