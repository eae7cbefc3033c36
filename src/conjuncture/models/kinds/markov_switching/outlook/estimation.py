"""Fitting the outlook to an index's own history."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np

from conjuncture.core.documents import Array
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats
from conjuncture.models.contract import Reading
from conjuncture.models.kinds.markov_switching.leading import LeadingSeries
from conjuncture.models.kinds.markov_switching.outlook import signals, transitions
from conjuncture.models.kinds.markov_switching.outlook.signals import Means, Signal
from conjuncture.models.kinds.markov_switching.settings import Settings


@dataclass(frozen=True)
class Outlook:
    growth: Means
    signals: Mapping[str, Signal]
    """The leading series that it uses."""
    entering: Array
    staying: Array
    """Coefficients by month ahead and regressor, with the series in the definition's order."""

    @property
    def coefficients(self) -> Floats:
        return np.array([self.entering, self.staying])

    @classmethod
    def fit(cls, settings: Settings, data: Dataset, index: Reading) -> Self:
        growth, span = index.underlying_growth, (index.start, index.stop)
        used = usable(settings.leading, data, index)
        means = Means.fit(growth, signals.GROWTH)
        leading = [
            signal.regressors(signal.values(table, data), *span)
            for table in settings.leading
            if (signal := used.get(table.series))
        ]
        regressors = np.hstack([signals.own_regressors(growth, means), *leading])
        centre = transitions.prior(
            settings.cycle, regressors[:, 3::2], signals.bounded(growth, means.standards[0])
        )
        found = transitions.fit(regressors, index.columns["recession_probability"], centre)
        return cls(means, used, *found)


def usable(tables: Iterable[LeadingSeries], data: Dataset, index: Reading) -> dict[str, Signal]:
    """The signals of those series that can serve, by name."""
    found = {}
    for table in tables:
        with suppress(InputError):
            found[table.series] = Signal.fit(table, data, index.start, index.stop)
    return found
