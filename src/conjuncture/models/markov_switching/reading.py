"""Every month's growth, level and probability of recession, from data and fixed parameters."""

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Dataset, Floats, Json
from conjuncture.models.contract import CONTRIBUTION, Reading
from conjuncture.models.markov_switching import henderson, kim, moments, schedule, smoothing
from conjuncture.models.markov_switching.equations import tabulate
from conjuncture.models.markov_switching.inputs import Calibration, Inputs, prepare
from conjuncture.models.markov_switching.parameters import Parameters, Shape
from conjuncture.models.markov_switching.settings import REGIME, TREND, Settings
from conjuncture.models.markov_switching.stored import Stored

OUTLOOK_MONTHS = 12
WEIGHT_LAGS = 12
_BAND = 1.6448536269514722
"""Standard deviations on each side of a 90% band."""


def evaluate(settings: Settings, data: Dataset, stored: Stored) -> Reading:
    shape, p, calibration = Shape.of(settings), stored.parameters, stored.calibration
    sample = prepare(settings, data, calibration)
    steps = schedule.plan(shape, sample.values)
    filtered = kim.run(steps, tabulate(shape, p))
    recession = smoothing.recession_probabilities(filtered, p)

    # The factor has no scale of its own. Its lasting effect on the components gives it one.
    unit = calibration.percent @ p.loadings.sum(axis=1)
    excess, excess_variance = _common_excess(sample, calibration)
    parts = unit * smoothing.factor_parts(shape, steps, p, recession)
    parts[:, 1:] += excess
    variance = unit**2 * np.maximum(moments.factor_variances(shape, filtered), 0) + excess_variance
    trend = sample.trend @ calibration.weights
    long_run = henderson.smooth(trend + _remainder(sample, calibration, parts.sum(axis=1)))

    columns = _growth_columns(settings.names, parts, trend, variance, long_run)
    details = {
        "outlook": _outlook(p, float(recession[-1]), sample.start + len(recession)),
        "weights": dict(zip(settings.names, _weights(shape, stored).tolist(), strict=True)),
    }
    return Reading(sample.start, columns | {"recession_probability": recession}, details)


def _growth_columns(
    names: tuple[str, ...], parts: Floats, trend: Floats, variance: Floats, long_run: Floats
) -> dict[str, Floats]:
    """From log growth to true percent. `parts` are the regime's, then the components'."""
    cyclical, reach = parts.sum(axis=1), _BAND * np.sqrt(variance)
    total = cyclical + trend
    to_percent = np.divide(_percent(total), total, out=np.ones_like(total), where=total != 0)
    labels = [REGIME, *(CONTRIBUTION + name for name in names), TREND]
    return {
        "growth": _percent(total),
        "level": _level(total),
        "growth_lower": _percent(total - reach),
        "growth_upper": _percent(total + reach),
        "cyclical_growth": _percent(cyclical),
        "cyclical_level": _level(cyclical),
        "restored_level": _level(cyclical + long_run),
        **dict(zip(labels, np.column_stack([parts, trend]).T * to_percent, strict=True)),
    }


def _common_excess(sample: Inputs, calibration: Calibration) -> tuple[Floats, Floats]:
    """What the bounds cut off, by component, and the variance of its sum.

    It goes straight to growth, as far as the median component shares it. Through the filter, a
    crash would leak into the months around it.
    """
    parts, variance = np.zeros_like(sample.excess), np.zeros(len(sample.excess))
    (months,) = np.nonzero((np.abs(sample.excess) > 0).any(axis=1))
    if len(months):
        excess = sample.excess[months]
        shared = np.minimum(np.abs(np.nanmedian(excess, axis=1, keepdims=True)), 1.0)
        weights = _present(calibration.weights, excess)
        parts[months] = terms = shared * weights * np.nan_to_num(excess) * calibration.scale
        variance[months] = ((terms - weights * terms.sum(axis=1, keepdims=True)) ** 2).sum(axis=1)
    return parts, variance


def _remainder(sample: Inputs, calibration: Calibration, cyclical: Floats) -> Floats:
    """What the weighted average of the changes has beyond its trend and the cycle."""
    deviations = (sample.values + sample.excess) * calibration.scale
    rest = np.nan_to_num(deviations - cyclical[:, None] / calibration.weights.sum())
    return np.asarray((_present(calibration.weights, deviations) * rest).sum(axis=1))


def _present(weights: Floats, values: Floats) -> Floats:
    """By month: a missing component's weight goes to the others, at most doubling theirs."""
    present = weights * ~np.isnan(values)
    share = present.sum(axis=1, keepdims=True) / weights.sum()
    return np.asarray(present / np.maximum(share, 0.5))


def _weights(shape: Shape, stored: Stored) -> Floats:
    """On the components' changes, scaled to a total of one as in the paper's Table 3."""
    weights = smoothing.weights(shape, stored.parameters, WEIGHT_LAGS)
    weights /= stored.calibration.scale[:, None]
    return np.asarray(weights / (abs(weights.sum()) or 1.0))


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
