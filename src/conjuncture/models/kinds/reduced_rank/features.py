"""Polynomial serial correlation common features (Cubadda and Hecq 2001).

A feature is a combination of this month's changes and those of the last m months that the past
cannot predict. Its vector stacks delta_0, ..., delta_m with the signs of Cubadda (2004):
delta_0' dy_t - delta_1' dy_t-1 - ... is noise. An index pair is a feature of order one whose
delta_0 holds only coincident series, so one program serves both papers.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import null_space

from conjuncture.core.series import Floats
from conjuncture.models.kinds.reduced_rank.canonical import Canonical, canonical, ratio_test
from conjuncture.models.kinds.reduced_rank.results import RatioTest
from conjuncture.models.kinds.reduced_rank.vecm import Regression


@dataclass(frozen=True)
class Program:
    """The search for features of one order, among vectors that obey some linear restrictions."""

    regression: Regression
    order: int
    restrictions: Floats
    """Rows whose product with every vector is zero."""

    @classmethod
    def of(cls, regression: Regression, order: int) -> "Program":
        return cls(regression, order, np.empty((0, regression.width * (order + 1))))

    def restricted(self, rows: Floats) -> "Program":
        return replace(self, restrictions=np.vstack([self.restrictions, rows]))

    def excluding(self, positions: list[int]) -> "Program":
        """With these entries of every vector held at zero."""
        return self.restricted(np.eye(self.restrictions.shape[1])[positions])

    @cached_property
    def basis(self) -> Floats:
        """H of equation 8: its columns span the vectors that are allowed."""
        size = self.restrictions.shape[1]
        basis = null_space(np.vstack([self.restrictions, np.zeros(size)]))
        return np.where(np.abs(basis) < 1e-12, 0.0, basis)

    @cached_property
    def left(self) -> Floats:
        return np.hstack([self.regression.current, -self.regression.lagged(self.order)])

    @cached_property
    def solution(self) -> Canonical:
        found = canonical(self.left @ self.basis, self.regression.past)
        return Canonical(found.squared, self.basis @ found.vectors)

    @property
    def free(self) -> int:
        """The free weights in a vector, g."""
        return int(self.basis.shape[1])

    @property
    def correction(self) -> float:
        """The small-sample factor, which is (T - n(p - 2) - r) / T at order one."""
        months, instruments = self.regression.past.shape
        return float(1 - (instruments - self.order * self.regression.width) / months)

    def degrees_of_freedom(self, count: int) -> int:
        """Of the test for `count` features. The past has n(p - 1) + r columns."""
        return count * (int(self.regression.past.shape[1]) + count - self.free)

    @property
    def most(self) -> int:
        """How many features there can be: delta_0 has full rank and is orthogonal to alpha."""
        current = self.basis[: self.regression.width]
        free = int(np.linalg.matrix_rank(current)) if current.size else 0
        return min(free, self.regression.width - self.regression.rank)

    def vectors(self, count: int) -> Floats:
        return self.solution.vectors[:, :count]

    def statistic(self, count: int) -> float:
        return float(-len(self.left) * np.log1p(-self.solution.squared[:count]).sum())

    def test(self, count: int) -> RatioTest:
        """At least `count` features: Cubadda and Hecq's equation 12, Cubadda's LR1 and LR3."""
        return ratio_test(self.statistic(count), self.degrees_of_freedom(count), self.correction)

    def count(self, significance: float) -> int:
        """The most features that no small-sample test rejects."""
        rejected = (
            self.test(s + 1)["small_sample_p_value"] < significance for s in range(self.most)
        )
        return [*rejected, True].index(True)

    def test_against(self, wider: "Program", count: int) -> RatioTest:
        """LR2: the restrictions that this adds to `wider`, given `count` features."""
        freedom = count * (wider.free - self.free)
        excess = self.statistic(count) - wider.statistic(count)
        return ratio_test(excess, freedom, self.correction)

    def standard_errors(self, vectors: Floats, normalisation: Floats) -> Floats:
        """Of `vectors`, when their products with the columns of `normalisation` are held fixed.

        They are the asymptotic errors of full-information maximum likelihood on Cubadda and
        Hecq's equation 13, whose information is the predictable part of the other combinations.
        """
        count = vectors.shape[1]
        others = self.solution.vectors[:, count:] * np.sqrt(self.solution.squared[count:])
        moves = self.basis @ null_space(normalisation.T @ self.basis)
        root = others.T @ self.left.T @ self.left @ moves
        spread = np.sum((moves @ np.linalg.pinv(root)) ** 2, axis=1)
        variances: Floats = np.outer(spread, np.mean((self.left @ vectors) ** 2, axis=0))
        return np.sqrt(variances)
