"""From common features to one coincident and leading index (Cubadda 2004, sections 2.2 to 3)."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh, null_space

from conjuncture.core.series import Floats
from conjuncture.models.kinds.reduced_rank.canonical import canonical, ratio_test
from conjuncture.models.kinds.reduced_rank.features import Program
from conjuncture.models.kinds.reduced_rank.results import RatioTest
from conjuncture.models.kinds.reduced_rank.vecm import Regression, Vecm
from conjuncture.models.tools.arrays import regress, residuals

_MAX_SWITCHES = 500
_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Pair:
    """Weights on scaled changes. The coincident ones sum to one in absolute value."""

    coincident: Floats
    """Omega_0, with zeros for the leading series."""
    leading: Floats
    """Delta_1."""

    @classmethod
    def of(cls, vector: Floats) -> "Pair":
        """Signed so that the index rises with its components."""
        coincident, leading = np.split(vector, 2)
        size = np.copysign(np.abs(coincident).sum(), coincident.sum())
        return cls(coincident / size + 0.0, leading / size + 0.0)

    @property
    def vector(self) -> Floats:
        return np.concatenate([self.coincident, self.leading])


def pair_program(regression: Regression, coincident: int) -> Program:
    """Equation 6, where the first `coincident` series are the reference series."""
    return Program.of(regression, 1).excluding(list(range(coincident, regression.width)))


def by_predictability(program: Program, count: int) -> Floats:
    """A basis of the `count` pairs whose first column is the optimal pair (equations 13, 14)."""
    vectors = program.vectors(count)
    errors = program.left @ vectors
    growth = program.regression.current @ vectors[: program.regression.width]
    return np.asarray(vectors @ eigh(errors.T @ errors, growth.T @ growth)[1])


def optimal_pair(program: Program, count: int) -> Pair:
    return Pair.of(by_predictability(program, count)[:, 0])


def standard_errors(program: Program, count: int, pair: Pair) -> Floats:
    """Of `pair.vector`. With several pairs, the choice among them is taken as given."""
    current, width = program.regression.current, program.regression.width
    others = by_predictability(program, count)[:, 1:]
    held = np.column_stack([np.sign(pair.coincident), current.T @ current @ others[:width]])
    normalisation = np.vstack([held, np.zeros_like(held)])
    return program.standard_errors(np.column_stack([pair.vector, others]), normalisation)[:, 0]


def restrict_optimal(wider: Program, narrow: Program, count: int) -> tuple[Pair, RatioTest]:
    """One pair that obeys `narrow` while the others are free, and LR4 (equations 15 to 17).

    The free pairs can absorb `count - 1` of the restrictions, so the test has that many fewer
    degrees of freedom than the paper gives it.
    """
    others = by_predictability(wider, count)[:, 1:]
    best = np.inf
    for _ in range(_MAX_SWITCHES):
        chosen = _least_predictable(wider, narrow.basis, others, 1)
        others = _least_predictable(wider, wider.basis, chosen, count - 1)
        joint = canonical(wider.left @ np.hstack([chosen, others]), wider.regression.past)
        previous, best = best, -len(wider.left) * float(np.log1p(-joint.squared).sum())
        if previous - best < _TOLERANCE:
            break
    freedom = wider.free - narrow.free - (count - 1)
    test = ratio_test(best - wider.statistic(count), freedom, wider.correction)
    return Pair.of(chosen[:, 0]), test


def _least_predictable(program: Program, basis: Floats, given: Floats, count: int) -> Floats:
    """The best `count` vectors in the span of `basis`, with the features `given` held fixed."""
    # Directions that `given` already spans would leave a column of zeros.
    outside = residuals(basis, given)
    basis = basis @ null_space(null_space(outside, rcond=1e-9).T)
    fixed = program.left @ given
    found = canonical(
        residuals(program.left @ basis, fixed), residuals(program.regression.past, fixed)
    )
    return basis @ found.vectors[:, :count]


def factor_form(regression: Regression, pairs: Floats) -> Vecm:
    """Equation 21: the VECM in which the columns of `pairs` are unpredictable.

    Given the pairs, their own equations are known. The likelihood is then highest when the
    other equations are fitted with the pairs' errors as extra regressors.
    """
    width, rank = regression.width, regression.rank
    current, lagged = pairs[:width], pairs[width:]
    rest = null_space(current.T)
    known = np.zeros((regression.past.shape[1], pairs.shape[1]))
    known[rank : rank + width] = lagged
    errors = regression.current @ current - regression.past @ known
    fitted = regress(regression.current @ rest, np.hstack([regression.past, errors]))
    rotated = np.hstack([known, fitted[: len(known)]])
    return Vecm.of(regression, rotated @ np.linalg.inv(np.hstack([current, rest])))


def single_equation(regression: Regression, pair: Pair, horizon: int) -> Floats:
    """Equation 22: from a state to the coincident index's change `horizon` months later.

    The leading index of the month before the target is projected on the state, which holds the
    instruments, and gamma is the two-stage least-squares slope.
    """
    rows = len(regression.past) - horizon + 1
    instruments = regression.past[:rows]
    projection = regress(regression.lagged(1)[-rows:] @ pair.leading, instruments)
    expected = (instruments @ projection)[:, None]
    gamma = regress(regression.current[-rows:] @ pair.coincident, expected)
    return projection * float(gamma[0])


def unrestricted(regression: Regression, pair: Pair, horizon: int) -> Floats:
    """Equation 26, the rival that ignores the pair: a column for each month up to `horizon`."""
    growth, past = regression.current @ pair.coincident, regression.past
    return np.column_stack([regress(growth[h:], past[: len(past) - h]) for h in range(horizon)])
