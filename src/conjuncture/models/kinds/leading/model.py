"""The leading index as a kind of index."""

from dataclasses import replace

from conjuncture.core.series import Dataset
from conjuncture.models.contract import Estimate, Model, Preparation, Reading
from conjuncture.models.kinds.leading import estimation, reading
from conjuncture.models.kinds.leading.backtest import Backtest
from conjuncture.models.kinds.leading.parameters import Parameters
from conjuncture.models.kinds.leading.settings import Settings
from conjuncture.models.kinds.nieto_melo.model import NietoMelo


class Leading(Model[Settings, Parameters, None]):
    parameters_type = Parameters

    def estimate(
        self, settings: Settings, data: Dataset, previous: Parameters | None
    ) -> Estimate[Parameters]:
        """`previous` is not used: the orders may change, and a regression starts as close."""
        found = estimation.estimate(settings, data)
        if not settings.slowdowns:
            return found
        slowdown = reading.fit_slowdown(settings, data, found.parameters)
        return replace(found, parameters=replace(found.parameters, slowdown=slowdown))

    def update(
        self, settings: Settings, data: Dataset, parameters: Parameters, state: None = None
    ) -> Parameters:
        moved = NietoMelo().update(settings, data, parameters.coincident)
        return replace(parameters, coincident=moved)

    def preparation(self, settings: Settings, parameters: Parameters) -> Preparation:
        coincident = NietoMelo().preparation(settings, parameters.coincident)
        return coincident | parameters.treatment.forms.preparation()

    def evaluate(
        self, settings: Settings, data: Dataset, parameters: Parameters, state: None = None
    ) -> Reading:
        return reading.evaluate(settings, data, parameters)


def model_for(settings: Settings) -> Leading:
    return Leading()


STUDIES = {"backtest": Backtest()}
