"""From data to an index pair."""

import numpy as np

from conjuncture.core.series import Dataset, Floats
from conjuncture.models.contract import Estimate
from conjuncture.models.kinds.reduced_rank import pair as pairs
from conjuncture.models.kinds.reduced_rank import tables, weights
from conjuncture.models.kinds.reduced_rank.pair import Pair
from conjuncture.models.kinds.reduced_rank.parameters import Parameters
from conjuncture.models.kinds.reduced_rank.settings import Settings
from conjuncture.models.kinds.reduced_rank.system import System, specify
from conjuncture.models.kinds.reduced_rank.vecm import MOST_PERSISTENT, Regression, Vecm
from conjuncture.models.tools.preparation import inspection, signs

_EXPLOSIVE = (
    "The VAR is explosive, so it has no trend and cycle. Lower the rank or the order, or remove "
    "a component that is still trending after one difference."
)


def estimate(
    settings: Settings, data: Dataset, previous: Parameters | None
) -> Estimate[Parameters]:
    system = specify(settings, data)
    choice = weights.choose(settings, system)
    if settings.weights == "steadied" and previous is not None and len(previous.shares):
        months = abs(system.sample.stop - previous.sample.stop)
        choice = weights.steadied(settings, system, choice, previous.shares, months)
    pair, coincident = choice.published.pair, len(settings.coincident)
    vecm = _vecm(system.regression, choice.published.features)
    size = _size(settings, system, pair)
    parameters = Parameters(
        system.names,
        system.forms,
        range(system.sample.start, system.sample.stop),
        system.drift,
        vecm,
        size * (pair.coincident / system.scaling.scale)[:coincident],
        size * _outlook(settings, system.regression, vecm, pair),
        choice.notes,
        pair.coincident[:coincident],
        size * pairs.unrestricted(system.regression, pair, settings.horizon),
    )
    changes = system.sample.values[:, :coincident]
    doubts = signs.contrary(settings.coincident, changes, parameters.weights)
    refusing, warning = inspection.problems_and_warnings(settings, doubts)
    return Estimate(
        parameters,
        tables.diagnostics(settings, system, choice),
        converged=True,
        problems=tuple(refusing) if vecm.persistence < 1 else (_EXPLOSIVE, *refusing),
        warnings=(*choice.notes, *warning),
    )


def _vecm(regression: Regression, features: Floats) -> Vecm:
    """In factor form where there are pairs to impose, unless that makes it too persistent."""
    free = Vecm.of(regression)
    restricted = pairs.factor_form(regression, features) if features.size else free
    return restricted if restricted.persistence <= max(free.persistence, MOST_PERSISTENT) else free


def _size(settings: Settings, system: System, pair: Pair) -> float:
    """Percent for each scaled unit: what makes the index an average of percent changes.

    A series that is not in logs has no percent, and takes the volatility of those that are.
    """
    count = len(settings.coincident)
    logged = np.array([member.logged for member in settings.members().values()][:count])
    shares = (np.abs(pair.coincident[:count]) + 1e-12) * (logged if logged.any() else 1)
    return float(shares.sum() / (shares / system.scaling.scale[:count]).sum())


def _outlook(settings: Settings, regression: Regression, vecm: Vecm, pair: Pair) -> Floats:
    leading = np.zeros(regression.past.shape[1])
    leading[regression.rank : regression.rank + regression.width] = pair.leading
    later = [
        vecm.ahead(horizon) @ pair.coincident
        if settings.long_leading == "factor-form"
        else pairs.single_equation(regression, pair, horizon)
        for horizon in range(2, settings.horizon + 1)
    ]
    return np.column_stack([leading, *later])
