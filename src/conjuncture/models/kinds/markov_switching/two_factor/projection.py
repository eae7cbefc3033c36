"""The anchor's growth in the quarters and years that it has not reported, with their bands.

Past the data's edge, a month grows by the trend plus the mean of the regimes to which the Markov
chain leads. A regime lasts, so the months' errors are correlated, and the bands allow for that.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from conjuncture.core import periods
from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.columns import BAND, percent
from conjuncture.models.kinds.markov_switching.results import ImpliedQuarter
from conjuncture.models.kinds.markov_switching.two_factor.anchor import Benchmark
from conjuncture.models.kinds.markov_switching.two_factor.growth import Growth
from conjuncture.models.kinds.markov_switching.two_factor.quarter_means import quarter_growth
from conjuncture.models.kinds.markov_switching.two_factor.quarterly import WEIGHTS, Reports
from conjuncture.models.tools.analysis.years import YEAR_WEIGHTS, year_growth

TREND_DOUBT = 0.25
"""The standard deviation of the trend's error in a quarter, as a share of the anchor's."""
_OVERLAP = WEIGHTS[:2] @ WEIGHTS[3:] / (WEIGHTS @ WEIGHTS)
"""The correlation of two neighbouring quarters' own errors, which have two months in common."""
_QUARTERS_BACK = 12
_MOST_QUARTERS_LATE = 2
"""The calendar may be this far past the index's last quarter, and next year is still covered."""


@dataclass(frozen=True)
class Projection:
    """By quarter, in log percent. A reported quarter has the reported figure and no variance."""

    first: int
    growth: Floats
    covariance: Floats

    @classmethod
    def of(cls, growth: Growth, benchmark: Benchmark, reports: Reports) -> Self:
        inputs = growth.inference.sample.inputs
        present = (inputs.stop - 1) // 3
        back = min(_QUARTERS_BACK, len(benchmark.ends) - 2)
        first, stop = present + 1 - back, 4 * ((present + _MOST_QUARTERS_LATE) // 4 + 2)
        months, monthly_covariance = _months(growth, 3 * back + 3, 3 * (stop - present - 1))
        ends = np.arange(5, len(months), 3)
        weights = np.zeros((len(ends), len(months)))
        weights[np.arange(len(ends))[:, None], ends[:, None] + np.arange(-4, 1)] = WEIGHTS
        covariance = weights @ monthly_covariance @ weights.T + _own(benchmark, back, len(ends))
        reported = reports.exact(first, stop)
        unknown = np.isnan(reported)
        implied = np.where(unknown, quarter_growth(months, ends), reported)
        return cls(first, implied, covariance * np.outer(unknown, unknown))

    def quarters(self) -> Floats:
        """`[3, quarter]`: growth and the two ends of its band, in percent."""
        reach = BAND * np.sqrt(np.diag(self.covariance))
        return percent(self.growth + np.outer([0, -1, 1], reach))

    def years(self) -> list[ImpliedQuarter]:
        """Those with a quarter that is not reported. A year's growth rests on seven quarters'."""
        found, span = [], len(YEAR_WEIGHTS)
        for at, quarters in enumerate(sliding_window_view(self.growth, span)):
            variance = YEAR_WEIGHTS @ self.covariance[at : at + span, at : at + span] @ YEAR_WEIGHTS
            if (self.first + at) % 4 == 1 and variance > 0:
                centre = 100 * np.log1p(year_growth(percent(quarters)) / 100)
                figures = percent(centre + BAND * np.sqrt(variance) * np.array([0, -1, 1]))
                found.append(_implied(f"{(self.first + at) // 4 + 1:04d}", figures))
        return found


def listed(first: int, quarters: Floats) -> list[ImpliedQuarter]:
    """`quarters` are as `Projection.quarters` gives them."""
    return [_implied(periods.label(q, "quarterly"), one) for q, one in enumerate(quarters.T, first)]


def _implied(period: str, figures: Floats) -> ImpliedQuarter:
    growth, lower, upper = figures.tolist()
    return ImpliedQuarter(period=period, growth=growth, lower=lower, upper=upper)


def _months(growth: Growth, back: int, ahead: int) -> tuple[Floats, Floats]:
    """Growth in the last `back` months and the next `ahead`, and its common part's covariance."""
    inference, sample = growth.inference, growth.inference.sample
    transition, passing = inference.parameters.transition, inference.parameters.passing_variance
    rows = slice(sample.rows.stop - back, sample.rows.stop)
    regimes = list(inference.regimes[rows])
    for _ in range(ahead):
        regimes.append(regimes[-1] @ transition)
    chances, means = np.array(regimes), np.pad(inference.means[rows], ((0, ahead), (0, 0)), "edge")
    lasting = np.einsum("tj,tj->t", chances, means)
    # The data of a month tell much of its growth, whatever its regime.
    dilution = np.pad(inference.dilution[rows], (0, ahead), constant_values=1.0)
    deviations = growth.unit * (means - lasting[:, None]) / dilution[:, None]
    covariance = _chain_covariance(chances, deviations, transition)
    noise = sample.inputs.noise[-1, sample.shape.monthly].mean()
    variances = np.diag(covariance)[back:] + growth.unit**2 * noise * passing
    np.fill_diagonal(covariance, np.concatenate([growth.common_variance[-back:], variances]))
    covariance += (TREND_DOUBT * sample.calibration.scale[-1] / 3) ** 2
    expected = growth.trend[-1] + growth.unit * lasting[back:]
    doubt = np.pad(growth.distortion_doubt[-back:], (0, ahead))
    counted = np.diag(doubt**2)
    if growth.distortion_is_open:
        doubt[back] = -doubt.sum()
        expected[0] -= growth.distortion.sum()  # It is taken to end at once.
    # A deeper fall has a larger return, so the doubt of its size does not last.
    covariance += np.outer(doubt, doubt) - counted
    return np.concatenate([growth.total[-back:], expected]), covariance


def _chain_covariance(chances: Floats, deviations: Floats, transition: Floats) -> Floats:
    """Of a value that is `deviations[t, j]` from its mean if month t is in regime j."""
    count = len(chances)
    upper, carried = np.zeros((count, count)), chances * deviations
    for lag in range(count):
        months = np.arange(count - lag)
        upper[months, months + lag] = np.einsum(
            "tj,tj->t", carried[: count - lag], deviations[lag:]
        )
        carried = carried @ transition
    return upper + np.triu(upper, 1).T


def _own(benchmark: Benchmark, back: int, count: int) -> Floats:
    """The covariance of what the factors do not explain of the quarters."""
    usual = benchmark.own_variances.min()
    variances = np.pad(benchmark.own_variances[-back:], (0, count - back), constant_values=usual)
    neighbours = np.eye(count, k=1) + np.eye(count, k=-1)
    return np.asarray(np.diag(variances) + _OVERLAP * usual * neighbours)
