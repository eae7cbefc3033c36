"""The leading index as a kind of index."""

import numpy as np

from conjuncture.core.series import Dataset, Json
from conjuncture.models import statespace
from conjuncture.models.contract import Estimate, Model, Reading
from conjuncture.models.leading import estimation, forecast, indicators
from conjuncture.models.leading.backtest import Backtest
from conjuncture.models.leading.parameters import load
from conjuncture.models.leading.settings import HORIZON, Settings
from conjuncture.models.nieto_melo import index
from conjuncture.models.nieto_melo import parameters as coincident_parameters
from conjuncture.models.nieto_melo.model import MODEL as COINCIDENT
from conjuncture.models.nieto_melo.sample import prepare
from conjuncture.models.nieto_melo.system import GROWTH, state_space


class Leading(Model[Settings]):
    """The parameters are the joint model's, with the coincident model's under `coincident`."""

    def __init__(self) -> None:
        self.studies = {"backtest": Backtest(self)}

    def estimate(self, settings: Settings, data: Dataset, previous: Json | None) -> Estimate:
        """`previous` is not used: the orders may change, and a regression starts as close."""
        return estimation.estimate(settings, data)

    def update(
        self, settings: Settings, data: Dataset, estimated: Json, carried: Json | None
    ) -> Json:
        last = carried["coincident"] if carried else None
        moved = COINCIDENT.update(settings, data, estimated["coincident"], last)
        return estimated | {"coincident": moved}

    def evaluate(self, settings: Settings, data: Dataset, parameters: Json) -> Reading:
        own = COINCIDENT.evaluate(settings, data, parameters["coincident"])
        coincident = coincident_parameters.load(settings, parameters["coincident"])
        joint, sample = load(settings, parameters), prepare(settings, data, coincident.standards)
        stop = sample.stop + HORIZON
        leading = indicators.prepare(settings, data, joint.treatment, sample.start, stop)
        system = state_space(joint.coefficients)
        observations = np.hstack([sample.extended(HORIZON), leading])
        filtered = statespace.kalman_filter(system, observations)

        units = index.units(settings, coincident)
        scale, trend = units.scale(joint.coefficients.loadings), sample.trends[1:] @ units.weights
        means, variances = (part[1:-HORIZON] for part in forecast.coming_growth(system, filtered))
        tie = index.coming_tie(settings, sample, coincident, HORIZON)[1:]
        coming = scale * means + tie.sum(axis=1)
        centre = coming + HORIZON * trend
        below = above = forecast.BAND * joint.band_factor * scale * np.sqrt(variances)
        if settings.band == "adaptive":
            growth = scale * filtered.means[1:-HORIZON, GROWTH]
            hidden = index.excess_parts(sample, coincident)[1:].sum(axis=1)
            hidden *= units.scale(coincident.coefficients.loadings)
            below, above = forecast.adapted(above, coming, growth, hidden)
        columns = {
            "leading": index.percent(centre),
            "leading_lower": index.percent(centre - below),
            "leading_upper": index.percent(centre + above),
            **own.columns,
            "realised": forecast.realised(own.columns["level"]),
        }
        ahead = statespace.smoothed_means(system, filtered)[-HORIZON:, GROWTH]
        outlook = index.outlook(
            sample.stop, scale * ahead + sample.trends[-1] @ units.weights + tie[-1]
        )
        return Reading(own.start, columns, own.details | {"outlook": outlook})


MODEL = Leading()
