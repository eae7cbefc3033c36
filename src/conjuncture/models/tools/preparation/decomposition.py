"""What adjustment does to a component, in its own units: without logs, and not inverted."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats, Series, SeriesKey
from conjuncture.models.tools.preparation import adjustment, seasonal, transforms
from conjuncture.models.tools.preparation.assembly import assembled
from conjuncture.models.tools.preparation.component import Component

_ROUNDS, _CLOSE = 30, 1e-7


@dataclass(frozen=True)
class Decomposition:
    """In logs, `raw` is `adjusted` times the other parts. Otherwise it is their sum."""

    raw: Series
    """Spliced and deflated, with any ignored value. The arrays have its periods."""
    adjusted: Floats
    seasonal: Floats
    calendar: Mapping[str, Floats]
    step: Floats
    """Of all breaks so far."""


def decompose(component: Component, data: Dataset, effects: seasonal.Effects) -> Decomposition:
    given, levels = transforms.given(component, data), transforms.level(component, data)
    pattern, calendar = np.zeros(len(levels.values)), {}
    if seasonal.applied(component, effects) != "none":
        factors = seasonal.factors(component, levels, effects)
        pattern, calendar = factors.seasonal, factors.calendar | factors.holidays
    removed = levels.values - adjustment.adjusted(component, data, effects).values
    # What is left of no step is rounding.
    step = np.round(removed - pattern - sum(calendar.values()), 9) + 0.0
    whole = _in_own_units(component, removed)
    return Decomposition(
        raw=_with_ignored(component, given, data),
        adjusted=given.values / whole if component.logged else given.values - whole,
        seasonal=_in_own_units(component, pattern),
        calendar={name: _in_own_units(component, part) for name, part in calendar.items()},
        step=_in_own_units(component, step),
    )


def value_for_change(
    component: Component,
    data: Dataset,
    effects: seasonal.Effects,
    key: SeriesKey,
    period: int,
    percent: float,
) -> float:
    """The value of the stored series `key` that is such a change on the period before, once both
    are without their seasons. A pattern that moves depends on the value, so this iterates."""
    stored, growth = data[key], 1 + percent / 100
    values = stored.between(stored.start, max(stored.stop, period + 1))
    at = period - stored.start
    trial = {**data, key: Series(key, stored.start, values)}
    if deflator := component.need().deflator:
        trial[deflator] = _held(data[deflator], period)
    previous, values[at] = values[at - 1], values[at - 1] * growth
    for _ in range(_ROUNDS):
        levels = transforms.level(component, trial)
        factors = seasonal.factors(component, levels, effects)
        removed = Series(key, levels.start, -factors.removed_from(np.zeros(len(levels.values))))
        before, now = _in_own_units(component, removed.between(period - 1, period + 1))
        if component.logged:
            value = previous / before * growth * now
        else:
            # The effects are in real units if there is a deflator.
            prices = trial[deflator].between(period - 1, period + 1) / 100 if deflator else (1, 1)
            value = (previous - before * prices[0]) * growth + now * prices[1]
        if np.isnan(value):
            raise InputError(f"the index does not read {key} in {stored.label(period)}")
        settled, values[at] = abs(value - values[at]) <= _CLOSE * abs(value), value
        if settled:
            break
    return float(values[at])


def _held(prices: Series, period: int) -> Series:
    """With its last value through that period."""
    values = prices.between(prices.start, max(prices.stop, period + 1))
    values[len(prices.values) :] = prices.values[-1]
    return Series(prices.key, prices.start, values)


def _in_own_units(component: Component, part: Floats) -> Floats:
    signed = 0.0 - part if component.invert else part
    return np.exp(signed / 100) if component.logged else signed


def _with_ignored(component: Component, given: Series, data: Dataset) -> Series:
    with suppress(InputError):
        whole = assembled(replace(component.need(), events=()), data)
        values = whole.between(given.start, given.stop)
        return replace(given, values=np.where(np.isnan(given.values), values, given.values))
    return given
