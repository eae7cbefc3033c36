"""Fitting the outlook to an index's own history, and keeping it among the parameters."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats, Json
from conjuncture.models.contract import Reading
from conjuncture.models.kinds.markov_switching.leading import LeadingSeries
from conjuncture.models.kinds.markov_switching.outlook import signals, transitions
from conjuncture.models.kinds.markov_switching.outlook.signals import Means, Signal
from conjuncture.models.kinds.markov_switching.settings import Settings


@dataclass(frozen=True)
class Outlook:
    growth: Means
    signals: Mapping[str, Signal]
    """The leading series that it uses, in the definition's order."""
    coefficients: Floats

    @classmethod
    def fit(cls, settings: Settings, data: Dataset, index: Reading) -> Self:
        growth, span = index.columns["growth"], (index.start, index.stop)
        used = usable(settings.leading, data, index)
        means = signals.growth_means(growth)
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
        return cls(means, used, found)

    @classmethod
    def read(cls, settings: Settings, stored: Json) -> Self:
        names = (table.series for table in settings.leading)
        used = {n: Signal.read(stored["signals"][n]) for n in names if n in stored["signals"]}
        coefficients = np.array([stored["entering"], stored["staying"]])
        return cls(Means.read(stored["growth"]), used, coefficients)

    def write(self) -> Json:
        entering, staying = self.coefficients.tolist()
        return {
            "growth": self.growth.write(),
            "signals": {name: signal.write() for name, signal in self.signals.items()},
            "entering": entering,
            "staying": staying,
        }


def usable(tables: Iterable[LeadingSeries], data: Dataset, index: Reading) -> dict[str, Signal]:
    """The signals of those series that can serve, by name."""
    found = {}
    for table in tables:
        with suppress(InputError):
            found[table.series] = Signal.fit(table, data, index.start, index.stop)
    return found
