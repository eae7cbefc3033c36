"""The regressors of the outlook: recent means of each series, standardised and bounded."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from conjuncture.core import robust
from conjuncture.core.documents import Array, Flattened
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.models.kinds.markov_switching.leading import LeadingSeries
from conjuncture.models.tools import fading
from conjuncture.models.tools.forecasting.indicator import Transform
from conjuncture.models.tools.forecasting.stationarity import Forms, settle
from conjuncture.models.tools.preparation import scaling, seasonal

LEAST_MONTHS = 48
GROWTH, _LEVELS, _CHANGES = (2.0,), (1.0, 12.0), (3.0, 12.0)
"""Half-lives in months. A change is noisier than a level, so its short mean is longer."""
_VALUE_BOUND, _MEAN_BOUND = 3.0, 2.0
"""In standard deviations. They limit what one wrong value can do."""
_LEAST_WEIGHT = 0.3
"""A mean holds through missing months while this much of its weight is left, and then fades."""
_NEW_SCALE = 0.25
"""A move of the past values' mean, in standard deviations, or of the log of their spread. One so
large is a new base or unit, and not a revision."""
_CRASH, _FULL_CRASH, _CRASH_MEMORY = 4.0, 7.0, 0.8
"""A fall counts as a crash from so many standard deviations, and this share lasts each month."""


@dataclass(frozen=True)
class Means:
    """Exponential means of one series, in the units that an estimation fixed."""

    half_lives: tuple[float, ...]
    standards: Array
    """A location and a scale for the values, and then for each mean."""

    @classmethod
    def fit(cls, values: Floats, half_lives: tuple[float, ...]) -> Self:
        own = _standard(values)
        seen = ~np.isnan(values)
        means = (_mean(values, own, half_life)[seen] for half_life in half_lives)
        return cls(half_lives, np.array([own, *map(_standard, means)]))

    def of(self, values: Floats) -> Floats:
        """`[month, half-life]`. Zero is usual, and stands for the months before the first value."""
        means = np.column_stack([_mean(values, self.standards[0], h) for h in self.half_lives])
        location, scale = self.standards[1:].T
        begun = np.logical_or.accumulate(~np.isnan(values))[:, None]
        return np.asarray(begun * np.clip((means - location) / scale, -_MEAN_BOUND, _MEAN_BOUND))


@dataclass(frozen=True)
class Signal(Flattened):
    """How one leading series enters."""

    FLAT = ("means",)

    transform: Transform
    effects: seasonal.Effects
    means: Means
    span: tuple[int, int]
    """The start and the stop of the months on which it was fitted."""

    @classmethod
    def fit(cls, leading: LeadingSeries, data: Dataset, start: int, stop: int) -> Self:
        """On the index's months. Raises InputError, with the reason, if the series cannot serve."""
        forms = settle([leading], data, most_differences=1)
        values = _stationary(leading, forms, data).between(start, stop)
        if len(seen := values[~np.isnan(values)]) < LEAST_MONTHS:
            raise InputError(
                f"it shares {len(seen)} months with the index, and needs {LEAST_MONTHS}"
            )
        if robust.is_constant(seen):
            raise InputError("it is constant, or changes at a constant rate")
        means = Means.fit(values, _CHANGES if forms.applied(leading).differences else _LEVELS)
        first, last = (start + np.flatnonzero(~np.isnan(values))[[0, -1]]).tolist()
        return cls(forms.transforms[leading.series], forms.effects, means, (first, last + 1))

    def rebased(self, leading: LeadingSeries, data: Dataset) -> Self:
        """Fitted again on the same months, if the series has since come on a new base or unit."""
        past = self.values(leading, data).between(*self.span)
        if np.count_nonzero(~np.isnan(past)) < LEAST_MONTHS:
            return self
        (location, scale), (was, spread) = _standard(past), self.means.standards[0]
        if max(abs(location - was) / spread, abs(np.log(scale / spread))) <= _NEW_SCALE:
            return self
        settled = leading.model_copy(update={"transform": self.transform})
        return self.fit(settled, data, *self.span)

    def values(self, leading: LeadingSeries, data: Dataset) -> Series:
        return _stationary(leading, Forms({leading.series: self.transform}, self.effects), data)

    def regressors(self, values: Series, start: int, stop: int) -> Floats:
        """Each month has the values up to itself. The last also has any that run ahead of it."""
        means = self.means.of(values.between(start, max(stop, values.stop)))
        return np.vstack([means[: stop - start - 1], means[-1]])


def own_regressors(growth: Floats, means: Means) -> Floats:
    """By month: a constant, how far a crash is fresh (0 to 1), and the index's recent growth."""
    location, scale = means.standards[0]
    fall = (location - growth) / scale
    crash = fading.peak(np.clip((fall - _CRASH) / (_FULL_CRASH - _CRASH), 0, 1), _CRASH_MEMORY)
    return np.column_stack([np.ones(len(growth)), crash, means.of(growth)])


def bounded(values: Floats, standard: Floats) -> Floats:
    return np.asarray(np.clip((values - standard[0]) / standard[1], -_VALUE_BOUND, _VALUE_BOUND))


def _stationary(leading: LeadingSeries, forms: Forms, data: Dataset) -> Series:
    return forms.stationary(leading, forms.levels(leading, data)).trimmed()


def _standard(values: Floats) -> Floats:
    (location,), (scale,) = scaling.location_and_scale(values[:, None])
    return np.array([location, scale or 1.0])


def _mean(values: Floats, standard: Floats, half_life: float) -> Floats:
    return fading.mean(bounded(values, standard), half_life, _LEAST_WEIGHT)
