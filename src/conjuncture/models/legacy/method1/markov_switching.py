"""The Markov-switching index under method 1. Its outlook was the chain of regimes run forward."""

from dataclasses import replace
from typing import Any

from conjuncture.core.series import Dataset
from conjuncture.models.contract import Estimate, Reading
from conjuncture.models.kinds.markov_switching.leading import MONTHS
from conjuncture.models.kinds.markov_switching.model import MarkovSwitching, form_of
from conjuncture.models.kinds.markov_switching.one_factor.named import NamedParameters
from conjuncture.models.kinds.markov_switching.outlook.reading import rows
from conjuncture.models.kinds.markov_switching.settings import Settings


class _WithoutOutlook(MarkovSwitching):
    def estimate(self, settings: Settings, data: Dataset, previous: Any) -> Estimate[Any]:
        return self.form.estimate(settings, data, previous)

    def evaluate(
        self, settings: Settings, data: Dataset, parameters: Any, state: Any = None
    ) -> Reading:
        reading = self.form.evaluate(settings, data, parameters, state)
        if not isinstance(parameters, NamedParameters):
            return reading
        p, now = parameters.arrays(settings), reading.columns["recession_probability"][-1]
        long_run, decay = p.ergodic[0], p.staying.sum() - 1
        ahead = (float(long_run + decay**h * (now - long_run)) for h in range(1, MONTHS + 1))
        return replace(reading, details={**reading.details, "outlook": rows(reading.stop, ahead)})


def markov_switching_model(settings: Settings) -> MarkovSwitching:
    return _WithoutOutlook(form_of(settings))
