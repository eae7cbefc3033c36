"""Every month's growth, level and probability of recession, from data and fixed parameters."""

import numpy as np

from conjuncture.core.series import Dataset, Floats
from conjuncture.models.contract import Reading
from conjuncture.models.kinds.markov_switching import henderson
from conjuncture.models.kinds.markov_switching.changes import present_weights
from conjuncture.models.kinds.markov_switching.columns import growth_columns, percent
from conjuncture.models.kinds.markov_switching.one_factor import kim, moments, schedule, smoothing
from conjuncture.models.kinds.markov_switching.one_factor.equations import tabulate
from conjuncture.models.kinds.markov_switching.one_factor.inputs import Calibration, Inputs, prepare
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Parameters, Shape
from conjuncture.models.kinds.markov_switching.results import FormDetails
from conjuncture.models.kinds.markov_switching.settings import REGIME, TREND, Settings
from conjuncture.models.settings import CONTRIBUTION
from conjuncture.models.tools.preparation import adjustment
from conjuncture.models.tools.preparation.panel import by_name

WEIGHT_LAGS = 12


def evaluate(settings: Settings, data: Dataset, p: Parameters, calibration: Calibration) -> Reading:
    shape = Shape.of(settings)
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

    undistorted = percent(parts.sum(axis=1) + trend)
    span = sample.start, sample.start + len(parts)
    distortions = adjustment.distortions(settings.monthly, data, calibration.effects, *span)
    parts[:, 1:] += calibration.weights * distortions

    labels = [REGIME, *(CONTRIBUTION + name for name in settings.names)]
    named, cyclical = dict(zip(labels, parts.T, strict=True)), parts.sum(axis=1)
    columns = growth_columns(named | {TREND: trend}, cyclical + trend, cyclical, variance, long_run)
    details = FormDetails(weights=by_name(settings.names, _weights(shape, p, calibration)))
    columns["recession_probability"] = recession
    return Reading(sample.start, columns, details, undistorted=undistorted)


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
        weights = present_weights(calibration.weights, excess)
        parts[months] = terms = shared * weights * np.nan_to_num(excess) * calibration.scale
        variance[months] = ((terms - weights * terms.sum(axis=1, keepdims=True)) ** 2).sum(axis=1)
    return parts, variance


def _remainder(sample: Inputs, calibration: Calibration, cyclical: Floats) -> Floats:
    """What the weighted average of the changes has beyond its trend and the cycle."""
    deviations = (sample.values + sample.excess) * calibration.scale
    rest = np.nan_to_num(deviations - cyclical[:, None] / calibration.weights.sum())
    return np.asarray((present_weights(calibration.weights, deviations) * rest).sum(axis=1))


def _weights(shape: Shape, p: Parameters, calibration: Calibration) -> Floats:
    """On the components' changes, scaled to a total of one as in the paper's Table 3."""
    weights = smoothing.weights(shape, p, WEIGHT_LAGS)
    weights /= calibration.scale[:, None]
    return np.asarray(weights / (abs(weights.sum()) or 1.0))
