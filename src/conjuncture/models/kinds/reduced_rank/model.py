"""The reduced-rank index pair as the service runs it."""

from conjuncture.core.series import Dataset, SeriesKey
from conjuncture.models.contract import Estimate, Model, Preparation, Reading
from conjuncture.models.kinds.reduced_rank import estimation, reading
from conjuncture.models.kinds.reduced_rank.parameters import Parameters
from conjuncture.models.kinds.reduced_rank.settings import Settings
from conjuncture.models.kinds.reduced_rank.studies import Backtest, CommonFeatures


class ReducedRank(Model[Settings, Parameters, None]):
    parameters_type = Parameters

    def estimate(
        self, settings: Settings, data: Dataset, previous: Parameters | None
    ) -> Estimate[Parameters]:
        return estimation.estimate(settings, data, previous)

    def awaited(self, settings: Settings, parameters: Parameters) -> tuple[SeriesKey, ...]:
        """A candidate that the estimation did not select plays no part."""
        return tuple(map(SeriesKey, parameters.names))

    def preparation(self, settings: Settings, parameters: Parameters) -> Preparation:
        return parameters.forms.preparation()

    def evaluate(
        self, settings: Settings, data: Dataset, parameters: Parameters, state: None = None
    ) -> Reading:
        return reading.evaluate(settings, data, parameters)


def model_for(settings: Settings) -> ReducedRank:
    return ReducedRank()


STUDIES = {"backtest": Backtest(), "common-features": CommonFeatures()}
