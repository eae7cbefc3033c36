"""The leading index and its band, from data and fixed parameters."""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.series import Dataset, Floats
from conjuncture.models.contract import Reading
from conjuncture.models.kinds.leading import forecast, indicators
from conjuncture.models.kinds.leading.parameters import Parameters
from conjuncture.models.kinds.leading.results import Details
from conjuncture.models.kinds.leading.settings import HORIZON, Settings
from conjuncture.models.kinds.leading.swings import Slowdown, Swings
from conjuncture.models.kinds.nieto_melo import index
from conjuncture.models.kinds.nieto_melo.model import NietoMelo
from conjuncture.models.kinds.nieto_melo.sample import prepare
from conjuncture.models.kinds.nieto_melo.system import GROWTH, state_space
from conjuncture.models.tools import statespace
from conjuncture.models.tools.arrays import ahead
from conjuncture.models.tools.preparation.scaling import location_and_scale

_BOUND = 4.0


@dataclass(frozen=True)
class Linear:
    """What the joint model says in each month, in log points."""

    coming: Floats
    """Growth over the next six months, without the trend."""
    trend: Floats
    reach: Floats
    """Of the band, on each side."""
    ahead: Floats
    """Growth in each month after the last, trend included."""
    swings: Swings


def evaluate(settings: Settings, data: Dataset, parameters: Parameters) -> Reading:
    own = NietoMelo().evaluate(settings, data, parameters.coincident)
    linear = _linear(settings, data, parameters)
    added = np.zeros(len(linear.coming))
    if parameters.slowdown:
        added = parameters.slowdown.of(linear.swings.slowdown)
    below = above = linear.reach
    if settings.band == "adaptive":
        below, above = linear.swings.band(linear.reach, linear.coming + added)
    centre = linear.coming + added + HORIZON * linear.trend
    columns = {
        "leading": index.percent(centre),
        "leading_lower": index.percent(centre - below),
        "leading_upper": index.percent(centre + above),
        **own.columns,
        "realised": forecast.realised(own.columns["level"]),
    }
    outlook = index.outlook(own.stop, linear.ahead + added[-1:].sum() / HORIZON)
    return Reading(own.start, columns, Details(weights=own.details["weights"], outlook=outlook))


def fit_slowdown(settings: Settings, data: Dataset, parameters: Parameters) -> Slowdown:
    """Extreme months are cut back in the outcomes, or one crash would set the effect."""
    linear = _linear(settings, data, parameters)
    growth = NietoMelo().evaluate(settings, data, parameters.coincident).underlying_growth
    cyclical = 100 * np.log1p(growth / 100) - linear.trend
    reach = _BOUND * location_and_scale(cyclical[:, None])[1]
    totals = np.cumsum(np.clip(cyclical, -reach, reach))
    outcomes = ahead(totals, HORIZON) - totals
    return Slowdown.fit(linear.swings.slowdown, outcomes - linear.coming)


def _linear(settings: Settings, data: Dataset, parameters: Parameters) -> Linear:
    coincident = parameters.coincident.arrays(settings)
    joint, sample = parameters.joint(settings), prepare(settings, data, coincident.standards)
    stop = sample.stop + HORIZON
    leading = indicators.prepare(settings, data, parameters.treatment, sample.start, stop)
    system = state_space(joint)
    observations = np.hstack([sample.padded(HORIZON).levels, leading])
    filtered = statespace.kalman_filter(system, observations)

    units = index.units(settings, coincident)
    scale, trend = units.scale(joint.loadings), sample.trends @ units.weights
    means, variances = (part[1:-HORIZON] for part in forecast.coming_growth(system, filtered))
    tie = index.coming_tie(settings, sample, coincident, HORIZON)
    growth = statespace.smoothed_means(system, filtered)[-HORIZON:, GROWTH]
    hidden = index.excess_parts(sample, coincident)[1:].sum(axis=1)
    return Linear(
        scale * means + tie[1:].sum(axis=1),
        trend[1:],
        forecast.BAND * parameters.band_factor * scale * np.sqrt(variances),
        scale * growth + trend[-1] + tie[-1],
        Swings(
            scale * filtered.means[1:-HORIZON, GROWTH] + tie[1:, 0],
            units.scale(coincident.coefficients.loadings) * hidden,
        ),
    )
