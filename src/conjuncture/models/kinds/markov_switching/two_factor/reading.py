"""Every month's growth, level, probability and depth of recession, and the quarter under way."""

from functools import partial

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.contract import Reading
from conjuncture.models.kinds.markov_switching import henderson
from conjuncture.models.kinds.markov_switching.columns import BAND, growth_columns, percent
from conjuncture.models.kinds.markov_switching.results import FormDetails, ImpliedQuarter
from conjuncture.models.kinds.markov_switching.settings import CATCH_UP, REGIME, TREND, Settings
from conjuncture.models.kinds.markov_switching.two_factor import depth, join, regimes
from conjuncture.models.kinds.markov_switching.two_factor.anchor import Benchmark
from conjuncture.models.kinds.markov_switching.two_factor.growth import Growth
from conjuncture.models.kinds.markov_switching.two_factor.inference import Inference
from conjuncture.models.kinds.markov_switching.two_factor.projection import Projection, listed
from conjuncture.models.kinds.markov_switching.two_factor.quarter_means import quarter_growth
from conjuncture.models.kinds.markov_switching.two_factor.quarterly import WEIGHTS
from conjuncture.models.settings import CONTRIBUTION
from conjuncture.models.tools.kernel import kernel

WEIGHT_LAGS = 12
CYCLE_DECAY = 0.5 ** (1 / 48)
"""A gap from the trend's path that lasts becomes part of that path, with this persistence."""
QUARTER_COLUMNS = ("quarter_growth", "quarter_growth_lower", "quarter_growth_upper")


def evaluate(settings: Settings, growth: Growth, state: join.State) -> Reading:
    inference, names = growth.inference, settings.member_names
    start, months = inference.sample.inputs.start, inference.sample.inputs.months
    own, trend = growth.total[:months], growth.trend[:months]
    anchor_scale = inference.sample.calibration.scale[-1]
    joining = join.corrections(state, start, growth.total, anchor_scale)[:months]
    by_member = growth.by_member[:months].T
    parts = {CONTRIBUTION + name: part for name, part in zip(names, by_member, strict=True)}
    parts |= {REGIME: growth.by_regime[:months], TREND: trend, CATCH_UP: np.zeros(months)}
    if settings.anchor:
        parts[CONTRIBUTION + settings.anchor] = by_member[-1] + joining
    cyclical = np.diff(accumulated(np.full(months, CYCLE_DECAY), own - trend), prepend=0.0)
    long_run, variance = henderson.smooth(own - cyclical), growth.variance[:months]
    columns = growth_columns(parts, own + joining, cyclical + joining, variance, long_run)
    rows = inference.sample.rows
    columns["recession_probability"] = inference.recession[rows][:months]
    of_growth_cycle = settings.cycle == "growth"
    columns[depth.DEPTH] = depth.by_month(
        columns["recession_probability"], columns["growth"], columns[TREND], of_growth_cycle
    )
    last = inference.regimes[rows][months - 1]
    details: FormDetails = {
        "weights": dict(zip(names, _weights(inference).tolist(), strict=True)),
        "regimes": dict(zip(regimes.NAMES, last.tolist(), strict=True)),
    }
    if growth.benchmark and growth.reports:
        reported = growth.reports.exact(start // 3, start // 3 + len(growth.benchmark.ends))
        quarters = _quarters(growth, growth.benchmark, reported)
        projection = Projection.of(growth, growth.benchmark, growth.reports)
        after = start // 3 + len(reported)
        recent, ahead = np.hsplit(projection.quarters(), [after - projection.first])
        quarters[:, projection.first - after :] = recent
        by_month = quarters[:, np.arange(start, start + months) // 3 - start // 3]
        columns |= dict(zip(QUARTER_COLUMNS, by_month, strict=True))
        details["anchor"] = settings.anchor
        details["quarters"] = unreported(start // 3, quarters, ~np.isnan(reported))
        details["quarters_ahead"], details["years"] = listed(after, ahead), projection.years()
    running = {depth.DEPTH: partial(depth.continued, of_growth_cycle)}
    undistorted = percent(growth.underlying[:months] + joining)
    return Reading(start, columns, details, undistorted=undistorted, running=running)


def _quarters(growth: Growth, benchmark: Benchmark, reported: Floats) -> Floats:
    """Growth and the two ends of its band, by quarter. A reported one has no band."""
    common = np.convolve(growth.common_variance, WEIGHTS**2)[benchmark.ends]
    reach = BAND * np.sqrt(common + benchmark.own_variances)
    implied = quarter_growth(growth.total, benchmark.ends) + np.outer([0, -1, 1], reach)
    return percent(np.where(np.isnan(reported), implied, reported))


def unreported(first: int, quarters: Floats, known: np.ndarray) -> list[ImpliedQuarter]:
    """The last few quarters, as far as they come after the anchor's last."""
    since = max(np.flatnonzero(known).max(initial=-1) + 1, len(known) - 4)
    return listed(int(first + since), quarters[:, since:])


def _weights(inference: Inference) -> Floats:
    """`[member, lag]`: on the changes, in a month's growth with the regimes held fixed.

    They are scaled to a total of one, as in the paper's Table 3.
    """
    p, sample = inference.parameters, inference.sample
    weights = np.zeros((len(p.loadings), WEIGHT_LAGS))
    weights[:, 0], weights[:, 1 : 1 + p.error_terms.shape[1]] = 1.0, -p.error_terms
    own = sample.shape.monthly * p.impacts / p.error_variances / sample.calibration.scale
    weights *= own[:, None]
    return np.asarray(weights / (abs(weights.sum()) or 1.0) + 0.0)


@kernel
def accumulated(kept: Floats, changes: Floats) -> Floats:
    """A running sum, of which each month keeps a share."""
    sums = changes.copy()
    for t in range(1, len(sums)):
        sums[t] += kept[t] * sums[t - 1]
    return sums
