"""Settling how each indicator enters a model: logs, seasonal effects and differences."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, TypeVar

import numpy as np
from pydantic import Field

from conjuncture.core.periods import PER_YEAR
from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.models.contract import Preparation
from conjuncture.models.tools.forecasting.indicator import LOGGED, PLAIN, Indicator, Transform
from conjuncture.models.tools.preparation import adjustment, seasonal, transforms

Kind = TypeVar("Kind", bound=Indicator)

_LARGE = 25.0
"""A positive series with a median above this is a quantity or an index, and not a rate."""
_STATIONARY = 0.05
_INTEGRATED_TWICE = 0.3
"""The test has little power, so a second difference needs more than a failure to reject."""
_LASTING = 0.6
_LONGEST_BRIDGED = 6
_FEWEST_TO_TEST = 24


@dataclass(frozen=True)
class Forms:
    """What an estimation settled, by series."""

    transforms: Mapping[str, Transform]
    effects: Annotated[seasonal.Effects, Field(alias="seasonal")]

    def applied(self, indicator: Kind) -> Kind:
        return _with(indicator, self.transforms[indicator.series])

    def adjusted(self, indicator: Indicator, data: Dataset) -> Series:
        """Before differencing: logged and seasonally adjusted, with gaps where it is distorted."""
        return adjustment.underlying(self.applied(indicator), data, self.effects)

    def preparation(self) -> Preparation:
        return Preparation(self.effects, self.transforms)

    def levels(self, indicator: Indicator, data: Dataset) -> Series:
        return interpolated(self.adjusted(indicator, data))

    def stationary(self, indicator: Indicator, levels: Series) -> Series:
        """`levels`, at any frequency, differenced as often as was settled."""
        count = self.applied(indicator).differences
        return Series(levels.key, levels.start + count, np.diff(levels.values, count))


def settle(indicators: Sequence[Indicator], data: Dataset, most_differences: int) -> Forms:
    guessed = [_with(i, _first_guess(i, data)) for i in indicators]
    effects = seasonal.estimate(guessed, data)
    forms = Forms({i.series: i.transform for i in guessed}, effects)
    chosen = dict(forms.transforms)
    for given, guess in zip(indicators, guessed, strict=True):
        if given.transform == "auto":
            count = min(order_of_integration(forms.levels(guess, data)), most_differences)
            chosen[given.series] = (LOGGED if guess.logged else PLAIN)[count]
    return Forms(chosen, effects)


def order_of_integration(levels: Series) -> int:
    """0, 1 or 2, by augmented Dickey-Fuller tests with lags chosen by BIC.

    A level must pass both with and without a trend: a series that is stationary only about a
    trend is not, and slowing growth can pass for mean reversion where no trend is allowed. Nor may
    it be closely correlated with itself a year before: a long sample rejects a unit root even in
    a series that takes a decade to return, and that one says little about this quarter.
    """
    values = levels.values[~np.isnan(levels.values)]
    if len(values) < _FEWEST_TO_TEST or np.ptp(np.diff(values)) < 1e-9:
        return 1
    most = min(12 if levels.key.frequency == "monthly" else 4, len(values) // 5)
    year = PER_YEAR[levels.key.frequency]
    lasting = np.corrcoef(values[year:], values[:-year])[0, 1] > _LASTING
    if not lasting and all(
        _unit_root_p_value(values, most, terms) < _STATIONARY for terms in ("ct", "c")
    ):
        return 0
    return 2 if _unit_root_p_value(np.diff(values), most, "c") > _INTEGRATED_TWICE else 1


def _unit_root_p_value(values: Floats, most_lags: int, terms: str) -> float:
    # Imported here because a monthly run tests nothing and need not wait for it.
    from statsmodels.tsa.stattools import adfuller

    with warnings.catch_warnings():
        # A series that moves in steps can fit exactly. Its p-value is then NaN: one difference.
        warnings.simplefilter("ignore")
        return float(adfuller(values, most_lags, regression=terms, autolag="BIC")[1])


def _first_guess(indicator: Indicator, data: Dataset) -> Transform:
    if indicator.transform != "auto":
        return indicator.transform
    values = np.abs(plain := transforms.level(_with(indicator, "rate"), data).values)
    positive = np.nanmin(-plain if indicator.invert else plain) > 0
    return "log-difference" if positive and np.nanmedian(values) > _LARGE else "difference"


def _with(indicator: Kind, transform: Transform) -> Kind:
    return indicator.model_copy(update={"transform": transform})


def interpolated(series: Series) -> Series:
    """With short holes bridged by a line."""
    missing = np.isnan(values := series.values)
    if not missing.any():
        return series
    (seen,) = np.nonzero(~missing)
    bridged = np.interp(np.arange(len(values)), seen, values[seen], np.nan, np.nan)
    for hole in np.flatnonzero(np.diff(seen) > _LONGEST_BRIDGED + 1):
        bridged[seen[hole] + 1 : seen[hole + 1]] = np.nan
    return Series(series.key, series.start, bridged)
