"""The leading index as a kind of index."""

from dataclasses import asdict, replace

from conjuncture.core.series import Dataset, Json
from conjuncture.models.contract import Estimate, Model, Reading
from conjuncture.models.kinds.leading import estimation, reading
from conjuncture.models.kinds.leading.backtest import Backtest
from conjuncture.models.kinds.leading.settings import Settings
from conjuncture.models.kinds.nieto_melo.model import MODEL as COINCIDENT


class Leading(Model[Settings]):
    """The parameters are the joint model's, with the coincident model's under `coincident`."""

    def __init__(self) -> None:
        self.studies = {"backtest": Backtest(self)}

    def estimate(self, settings: Settings, data: Dataset, previous: Json | None) -> Estimate:
        """`previous` is not used: the orders may change, and a regression starts as close."""
        found = estimation.estimate(settings, data)
        if not settings.slowdowns:
            return found
        slowdown = reading.fit_slowdown(settings, data, found.parameters)
        return replace(found, parameters=found.parameters | {"slowdown": asdict(slowdown)})

    def update(
        self, settings: Settings, data: Dataset, estimated: Json, carried: Json | None
    ) -> Json:
        last = carried["coincident"] if carried else None
        moved = COINCIDENT.update(settings, data, estimated["coincident"], last)
        return estimated | {"coincident": moved}

    def evaluate(self, settings: Settings, data: Dataset, parameters: Json) -> Reading:
        return reading.evaluate(settings, data, parameters)


MODEL = Leading()
