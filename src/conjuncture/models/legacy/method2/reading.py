"""Every month's growth, level, probability and depth of recession, and the quarter under way."""

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Floats
from conjuncture.models.contract import Reading
from conjuncture.models.kinds.markov_switching import henderson
from conjuncture.models.kinds.markov_switching.columns import BAND, growth_columns, percent
from conjuncture.models.kinds.markov_switching.results import FormDetails
from conjuncture.models.kinds.markov_switching.settings import CATCH_UP, REGIME, TREND
from conjuncture.models.kinds.markov_switching.two_factor.anchor import Benchmark
from conjuncture.models.kinds.markov_switching.two_factor.reading import (
    QUARTER_COLUMNS,
    accumulated,
    unreported,
)
from conjuncture.models.legacy.method2 import regimes
from conjuncture.models.legacy.method2.catch_up import Account
from conjuncture.models.legacy.method2.growth import Growth
from conjuncture.models.legacy.method2.inference import Inference
from conjuncture.models.legacy.method2.posterior import FACTORS, Posterior
from conjuncture.models.settings import CONTRIBUTION

WEIGHT_LAGS = 12
_CYCLE_DECAY = 0.5 ** (1 / 48)
"""A gap from the trend's path that lasts becomes part of that path, with this persistence."""
_FEW, _VAST, _RECENT = 3, 8.0, 4
"""With so few components, a lone move of so many standard deviations is told for so many months."""


def evaluate(growth: Growth, account: Account) -> Reading:
    inference = growth.inference
    start, months = inference.sample.start, inference.months
    names = [member.series for member in inference.settings.members]
    own, trend = growth.total[:months], inference.trend[:months]
    paid = account.payments(start, own)
    by_member, by_regime = (part[:months] for part in growth.parts)
    parts = {CONTRIBUTION + name: part for name, part in zip(names, by_member.T, strict=True)}
    parts |= {REGIME: by_regime, TREND: trend, CATCH_UP: paid}
    gap = accumulated(np.full(months, _CYCLE_DECAY), own - trend)
    cyclical = np.diff(gap, prepend=0.0)
    long_run = henderson.smooth(own - cyclical)
    columns = growth_columns(parts, own + paid, cyclical + paid, growth.variance[:months], long_run)
    columns["recession_probability"] = inference.recession[:months]
    columns["recession_depth"] = _depth(inference, growth.total)[:months]
    last = inference.smoothed.regimes[months - 1]
    details: FormDetails = {
        "weights": dict(zip(names, _weights(inference).tolist(), strict=True)),
        "notes": _left_out(inference),
        "regimes": dict(zip(regimes.NAMES, last.tolist(), strict=True)),
    }
    if growth.benchmark and inference.sample.anchor:
        reported = inference.sample.anchor.exact(start // 3, inference.sample.stop // 3)
        quarters = _quarters(inference, growth.benchmark, reported)
        by_month = quarters[:, np.arange(start, start + months) // 3 - start // 3]
        columns |= dict(zip(QUARTER_COLUMNS, by_month, strict=True))
        details["anchor"] = inference.settings.anchor
        details["quarters"] = unreported(start // 3, quarters, ~np.isnan(reported))
    return Reading(start, columns, details)


def _left_out(inference: Inference) -> list[str]:
    """A few components cannot tell one series' outlier from a crash that only it shows."""
    sample, members = inference.sample, inference.settings.members
    if len(inference.settings.monthly) > _FEW:
        return []
    recent = slice(max(inference.months - _RECENT, 0), inference.months)
    moves = ((sample.changes - sample.trend) / inference.calibration.scale)[recent]
    ignored = (moves < -_VAST) & ((sample.values + sample.excess)[recent] > -1)
    return [
        f"{members[i].series} fell by {-moves[t, i]:.0f} standard deviations in "
        f"{periods.label(sample.start + recent.start + t)}. No other component did, so the index "
        "leaves that out as a strike or a slip. If it was a crash, the index has missed it: add "
        "more components."
        for t, i in np.argwhere(ignored).tolist()
    ]


def _depth(inference: Inference, growth: Floats) -> Floats:
    """The fall since the peak, averaged over where the peak may be. Zero outside a recession."""
    falling, recession = regimes.FALLING, inference.recession
    continued = inference.smoothed.pairs @ falling @ falling / np.maximum(recession, 1e-12)
    if inference.settings.cycle == "growth":
        growth = growth - inference.trend
    return np.where(recession > 0.5, np.maximum(-percent(accumulated(continued, growth)), 0), 0)


def _quarters(inference: Inference, benchmark: Benchmark, reported: Floats) -> Floats:
    """Growth and the two ends of its band, by quarter. A reported one has no band to speak of."""
    design = inference.system.shape.common(inference.parameters)[-1]
    common = inference.factors.variances(inference.calibration.scale[-1] * design)
    reach = BAND * np.sqrt(common[benchmark.ends] + benchmark.own_variances)
    implied = benchmark.quarters + np.outer([0, -1, 1], reach)
    return percent(np.where(np.isnan(reported), implied, reported))


def _weights(inference: Inference) -> Floats:
    """`[member, lag]`: on the changes, in the factors' part of growth in a quarter's last month.

    They are for complete data, and scaled to a total of one as in the paper's Table 3.
    """
    p, months = inference.parameters, 3 * WEIGHT_LAGS
    equations = inference.system.complete(p, regimes.WITHIN, months)
    on_responses = Posterior(equations).weights(inference.design)[::-1, :-FACTORS]
    pairs = zip(on_responses.T, p.polynomials, strict=True)
    weights = np.array([np.convolve(*pair)[:WEIGHT_LAGS] for pair in pairs])
    weights /= inference.calibration.scale[:, None]
    return np.asarray(weights / (abs(weights.sum()) or 1.0))
