"""The parameters: as arrays, as the free numbers that an optimiser moves, and their priors."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor import members, regimes
from conjuncture.models.tools.fitting import constraints

# A prior's two numbers are its median, and the spread of its log.
LOADING, ANCHOR_LOADING = (0.3, 0.4), (1.1, 0.1)
LEAST_VARIANCE, ANCHOR_LEAST_VARIANCE = 0.3, 0.2
"""Of a series' own noise. No series is believed beyond this, or it would set the dates alone."""
VARIANCE, ANCHOR_VARIANCE = (0.3, 1.0), (0.06, 0.3)
"""Above the least. The anchor's priors are tight, so that its falls count as evidence."""
TERM_SPREAD = 0.2
PASSING_VARIANCE = (0.6, 0.3)
DEPTH_SPREAD = 0.3
PRIOR_SPELLS = 6.0
"""The prior on the transitions counts for this many spells of each regime."""
_LEAVING = ~np.eye(len(regimes.NAMES), dtype=bool)


@dataclass(frozen=True)
class Parameters:
    """The first three are by member. All may be complex, with a leading axis."""

    loadings: Floats
    """lambda: the series' change, in its standard deviations, while the factor stays at one."""
    error_terms: Floats
    """phi: on its own earlier changes."""
    error_variances: Floats
    """psi."""
    passing_variance: Floats
    """s squared."""
    depths: Floats
    transition: Floats

    @property
    def impacts(self) -> Floats:
        """a: the series' response to the factors within the month."""
        return np.asarray(self.loadings * (1 - self.error_terms.sum(axis=-1)))


@dataclass(frozen=True)
class Shape:
    monthly: members.Flags
    orders: tuple[int, ...]
    cycle: regimes.Cycle
    anchored: bool

    @classmethod
    def of(cls, settings: Settings) -> Self:
        monthly = members.is_monthly(settings)
        orders = [
            max(m.lags or 0, settings.error_order if m.error_order is None else m.error_order)
            for m in settings.members
        ]
        cycle, anchored = regimes.CYCLES[settings.cycle], settings.anchor is not None
        return cls(monthly, tuple((orders * monthly).tolist()), cycle, anchored)

    @cached_property
    def _has_term(self) -> members.Flags:
        return np.arange(max(self.orders)) < np.array(self.orders)[:, None]

    def _split(self, free: Floats) -> list[Floats]:
        count = len(self.orders)
        return np.split(free, np.cumsum([count, sum(self.orders), count, 1, 2]), axis=-1)

    def constrain(self, free: Floats) -> Parameters:
        loadings, partial, variances, passing, steps, odds = self._split(free)
        terms = np.zeros((*free.shape[:-1], *self._has_term.shape), dtype=free.dtype)
        terms[..., self._has_term] = partial
        transition = np.ones((*free.shape[:-1], *_LEAVING.shape), dtype=free.dtype)
        transition[..., _LEAVING] = np.exp(odds)
        return Parameters(
            np.exp(loadings),
            constraints.stationary(terms),
            self._least_variances + np.exp(variances),
            np.exp(passing[..., 0]),
            np.cumsum(np.exp(steps), axis=-1),
            transition / transition.sum(axis=-1, keepdims=True),
        )

    def free(self, p: Parameters) -> Floats:
        odds = p.transition / p.transition.diagonal()[:, None]
        return np.concatenate(
            [
                np.log(p.loadings),
                constraints.free_of_stationary(p.error_terms)[self._has_term],
                np.log(np.maximum(p.error_variances - self._least_variances, 1e-6)),
                [np.log(p.passing_variance)],
                np.log(np.diff(p.depths, prepend=0.0)),
                np.log(odds[_LEAVING]),
            ]
        )

    def _by_member(self, of_component: Any, of_anchor: Any) -> Floats:
        last = of_anchor if self.anchored else of_component
        return np.array([*[of_component] * (len(self.orders) - 1), last]).T

    @cached_property
    def _least_variances(self) -> Floats:
        return self._by_member(LEAST_VARIANCE, ANCHOR_LEAST_VARIANCE)

    @cached_property
    def prior_centre(self) -> Parameters:
        return Parameters(
            self._by_member(LOADING, ANCHOR_LOADING)[0],
            np.zeros(self._has_term.shape),
            self._least_variances + self._by_member(VARIANCE, ANCHOR_VARIANCE)[0],
            np.array(PASSING_VARIANCE[0]),
            np.array(self.cycle.depths),
            self.cycle.transition,
        )

    @cached_property
    def _normal_prior(self) -> tuple[Floats, Floats]:
        """The means and spreads of the free parameters. The transitions have their own."""
        centre = self.free(self.prior_centre)
        spreads = (
            self._by_member(LOADING, ANCHOR_LOADING)[1],
            TERM_SPREAD,
            self._by_member(VARIANCE, ANCHOR_VARIANCE)[1],
            PASSING_VARIANCE[1],
            DEPTH_SPREAD,
            np.inf,
        )
        parts = zip(spreads, self._split(centre), strict=True)
        return centre, np.concatenate([np.broadcast_to(s, part.shape) for s, part in parts])

    @cached_property
    def _prior_counts(self) -> Floats:
        believed = self.cycle.transition
        return np.asarray(PRIOR_SPELLS * believed / (1 - believed.diagonal())[:, None])

    def log_prior(self, free: Floats, p: Parameters) -> Floats:
        """Normal in the free parameters, and Dirichlet in each row of the transitions."""
        centre, spreads = self._normal_prior
        normal = -((free - centre) ** 2 @ spreads**-2.0) / 2
        return np.asarray(normal + (self._prior_counts * np.log(p.transition)).sum(axis=(-2, -1)))

    def rough_errors(self, months: int) -> Floats:
        """Of the free parameters. An optimiser that counts in these units needs few steps."""
        count, terms = len(self.orders), sum(self.orders)
        of_data = np.repeat([1 / 8, 1, 1 / 10, 1 / 20, 1 / 40], [count, terms, count, 1, 2])
        information = np.concatenate([months * of_data, 1.5 * self._prior_counts[_LEAVING]])
        return np.asarray((information + self._normal_prior[1] ** -2.0) ** -0.5)

    def reported(self, p: Parameters) -> Floats:
        """What analysts are shown, in the order of `labels`."""
        return np.concatenate(
            [
                p.loadings,
                p.error_terms[self._has_term],
                p.error_variances,
                [p.passing_variance],
                p.depths,
                p.transition.ravel(),
                regimes.expected_months(p.transition),
            ]
        )

    def labels(self, names: Sequence[str]) -> list[str]:
        return [
            *(f"loading.{name}" for name in names),
            *(f"error_term.{names[i]}.{lag + 1}" for i, lag in np.argwhere(self._has_term)),
            *(f"error_variance.{name}" for name in names),
            "passing_variance",
            *(f"depth.{name}" for name in regimes.NAMES[2:]),
            *(f"transition.{old}.{new}" for old in regimes.NAMES for new in regimes.NAMES),
            "expected_months.recession",
            "expected_months.expansion",
        ]
