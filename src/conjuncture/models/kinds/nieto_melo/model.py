"""The Nieto-Melo coincident index as a kind of index."""

from dataclasses import replace

from conjuncture.core.series import Dataset, Json
from conjuncture.models.contract import Estimate, Model, Reading
from conjuncture.models.kinds.nieto_melo import estimation, index
from conjuncture.models.kinds.nieto_melo.backtest import HORIZONS, Backtest
from conjuncture.models.kinds.nieto_melo.parameters import by_name, dump, load
from conjuncture.models.kinds.nieto_melo.sample import prepare
from conjuncture.models.kinds.nieto_melo.search import fit_coincident
from conjuncture.models.kinds.nieto_melo.settings import Settings
from conjuncture.models.kinds.nieto_melo.updating import updated


class NietoMelo(Model[Settings]):
    def __init__(self) -> None:
        self.studies = {"backtest": Backtest(self)}

    def estimate(self, settings: Settings, data: Dataset, previous: Json | None) -> Estimate:
        """`previous` is not used: the fit is quick, and so depends on the data alone."""
        return estimation.summarise(settings, fit_coincident(settings, data))

    def update(
        self, settings: Settings, data: Dataset, estimated: Json, carried: Json | None
    ) -> Json:
        if settings.updating == "none":
            return estimated
        last = load(settings, carried or estimated)
        levels = prepare(settings, data, last.standards).levels
        return dump(
            settings, replace(last, coefficients=updated(settings, levels, last.coefficients))
        )

    def evaluate(self, settings: Settings, data: Dataset, parameters: Json) -> Reading:
        loaded = load(settings, parameters)
        whole = prepare(settings, data, loaded.standards, bridged=True)
        parts = index.log_growth(settings, whole.padded(max(HORIZONS)), loaded)
        months = len(whole.levels)
        return Reading(
            whole.start + 1,
            index.columns(settings, parts[1:months]),
            {
                "weights": by_name(settings.names, index.units(settings, loaded).weights),
                "outlook": index.outlook(whole.stop, parts[months:].sum(axis=1)),
            },
        )


MODEL = NietoMelo()
