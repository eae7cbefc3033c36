"""The leading index as it would have been frozen, against an autoregression."""

from conjuncture.core.series import Json
from conjuncture.models import cycle
from conjuncture.models.leading.settings import HORIZON, Settings
from conjuncture.models.nieto_melo.backtest import Forecast, GrowthBacktest, benchmark
from conjuncture.models.nieto_melo.model import MODEL as COINCIDENT


class Backtest(GrowthBacktest[Settings]):
    def forecasts(
        self, settings: Settings, printed: cycle.Print, estimated: Json
    ) -> list[Forecast]:
        """From the newest month that froze. The benchmark sees nothing later, as L(t) does not."""
        if not printed.frozen:
            return []
        month, values = printed.frozen[-1]
        known = {key: series.through(month) for key, series in printed.data.items()}
        past = COINCIDENT.evaluate(settings, known, estimated["coincident"])
        rival = benchmark(past.columns["growth"], HORIZON)[-1]
        low, high = values["leading_lower"], values["leading_upper"]
        return [Forecast(month, HORIZON, values["leading"], rival, low, high)]
