"""The Markov-switching index as the service runs it."""

from dataclasses import replace

from conjuncture.core.series import Dataset, Json
from conjuncture.models.contract import Estimate, Model, Reading
from conjuncture.models.kinds.markov_switching.backtest import Backtest
from conjuncture.models.kinds.markov_switching.cautions import cautions
from conjuncture.models.kinds.markov_switching.one_factor.form import OneFactor
from conjuncture.models.kinds.markov_switching.outlook.estimation import Outlook, usable
from conjuncture.models.kinds.markov_switching.outlook.reading import extended
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor.form import CATCH_UP, TwoFactor

OUTLOOK = "outlook"
"""The key of the outlook's parameters. Method 1 has none: it runs the chain forward."""


class MarkovSwitching(Model[Settings]):
    def __init__(self) -> None:
        self.studies = {"backtest": Backtest(self)}

    def estimate(self, settings: Settings, data: Dataset, previous: Json | None) -> Estimate:
        form = _form(settings)
        found = form.estimate(settings, data, previous)
        if settings.method == 1:
            return found
        outlook = Outlook.fit(settings, data, form.evaluate(settings, data, found.parameters))
        return replace(found, parameters=found.parameters | {OUTLOOK: outlook.write()})

    def update(
        self, settings: Settings, data: Dataset, estimated: Json, carried: Json | None
    ) -> Json:
        """Parameters move once for each new month, however many releases bring it."""
        form = _form(settings)
        moved = form.update(settings, data, estimated, carried)
        if (stored := (carried or estimated).get(OUTLOOK)) is None:
            return moved
        # A leading series that was left out need not wait for the next estimation.
        if waiting := [one for one in settings.leading if one.series not in stored["signals"]]:
            index = form.evaluate(settings, data, moved)
            if usable(waiting, data, index):
                stored = Outlook.fit(settings, data, index).write()
        return moved | {OUTLOOK: stored}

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
        notes = cautions(settings, reading) + reading.details.get("notes", [])
        index = replace(reading, details=reading.details | {"notes": notes})
        stored = parameters.get(OUTLOOK)
        outlook = Outlook.read(settings, stored) if stored else Outlook.fit(settings, data, index)
        return extended(settings, data, index, outlook)


def _form(settings: Settings) -> Model[Settings]:
    return TwoFactor() if settings.form == "two-factor" else OneFactor()


MODEL = MarkovSwitching()
