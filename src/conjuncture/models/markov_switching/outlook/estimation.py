"""Fitting the outlook to an index's own history, and keeping it among the parameters."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats, Json
from conjuncture.models.contract import Reading
from conjuncture.models.markov_switching.outlook import signals, transitions
from conjuncture.models.markov_switching.outlook.signals import Means, Signal
from conjuncture.models.markov_switching.settings import Settings


@dataclass(frozen=True)
class Outlook:
    growth: Means
    signals: Mapping[str, Signal]
    """The leading series that it uses, in the definition's order."""
    left_out: Mapping[str, str]
    """The others, each with the reason."""
    coefficients: Floats

    @classmethod
    def fit(cls, settings: Settings, data: Dataset, index: Reading) -> Self:
        growth, span = index.columns["growth"], (index.start, index.stop)
        tried = dict(_signals(settings, data, index))
        used = {name: signal for name, signal in tried.items() if isinstance(signal, Signal)}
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
        left_out = {name: reason for name, reason in tried.items() if isinstance(reason, str)}
        return cls(means, used, left_out, found)

    @classmethod
    def read(cls, settings: Settings, stored: Json) -> Self:
        names = (table.series for table in settings.leading)
        used = {n: Signal.read(stored["signals"][n]) for n in names if n in stored["signals"]}
        coefficients = np.array([stored["entering"], stored["staying"]])
        return cls(Means.read(stored["growth"]), used, stored["left_out"], coefficients)

    def write(self) -> Json:
        entering, staying = self.coefficients.tolist()
        return {
            "growth": self.growth.write(),
            "signals": {name: signal.write() for name, signal in self.signals.items()},
            "left_out": dict(self.left_out),
            "entering": entering,
            "staying": staying,
        }

    def reconsidered(self, settings: Settings, data: Dataset, index: Reading) -> "Outlook":
        """Fitted again if a series that was left out can now serve."""
        waiting = tuple(table for table in settings.leading if table.series in self.left_out)
        tried = dict(_signals(settings.model_copy(update={"leading": waiting}), data, index))
        reasons = {name: reason for name, reason in tried.items() if isinstance(reason, str)}
        if len(reasons) < len(tried):
            return Outlook.fit(settings, data, index)
        return Outlook(self.growth, self.signals, reasons, self.coefficients)


def _signals(
    settings: Settings, data: Dataset, index: Reading
) -> Iterator[tuple[str, Signal | str]]:
    """Each leading series with its signal, or with the reason why it has none."""
    for table in settings.leading:
        try:
            yield table.series, Signal.fit(table, data, index.start, index.stop)
        except InputError as error:
            yield table.series, str(error)
