"""The Markov-switching index as the service runs it."""

from conjuncture.core.series import Dataset, Json
from conjuncture.models.contract import Estimate, Model, Reading
from conjuncture.models.markov_switching.one_factor import drift, estimation, inputs, reading
from conjuncture.models.markov_switching.backtest import Backtest
from conjuncture.models.markov_switching.one_factor.parameters import Shape
from conjuncture.models.markov_switching.settings import Settings
from conjuncture.models.markov_switching.one_factor.stored import Stored


class MarkovSwitching(Model[Settings]):
    def __init__(self) -> None:
        self.studies = {"backtest": Backtest(self)}

    def estimate(self, settings: Settings, data: Dataset, previous: Json | None) -> Estimate:
        return estimation.estimate(settings, data, previous)

    def update(
        self, settings: Settings, data: Dataset, estimated: Json, carried: Json | None
    ) -> Json:
        """Parameters move once for each new month, however many releases bring it."""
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


MODEL = MarkovSwitching()
