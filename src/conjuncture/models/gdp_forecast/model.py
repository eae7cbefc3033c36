"""The GDP forecast as the service runs it."""

from dataclasses import replace

from conjuncture.core.series import Dataset, Json
from conjuncture.models.contract import Estimate, Model, Reading
from conjuncture.models.gdp_forecast import estimation, quarters, reading
from conjuncture.models.gdp_forecast.backtest import Backtest
from conjuncture.models.gdp_forecast.parameters import Origins, Parameters
from conjuncture.models.gdp_forecast.settings import Settings


class GdpForecast(Model[Settings]):
    def __init__(self) -> None:
        self.studies = {"backtest": Backtest(self)}

    def estimate(self, settings: Settings, data: Dataset, previous: Json | None) -> Estimate:
        estimate = estimation.estimate(settings, data)
        edge = quarters.data_edge(settings, data)
        origins = Origins(edge, edge - 1, {}).write()
        return replace(estimate, parameters=estimate.parameters | {"origins": origins})

    def update(
        self, settings: Settings, data: Dataset, estimated: Json, carried: Json | None
    ) -> Json:
        """Note which quarter this month's forecast is for, to find its outcome later."""
        edge = quarters.data_edge(settings, data)
        offset = quarters.published_growth(settings, data).stop - edge // 3
        origins = Origins.read((carried or estimated)["origins"]).including(edge, offset)
        return estimated | {"origins": origins.write()}

    def hand_over(self, estimated: Json, last: Json) -> Json:
        return estimated | {"origins": last["origins"]}

    def evaluate(self, settings: Settings, data: Dataset, parameters: Json) -> Reading:
        origins = Origins.read(parameters["origins"])
        return reading.evaluate(settings, data, Parameters.read(parameters), origins)


MODEL = GdpForecast()
