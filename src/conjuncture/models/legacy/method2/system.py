"""The model's linear equations: one for each series, and one for each factor."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor import quarterly
from conjuncture.models.kinds.markov_switching.two_factor.inputs import Calibration
from conjuncture.models.kinds.markov_switching.two_factor.members import is_monthly
from conjuncture.models.legacy.method2.inputs import Inputs
from conjuncture.models.legacy.method2.posterior import FACTORS, Equations
from conjuncture.models.tools.fitting import constraints

LOADINGS = ("loading", "lagged_loading", "passing_loading")
LASTING, PASSING = -2, -1
"""The places of the month's own factors in a window, and of their equations in a system."""
DEFAULT_LAGS = 3
NOISE_FLOOR = 0.25
"""No series is believed beyond this error variance, or a smooth one would become the factor."""


@dataclass(frozen=True)
class Dynamics:
    """The lasting factor is an autoregression of order one, and the passing one is white."""

    persistence: float
    spread: float
    """The lasting factor's standard deviation."""
    passing_variance: float


OVERALL = Dynamics(persistence=0.6, spread=1.0, passing_variance=1.0)
"""With the regimes left in the factors. This sets their units."""


@dataclass(frozen=True)
class Parameters:
    """By member, in its standard deviations. They may be complex, with leading axes."""

    loadings: Floats
    """On the lasting factor, on the mean of its lags, and on the passing factor."""
    error_terms: Floats
    error_variances: Floats

    @property
    def lasting(self) -> Floats:
        """The effect of a lasting factor that stays at one."""
        return self.loadings[..., 0] + self.loadings[..., 1]

    @property
    def passing(self) -> Floats:
        return self.loadings[..., 2]

    @property
    def polynomials(self) -> Floats:
        """What whitens each error."""
        return np.concatenate([np.ones_like(self.loadings[..., :1]), -self.error_terms], axis=-1)


@dataclass(frozen=True)
class Shape:
    monthly: tuple[bool, ...]
    lags: tuple[int, ...]
    error_orders: tuple[int, ...]

    @classmethod
    def of(cls, settings: Settings) -> Self:
        monthly = tuple(is_monthly(settings).tolist())
        lags = [DEFAULT_LAGS if m.lags is None else m.lags for m in settings.members]
        orders = [
            settings.error_order if m.error_order is None else m.error_order
            for m in settings.members
        ]
        return cls(monthly, *(tuple(np.where(monthly, x, 0).tolist()) for x in (lags, orders)))

    @cached_property
    def used(self) -> np.ndarray:
        """`[member, k]`: which of its loadings, error terms and variance a member has."""
        used = np.ones((len(self.lags), len(LOADINGS) + max(self.error_orders) + 1), dtype=bool)
        used[:, 1] = np.array(self.lags) > 0
        used[:, 3:-1] = np.arange(max(self.error_orders)) < np.array(self.error_orders)[:, None]
        return used

    @cached_property
    def patterns(self) -> Floats:
        """`[member, loading, position]`: what each loading multiplies in a month's window."""
        months = max(max(self.lags) + max(self.error_orders) + 1, len(quarterly.WEIGHTS))
        by_lag = np.zeros((len(self.lags), len(LOADINGS), months, FACTORS))
        for i, (monthly, lags) in enumerate(zip(self.monthly, self.lags, strict=True)):
            own = np.ones(1) if monthly else quarterly.WEIGHTS / 3
            by_lag[i, 0, : len(own), 0] = by_lag[i, 2, : len(own), 1] = own
            by_lag[i, 1, 1 : lags + 1, 0] = 1 / max(lags, 1)
        return by_lag[:, :, ::-1].reshape(len(self.lags), len(LOADINGS), -1)

    def constrain(self, table: Floats) -> Parameters:
        """From free parameters laid out as `used`."""
        terms = constraints.stationary(table[..., 3:-1])
        return Parameters(table[..., :3], terms, NOISE_FLOOR + np.exp(table[..., -1]))

    def free(self, p: Parameters) -> Floats:
        variances = np.log(np.maximum(p.error_variances - NOISE_FLOOR, 1e-6))
        terms = constraints.free_of_stationary(p.error_terms)
        return np.asarray(np.column_stack([p.loadings, terms, variances])[self.used])

    def table(self, free: Floats) -> Floats:
        table = np.zeros(self.used.shape, dtype=free.dtype)
        table[self.used] = free
        return table

    def common(self, p: Parameters) -> Floats:
        """`[member, position]`: its common part, from the month's window."""
        return np.asarray((p.loadings[..., None] * self.patterns).sum(axis=-2))

    def design(self, p: Parameters) -> Floats:
        """The common part, whitened as the series is."""
        return _whitened(self.common(p), p.error_terms)

    def whitened_patterns(self, p: Parameters) -> Floats:
        return _whitened(self.patterns, p.error_terms[:, None])

    def flatten(self, p: Parameters) -> Floats:
        table = np.column_stack([p.loadings, p.error_terms, p.error_variances])
        return np.asarray(table[self.used])

    def labels(self, names: Sequence[str]) -> list[str]:
        """In the order of `flatten`."""
        terms = [f"error_term.{{}}.{lag + 1}" for lag in range(max(self.error_orders))]
        kinds = [*(f"{kind}.{{}}" for kind in LOADINGS), *terms, "error_variance.{}"]
        return [kinds[k].format(names[i]) for i, k in np.argwhere(self.used)]


def _whitened(windows: Floats, error_terms: Floats) -> Floats:
    whitened = windows.copy()
    for lag in range(1, error_terms.shape[-1] + 1):
        shift = FACTORS * lag
        whitened[..., :-shift] -= error_terms[..., lag - 1, None] * windows[..., shift:]
    return whitened


class System:
    """A sample, ready to be written as equations for any parameters."""

    def __init__(self, shape: Shape, sample: Inputs, calibration: Calibration) -> None:
        self.shape, order = shape, max(shape.error_orders)
        padded = np.vstack([np.full((order, len(shape.lags)), np.nan), sample.values])
        history = sliding_window_view(padded, order + 1, axis=0)[:, :, ::-1]
        needed = np.arange(order + 1) <= np.array(shape.error_orders)[:, None]
        self.history: Floats = np.nan_to_num(history)
        """`[t, member, lag]`."""
        self.counts: Floats = calibration.independence * ~(np.isnan(history) & needed).any(axis=2)
        """How much each value counts. The likelihood is conditional on a series' first months."""
        self.noise, self._independence = sample.noise, calibration.independence
        voices = calibration.independence * shape.monthly
        self.shared_noise: Floats = sample.noise @ voices / voices.sum()

    def equations(self, p: Parameters, dynamics: Dynamics = OVERALL) -> Equations:
        equations = self._blank(p, dynamics, self.counts / self.noise)
        equations.response[:, :LASTING] = np.einsum("til,il->ti", self.history, p.polynomials)
        equations.precision[:, LASTING:] /= self.shared_noise[:, None]
        return equations

    def complete(self, p: Parameters, dynamics: Dynamics, months: int) -> Equations:
        """Those of a sample with no gaps and the usual noise, which ends with a quarter."""
        due = (np.arange(months)[::-1, None] % 3 == 0) | self.shape.monthly
        return self._blank(p, dynamics, due * self._independence)

    def _blank(self, p: Parameters, dynamics: Dynamics, weights: Floats) -> Equations:
        design = np.zeros((weights.shape[1] + FACTORS, self.shape.patterns.shape[-1]))
        response, precision = np.zeros((2, len(weights), len(design)))
        design[:LASTING] = self.shape.design(p)
        design[LASTING, [LASTING - FACTORS, LASTING]] = -dynamics.persistence, 1.0
        design[PASSING, PASSING] = 1.0
        precision[:, :LASTING] = weights / p.error_variances
        precision[:, LASTING] = 1 / (dynamics.spread**2 * (1 - dynamics.persistence**2))
        precision[:, PASSING] = 1 / dynamics.passing_variance
        return Equations(design, response, precision)
