"""The two-factor form, as the monthly run calls it."""

from collections.abc import Sequence
from dataclasses import replace
from math import log1p

from conjuncture.core.series import Dataset
from conjuncture.models.contract import Estimate, Model, Preparation, Reading, Row, Surprise
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor import (
    drift,
    estimation,
    expectations,
    quarterly,
    reading,
)
from conjuncture.models.kinds.markov_switching.two_factor.growth import Growth
from conjuncture.models.kinds.markov_switching.two_factor.inference import Inference, Sample
from conjuncture.models.kinds.markov_switching.two_factor.inputs import Inputs, prepare
from conjuncture.models.kinds.markov_switching.two_factor.join import State
from conjuncture.models.kinds.markov_switching.two_factor.named import NamedParameters, Update
from conjuncture.models.tools.preparation.panel import by_name


class TwoFactor(Model[Settings, NamedParameters, State]):
    parameters_type, state_type = NamedParameters, State

    def estimate(
        self, settings: Settings, data: Dataset, previous: NamedParameters | None
    ) -> Estimate[NamedParameters]:
        return estimation.estimate(settings, data, previous)

    def update(
        self,
        settings: Settings,
        data: Dataset,
        parameters: NamedParameters,
        state: State | None = None,
    ) -> NamedParameters:
        """Parameters move once for each new month, however many releases bring it."""
        if settings.updating == "none":
            return parameters
        inputs = prepare(settings, data, parameters.calibration(settings))
        last = inputs.stop - 1
        if parameters.update and parameters.update.through == last:
            return parameters
        inference = inferred(settings, inputs.for_fitting(), parameters)
        moved, variances = drift.update(inference, corrected=settings.updating == "corrected")
        named = NamedParameters.of(settings, moved, inference.sample.calibration)
        return replace(named, update=Update(last, by_name(settings.member_names, variances)))

    def carry(
        self,
        settings: Settings,
        data: Dataset,
        parameters: NamedParameters,
        state: State,
        frozen: Sequence[Row],
    ) -> State:
        published = [g for row in frozen[-2:] if (g := row.values.get("growth")) is not None]
        if settings.awaited_anchor() is None or len(published) < 2:
            return State()
        return State(frozen[-1].period + 1, tuple(100 * log1p(g / 100) for g in published))

    def preparation(self, settings: Settings, parameters: NamedParameters) -> Preparation:
        return Preparation(parameters.seasonal_effects)

    def evaluate(
        self,
        settings: Settings,
        data: Dataset,
        parameters: NamedParameters,
        state: State | None = None,
    ) -> Reading:
        return reading.evaluate(settings, _growth(settings, data, parameters), state or State())

    def surprises(
        self, settings: Settings, old: Dataset, new: Dataset, parameters: NamedParameters
    ) -> dict[str, Surprise]:
        after = prepare(settings, new, parameters.calibration(settings))
        return expectations.surprises(settings, _growth(settings, old, parameters), after)


def _growth(settings: Settings, data: Dataset, parameters: NamedParameters) -> Growth:
    reports = quarterly.reports(settings, data, parameters.seasonal_effects)
    inputs = prepare(settings, data, parameters.calibration(settings))
    return Growth(inferred(settings, inputs, parameters), reports)


def inferred(settings: Settings, inputs: Inputs, parameters: NamedParameters) -> Inference:
    sample = Sample(settings, inputs, parameters.calibration(settings))
    return Inference(sample, parameters.arrays(settings))
