"""Log growth by month: the trend, the factors, a shared crash, and what remains of the level."""

from functools import cached_property

import numpy as np
from scipy.linalg import solve_banded

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.changes import present_weights
from conjuncture.models.kinds.markov_switching.two_factor.anchor import Benchmark
from conjuncture.models.kinds.markov_switching.two_factor.quarterly import Reports
from conjuncture.models.legacy.method2.inference import Inference
from conjuncture.models.legacy.method2.system import LASTING, PASSING

_SMOOTHNESS = 4.0
"""Of the remainder: two fifths of the newest month's count at once, and the rest if it lasts."""
_CRASH_DOUBT = 0.5
"""The standard deviation of the anchor's part in a crash, as a share of what is expected."""


class Growth:
    def __init__(self, inference: Inference) -> None:
        self.inference = inference
        sample, calibration = inference.sample, inference.calibration
        self._weights = present_weights(calibration.weights, sample.values)
        # Through the filter, a crash would leak into the months around it.
        self._crash = self._crash_share() * self._weights * sample.excess * calibration.scale
        self._common = inference.factors.means @ inference.design
        foreseen = inference.trend + self._common + self._crash.sum(axis=1)
        self.benchmark = self._benchmark(foreseen, sample.anchor) if sample.anchor else None
        self._remainder = self._remainders()
        self.total: Floats = foreseen + self._remainder.sum(axis=1)

    @cached_property
    def parts(self) -> tuple[Floats, Floats]:
        """By month and member, and the regime's. With the trend they add up to the total."""
        by_equation = self.inference.factors.parts(self.inference.design)
        return by_equation[:, :LASTING] + self._crash + self._remainder, by_equation[:, LASTING]

    @cached_property
    def variance(self) -> Floats:
        common = self.inference.factors.variances(self.inference.design)
        if self.benchmark:
            return common + self.benchmark.monthly_variances
        apart = self._crash - self._weights * self._crash.sum(axis=1, keepdims=True)
        return np.asarray(common + (apart**2).sum(axis=1))

    def _crash_share(self) -> float:
        """The anchor moves less than the components, though less so in a crash."""
        inference, calibration = self.inference, self.inference.calibration
        if not inference.settings.anchor:
            return 1.0
        percent = calibration.weights * calibration.scale
        ratio = inference.unit / max(percent @ inference.parameters.lasting, 0.1 * percent.sum())
        logged = any(component.logged for component in inference.settings.monthly)
        return float(np.sqrt(ratio) if logged else ratio)

    def _benchmark(self, foreseen: Floats, reports: Reports) -> Benchmark:
        inference, sample = self.inference, self.inference.sample
        variance = inference.calibration.scale[-1] ** 2 * inference.parameters.error_variances[-1]
        doubt = (_CRASH_DOUBT * self._crash.sum(axis=1)) ** 2
        gaps = reports.gaps.between(sample.start // 3, sample.stop // 3)
        variances = variance * sample.noise[:, -1]
        return Benchmark(sample.start, sample.changes[:, -1], foreseen, variances, doubt, gaps)

    def _remainders(self) -> Floats:
        """By member: what the factors leave of the anchor, or else of the components' average."""
        inference, sample = self.inference, self.inference.sample
        found = np.zeros(sample.values.shape)
        if self.benchmark:
            found[:, -1] = self.benchmark.adjustments
            return found
        p, factors = inference.parameters, inference.factors.means[:, [LASTING, PASSING]]
        own = np.nan_to_num(sample.values - factors @ [p.lasting, p.passing])
        left = inference.calibration.scale * (
            self._weights * own + inference.calibration.weights * sample.released
        )
        reported = np.flatnonzero(self._weights.any(axis=1)).max(initial=0) + 1
        variances = 1 + (self._weights * sample.excess**2).sum(axis=1)
        found[:reported] = _smoothed(left[:reported], variances[:reported])
        return found


def _smoothed(changes: Floats, variances: Floats) -> Floats:
    """Those of a random walk that is seen with noise. Every lasting change is kept in full.

    The walk's steps have the `variances`, so what remains of a crash stays in its own month.
    """
    bands = np.outer([-_SMOOTHNESS, 2 * _SMOOTHNESS, -_SMOOTHNESS], np.ones(len(changes)))
    bands[1] += variances
    return np.asarray(variances[:, None] * solve_banded((1, 1), bands, changes))
