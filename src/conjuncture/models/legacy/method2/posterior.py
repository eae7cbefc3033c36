"""The factors' whole path given linear equations, through its banded precision matrix.

The path is one vector: the lasting and the passing factor of each month in turn, starting some
months before the sample. An equation ties together the months of one window, so time is linear
in the number of months and in the number of equations.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import cho_solve_banded, cholesky_banded

from conjuncture.core.series import Floats
from conjuncture.models.tools.kernel import kernel

FACTORS = 2


@dataclass(frozen=True)
class Equations:
    """`response[t, i] = design[i] @ window(t) + noise`. The window ends with month t."""

    design: Floats
    response: Floats
    precision: Floats
    """`[t, i]`: of the noise. Zero leaves the equation out in that month."""

    @property
    def width(self) -> int:
        return int(self.design.shape[1])


class Posterior:
    """The factors of the months before the sample are standard normal beforehand."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        months, width = len(equations.response), equations.width
        band = np.zeros((FACTORS * (months - 1) + width, width))
        band[: width - FACTORS, 0] = 1.0
        _add_equations(equations.design, equations.precision, band)
        self._root = cholesky_banded(band.T, overwrite_ab=True, lower=True, check_finite=False).T

    @cached_property
    def means(self) -> Floats:
        """`[t, position]`: each month's window, given all the equations."""
        return self._windows(self._path)

    def parts(self, target: Floats) -> Floats:
        """`[t, i]`: the part of `means[t] @ target` that is due to the responses of equation i."""
        design, pulls = self.equations.design, self.equations.precision * self.equations.response
        paths = np.array(
            [self._solve(np.outer(*pair)) for pair in zip(pulls.T, design, strict=True)]
        )
        return np.asarray(self._windows(paths) @ target).T

    def weights(self, target: Floats) -> Floats:
        """`[t, i]`: the weight of each response in `means[-1] @ target`."""
        last = np.zeros((len(self.equations.response), len(target)))
        last[-1] = target
        by_equation = self._windows(self._solve(last)) @ self.equations.design.T
        return np.asarray(self.equations.precision * by_equation)

    @cached_property
    def covariances(self) -> Floats:
        """`[t, position, position]`: within each month's window."""
        width = self.equations.width
        found = np.empty((len(self.equations.response), width, width))
        _invert(self._root, np.zeros(self._root.shape), found)
        return found

    def covariances_of(self, targets: Floats) -> Floats:
        """`[t, j, k]`: of `targets @ window(t)`."""
        products = np.einsum("ja,kb->abjk", targets, targets).reshape(targets.shape[1] ** 2, -1)
        found = self.covariances.reshape(-1, len(products)) @ products
        return np.asarray(found.reshape(-1, len(targets), len(targets)))

    def variances(self, target: Floats) -> Floats:
        """By month: of `target @ window(t)`."""
        return self.covariances_of(target[None])[:, 0, 0]

    @cached_property
    def residuals(self) -> Floats:
        return np.asarray(self.equations.response - self.means @ self.equations.design.T)

    @property
    def deviance(self) -> float:
        """Minus twice the log-likelihood, but for the terms in the noise's own variance."""
        early = self._path[: self.equations.width - FACTORS]
        squares = np.sum(self.equations.precision * self.residuals**2) + early @ early
        return float(squares + 2 * np.log(self._root[:, 0]).sum())

    @cached_property
    def _path(self) -> Floats:
        equations = self.equations
        return self._solve((equations.precision * equations.response) @ equations.design)

    def _solve(self, pulls: Floats) -> Floats:
        """The path, where `pulls[t]` is what the responses add to the window of month t."""
        total = np.zeros(len(self._root))
        for position, column in enumerate(pulls.T):
            total[position : position + FACTORS * len(column) : FACTORS] += column
        return np.asarray(cho_solve_banded((self._root.T, True), total, check_finite=False))

    def _windows(self, paths: Floats) -> Floats:
        return sliding_window_view(paths, self.equations.width, axis=-1)[..., ::FACTORS, :]


@kernel
def _add_equations(design: Floats, precision: Floats, band: Floats) -> None:
    """`band[j, d]` is the precision matrix's entry d below diagonal j."""
    width = design.shape[1]
    for t in range(len(precision)):
        for i in range(len(design)):
            if precision[t, i] > 0:
                for a in range(width):
                    weight = precision[t, i] * design[i, a]
                    if weight != 0:
                        for b in range(a, width):
                            band[FACTORS * t + a, b - a] += weight * design[i, b]


@kernel
def _invert(root: Floats, band: Floats, windows: Floats) -> None:
    """Takahashi's recursion gives the `band` of the inverse without the rest of it."""
    width = root.shape[1]
    for j in range(len(root) - 1, -1, -1):
        reach = min(width, len(root) - j)
        for d in range(reach - 1, -1, -1):
            total = 1 / root[j, 0] if d == 0 else 0.0
            for e in range(1, d):
                total -= root[j, e] * band[j + e, d - e]
            for e in range(max(d, 1), reach):
                total -= root[j, e] * band[j + d, e - d]
            band[j, d] = total / root[j, 0]
    for t in range(len(windows)):
        for a in range(width):
            for b in range(a, width):
                windows[t, a, b] = windows[t, b, a] = band[FACTORS * t + a, b - a]
