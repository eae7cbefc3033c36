"""Every month's growth, level and probability of recession, from data and fixed parameters."""

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Dataset, Floats, Json
from conjuncture.models.contract import CONTRIBUTION, Reading
from conjuncture.models.cycle import freeze_edge
from conjuncture.models.markov_switching import henderson, kim, moments, schedule, smoothing
from conjuncture.models.markov_switching.equations import tabulate
from conjuncture.models.markov_switching.inputs import Inputs, prepare
from conjuncture.models.markov_switching.parameters import Parameters, Shape
from conjuncture.models.markov_switching.settings import REGIME, TREND, Settings
from conjuncture.models.markov_switching.stored import Stored

OUTLOOK_MONTHS = 12
WEIGHT_LAGS = 12
_BAND = 1.6448536269514722
"""Standard deviations on each side of a 90% band."""


def evaluate(settings: Settings, data: Dataset, stored: Stored) -> Reading:
    shape, p, weights = Shape.of(settings), stored.parameters, stored.calibration.weights
    sample = prepare(settings, data, stored.calibration)
    steps = schedule.plan(shape, sample.values)
    filtered = kim.run(steps, tabulate(shape, p))
    recession = smoothing.recession_probabilities(filtered, p)

    # Percent for one unit of the factor: its lasting effect on the weighted average of changes.
    unit = sample.scale @ (weights * np.abs(p.loadings.sum(axis=1)))
    parts = unit[:, None] * smoothing.factor_parts(shape, steps, p, recession)
    parts[:, 1:] += _common_excess(sample, weights)
    cyclical, trend = parts.sum(axis=1), sample.trend @ weights
    total = cyclical + trend
    reach = _BAND * unit * np.sqrt(np.maximum(moments.factor_variances(shape, filtered), 0))
    long_run = henderson.smooth(_remainder(sample, weights, cyclical) + trend)

    names = [REGIME, *(CONTRIBUTION + name for name in settings.names), TREND]
    to_percent = np.divide(_percent(total), total, out=np.ones_like(total), where=total != 0)
    columns = {
        "growth": _percent(total),
        "level": _level(total),
        "recession_probability": recession,
        "growth_lower": _percent(total - reach),
        "growth_upper": _percent(total + reach),
        "cyclical_growth": _percent(cyclical),
        "cyclical_level": _level(cyclical),
        "restored_level": _level(cyclical + long_run),
        **dict(zip(names, np.column_stack([parts, trend]).T * to_percent, strict=True)),
    }
    implied = unit[-1] * smoothing.weights(shape, p, WEIGHT_LAGS) / sample.scale[-1, :, None]
    details = {
        "outlook": _outlook(p, float(recession[-1]), sample.start + len(recession)),
        "weights": dict(zip(settings.names, implied.tolist(), strict=True)),
    }
    edge = freeze_edge((data[key].trimmed() for key in settings.keys()), settings.max_wait)
    return Reading(sample.start, columns, edge, details)


def _common_excess(sample: Inputs, weights: Floats) -> Floats:
    """What the bounds cut off goes straight to growth, as far as most components share it.

    Through the filter, a crash would leak into the months around it.
    """
    found = np.zeros_like(sample.excess)
    (months,) = np.nonzero((np.abs(sample.excess) > 0).sum(axis=1) >= 2)
    if len(months):
        excess = sample.excess[months]
        shared = np.minimum(np.abs(np.nanmedian(excess, axis=1, keepdims=True)), 1.0)
        found[months] = shared * _weighted(excess * sample.scale[months], weights)
    return found


def _remainder(sample: Inputs, weights: Floats, cyclical: Floats) -> Floats:
    """What the weighted average of the changes has beyond its trend and the cycle."""
    deviations = (sample.values + sample.excess) * sample.scale
    return _weighted(deviations - cyclical[:, None] / weights.sum(), weights).sum(axis=1)


def _weighted(changes: Floats, weights: Floats) -> Floats:
    """The terms of a weighted average, with a missing component's weight shared among the rest."""
    present = weights * ~np.isnan(changes)
    total = np.maximum(present.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    terms: Floats = np.nan_to_num(changes) * (present / total) * weights.sum()
    return terms


def _percent(log_growth: Floats) -> Floats:
    return 100 * np.expm1(log_growth / 100)


def _level(log_growth: Floats) -> Floats:
    """100 in the first month (equation 11)."""
    level: Floats = 100 * np.exp((np.cumsum(log_growth) - log_growth[0]) / 100)
    return level


def _outlook(p: Parameters, recession: float, first: int) -> list[Json]:
    long_run, decay = p.ergodic[0], p.staying.sum() - 1
    return [
        {
            "period": periods.label(first + ahead),
            "recession_probability": float(
                long_run + decay ** (ahead + 1) * (recession - long_run)
            ),
        }
        for ahead in range(OUTLOOK_MONTHS)
    ]
