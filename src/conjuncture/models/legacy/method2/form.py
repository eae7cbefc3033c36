"""The two-factor form, as the monthly run calls it."""

from collections.abc import Sequence
from dataclasses import replace

from conjuncture.core.documents import to_json
from conjuncture.core.series import Dataset
from conjuncture.models.contract import Estimate, Model, Preparation, Reading, Row, first_open
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor.named import Update
from conjuncture.models.legacy.method2 import drift, estimation, reading
from conjuncture.models.legacy.method2.catch_up import Account, State
from conjuncture.models.legacy.method2.growth import Growth
from conjuncture.models.legacy.method2.inference import Inference, growth_unit
from conjuncture.models.legacy.method2.inputs import prepare
from conjuncture.models.legacy.method2.named import NamedParameters
from conjuncture.models.legacy.method2.system import Shape, System
from conjuncture.models.tools.preparation.panel import by_name
from conjuncture.models.tools.preparation.regressors import of_quarter_changes


class TwoFactor(Model[Settings, NamedParameters, State]):
    parameters_type, state_type = NamedParameters, State

    def estimate(
        self, settings: Settings, data: Dataset, previous: NamedParameters | None
    ) -> Estimate[NamedParameters]:
        return replace(estimation.estimate(settings, data, previous), state=State())

    def update(
        self,
        settings: Settings,
        data: Dataset,
        parameters: NamedParameters,
        state: State | None = None,
    ) -> NamedParameters:
        """Parameters move once for each new month, however many releases bring it."""
        if settings.updating == "none":
            return parameters
        calibration = parameters.calibration(settings)
        sample = prepare(settings, data, calibration)
        if parameters.update and parameters.update.through == sample.stop - 1:
            return parameters
        system = System(Shape.of(settings), sample, calibration)
        corrected = settings.updating == "corrected"
        moved, variances = drift.update(system, parameters.arrays(settings), corrected=corrected)
        update = Update(sample.stop - 1, by_name(settings.member_names, variances))
        return replace(NamedParameters.of(settings, moved, calibration), update=update)

    def can_carry(self, settings: Settings, state: State) -> bool:
        """Growth that is measured on other series says nothing of the frozen months."""
        return state.catch_up is not None and state.series == set(settings.member_names)

    def carry(
        self,
        settings: Settings,
        data: Dataset,
        parameters: NamedParameters,
        state: State,
        frozen: Sequence[Row],
    ) -> State:
        most = growth_unit(settings, parameters.arrays(settings), parameters.calibration(settings))
        account = (state.catch_up or Account()).opened_at(first_open(frozen))
        return State(replace(account, most=most), frozenset(settings.member_names))

    def evaluate(
        self,
        settings: Settings,
        data: Dataset,
        parameters: NamedParameters,
        state: State | None = None,
    ) -> Reading:
        growth, state = self.growth(settings, data, parameters), state or State()
        inference, account = growth.inference, state.catch_up or Account()
        noted = account.noting(inference.sample.start, growth.total[: inference.months])
        return replace(reading.evaluate(growth, account), state=replace(state, catch_up=noted))

    def growth(self, settings: Settings, data: Dataset, parameters: NamedParameters) -> Growth:
        calibration = parameters.calibration(settings)
        sample = prepare(settings, data, calibration)
        return Growth(Inference(settings, sample, parameters.arrays(settings), calibration))

    def preparation(self, settings: Settings, parameters: NamedParameters) -> Preparation:
        effects = dict(parameters.seasonal_effects)
        for member in settings.members:
            if member.frequency == "quarterly" and (pattern := effects.get(member.series)):
                effects[member.series] = of_quarter_changes(pattern, member.differenced)
        return Preparation(effects)

    def for_fixed_data(self) -> "TwoFactor":
        return _OnFixedData()


class _OnFixedData(TwoFactor):
    """Runs that differ only in their catch-up share the update, and the growth before catch-up."""

    def __init__(self) -> None:
        self._updates: dict[str, NamedParameters] = {}
        self._growths: dict[str, Growth] = {}

    def update(
        self,
        settings: Settings,
        data: Dataset,
        parameters: NamedParameters,
        state: State | None = None,
    ) -> NamedParameters:
        if (key := str(to_json(parameters))) not in self._updates:
            self._updates[key] = super().update(settings, data, parameters)
        return self._updates[key]

    def growth(self, settings: Settings, data: Dataset, parameters: NamedParameters) -> Growth:
        if (key := str(to_json(parameters))) not in self._growths:
            self._growths[key] = super().growth(settings, data, parameters)
        return self._growths[key]


def two_factor_form(settings: Settings) -> TwoFactor:
    return TwoFactor()
