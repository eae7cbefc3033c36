"""The model's orders and parameters, and the free numbers that the optimiser moves.

    f(t)   = mu(S(t)) + phi(1) f(t-1) + ... + v(t),    var v = 1             (equation 1)
    y(i,t) = gamma(i,0) f(t) + gamma(i,1) f(t-1) + ... + u(i,t)              (equations 2 to 6)

u(i) is an autoregression or a moving average with coefficients psi(i). Regime 0 is recession.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.tools.fitting import constraints

REGIMES = ("recession", "expansion")
CHAIN = 4
"""The factor's free parameters start with two staying probabilities and two intercepts."""


@dataclass(frozen=True)
class Parameters:
    """Rows by component are padded with zeros. Any leading axes hold several sets at once."""

    staying: Floats
    """The probability of remaining in recession, and in expansion."""
    intercepts: Floats
    """mu, in recession and in expansion."""
    factor_ar: Floats
    """phi."""
    loadings: Floats
    """gamma, by component and lag."""
    error_terms: Floats
    """psi, by component and lag."""
    error_variances: Floats
    """Of each error's innovation."""

    @property
    def transition(self) -> Floats:
        """`[i, j]` is the probability of regime j after regime i."""
        return np.where(np.eye(2) > 0, self.staying[..., None], 1 - self.staying[..., None])

    @property
    def ergodic(self) -> Floats:
        entering = 1 - self.staying[..., ::-1]
        return np.asarray(entering / entering.sum(axis=-1, keepdims=True))

    @property
    def means(self) -> Floats:
        """Where the factor settles if a regime lasts."""
        return np.asarray(self.intercepts / (1 - self.factor_ar.sum(axis=-1, keepdims=True)))


@dataclass(frozen=True)
class Shape:
    """The orders of a model.

    Free parameters come in blocks: the factor's, then each component's. A block's parameters
    reach only its own equation, which lets one complex step differentiate all blocks at once.
    """

    factor_order: int
    lags: tuple[int, ...]
    error_orders: tuple[int, ...]
    moving_average: bool = False

    @classmethod
    def of(cls, settings: Settings) -> Self:
        usual_lags = 1 if settings.form == "robust" else 0
        lags = (component.lags for component in settings.component)
        orders = (component.error_order for component in settings.component)
        return cls(
            settings.factor_order,
            tuple(usual_lags if count is None else count for count in lags),
            tuple(settings.error_order if order is None else order for order in orders),
            settings.errors == "moving-average",
        )

    @cached_property
    def memory(self) -> int:
        """How many months of the factor the state holds."""
        reach = np.add(self.lags, 0 if self.moving_average else self.error_orders)
        return max(self.factor_order, int(reach.max())) + 1

    @cached_property
    def used(self) -> NDArray[np.bool_]:
        """By component: which of the padded loadings, error terms and variance are free."""
        lags, orders = np.array(self.lags)[:, None], np.array(self.error_orders)[:, None]
        loadings, terms = np.arange(lags.max() + 1) <= lags, np.arange(orders.max()) < orders
        return np.hstack([loadings, terms, np.ones_like(lags, dtype=bool)])

    @cached_property
    def places(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """For each free parameter: its block, and its place in the block."""
        sizes = [CHAIN + self.factor_order, *self.used.sum(axis=1)]
        blocks = np.repeat(np.arange(len(sizes)), sizes)
        return blocks, np.concatenate([np.arange(size) for size in sizes])

    def constrain(self, free: Floats) -> Parameters:
        split, width = CHAIN + self.factor_order, max(self.lags) + 1
        rows = np.zeros((*free.shape[:-1], *self.used.shape), dtype=free.dtype)
        rows[..., self.used] = free[..., split:]
        terms = constraints.stationary(rows[..., width:-1])
        return Parameters(
            staying=constraints.probability(free[..., :2]),
            intercepts=free[..., 2:CHAIN],
            factor_ar=constraints.stationary(free[..., CHAIN:split]),
            loadings=rows[..., :width],
            error_terms=-terms if self.moving_average else terms,
            error_variances=np.exp(rows[..., -1]),
        )

    def free(self, parameters: Parameters) -> Floats:
        terms = -parameters.error_terms if self.moving_average else parameters.error_terms
        return self.flatten(
            replace(
                parameters,
                staying=constraints.free_of_probability(parameters.staying),
                factor_ar=constraints.free_of_stationary(parameters.factor_ar),
                error_terms=constraints.free_of_stationary(terms),
                error_variances=np.log(parameters.error_variances),
            )
        )

    def flatten(self, parameters: Parameters) -> Floats:
        """One number for each free parameter, in the order of `labels`."""
        p = parameters
        rows = np.column_stack([p.loadings, p.error_terms, p.error_variances])
        return np.concatenate([p.staying, p.intercepts, p.factor_ar, rows[self.used]])

    def labels(self, names: tuple[str, ...]) -> list[str]:
        labels = [f"{kind}.{regime}" for kind in ("staying", "intercept") for regime in REGIMES]
        labels += [f"factor_ar.{lag + 1}" for lag in range(self.factor_order)]
        for name, lags, order in zip(names, self.lags, self.error_orders, strict=True):
            labels += [f"loading.{name}.{lag}" for lag in range(lags + 1)]
            labels += [f"error_term.{name}.{lag + 1}" for lag in range(order)]
            labels.append(f"error_variance.{name}")
        return labels
