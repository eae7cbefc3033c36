"""Log growth by month.

    growth(t) = trend(t) + unit E[f(t) + g(t)] + excess(t) + remainder(t) + distortion(t)

The excess is what the bound cut off the components' changes. It says nothing more of the regime,
but it happened, so growth shows it in full. The remainder is what the rest leaves of the anchor,
or else of the components' average. A distortion is a declared fall and return, which the
model has not read.
"""

from functools import cached_property

import numpy as np
from scipy.ndimage import label

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.changes import present_weights
from conjuncture.models.kinds.markov_switching.two_factor.anchor import Benchmark
from conjuncture.models.kinds.markov_switching.two_factor.inference import Inference
from conjuncture.models.kinds.markov_switching.two_factor.quarter_means import matched
from conjuncture.models.kinds.markov_switching.two_factor.quarterly import (
    WEIGHTS,
    Reports,
    by_month,
)
from conjuncture.models.tools import fading

EXCESS_DOUBT = 0.5
"""The standard deviation of the anchor's part in an excess, as a share of what is expected."""
REMAINDER_HALF_LIFE = 9.0
"""Without an anchor, growth takes up a gap to the components' average at this pace, in months."""
EXCESS_POWER = 0.5
"""The anchor moves less than the components, by a ratio that an excess raises to this power."""


class Growth:
    """Arrays run over the inputs' months, to the end of the quarter under way."""

    def __init__(self, inference: Inference, reports: Reports | None) -> None:
        self.inference, self.reports = inference, reports
        sample, p = inference.sample, inference.parameters
        inputs, calibration, rows = sample.inputs, sample.calibration, sample.rows
        months_in_a_change = 3 if reports else 1
        self.unit = inference.unit / months_in_a_change
        """The growth in a month that one unit of the factors brings."""
        self.trend: Floats = inputs.trend @ sample.shares / months_in_a_change
        exposures = present_weights(calibration.weights, inputs.values) * calibration.scale
        usual = calibration.weights * calibration.scale @ p.loadings
        ratio = (self.unit / usual) ** (EXCESS_POWER if sample.components_in_percent else 1)
        self._excess: Floats = ratio * exposures * inputs.excess
        # With doubt about a series' newest fall in the benchmark, a deeper one could raise growth.
        self._followed = np.flip(np.flip(~np.isnan(inputs.values), 0).cumsum(axis=0), 0) > 1
        dilution, monthly = inference.dilution[rows], sample.shape.monthly
        self.by_regime: Floats = self.unit * inference.lasting[rows] / dilution
        self.by_member: Floats = self._excess.copy()
        """With `by_regime` and `trend`, it adds up to `total`."""
        pulls = inference.precisions * (sample.values - inference.predicted) * inference.impacts
        gain = self.unit * p.passing_variance / dilution
        self.by_member[:, monthly] += gain[:, None] * pulls[rows]
        foreseen = self.trend + self.by_regime + self.by_member.sum(axis=1)
        distortions = ratio * calibration.weights * inputs.distortions
        if reports and distortions.any():
            distortions *= self._anchor_share(foreseen, distortions.sum(axis=1), reports)[:, None]
        self.distortion_is_open = not np.allclose(inputs.distortions.sum(axis=0), 0)
        """Whether its return lies beyond these months."""
        if reports and reports.distorted:
            distortions[:, -1] = self._anchor_alone(foreseen + distortions.sum(axis=1), reports)
            self.distortion_is_open |= not np.isclose(distortions[:, -1].sum(), 0)
        self.distortion: Floats = distortions.sum(axis=1)
        ordinary, foreseen = foreseen, foreseen + self.distortion
        self.benchmark = self._benchmark(foreseen, reports) if reports else None
        if self.benchmark:
            reported = np.where(self.benchmark.known, self.benchmark.quarters, np.nan)
            shared = foreseen + self.benchmark.adjustments
            self.by_member[:, -1] = matched(shared, self.benchmark.ends, reported) - foreseen
        else:
            common = np.outer(ordinary - self.trend, p.loadings / self.unit)
            left = exposures * (np.nan_to_num(inputs.values) + inputs.excess - common)
            self.by_member += np.apply_along_axis(fading.mean, 0, left, REMAINDER_HALF_LIFE, 1.0)
        self.by_member += distortions
        self.total: Floats = self.trend + self.by_regime + self.by_member.sum(axis=1)
        self.underlying: Floats = self.total - self.distortion
        """Without the distortions of the components, and of the anchor."""
        for quarters in reports.distorted if reports else ():
            ends = np.array([3 * quarters.start - 2, 3 * quarters.stop + 3]) - inputs.start
            self.underlying[slice(*ends.clip(0))] = ordinary[slice(*ends.clip(0))]

    @cached_property
    def common_variance(self) -> Floats:
        """The model gives the passing factor one variance. Here it follows the recent noise."""
        inference, sample = self.inference, self.inference.sample
        recent = sample.inputs.noise[:, sample.shape.monthly].mean(axis=1)
        passing = inference.parameters.passing_variance / inference.dilution[sample.rows] ** 2
        found = self.unit**2 * (inference.common_variance[sample.rows] + (recent - 1) * passing)
        newest = (self._excess * ~self._followed).sum(axis=1)
        found += bool(self.reports) * (EXCESS_DOUBT * newest) ** 2
        return np.asarray(found + self.distortion_doubt**2)

    @cached_property
    def distortion_doubt(self) -> Floats:
        """By month, and signed: one standard error of a size that the anchor has not told yet."""
        doubt = np.zeros(len(self.distortion))
        if self.reports:
            start = self.inference.sample.inputs.start
            unreported = max(3 * self.reports.changes.stop - start, 0)
            doubt[unreported:] = EXCESS_DOUBT * self.distortion[unreported:]
        return doubt

    @cached_property
    def variance(self) -> Floats:
        if self.benchmark:
            return self.common_variance + self.benchmark.monthly_variances
        weights = self.inference.sample.calibration.weights
        apart = self._excess - weights * self._excess.sum(axis=1, keepdims=True)
        return np.asarray(self.common_variance + (apart**2).sum(axis=1))

    def _benchmark(self, foreseen: Floats, reports: Reports) -> Benchmark:
        sample, p = self.inference.sample, self.inference.parameters
        inputs = sample.inputs
        variance = sample.calibration.scale[-1] ** 2 * p.error_variances[-1]
        variances = np.full(len(foreseen), variance)
        doubt = (EXCESS_DOUBT * (self._excess * self._followed).sum(axis=1)) ** 2
        gaps = reports.gaps.between(inputs.start // 3, (inputs.stop + 2) // 3)
        reported = np.full(len(foreseen), np.nan)
        reported[: inputs.months] = by_month(reports.changes, inputs.start, inputs.stop)
        return Benchmark(inputs.start, reported, foreseen, variances, doubt, gaps)

    def _anchor_share(self, foreseen: Floats, distortion: Floats, reports: Reports) -> Floats:
        """By month: the multiple of each distortion that the anchor's quarters show.

        So what the anchor adds to a strike goes to its months, and not to the whole quarter.
        """
        benchmark = self._benchmark(foreseen + distortion, reports)
        misses = np.where(benchmark.known, benchmark.misses, 0.0)
        episodes, count = label(distortion != 0)
        shares = np.ones(len(distortion))
        for months in (episodes == number for number in range(1, count + 1)):
            shown = np.convolve(distortion * months, WEIGHTS)[benchmark.ends] * benchmark.known
            weights = shown / benchmark.own_variances
            shares[months] += weights @ misses / (weights @ shown + EXCESS_DOUBT**-2)
        return shares

    def _anchor_alone(self, foreseen: Floats, reports: Reports) -> Floats:
        """By month: the fall and the return of a distorted anchor, beyond those of the components.

        Nothing tells its months, so it lasts from a quarter's first month to its last.
        """
        benchmark, start = self._benchmark(foreseen, reports), self.inference.sample.inputs.start
        found, away = np.zeros(len(foreseen)), 0.0
        for end, miss, known in zip(benchmark.ends, benchmark.misses, benchmark.known, strict=True):
            distorted = any((start + end) // 3 in quarters for quarters in reports.distorted)
            if step := (miss if known else 0.0) if distorted else -away:
                found[end - 2], away = step, away + step
        return found
