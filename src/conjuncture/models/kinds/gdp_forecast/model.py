"""The GDP forecast as the service runs it."""

from dataclasses import replace

from conjuncture.core.series import Dataset, Json, SeriesKey
from conjuncture.models.contract import Estimate, Model, Reading
from conjuncture.models.kinds.gdp_forecast import estimation, quarters, reading
from conjuncture.models.kinds.gdp_forecast.backtest import Backtest
from conjuncture.models.kinds.gdp_forecast.parameters import Origins, Parameters
from conjuncture.models.kinds.gdp_forecast.settings import Settings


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

    def note_open_months(
        self, settings: Settings, data: Dataset, parameters: Json, first: int | None
    ) -> Json:
        """Every month that is still open takes this run's forecast, for this run's quarters."""
        if settings.method == 1:
            return parameters
        origins = Origins.read(parameters["origins"])
        first = origins.first if first is None else first
        months = range(first, quarters.data_edge(settings, data) + 1)
        target = quarters.published_growth(settings, data).stop
        return parameters | {"origins": origins.reopened(months, target).write()}

    def awaited(self, settings: Settings, parameters: Json) -> tuple[SeriesKey, ...]:
        return super().awaited(settings, parameters) or settings.keys()

    def evaluate(self, settings: Settings, data: Dataset, parameters: Json) -> Reading:
        origins = Origins.read(parameters["origins"])
        return reading.evaluate(settings, data, Parameters.read(parameters), origins)


MODEL = GdpForecast()
