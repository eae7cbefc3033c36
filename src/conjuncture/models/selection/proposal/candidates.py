"""A stored series in the form in which it would enter an index."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.models.selection import measures
from conjuncture.models.tools.arrays import summed
from conjuncture.models.tools.preparation import panel, seasonal, transforms
from conjuncture.models.tools.preparation.component import Component

OVERLAP = 0.45
"""Two series overlap above this likeness. Separate sources share the cycle, but little noise."""
_PERSISTENT = 0.7
"""A series that takes both signs is a change already if its autocorrelation is below this."""
_LARGEST_PERCENTAGE = 40.0
_TRENDING, _GROWING = 0.8, 0.95
"""Correlations with time."""


@dataclass(frozen=True, eq=False)
class Candidate:
    component: Component
    months: range
    """The calendar of all candidates, in whole quarters."""
    levels: Floats
    changes: Floats
    """Both seasonally adjusted, and in log points if the component is logged."""
    seasonal: bool

    @classmethod
    def of(cls, component: Component, data: Dataset, months: range) -> Self:
        effects = seasonal.estimate([component], data)
        (levels,) = panel.levels([component], data, effects).series()
        changes = transforms.change(component, levels)
        window = (months.start, months.stop)
        return cls(
            component, months, levels.between(*window), changes.between(*window), bool(effects)
        )

    def revised(self, data: Dataset, **changes: Any) -> Self:
        return self.of(self.component.model_copy(update=changes), data, self.months)

    @property
    def name(self) -> str:
        return self.component.series

    @cached_property
    def count(self) -> int:
        return measures.shared(self.changes)

    @cached_property
    def span(self) -> range:
        (seen,) = np.nonzero(~np.isnan(self.levels))
        return self.months[seen[0] : seen[-1] + 1]

    @cached_property
    def monthly(self) -> Floats:
        return measures.scores(self.changes)

    @cached_property
    def noise(self) -> Floats:
        """The month's own part of its change. Series share it if they come from one source."""
        return measures.swings(self.monthly, 2)

    def likeness(self, other: "Candidate") -> float:
        return abs(measures.correlation(self.noise, other.noise))

    @cached_property
    def quarterly(self) -> Floats:
        return measures.scores(measures.by_quarter(self.changes))

    @cached_property
    def yearly(self) -> Floats:
        """The change over four quarters."""
        return summed(measures.by_quarter(self.changes), 4)

    @cached_property
    def quarter_means(self) -> Floats:
        return summed(self.levels, 3)[2::3] / 3

    @property
    def trend(self) -> float:
        """The mean change in a year."""
        return 12 * float(np.nanmean(self.changes))

    @cached_property
    def volatility(self) -> float:
        return float(np.nanmedian(np.abs(self.changes - np.nanmedian(self.changes))))

    @property
    def is_balance(self) -> bool:
        below, above = np.mean(self.levels < 0), np.mean(self.levels > 0)
        return bool(self.component.differenced and below > 0.1 * above)

    @property
    def trends(self) -> bool:
        return abs(measures.correlation(self.levels, measures.clock(self.levels))) > _TRENDING


def plain(series: Series) -> Component:
    """With the transform that its values call for. Raises InputError if they are too large."""
    name = series.key.name
    values = transforms.level(Component(series=name, transform="rate"), {series.key: series}).values
    if np.nanmin(values) <= 0:
        scores = measures.scores(values)
        # A count that once fell to nothing is still a level, however it swings with the seasons.
        swings = np.mean(values < 0) > 0.05
        passing = swings and measures.persistence(scores, 1) < _PERSISTENT
        return Component(series=name, transform="rate" if passing else "difference")
    grows = measures.correlation(np.log(values), measures.clock(values)) > _GROWING
    percentage = np.nanmax(values) < _LARGEST_PERCENTAGE and not grows
    return Component(series=name, transform="difference" if percentage else "log-difference")
