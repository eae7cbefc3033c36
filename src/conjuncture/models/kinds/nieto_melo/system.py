"""Equations 1 to 7 in state-space form. With no leading series it is the coincident model.

The state is C(t-1); the growth dC(t) and its lags; the leading series Y(t) and their lags; each
component's constant; and each component's error u(t) and its lags. The components are observed in
levels with a diffuse constant. That has the likelihood of Appendix A's differences, and unlike
them it loses nothing at a gap.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.tools.statespace import System, is_stable
from conjuncture.models.tools.statespace.stationary import lyapunov

GROWTH = 1
"""The position of dC(t) in the state."""
_DIFFUSE = 1e5
_INITIAL_GROWTH_VARIANCE = 2.0


@dataclass(frozen=True)
class Coefficients:
    """The parameters, for standardised series. The index's shock has a variance of 1."""

    loadings: Floats
    """gamma."""
    error_variances: Floats
    """sigma squared."""
    error_autoregressions: tuple[Floats, ...]
    """d, for each component."""
    dynamics: Floats
    """Equations 2 and 3, with a row for dC and one for each leading series. The columns are the
    constant, `index_lags` lags of dC, and then all the leading series at lag 1, 2 and so on."""
    index_lags: int
    """At least 1."""
    leading_covariance: Floats
    """Sigma of v_y."""


@dataclass(frozen=True)
class Layout:
    """Where things stand in the state, and all of the system that a fit does not move."""

    shape: Coefficients
    """Only its sizes and its error autoregressions are read."""

    @cached_property
    def equations(self) -> list[int]:
        """The states that `dynamics` explains."""
        first = GROWTH + self.shape.index_lags
        return [GROWTH, *range(first, first + len(self.shape.leading_covariance))]

    @cached_property
    def regressors(self) -> slice:
        """The states that explain them."""
        return slice(GROWTH, self.shape.dynamics.shape[1])

    @cached_property
    def constants(self) -> slice:
        return slice(self.regressors.stop, self.regressors.stop + len(self.shape.loadings))

    @cached_property
    def errors(self) -> list[slice]:
        sizes = [max(len(terms), 1) for terms in self.shape.error_autoregressions]
        ends = (self.constants.stop + np.cumsum(sizes)).tolist()
        return [slice(end - size, end) for end, size in zip(ends, sizes, strict=True)]

    def system(self, coefficients: Coefficients) -> System:
        system = System(*(matrix.copy() for matrix in self._fixed))
        leading = self.equations[1:]
        system.design[: len(self.errors), : GROWTH + 1] = coefficients.loadings[:, None]
        system.intercept[self.equations] = coefficients.dynamics[:, 0]
        system.transition[self.equations, self.regressors] = coefficients.dynamics[:, 1:]
        system.shock_covariance[np.ix_(leading, leading)] = coefficients.leading_covariance
        for error, variance in zip(self.errors, coefficients.error_variances, strict=True):
            system.shock_covariance[error.start, error.start] = variance
            system.initial_covariance[error, error] *= variance
        return system

    def pull_back(self, gradient: System) -> Coefficients:
        """The derivatives by the coefficients, from those by the system's matrices."""
        leading = self.equations[1:]
        by_initial = gradient.initial_covariance * self._fixed.initial_covariance
        by_shocks = gradient.shock_covariance
        by_lags = gradient.transition[self.equations, self.regressors]
        return replace(
            self.shape,
            loadings=gradient.design[: len(self.errors), : GROWTH + 1].sum(axis=1),
            error_variances=np.array(
                [by_shocks[e.start, e.start] + by_initial[e, e].sum() for e in self.errors]
            ),
            dynamics=np.column_stack([gradient.intercept[self.equations], by_lags]),
            leading_covariance=by_shocks[np.ix_(leading, leading)],
        )

    @cached_property
    def _fixed(self) -> System:
        """With error variances of 1 in the initial covariance, and zero for the parameters."""
        size, count = self.errors[-1].stop, len(self.errors)
        leading, constants = self.equations[1:], self.constants
        split = GROWTH + self.shape.index_lags
        design = np.zeros((count + len(leading), size))
        transition, shocks, initial = np.zeros((3, size, size))
        transition[0, : GROWTH + 1] = shocks[GROWTH, GROWTH] = 1.0
        for block, step, variance in (
            (slice(GROWTH, split), 1, _INITIAL_GROWTH_VARIANCE),
            (slice(split, constants.start), len(leading), 1.0),
            (constants, 0, _DIFFUSE),
        ):
            transition[block, block] = np.eye(block.stop - block.start, k=-step)
            initial[block, block] = variance * np.eye(block.stop - block.start)
        for row, error in enumerate(self.errors):
            design[row, [constants.start + row, error.start]] = 1.0
            transition[error, error] = own = companion(self.shape.error_autoregressions[row])
            initial[error, error] = lyapunov(own, np.diag(np.eye(len(own))[0]))
        design[range(count, len(design)), leading] = 1.0
        zero = np.zeros(size)
        return System(design, np.zeros(len(design)), transition, zero, shocks, zero, initial)


def state_space(coefficients: Coefficients) -> System:
    return Layout(coefficients).system(coefficients)


def is_stationary(coefficients: Coefficients) -> bool:
    """Whether equations 2 and 3 are."""
    layout = Layout(coefficients)
    return is_stable(layout.system(coefficients).transition[layout.regressors, layout.regressors])


def companion(terms: Floats) -> Floats:
    matrix = np.eye(max(len(terms), 1), k=-1)
    matrix[0, : len(terms)] = terms
    return matrix
