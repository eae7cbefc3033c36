"""The reduced-rank index pair as the service runs it."""

from conjuncture.core.series import Dataset, Json, SeriesKey
from conjuncture.models.contract import Estimate, Model, Reading
from conjuncture.models.kinds.reduced_rank import estimation, reading
from conjuncture.models.kinds.reduced_rank.parameters import Parameters
from conjuncture.models.kinds.reduced_rank.settings import Settings
from conjuncture.models.kinds.reduced_rank.studies import Backtest, CommonFeatures


class ReducedRank(Model[Settings]):
    def __init__(self) -> None:
        self.studies = {"backtest": Backtest(self), "common-features": CommonFeatures()}

    def estimate(self, settings: Settings, data: Dataset, previous: Json | None) -> Estimate:
        return estimation.estimate(settings, data, Parameters.read(previous) if previous else None)

    def awaited(self, settings: Settings, parameters: Json) -> tuple[SeriesKey, ...]:
        """A candidate that the estimation did not select plays no part."""
        return tuple(map(SeriesKey, parameters["series"]))

    def evaluate(self, settings: Settings, data: Dataset, parameters: Json) -> Reading:
        return reading.evaluate(settings, data, Parameters.read(parameters))


MODEL = ReducedRank()
