"""Maximum likelihood for the coincident and the joint model, with non-negative loadings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.nieto_melo.system import GROWTH, Coefficients, Layout
from conjuncture.models.tools import statespace
from conjuncture.models.tools.fitting.optimiser import Optimum, maximise

LEAST_VARIANCE = 1e-3
"""Keeps the likelihood bounded when one component could be the index itself."""
_STEP = 0.1
_AT_ONE_GO = (600,)
IN_LEGS = (100,) * 12
"""For a long climb, on which the surface changes shape: each leg takes its coordinates afresh."""


@dataclass(frozen=True)
class Problem:
    """A sample, and which coefficients are estimated on it.

    A point lists the loadings, the logs of the error variances, the free entries of `dynamics`,
    and the lower Cholesky factor of the leading covariance with its diagonal in logs.
    """

    layout: Layout
    """Its shape holds the starting values."""
    observations: Floats
    precisions: Floats
    """For each entry of `dynamics`, that of a normal prior around zero. Infinity leaves the entry
    out of the model, and zero leaves it to the data."""
    holds_components: bool = False
    """Whether the error variances, and the loadings up to one common scale, stay as they start."""
    unloaded: tuple[int, ...] = ()
    """The components whose loading starts at zero and stays there."""

    @cached_property
    def free(self) -> np.ndarray:
        return np.isfinite(self.precisions)

    @cached_property
    def blocks(self) -> list[slice]:
        """The four parts of a point."""
        count = len(self.layout.errors)
        sizes = [count, count, int(self.free.sum()), len(self._triangle[0])]
        return [slice(sum(sizes[:i]), sum(sizes[: i + 1])) for i in range(len(sizes))]

    @cached_property
    def directions(self) -> Floats:
        """A column for each way in which a point may move."""
        each = np.eye(self.blocks[-1].stop)
        if not self.holds_components:
            return np.delete(each, self.unloaded, axis=1) if self.unloaded else each
        common_scale = each[:, self.blocks[0]] @ self.layout.shape.loadings
        return np.column_stack([common_scale, each[:, self.blocks[2].start :]])

    def point(self, coefficients: Coefficients) -> Floats:
        root = np.linalg.cholesky(coefficients.leading_covariance)
        np.fill_diagonal(root, np.log(root.diagonal()))
        above_floor = np.maximum(coefficients.error_variances - LEAST_VARIANCE, 1e-9)
        parts = (np.log(above_floor), coefficients.dynamics[self.free], root[self._triangle])
        return np.concatenate([coefficients.loadings, *parts])

    def coefficients(self, point: Floats) -> Coefficients:
        dynamics, root = np.zeros(self.free.shape), self._root(point)
        dynamics[self.free] = point[self.blocks[2]]
        return replace(
            self.layout.shape,
            loadings=point[self.blocks[0]],
            error_variances=LEAST_VARIANCE + np.exp(point[self.blocks[1]]),
            dynamics=dynamics,
            leading_covariance=root @ root.T,
        )

    def objective(self, point: Floats) -> tuple[float, Floats]:
        """The log-likelihood plus the log of the prior, and its gradient."""
        system = self.layout.system(self.coefficients(point))
        log_likelihood, by_system = statespace.score(
            system, self.observations, columns=range(GROWTH + 1), rows=self.layout.equations
        )
        by, root = self.layout.pull_back(by_system), self._root(point)
        by_root = 2 * by.leading_covariance @ root
        np.fill_diagonal(by_root, by_root.diagonal() * root.diagonal())
        terms = point[self.blocks[2]]
        pull = self.precisions[self.free] * terms
        by_logs = by.error_variances * np.exp(point[self.blocks[1]])
        gradient = [by.loadings, by_logs, by.dynamics[self.free] - pull, by_root[self._triangle]]
        return log_likelihood - float(pull @ terms) / 2, np.concatenate(gradient)

    def information(self, point: Floats) -> Floats:
        """The curvature that the objective would have if the smoothed state were observed."""
        coefficients, months = self.coefficients(point), len(self.observations)
        system = self.layout.system(coefficients)
        filtered = statespace.kalman_filter(system, self.observations)
        states = statespace.smoothed_means(system, filtered)
        index = states[:, : GROWTH + 1].sum(axis=1)
        drivers = [
            np.convolve(index - index.mean(), np.concatenate([[1.0], -terms]), "valid")
            for terms in coefficients.error_autoregressions
        ]
        regressors = np.column_stack([np.ones(months), states[:, self.layout.regressors]])
        equations = np.ix_(self.layout.equations, self.layout.equations)
        weights = np.asarray(np.linalg.inv(system.shock_covariance[equations]), dtype=float)
        rows, columns = np.nonzero(self.free)
        moments = (regressors.T @ regressors)[np.ix_(columns, columns)]
        blocks = (
            np.diag([driver @ driver for driver in drivers] / coefficients.error_variances),
            months / 2 * np.eye(len(drivers)),
            weights[np.ix_(rows, rows)] * moments + np.diag(self.precisions[self.free]),
            months * self._root_information(point, weights[1:, 1:]),
        )
        whole = 1e-6 * months * np.eye(len(point))
        for place, block in zip(self.blocks, blocks, strict=True):
            whole[place, place] += block
        return whole

    @cached_property
    def _triangle(self) -> tuple[np.ndarray, np.ndarray]:
        return np.tril_indices(len(self.precisions) - 1)

    def _root(self, point: Floats) -> Floats:
        root = np.zeros((len(self.precisions) - 1,) * 2)
        root[self._triangle] = point[self.blocks[3]]
        np.fill_diagonal(root, np.exp(root.diagonal()))
        return root

    def _root_information(self, point: Floats, precision: Floats) -> Floats:
        rows, columns = self._triangle
        on_diagonal = rows == columns
        stretch = np.where(on_diagonal, self._root(point)[rows, columns], 1.0)
        within_column = precision[np.ix_(rows, rows)] * (columns[:, None] == columns)
        return np.asarray(within_column * np.outer(stretch, stretch) + np.diag(on_diagonal))


@dataclass(frozen=True)
class LikelihoodFit:
    problem: Problem
    optimum: Optimum

    @cached_property
    def coefficients(self) -> Coefficients:
        return self.problem.coefficients(self.optimum.point)

    @cached_property
    def system(self) -> statespace.System:
        return self.problem.layout.system(self.coefficients)

    @cached_property
    def filtered(self) -> statespace.Filtered:
        return statespace.kalman_filter(self.system, self.problem.observations)

    @property
    def parameter_count(self) -> int:
        """Those that were estimated in an earlier step count too."""
        return len(self.optimum.point) + sum(map(len, self.coefficients.error_autoregressions))


def fit(problem: Problem, legs: Sequence[int] = _AT_ONE_GO) -> LikelihoodFit:
    """A loading that comes out negative is set to zero, and the rest are fitted again."""
    point, directions = problem.point(problem.layout.shape), problem.directions
    while True:
        optimum = _climb(problem, point, directions, legs)
        point = optimum.point.copy()
        lowest = int(point[problem.blocks[0]].argmin())
        if point[lowest] >= 0:
            return LikelihoodFit(problem, optimum)
        point[lowest], directions = 0.0, directions[:, directions[lowest] == 0]


def _climb(problem: Problem, start: Floats, directions: Floats, legs: Sequence[int]) -> Optimum:
    """`legs` are numbers of iterations. The first that stops short of its number is the last."""
    taken = 0
    for iterations in legs:
        optimum = _leg(problem, start, directions, iterations)
        start, taken = optimum.point, taken + optimum.iterations
        if optimum.iterations < iterations:
            break
    return replace(optimum, iterations=taken)


def _leg(problem: Problem, start: Floats, directions: Floats, iterations: int) -> Optimum:
    """In coordinates in which the surface is nearly round.

    Lags of smoothed series are almost collinear, which in the plain coordinates makes a long and
    narrow ridge.
    """
    months = len(problem.observations)
    curvature = directions.T @ problem.information(start) @ directions / months
    axes = _STEP * directions @ np.linalg.inv(np.linalg.cholesky(curvature)).T

    def objective(shift: Floats) -> tuple[float, Floats]:
        value, gradient = problem.objective(start + axes @ shift)
        return value, gradient @ axes

    found = maximise(objective, np.zeros(axes.shape[1]), months, iterations)
    return replace(found, point=start + axes @ found.point)
