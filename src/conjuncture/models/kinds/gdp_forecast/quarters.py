"""The target and the indicators as stationary quarterly series, ragged edge included."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from conjuncture.core import periods, robust
from conjuncture.core.documents import Flattened, QuarterRange
from conjuncture.core.errors import InputError
from conjuncture.core.numerals import written
from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.models import methods
from conjuncture.models.contract import Preparation
from conjuncture.models.kinds.gdp_forecast.settings import HORIZONS, Predictor, Settings
from conjuncture.models.tools.forecasting.autoregression import (
    BOUND,
    Autoregression,
    fit_autoregression,
)
from conjuncture.models.tools.forecasting.stationarity import Forms, settle
from conjuncture.models.tools.preparation import scaling, seasonal, transforms
from conjuncture.models.tools.preparation.assembly import assembled
from conjuncture.models.tools.preparation.regressors import of_quarter_changes

LEAST_QUARTERS = 28
LEAST_FOR_INDICATOR = 12
_MONTHLY_LAGS = 6
_USUAL_QUARTERS = 40
_LONGEST_FILL = 6
"""A series that has been silent for more months than this is left to the factors."""


@dataclass(frozen=True)
class Recipe(Flattened):
    """What an estimation settled about the data."""

    FLAT = ("forms",)

    forms: Forms
    seasons: Annotated[Mapping[str, list[float]], Field(alias="quarter_effects")]
    """Before method 3: fixed effects by quarter of the year, on the stationary series."""
    bridges: Mapping[str, list[float]]
    """For each monthly series, the autoregression that completes a quarter."""
    sample: QuarterRange
    """The quarters of estimation, over which means and scales are taken."""

    def season(self, name: str, start: int, stop: int) -> Floats:
        return np.array(self.seasons.get(name, [0.0] * 4))[np.arange(start, stop) % 4]


@dataclass(frozen=True)
class Quarters:
    """Rows run from quarter `start`; growth stops at the last published quarter."""

    start: int
    growth: Floats
    bounded_growth: Floats
    indicators: Floats
    """Standardised, to the last quarter of which anything is known. NaN is a gap."""
    bounded_indicators: Floats
    edge: int
    """The last month that has data."""
    reported: np.ndarray
    """The last month of each indicator."""
    carry_over: bool
    seasons: Floats
    """What the target's seasons add to its log growth in each quarter that is forecast."""

    @property
    def first_target(self) -> int:
        return self.start + len(self.growth)

    def through_horizons(self) -> tuple[Floats, Floats]:
        """The indicators, bounded and in full, with rows up to the last quarter forecast."""
        count = len(self.growth) + len(HORIZONS)
        empty = np.full((count, self.indicators.shape[1]), np.nan)
        both = (self.bounded_indicators, self.indicators)
        bounded, full = (np.vstack([values, empty])[:count] for values in both)
        return bounded, full


def data_edge(settings: Settings, data: Dataset) -> int:
    """A quarterly indicator sets it only if none is monthly: surveys come early in the quarter."""
    monthly = [p for p in settings.component if p.frequency == "monthly"]
    series = [assembled(p.need(), data) for p in (settings.gdp, *(monthly or settings.component))]
    return max(periods.last_month(s.stop - 1, s.key.frequency) for s in series)


def learn(settings: Settings, data: Dataset) -> Recipe:
    _require_levels(settings, data)
    everything = (settings.gdp, *settings.component)
    forms = settle(everything, data, most_differences=2)
    levels = {p.series: forms.levels(p, data) for p in everything}
    quarterly = [forms.stationary(p, _averaged(levels[p.series])) for p in everything]
    sample = _sample(settings, quarterly)
    seasons, bridges = {}, {}
    for predictor, series in zip(everything, quarterly, strict=True):
        _require(series, sample, LEAST_FOR_INDICATOR)
        if predictor.frequency == "monthly":
            monthly = forms.stationary(predictor, levels[predictor.series]).values
            bridges[predictor.series] = fit_autoregression(
                monthly, _MONTHLY_LAGS
            ).coefficients.tolist()
        elif effects := quarter_effects(predictor, series):
            seasons[predictor.series] = effects
    return Recipe(forms, seasons, bridges, sample)


@methods.step
def quarter_effects(predictor: Predictor, series: Series) -> list[float] | None:
    """None, since `settle` adjusts quarterly series as it does monthly ones."""
    return None


def preparation(settings: Settings, recipe: Recipe) -> Preparation:
    fixed = {
        one.series: of_quarter_changes(pattern, recipe.forms.applied(one).differences)
        for one in (settings.gdp, *settings.component)
        if (pattern := recipe.seasons.get(one.series))
    }
    return recipe.forms.preparation() | Preparation(fixed)


def prepare(settings: Settings, data: Dataset, recipe: Recipe) -> Quarters:
    """Monthly series are forecast through the first target, and each quarter that they bear on.

    A change in a quarter's second or third month carries over into the next one's growth.
    """
    target = adjusted_growth(settings, data, recipe)
    levels = [recipe.forms.levels(predictor, data).trimmed() for predictor in settings.component]
    edge, start = data_edge(settings, data), recipe.sample.start
    stop = max((edge + 2 * settings.carry_over) // 3, target.stop) + 1
    pool = [
        _stationary(predictor, _completed(predictor, series, recipe, 3 * stop), recipe)
        for predictor, series in zip(settings.component, levels, strict=True)
    ]
    for series in (target, *pool):
        _require(series, recipe.sample, LEAST_FOR_INDICATOR // 2)
    stop = max(stop, *(series.stop for series in pool))
    values = np.column_stack([series.between(start, stop) for series in (target, *pool)])
    # Taken afresh over the quarters of estimation, so that a new base or unit changes nothing.
    location, scale = scaling.location_and_scale(values[: len(recipe.sample)])
    standardised = (values - location) / scale
    growth, indicators = values[: target.stop - start, 0], standardised[:, 1:]
    ragged = edge, reported_months(settings, levels, edge), settings.carry_over
    seasons = coming_seasons(settings, data, recipe)
    if settings.extremes == "kept":
        return Quarters(start, growth, growth, indicators, indicators, *ragged, seasons)
    bounded = _bounded(standardised)
    bounded_growth = location[0] + scale[0] * bounded[: len(growth), 0]
    return Quarters(start, growth, bounded_growth, indicators, bounded[:, 1:], *ragged, seasons)


@methods.step
def reported_months(settings: Settings, levels: Sequence[Series], edge: int) -> np.ndarray:
    return np.array([periods.last_month(s.stop - 1, s.key.frequency) for s in levels])


def adjusted_growth(settings: Settings, data: Dataset, recipe: Recipe) -> Series:
    """100 times the target's log difference, without any seasonal pattern.

    A newest quarter that an event sets aside is taken to have grown as usual.
    """
    growth = _stationary(settings.gdp, recipe.forms.levels(settings.gdp, data), recipe)
    if not settings.event or np.isnan(growth.values).all():
        return growth
    usual = np.nanmedian(growth.trimmed().values[-_USUAL_QUARTERS:])
    return Series(growth.key, growth.start, np.nan_to_num(growth.values, nan=usual))


def coming_seasons(settings: Settings, data: Dataset, recipe: Recipe) -> Floats:
    """What seasons add to the target's log growth, in each quarter that is forecast."""
    levels = transforms.level(settings.gdp, data)
    longer = levels.padded(levels.stop + len(HORIZONS))
    factors = seasonal.factors(settings.gdp, longer, recipe.forms.effects)
    found = np.diff(-factors.removed_from(np.zeros(len(longer.values))))[-len(HORIZONS) :]
    return found + recipe.season(settings.target, levels.stop, longer.stop)


def as_published(seasons: Floats, logs: Floats) -> Floats:
    """From adjusted log growth to percent. The last axis runs over the quarters forecast."""
    return 100 * np.expm1((logs + seasons[: logs.shape[-1]]) / 100)


def published_growth(settings: Settings, data: Dataset) -> Series:
    """The target's percent change on the quarter before, as it was published."""
    _require_levels(settings, data)
    logs = transforms.change(settings.gdp, transforms.level(settings.gdp, data))
    return Series(logs.key, logs.start, 100 * np.expm1(logs.values / 100))


def _bounded(standardised: Floats) -> Floats:
    """An extreme quarter shrinks as a whole, so that growth keeps its relation to the pool."""
    return np.clip(scaling.bounded(standardised), -BOUND, BOUND)


def _stationary(predictor: Predictor, levels: Series, recipe: Recipe) -> Series:
    series = recipe.forms.stationary(predictor, _averaged(levels))
    season = recipe.season(predictor.series, series.start, series.stop)
    return Series(series.key, series.start, series.values - season)


def _averaged(levels: Series) -> Series:
    """Over each quarter that has all three months."""
    if levels.key.frequency == "quarterly":
        return levels
    first, stop = -(-levels.start // 3), levels.stop // 3
    means = levels.between(3 * first, 3 * stop).reshape(-1, 3).mean(axis=1)
    return Series(levels.key, first, means)


def _completed(predictor: Predictor, levels: Series, recipe: Recipe, stop: int) -> Series:
    """A monthly series with its own forecasts up to the month before `stop`."""
    steps = min(stop - levels.stop, _LONGEST_FILL)
    changes = recipe.forms.stationary(predictor, levels).values
    if predictor.frequency == "quarterly" or steps <= 0 or np.isnan(changes).all():
        return levels
    path = Autoregression.about(changes, recipe.bridges[predictor.series]).forecast(changes, steps)
    for count in reversed(range(recipe.forms.applied(predictor).differences)):
        path = np.diff(levels.values, count)[-1] + np.cumsum(path)
    return Series(levels.key, levels.start, np.concatenate([levels.values, path]))


def _sample(settings: Settings, quarterly: Sequence[Series]) -> range:
    """From the quarter by which the target and half of the pool have begun."""
    target, *pool = quarterly
    starts = sorted(series.start for series in pool)
    first = max(target.start, starts[(len(pool) - 1) // 2])
    if settings.sample_start:
        first = max(first, periods.month(settings.sample_start) // 3)
    _require(target, range(first, target.stop), LEAST_QUARTERS)
    return range(first, target.stop)


def _require_levels(settings: Settings, data: Dataset) -> None:
    target = data.get(settings.gdp.key)
    if target is not None and (target.values <= 0).any():
        at = int(np.argmax(target.values <= 0))
        raise InputError(
            f"{target.key} is {written(target.values[at])} in "
            f"{target.label(target.start + at)}: correct it, or name a target that is in levels "
            "and not a rate of growth"
        )


def _require(series: Series, quarters: range, least: int) -> None:
    values = series.between(quarters.start, quarters.stop)
    seen = values[~np.isnan(values)]
    first, last = (periods.label(q, "quarterly") for q in (quarters.start, quarters.stop - 1))
    if len(seen) < least:
        raise InputError(
            f"the sample is too short: {series.key} has {len(seen)} usable quarters from {first} "
            f"to {last}, and needs {least}. Ingest a longer history or remove the shortest series"
        )
    if robust.is_constant(seen):
        raise InputError(
            f"{series.key} is constant, or changes at a constant rate, from {first} to {last}: "
            "correct it or remove it"
        )
