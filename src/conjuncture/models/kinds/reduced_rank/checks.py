"""Two further tests of Cubadda (2004): a self-generating leading index, and stable parameters."""

from dataclasses import dataclass, replace

import numpy as np

from conjuncture.models.kinds.reduced_rank import pair as pairs
from conjuncture.models.kinds.reduced_rank.canonical import ratio_test
from conjuncture.models.kinds.reduced_rank.features import Program
from conjuncture.models.kinds.reduced_rank.results import RatioTest
from conjuncture.models.kinds.reduced_rank.vecm import Vecm

HELD_OUT = 36
"""The months that the stability test forecasts, as in section 4.5."""


@dataclass(frozen=True)
class SelfGenerating:
    rho: float
    exists: RatioTest
    """That there is such a pair."""
    given_a_pair: RatioTest
    """That the pair is of this kind, given that there is exactly one."""


def self_generating(program: Program) -> SelfGenerating:
    """Equation 24: delta_1 = rho omega_0, with rho from a grid that is refined once."""
    identity = np.eye(program.regression.width)

    def statistic(rho: float) -> float:
        return program.restricted(np.hstack([rho * identity, -identity])).statistic(1)

    rough = min(np.linspace(-0.95, 0.95, 39).tolist(), key=statistic)
    rho = min((rough + np.linspace(-0.045, 0.045, 19)).tolist(), key=statistic)
    least, tied = statistic(rho), len(identity) - 1
    return SelfGenerating(
        rho,
        ratio_test(least, program.degrees_of_freedom(1) + tied, program.correction),
        ratio_test(least - program.statistic(1), tied, program.correction),
    )


def chow(program: Program, count: int) -> RatioTest | None:
    """Chow's forecast test: whether a fit without the last months forecasts them as it should.

    The fit imposes `count` pairs. None if the months before are too few.
    """
    whole = program.regression
    months, width = len(whole.past) - HELD_OUT, whole.past.shape[1] + 1
    if months < 2 * (width + whole.width):
        return None
    early = whole.rows(slice(months))
    features = replace(program, regression=early).vectors(count)
    vecm = pairs.factor_form(early, features) if count else Vecm.of(early)
    errors = whole.current - whole.past @ vecm.coefficients
    late = errors[months:] - errors[:months].mean(axis=0)
    statistic = np.sum(late.T * np.linalg.solve(vecm.covariance, late.T))
    # The error in the coefficients shrinks the fit's residuals, and swells the forecasts' errors.
    correction = (months - width - whole.width - 1) / (months + width)
    return ratio_test(float(statistic), late.size, correction)
