"""Seasonal adjustment from the data in hand, so that no vintage depends on a later one.

An estimation finds which series are seasonal, their average pattern and their calendar effects.
These are stored among its parameters, with each count of days from a country's calendar that they
use. Every run then finds how the pattern has moved.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.core.periods import PER_YEAR
from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.models import methods
from conjuncture.models.events import of_kind
from conjuncture.models.tools.preparation import (
    calendars,
    moving,
    seasonal_regression,
    transforms,
    x13,
)
from conjuncture.models.tools.preparation.assembly import without
from conjuncture.models.tools.preparation.calendars import DayCount
from conjuncture.models.tools.preparation.component import Component, Seasonal
from conjuncture.models.tools.preparation.regressors import CALENDAR, by_period, regressors

Effects = Mapping[str, list[float]]
"""By series: the coefficients on `regressors`. A series that needs no adjustment is absent.

Under `holidays(series).name`: the effect of one day of that kind, and then its `DayCount`.
Under `moving(series)`: the persistence of a pattern that moves.
"""

LEAST_YEARS = 3


@dataclass(frozen=True)
class Factors:
    """What adjustment takes from a series, in the units of `transforms.level`."""

    holidays: dict[str, Floats]
    """By the name of the count of days."""
    calendar: dict[str, Floats]
    """By the names in `CALENDAR`."""
    average: Floats
    """The average pattern, with the calendar's terms."""
    moved: Floats
    """The pattern's distance from its average. All of it, if X-13 finds it."""

    @property
    def seasonal(self) -> Floats:
        return self.average - sum(self.calendar.values()) + self.moved

    def removed_from(self, values: Floats) -> Floats:
        for effect in (*self.holidays.values(), self.average, self.moved):
            values = values - effect
        return values


def estimate(components: Sequence[Component], data: Dataset) -> dict[str, list[float]]:
    """The effects of each series that asks for adjustment or, under `auto`, is found seasonal."""
    found: dict[str, list[float]] = {}
    for component in components:
        found |= series_effects(component, data)
    return found


@methods.step
def series_effects(component: Component, data: Dataset) -> dict[str, list[float]]:
    found = fixed_effects(component, data)
    if component.series in found and component.seasonal != "dummies":
        levels = transforms.level(component, data)
        rest = factors(component, levels, found).removed_from(levels.values)
        changes, per_year = _ordinary_changes(component, levels, rest), _per_year(component)
        found[_moving_key(component.series)] = [moving.persistence_of(changes, per_year)]
    return found


def fixed_effects(component: Component, data: Dataset) -> dict[str, list[float]]:
    """The average pattern, and those calendar terms that the series shows."""
    country, per_year = component.scope.holidays, _per_year(component)
    if component.seasonal == "none" or (component.seasonal == "x13" and not country):
        return {}
    levels, months = transforms.level(component, data), 12 // per_year
    years = levels.start // per_year, (levels.stop - 1) // per_year
    counts = calendars.day_counts(country, *years) if country else {}
    common = regressors(levels.start, levels.stop, per_year)
    span = levels.start * months, levels.stop * months
    own = [by_period(count.unusual(*span), per_year) for count in counts.values()]
    moves, design = _observed(component, levels, np.column_stack([common, *own]))
    if len(moves) < LEAST_YEARS * per_year:
        return {}
    fit = seasonal_regression.chosen_effects if country else seasonal_regression.common_effects
    effects, is_seasonal = fit(moves, design, per_year - 1)
    if component.seasonal == "auto" and not is_seasonal:
        return {}
    of_common, of_own = (part.tolist() for part in np.split(effects, [common.shape[1]]))
    found = {
        _holiday_key(component.series, kind): [effect, count.start, *count.stored()]
        for (kind, count), effect in zip(counts.items(), of_own, strict=True)
        if effect
    }
    return found if component.seasonal == "x13" else found | {component.series: of_common}


def applied(component: Component, effects: Effects) -> Seasonal:
    """What its `seasonal` came to. Never `auto`."""
    if component.seasonal == "x13":
        return "x13"
    if component.series not in effects:
        return "none"
    return "moving" if _moving_key(component.series) in effects else "dummies"


def holiday_effects(name: str, effects: Effects) -> dict[str, tuple[float, DayCount]]:
    """For one series, by the kind of day: the effect of one more such day, and their count."""
    prefix = _holiday_key(name, "")
    return {
        key.removeprefix(prefix): (stored[0], DayCount(int(stored[1]), np.array(stored[2:], float)))
        for key, stored in sorted(effects.items())
        if key.startswith(prefix)
    }


def adjust(component: Component, levels: Series, effects: Effects) -> Series:
    """`levels`, as `transforms.level` gives them, without their seasonal pattern."""
    if applied(component, effects) == "none":
        return levels
    values = factors(component, levels, effects).removed_from(levels.values)
    return Series(levels.key, levels.start, values)


def factors(component: Component, levels: Series, effects: Effects) -> Factors:
    """For each period of `levels`. Empty periods at the end get the pattern of the last years."""
    name, per_year = component.series, _per_year(component)
    span = levels.start * 12 // per_year, levels.stop * 12 // per_year
    holidays = {
        kind: effect * by_period(count.unusual(*span), per_year)
        for kind, (effect, count) in holiday_effects(name, effects).items()
    }
    calendar: dict[str, Floats] = {}
    average = moved = np.zeros(len(levels.values))
    if name in effects:
        terms, weights = regressors(levels.start, levels.stop, per_year), np.asarray(effects[name])
        average = terms @ weights
        parts = zip(CALENDAR, (terms * weights).T[per_year - 1 :], strict=True)
        calendar = {kind: part for kind, part in parts if part.any()}
    rest = Factors(holidays, calendar, average, moved).removed_from(levels.values)
    if component.seasonal == "x13":
        distorted = (span.periods for span in of_kind(component.need().events, "distortion"))
        moved = x13.pattern(Series(levels.key, levels.start, rest), list(distorted))
    elif stored := effects.get(_moving_key(name)):
        changes = _ordinary_changes(component, levels, rest)
        moved = moving.pattern(changes, per_year, stored[0], summed=component.differenced)
    return Factors(holidays, calendar, average, moved)


def _ordinary_changes(component: Component, levels: Series, values: Floats) -> Floats:
    """By period of `levels`: the changes of `values`, but for those that an event affects."""
    events = of_kind(component.need().events, "distortion", "break")
    if component.differenced:
        values, spans = np.diff(values, prepend=np.nan), [event.changes for event in events]
    else:
        spans = [event.periods for event in events]
    return without(Series(levels.key, levels.start, values), spans).values


def _observed(component: Component, levels: Series, terms: Floats) -> tuple[Floats, Floats]:
    """The ordinary changes that are known, and `terms` in the same form."""
    moves = _ordinary_changes(component, levels, levels.values)
    design = np.diff(terms, axis=0, prepend=np.nan) if component.differenced else terms
    seen, least = ~np.isnan(moves), LEAST_YEARS * _per_year(component)
    if seen.sum() < least and component.seasonal in ("dummies", "moving"):
        unit = "months" if component.key.frequency == "monthly" else "quarters"
        raise InputError(
            f"the sample is too short: {component.series} has {seen.sum()} usable {unit} to "
            f"{levels.label(levels.stop - 1)} and seasonal adjustment needs {least}"
        )
    return moves[seen], design[seen]


def _per_year(component: Component) -> int:
    return PER_YEAR[component.key.frequency]


def _holiday_key(name: str, kind: str) -> str:
    return f"holidays({name}).{kind}"


def _moving_key(name: str) -> str:
    return f"moving({name})"
