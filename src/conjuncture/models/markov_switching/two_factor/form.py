"""The two-factor form, as the monthly run calls it."""

from dataclasses import replace

from conjuncture.core.series import Dataset, Json
from conjuncture.models.contract import Estimate, Model, Reading
from conjuncture.models.markov_switching.settings import Settings
from conjuncture.models.markov_switching.two_factor import drift, estimation, growth, reading
from conjuncture.models.markov_switching.two_factor.catch_up import Account
from conjuncture.models.markov_switching.two_factor.inference import Inference
from conjuncture.models.markov_switching.two_factor.inputs import prepare
from conjuncture.models.markov_switching.two_factor.stored import Stored
from conjuncture.models.markov_switching.two_factor.system import Shape, System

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
        sample = prepare(settings, data, before.calibration)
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
        inference = Inference(settings, data, Stored.read(settings, parameters))
        account = Account.read(parameters[CATCH_UP]).opened_at(first)
        total = growth.Growth(inference).total[: inference.months]
        noted = account.noting(inference.sample.start, total, inference.unit)
        return parameters | {CATCH_UP: noted.write()}

    def evaluate(self, settings: Settings, data: Dataset, parameters: Json) -> Reading:
        inference = Inference(settings, data, Stored.read(settings, parameters))
        return reading.evaluate(inference, Account.read(parameters[CATCH_UP]))
