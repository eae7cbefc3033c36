"""Seasonal adjustment before method 3: fixed patterns, those of quarters by medians of changes."""

import numpy as np

from conjuncture.core import robust
from conjuncture.core.series import Dataset, Series
from conjuncture.models.kinds.gdp_forecast.settings import Predictor
from conjuncture.models.kinds.markov_switching.settings import SwitchingComponent
from conjuncture.models.kinds.markov_switching.two_factor import quarterly
from conjuncture.models.tools.preparation import seasonal, transforms
from conjuncture.models.tools.preparation.component import Component

_SEASONAL_SHARE, _SEASONAL_F = 0.3, 6.0
_FEWEST_YEARS = 3
_LEVEL = 1e-4


def series_effects(component: Component, data: Dataset) -> dict[str, list[float]]:
    """A quarterly member's are what each quarter of the year adds to its change."""
    if component.key.frequency == "monthly":
        return seasonal.fixed_effects(component, data)
    if not isinstance(component, SwitchingComponent) or component.seasonal == "none":
        return {}
    found = _quarter_pattern(quarter_changes(component, data, {}), component.seasonal == "dummies")
    return {component.series: found} if found else {}


def quarter_changes(
    member: SwitchingComponent, data: Dataset, effects: seasonal.Effects, actual: bool = False
) -> Series:
    moves = quarterly.shared_across_gaps(member, transforms.level(member, data))
    pattern = np.asarray(effects.get(member.series, [0.0] * 4))
    return Series(
        moves.key, moves.start, moves.values - pattern[np.arange(moves.start, moves.stop) % 4]
    )


def _quarter_pattern(moves: Series, forced: bool) -> list[float] | None:
    """What each quarter of the year adds to the change. None if no pattern is found."""
    (seen,) = np.nonzero(~np.isnan(moves.values))
    values, quarter = moves.values[seen], (seen + moves.start) % 4
    if np.bincount(quarter, minlength=4).min() < 3:
        return None
    found = np.array([np.median(values[quarter == q]) for q in range(4)])
    found -= found.mean()
    noise = robust.spread(values - found[quarter]) ** 2
    # As for months, a pattern must be both large and significant.
    least = max(_SEASONAL_SHARE, 6 * _SEASONAL_F / len(values)) * noise
    return found.tolist() if forced or found.var() > least else None


def quarter_effects(predictor: Predictor, series: Series) -> list[float] | None:
    """For a GDP forecast's stationary series: how far each quarter's median lies from their mean.

    None if no adjustment is wanted or, under `auto`, a rank test finds no pattern.
    """
    # Imported here because a monthly run tests nothing and need not wait for it.
    from scipy.stats import kruskal

    quarters = np.arange(series.start, series.stop) % 4
    seen = ~np.isnan(series.values)
    groups = [series.values[seen & (quarters == quarter)] for quarter in range(4)]
    if predictor.seasonal == "none" or min(map(len, groups)) < _FEWEST_YEARS:
        return None
    if predictor.seasonal == "auto" and not (
        np.ptp(series.values[seen]) and kruskal(*groups)[1] < _LEVEL
    ):
        return None
    medians = np.array([np.median(group) for group in groups])
    return [float(effect) for effect in medians - medians.mean()]
