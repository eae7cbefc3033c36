"""The robust and textbook forms, as the monthly run calls them."""

from conjuncture.core.series import Dataset, Json
from conjuncture.models.contract import Estimate, Model, Reading
from conjuncture.models.kinds.markov_switching.one_factor import drift, estimation, inputs, reading
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Shape
from conjuncture.models.kinds.markov_switching.one_factor.stored import Stored
from conjuncture.models.kinds.markov_switching.settings import Settings


class OneFactor(Model[Settings]):
    def estimate(self, settings: Settings, data: Dataset, previous: Json | None) -> Estimate:
        return estimation.estimate(settings, data, previous)

    def update(
        self, settings: Settings, data: Dataset, estimated: Json, carried: Json | None
    ) -> Json:
        if settings.updating == "none":
            return estimated
        before = Stored.read(settings, carried or estimated)
        sample = inputs.prepare(settings, data, before.calibration)
        month = sample.start + len(sample.values) - 1
        if carried and before.updated_through == month:
            return carried
        parameters, variances = drift.update(
            Shape.of(settings),
            sample.values,
            before.parameters,
            corrected=settings.updating == "corrected",
        )
        return Stored(parameters, before.calibration, month, variances).write(settings)

    def evaluate(self, settings: Settings, data: Dataset, parameters: Json) -> Reading:
        return reading.evaluate(settings, data, Stored.read(settings, parameters))
