"""The Markov-switching index as the service runs it."""

from dataclasses import replace

from conjuncture.core.series import Dataset, Json
from conjuncture.models.contract import Estimate, Model, Reading
from conjuncture.models.markov_switching.backtest import Backtest
from conjuncture.models.markov_switching.cautions import cautions
from conjuncture.models.markov_switching.one_factor.form import OneFactor
from conjuncture.models.markov_switching.settings import Settings
from conjuncture.models.markov_switching.two_factor.form import CATCH_UP, TwoFactor


class MarkovSwitching(Model[Settings]):
    def __init__(self) -> None:
        self.studies = {"backtest": Backtest(self)}

    def estimate(self, settings: Settings, data: Dataset, previous: Json | None) -> Estimate:
        return _form(settings).estimate(settings, data, previous)

    def update(
        self, settings: Settings, data: Dataset, estimated: Json, carried: Json | None
    ) -> Json:
        """Parameters move once for each new month, however many releases bring it."""
        return _form(settings).update(settings, data, estimated, carried)

    def hand_over(self, estimated: Json, last: Json) -> Json:
        """Growth that is measured on other series says nothing of the frozen months."""
        same = estimated["unit_weights"].keys() == last.get("unit_weights", {}).keys()
        if same and CATCH_UP in estimated and CATCH_UP in last:
            return estimated | {CATCH_UP: last[CATCH_UP]}
        return estimated

    def in_later_run(self, parameters: Json, later: Json) -> Json:
        return self.hand_over(parameters, later)

    def note_open_months(
        self, settings: Settings, data: Dataset, parameters: Json, first: int | None
    ) -> Json:
        return _form(settings).note_open_months(settings, data, parameters, first)

    def evaluate(self, settings: Settings, data: Dataset, parameters: Json) -> Reading:
        reading = _form(settings).evaluate(settings, data, parameters)
        if settings.method == 1:
            return reading
        return replace(reading, details=reading.details | {"notes": cautions(settings, reading)})


def _form(settings: Settings) -> Model[Settings]:
    return TwoFactor() if settings.form == "two-factor" else OneFactor()


MODEL = MarkovSwitching()
