"""The cointegrated VAR of Cubadda's equation 1, its forecasts and its Beveridge-Nelson cycle."""

import warnings
from dataclasses import dataclass

import numpy as np

from conjuncture.core.documents import Array
from conjuncture.core.series import Floats
from conjuncture.models.kinds.reduced_rank.results import TraceTest
from conjuncture.models.tools.arrays import lagged, regress

MOST_PERSISTENT = 0.98
"""A half-life of three years. The cycle sums all expected changes, so it grows without limit as
a root nears one."""
_FIVE_PERCENT = 1


@dataclass(frozen=True)
class Cointegration:
    """Johansen's trace tests with an unrestricted constant; entry r tests a rank of at most r."""

    tests: list[TraceTest]
    """With critical values at 5%."""
    vectors: Floats
    """Beta, the strongest relation first."""

    @property
    def rank(self) -> int:
        """The first that is not rejected. One common trend always remains."""
        accepted = [test["small_sample_trace"] < test["critical_value"] for test in self.tests[:-1]]
        return [*accepted, True].index(True)


def johansen(changes: Floats, order: int) -> Cointegration:
    """`order` is p, the order of the VAR in levels."""
    # Imported here because a monthly run tests nothing and need not wait for it.
    from statsmodels.tsa.vector_ar.vecm import coint_johansen

    if changes.shape[1] == 1:
        return Cointegration([], np.empty((1, 0)))
    levels = np.vstack([np.zeros(changes.shape[1]), np.cumsum(changes, axis=0)])
    # From NumPy 2.5, `eig` gives statsmodels complex numbers even where all of them are real.
    with warnings.catch_warnings(action="ignore", category=np.exceptions.ComplexWarning):
        result = coint_johansen(levels, 0, order - 1)
    count = len(levels) - order
    correction = (count - order * changes.shape[1]) / count
    rows = zip(np.real(result.lr1).tolist(), result.cvt[:, _FIVE_PERCENT].tolist(), strict=True)
    tests = [
        TraceTest(rank=r, trace=trace, small_sample_trace=trace * correction, critical_value=bound)
        for r, (trace, bound) in enumerate(rows)
    ]
    return Cointegration(tests, np.real(result.evec))


def states(changes: Floats, relations: Floats, order: int) -> Floats:
    """What each month hands to the next: (beta' y_t, dy_t, ..., dy_t-p+2), NaN until complete."""
    lags = lagged(changes, order - 1).reshape(len(changes), -1)
    return np.hstack([np.cumsum(changes, axis=0) @ relations, lags])


@dataclass(frozen=True)
class Regression:
    """Both sides of equation 1, centred, with a row for each month."""

    current: Floats
    past: Floats
    """The `states` of the month before."""
    relations: Floats

    @classmethod
    def of(cls, changes: Floats, relations: Floats, order: int) -> "Regression":
        current, past = changes[order - 1 :], states(changes, relations, order)[order - 2 : -1]
        return cls(current - current.mean(axis=0), past - past.mean(axis=0), relations)

    @property
    def width(self) -> int:
        return int(self.current.shape[1])

    @property
    def rank(self) -> int:
        return int(self.relations.shape[1])

    def lagged(self, lags: int) -> Floats:
        """The changes of the `lags` months before."""
        return self.past[:, self.rank : self.rank + lags * self.width]

    def rows(self, chosen: slice) -> "Regression":
        current, past = self.current[chosen], self.past[chosen]
        return Regression(current - current.mean(axis=0), past - past.mean(axis=0), self.relations)


@dataclass(frozen=True)
class Vecm:
    """Equation 1 about its means: next month's changes are `state @ coefficients` plus noise."""

    relations: Array
    coefficients: Array
    covariance: Array

    @classmethod
    def of(cls, regression: Regression, coefficients: Floats | None = None) -> "Vecm":
        """With the given coefficients, or else those of least squares."""
        if coefficients is None:
            coefficients = regress(regression.current, regression.past)
        errors = regression.current - regression.past @ coefficients
        return cls(regression.relations, coefficients, errors.T @ errors / len(errors))

    @property
    def order(self) -> int:
        width, rank = self.relations.shape
        return int((len(self.coefficients) - rank) // width + 1)

    def transition(self) -> Floats:
        """The expected next state is `state @ transition`."""
        width, rank = self.relations.shape
        size = len(self.coefficients)
        step = np.zeros((size, size))
        step[:, :rank] = np.eye(size, rank) + self.coefficients @ self.relations
        step[:, rank : rank + width] = self.coefficients
        step[rank : size - width, rank + width :] = np.eye(size - rank - width)
        return step

    @property
    def persistence(self) -> float:
        """The largest root other than those of the common trends. From 1 up the VAR explodes."""
        return float(np.abs(np.linalg.eigvals(self.transition())).max())

    def ahead(self, horizon: int) -> Floats:
        """From a state to the expected changes `horizon` months later."""
        power: Floats = np.linalg.matrix_power(self.transition(), horizon - 1)
        return power @ self.coefficients

    def cycle(self) -> Floats:
        """From a state to xi of equation 3: minus all the expected changes above the mean."""
        step = self.transition()
        return -np.asarray(np.linalg.solve(np.eye(len(step)) - step, self.coefficients), float)
