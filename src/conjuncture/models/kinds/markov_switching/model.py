"""The Markov-switching index as the service runs it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from conjuncture.core.series import Dataset
from conjuncture.models import methods
from conjuncture.models.contract import (
    AnyModel,
    Estimate,
    Model,
    Preparation,
    Reading,
    Row,
    Surprise,
)
from conjuncture.models.kinds.markov_switching.backtest import Backtest
from conjuncture.models.kinds.markov_switching.cautions import cautions
from conjuncture.models.kinds.markov_switching.one_factor.form import OneFactor
from conjuncture.models.kinds.markov_switching.outlook.estimation import Outlook, usable
from conjuncture.models.kinds.markov_switching.outlook.reading import extended
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor.form import TwoFactor
from conjuncture.models.tools.preparation import quiet


class MarkovSwitching(Model[Settings, Any, Any]):
    """One of the forms, with the recession outlook. Each form's parameters have an `outlook`."""

    def __init__(self, form: AnyModel) -> None:
        self.form = form
        self.parameters_type, self.state_type = form.parameters_type, form.state_type

    def estimate(self, settings: Settings, data: Dataset, previous: Any) -> Estimate[Any]:
        found = self.form.estimate(settings, data, previous)
        outlook = Outlook.fit(settings, data, self.form.evaluate(settings, data, found.parameters))
        warnings = (*quiet.warnings(_too_quiet(settings, found.parameters)), *found.warnings)
        parameters = replace(found.parameters, outlook=outlook)
        return replace(found, parameters=parameters, warnings=warnings)

    def update(self, settings: Settings, data: Dataset, parameters: Any, state: Any = None) -> Any:
        moved, outlook = self.form.update(settings, data, parameters), parameters.outlook
        # A leading series that was left out need not wait for the next estimation.
        if waiting := [one for one in settings.leading if one.series not in outlook.signals]:
            index = self.form.evaluate(settings, data, moved, state)
            if usable(waiting, data, index):
                outlook = Outlook.fit(settings, data, index)
        return replace(moved, outlook=outlook)

    def can_carry(self, settings: Settings, state: Any) -> bool:
        return self.form.can_carry(settings, state)

    def carry(
        self, settings: Settings, data: Dataset, parameters: Any, state: Any, frozen: Sequence[Row]
    ) -> Any:
        return self.form.carry(settings, data, parameters, state, frozen)

    def evaluate(
        self, settings: Settings, data: Dataset, parameters: Any, state: Any = None
    ) -> Reading:
        reading = self.form.evaluate(settings, data, parameters, state)
        notes = cautions(settings, reading) + reading.details.get("notes", [])
        index = replace(reading, details={**reading.details, "notes": notes})
        return extended(settings, data, index, parameters.outlook)

    def preparation(self, settings: Settings, parameters: Any) -> Preparation:
        found = self.form.preparation(settings, parameters)
        for name, signal in parameters.outlook.signals.items() if settings.leading else ():
            found |= Preparation(signal.effects, {name: signal.transform})
        return found

    def surprises(
        self, settings: Settings, old: Dataset, new: Dataset, parameters: Any
    ) -> dict[str, Surprise]:
        return self.form.surprises(settings, old, new, parameters)

    def for_fixed_data(self) -> "MarkovSwitching":
        return type(self)(self.form.for_fixed_data())


def _too_quiet(settings: Settings, parameters: Any) -> list[str]:
    """A component that is read upside down has no weight either, and has its own warning."""
    names = [c.series for c in settings.monthly if c.logged and not c.invert]
    return [n for n in names if parameters.unit_weights[n] == 0 and parameters.scales[n] > 0]


@methods.step
def two_factor_form(settings: Settings) -> AnyModel:
    return TwoFactor()


def form_of(settings: Settings) -> AnyModel:
    return two_factor_form(settings) if settings.form == "two-factor" else OneFactor()


@methods.step
def markov_switching_model(settings: Settings) -> MarkovSwitching:
    return MarkovSwitching(form_of(settings))


model_for = markov_switching_model
STUDIES = {"backtest": Backtest()}
