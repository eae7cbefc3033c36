"""The GDP forecast as the service runs it."""

from collections.abc import Sequence
from dataclasses import replace

from conjuncture.core.series import Dataset, SeriesKey
from conjuncture.models import methods
from conjuncture.models.contract import Estimate, Model, Preparation, Reading, Row, first_open
from conjuncture.models.kinds.gdp_forecast import estimation, quarters, reading
from conjuncture.models.kinds.gdp_forecast.backtest import Backtest
from conjuncture.models.kinds.gdp_forecast.parameters import Origins, Parameters, State
from conjuncture.models.kinds.gdp_forecast.settings import Settings


class GdpForecast(Model[Settings, Parameters, State]):
    parameters_type, state_type = Parameters, State

    def estimate(
        self, settings: Settings, data: Dataset, previous: Parameters | None
    ) -> Estimate[Parameters]:
        return replace(estimation.estimate(settings, data), state=_first_origin(settings, data))

    def carry(
        self,
        settings: Settings,
        data: Dataset,
        parameters: Parameters,
        state: State,
        frozen: Sequence[Row],
    ) -> State:
        first = first_open(frozen) or state.origins.first
        open_months = range(first, quarters.data_edge(settings, data) + 1)
        first_target = quarters.published_growth(settings, data).stop
        return State(noted_origins(settings, state.origins, open_months, first_target))

    def awaited(self, settings: Settings, parameters: Parameters) -> tuple[SeriesKey, ...]:
        return super().awaited(settings, parameters) or settings.keys()

    def preparation(self, settings: Settings, parameters: Parameters) -> Preparation:
        return quarters.preparation(settings, parameters.recipe)

    def evaluate(
        self, settings: Settings, data: Dataset, parameters: Parameters, state: State | None = None
    ) -> Reading:
        origins = (state or _first_origin(settings, data)).origins
        return reading.evaluate(settings, data, parameters, origins)


@methods.step
def noted_origins(
    settings: Settings, origins: Origins, open_months: range, first_target: int
) -> Origins:
    """Every month that is still open takes this run's forecast, for this run's quarters."""
    return origins.reopened(open_months, first_target)


def _first_origin(settings: Settings, data: Dataset) -> State:
    edge = quarters.data_edge(settings, data)
    offset = quarters.published_growth(settings, data).stop - edge // 3
    return State(Origins(edge, edge - 1, {}).including(edge, offset))


def model_for(settings: Settings) -> GdpForecast:
    return GdpForecast()


STUDIES = {"backtest": Backtest()}
