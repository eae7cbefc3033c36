"""The two-factor form, as the monthly run calls it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Generic, TypeVar

import numpy as np

from conjuncture.core.series import Dataset, Json
from conjuncture.models.contract import Estimate, Model, Reading
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor import drift, estimation, reading
from conjuncture.models.kinds.markov_switching.two_factor.catch_up import Account
from conjuncture.models.kinds.markov_switching.two_factor.growth import Growth
from conjuncture.models.kinds.markov_switching.two_factor.inference import Inference
from conjuncture.models.kinds.markov_switching.two_factor.inputs import Calibration, Inputs, prepare
from conjuncture.models.kinds.markov_switching.two_factor.stored import Stored
from conjuncture.models.kinds.markov_switching.two_factor.system import Parameters, Shape, System

T = TypeVar("T")

CATCH_UP = "catch_up"
"""The key of the account with the frozen months, which passes from each run to the next."""


class TwoFactor(Model[Settings]):
    def estimate(self, settings: Settings, data: Dataset, previous: Json | None) -> Estimate:
        found = estimation.estimate(settings, data, previous)
        return replace(found, parameters=found.parameters | {CATCH_UP: None})

    def update(
        self, settings: Settings, data: Dataset, estimated: Json, carried: Json | None
    ) -> Json:
        last = carried or estimated
        if settings.updating == "none":
            return last
        before = Stored.read(settings, last)
        sample = _sample(settings, data, before.calibration)
        if carried and before.updated_through == sample.stop - 1:
            return carried
        system = System(Shape.of(settings), sample, before.calibration)
        corrected = settings.updating == "corrected"
        parameters, variances = drift.update(system, before.parameters, corrected=corrected)
        after = Stored(parameters, before.calibration, sample.stop - 1, variances)
        return last | after.write(settings)

    def note_open_months(
        self, settings: Settings, data: Dataset, parameters: Json, first: int | None
    ) -> Json:
        growth = _growth(settings, data, parameters)
        inference, account = growth.inference, Account.read(parameters[CATCH_UP]).opened_at(first)
        total = growth.total[: inference.months]
        noted = account.noting(inference.sample.start, total, inference.unit)
        return parameters | {CATCH_UP: noted.write()}

    def evaluate(self, settings: Settings, data: Dataset, parameters: Json) -> Reading:
        growth = _growth(settings, data, parameters)
        return reading.evaluate(growth, Account.read(parameters[CATCH_UP]))


class _Latest(Generic[T]):
    """The last result, because the steps of one run ask for the same one in turn."""

    _kept: tuple[object, T] | None = None

    def get(self, key: object, compute: Callable[[], T]) -> T:
        if (kept := self._kept) is None or kept[0] != key:
            self._kept = kept = key, compute()
        return kept[1]


_SAMPLE, _GROWTH = _Latest[Inputs](), _Latest[Growth]()


def _sample(settings: Settings, data: Dataset, calibration: Calibration) -> Inputs:
    series = [(s.start, s.values.tobytes()) for key in settings.keys() if (s := data.get(key))]
    key = settings, series, _fingerprint(calibration)
    return _SAMPLE.get(key, lambda: prepare(settings, data, calibration))


def _growth(settings: Settings, data: Dataset, parameters: Json) -> Growth:
    stored = Stored.read(settings, parameters)
    sample = _sample(settings, data, stored.calibration)
    key = sample, _fingerprint(stored.parameters)
    return _GROWTH.get(key, lambda: Growth(Inference(settings, sample, stored)))


def _fingerprint(numbers: Calibration | Parameters) -> list[object]:
    return [x.tobytes() if isinstance(x, np.ndarray) else x for x in vars(numbers).values()]
