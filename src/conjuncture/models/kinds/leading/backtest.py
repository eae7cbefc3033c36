"""The leading index as it would have been frozen, against an autoregression."""

from conjuncture.core.series import Dataset
from conjuncture.models.contract import Row
from conjuncture.models.kinds.leading.parameters import Parameters
from conjuncture.models.kinds.leading.settings import HORIZON, Settings
from conjuncture.models.kinds.nieto_melo.backtest import Forecast, GrowthBacktest, benchmark
from conjuncture.models.kinds.nieto_melo.model import NietoMelo
from conjuncture.models.lifecycle import cycle


class Backtest(GrowthBacktest[Settings]):
    def forecasts(
        self, settings: Settings, printed: cycle.SimulatedVintage, estimated: Parameters
    ) -> list[Forecast]:
        """From each month that froze."""
        return [_forecast(settings, printed.data, estimated, row) for row in printed.frozen]


def _forecast(settings: Settings, data: Dataset, estimated: Parameters, row: Row) -> Forecast:
    """The benchmark sees nothing after the row's month, as L(t) does not."""
    month, values = row
    known = {key: series.through(month) for key, series in data.items()}
    past = NietoMelo().evaluate(settings, known, estimated.coincident)
    rival = benchmark(past.underlying_growth, HORIZON)[-1]
    low, high = values["leading_lower"], values["leading_upper"]
    return Forecast(month, HORIZON, values["leading"], rival, low, high)
