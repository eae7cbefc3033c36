"""The forecasts from the data's edge, and the outcomes of earlier ones."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from conjuncture.core import periods
from conjuncture.core.series import Dataset, Floats
from conjuncture.models.contract import Reading
from conjuncture.models.kinds.gdp_forecast import quarters
from conjuncture.models.kinds.gdp_forecast.parameters import Origins, Parameters
from conjuncture.models.kinds.gdp_forecast.quarters import Quarters
from conjuncture.models.kinds.gdp_forecast.results import Details
from conjuncture.models.kinds.gdp_forecast.settings import HORIZONS, Settings
from conjuncture.models.results import IntervalForecast, PointForecast
from conjuncture.models.tools.preparation import adjustment

_EXTREME = 2.0
"""Standard deviations cut from an indicator before a reader is told."""


class Outlook(NamedTuple):
    """Percent growth in each of the quarters after the last published."""

    forecast: Floats
    lower: Floats
    upper: Floats


def outlook(settings: Settings, sample: Quarters, parameters: Parameters) -> Outlook:
    means, variances = np.array([f.forecast(sample) for f in parameters.forecasters]).swapaxes(0, 1)
    mean, variance = means.mean(axis=0), variances.mean(axis=0) + means.var(axis=0)
    if parameters.bridge:
        bridged, known = parameters.bridge.forecast(sample)
        variance += known / 2 * (1 - known / 2) * (bridged - mean) ** 2
        mean += known / 2 * (bridged - mean)
    reach = ndtri((1 + settings.coverage) / 2) * np.sqrt(variance)
    paths = np.array([mean, mean - reach, mean + reach])
    return Outlook(*quarters.as_published(sample.seasons, paths))


def evaluate(
    settings: Settings, data: Dataset, parameters: Parameters, origins: Origins
) -> Reading:
    """Only open months have forecasts: earlier ones, made now, would use what came later."""
    sample = quarters.prepare(settings, data, parameters.recipe)
    made, edge = outlook(settings, sample, parameters), sample.edge
    months = range(min(origins.first, edge), edge + 1)
    columns = {column.name: np.full(len(months), np.nan) for column in settings.columns()}
    opened = np.array(months) >= min(origins.open_from or edge, edge)
    columns["quarter_offset"][opened] = sample.first_target - np.array(months)[opened] // 3
    offsets = origins.including(edge, sample.first_target - edge // 3).offsets
    firsts = np.array([month // 3 + offsets.get(month, 0) for month in months])
    growth = quarters.published_growth(settings, data).between(
        firsts.min(), firsts.max() + len(HORIZONS)
    )
    forecasts: list[IntervalForecast] = []
    for step, horizon in enumerate(HORIZONS):
        forecast, lower, upper = (float(path[step]) for path in made)
        for suffix, value in (("", forecast), ("_lower", lower), ("_upper", upper)):
            columns[f"forecast_{horizon}{suffix}"][opened] = value
        columns[f"outcome_{horizon}"] = growth[firsts - firsts.min() + step]
        period = periods.label(sample.first_target + step, "quarterly")
        point = PointForecast(period=period, horizon=horizon, forecast=forecast)
        forecasts.append({**point, "lower": lower, "upper": upper})
    details: Details = {
        "forecasts": forecasts,
        "seasonally_adjusted": not sample.seasons.any(),
        "adjusted_forecasts": _without_seasons(made.forecast, sample.seasons).tolist(),
        "months_known": months_known(sample),
        "factors": [forecaster.factors.count for forecaster in parameters.forecasters],
        "notes": [*parameters.notes, *_notes(settings, sample)],
    }
    return Reading(months.start, columns, details)


def _without_seasons(growth: Floats, seasons: Floats) -> Floats:
    return np.asarray(100 * np.expm1(np.log1p(growth / 100) - seasons / 100))


def months_known(sample: Quarters) -> int:
    """Of the first quarter that is forecast, by the most timely indicator."""
    return min(sample.edge + 1 - 3 * sample.first_target, 3)


def _notes(settings: Settings, sample: Quarters) -> list[str]:
    known, notes = len(sample.growth), []
    names = np.array([predictor.series for predictor in settings.component])
    cut = np.abs(sample.indicators - sample.bounded_indicators)[known:]
    if (extreme := (cut > _EXTREME).any(axis=0)).any():
        notes.append(f"The forecast rests on extreme values of {', '.join(names[extreme])}.")
    if (silent := np.isnan(sample.indicators[known - 1 :]).all(axis=0)).any():
        notes.append(f"The forecast has no recent value of {', '.join(names[silent])}.")
    if sample.edge // 3 - sample.first_target > 1:
        last = periods.label(sample.first_target - 1, "quarterly")
        notes.append(f"{settings.target} ends in {last}, long before the indicators: update it.")
    if sample.seasons.any():
        notes.append(f"The forecasts are not seasonally adjusted, since {settings.target} is not.")
    if any(span.stop >= sample.first_target for span in adjustment.distorted(settings.gdp)):
        notes.append(f"The forecasts leave out the distortion of {settings.target}, and its end.")
    return notes
