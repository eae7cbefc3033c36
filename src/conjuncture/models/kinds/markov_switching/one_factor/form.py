"""The robust and textbook forms, as the monthly run calls them."""

from dataclasses import replace

from conjuncture.core.series import Dataset
from conjuncture.models.contract import Estimate, Model, Preparation, Reading
from conjuncture.models.kinds.markov_switching.one_factor import drift, estimation, inputs, reading
from conjuncture.models.kinds.markov_switching.one_factor.named import NamedParameters, Update
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Shape
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.tools.preparation.panel import by_name


class OneFactor(Model[Settings, NamedParameters, None]):
    parameters_type = NamedParameters

    def estimate(
        self, settings: Settings, data: Dataset, previous: NamedParameters | None
    ) -> Estimate[NamedParameters]:
        return estimation.estimate(settings, data, previous)

    def update(
        self, settings: Settings, data: Dataset, parameters: NamedParameters, state: None = None
    ) -> NamedParameters:
        """Parameters move once for each new month, however many releases bring it."""
        if settings.updating == "none":
            return parameters
        calibration = parameters.calibration(settings)
        sample = inputs.prepare(settings, data, calibration)
        month = sample.start + len(sample.values) - 1
        if parameters.update and parameters.update.through == month:
            return parameters
        moved, variances = drift.update(
            Shape.of(settings),
            sample.values,
            parameters.arrays(settings),
            corrected=settings.updating == "corrected",
        )
        update = Update(month, float(variances[0]), by_name(settings.names, variances[1:]))
        return replace(NamedParameters.of(settings, moved, calibration), update=update)

    def preparation(self, settings: Settings, parameters: NamedParameters) -> Preparation:
        return Preparation(parameters.seasonal_effects)

    def evaluate(
        self, settings: Settings, data: Dataset, parameters: NamedParameters, state: None = None
    ) -> Reading:
        arrays, calibration = parameters.arrays(settings), parameters.calibration(settings)
        return reading.evaluate(settings, data, arrays, calibration)
