"""The Nieto-Melo coincident index as a kind of index."""

from conjuncture.core.series import Dataset
from conjuncture.models.contract import Estimate, Model, Preparation, Reading
from conjuncture.models.kinds.nieto_melo import estimation, index
from conjuncture.models.kinds.nieto_melo.backtest import HORIZONS, Backtest
from conjuncture.models.kinds.nieto_melo.parameters import NamedParameters
from conjuncture.models.kinds.nieto_melo.results import Details
from conjuncture.models.kinds.nieto_melo.sample import prepare
from conjuncture.models.kinds.nieto_melo.search import fit_coincident
from conjuncture.models.kinds.nieto_melo.settings import Settings
from conjuncture.models.kinds.nieto_melo.updating import updated
from conjuncture.models.tools.preparation.panel import by_name


class NietoMelo(Model[Settings, NamedParameters, None]):
    parameters_type = NamedParameters

    def estimate(
        self, settings: Settings, data: Dataset, previous: NamedParameters | None
    ) -> Estimate[NamedParameters]:
        """`previous` is not used: the fit is quick, and so depends on the data alone."""
        return estimation.summarise(settings, fit_coincident(settings, data))

    def update(
        self, settings: Settings, data: Dataset, parameters: NamedParameters, state: None = None
    ) -> NamedParameters:
        if settings.updating == "none":
            return parameters
        last = parameters.arrays(settings)
        levels = prepare(settings, data, last.standards).levels
        moved = updated(settings, levels, last.coefficients, last.standards.quiet)
        return NamedParameters.of(settings, last.standards, moved)

    def preparation(self, settings: Settings, parameters: NamedParameters) -> Preparation:
        return Preparation(parameters.seasonal)

    def evaluate(
        self, settings: Settings, data: Dataset, parameters: NamedParameters, state: None = None
    ) -> Reading:
        loaded = parameters.arrays(settings)
        whole = prepare(settings, data, loaded.standards, bridged=True)
        parts = index.log_growth(settings, whole.padded(max(HORIZONS)), loaded)
        months = len(whole.levels)
        details = Details(
            weights=by_name(settings.names, index.units(settings, loaded).weights),
            outlook=index.outlook(whole.stop, parts[months:].sum(axis=1)),
        )
        start, past = whole.start + 1, parts[1:months]
        columns = index.columns(
            settings, index.with_distortions(settings, data, loaded, start, past)
        )
        return Reading(start, columns, details, undistorted=index.percent(past.sum(axis=1)))


def model_for(settings: Settings) -> NietoMelo:
    return NietoMelo()


STUDIES = {"backtest": Backtest()}
