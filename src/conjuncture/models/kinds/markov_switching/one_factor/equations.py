"""The model's equations as a table of coefficients, one row for each kind of step.

A step of the filter (see `schedule`) concerns one number: an intercept for each regime, plus
terms in the component's own past and in the factor, plus noise. Autoregressive errors are
quasi-differenced away, which keeps them out of the state. A component's first months have too
few predecessors for that, so they use the best predictor of each lower order, which is exact.
"""

from typing import NamedTuple

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Parameters, Shape

VARIANCE = 2
"""A row holds the two intercepts, the noise variance, own terms by lag, factor terms by lag."""
OWN = 3
SHOCK, OBSERVATION = 0, 1
"""The two variants of a component with moving-average errors. Otherwise a variant is an order."""


class Equations(NamedTuple):
    table: Floats
    """`[block, variant, coefficient]`. Block 0 is the factor, and the components follow."""
    chain: Floats
    """The logs of the transition matrix's two rows, and of the first month's probabilities."""


def layout(shape: Shape) -> tuple[int, int]:
    """The number of variants, and the place in a row of the term in the current factor."""
    order = max(shape.error_orders)
    return max(order, shape.factor_order, OBSERVATION) + 1, OWN + order + 1


def tabulate(shape: Shape, parameters: Parameters) -> Equations:
    """Accepts complex parameters, and keeps their leading axes."""
    p = parameters
    variants, factor = layout(shape)
    blocks = (*p.staying.shape[:-1], len(shape.lags) + 1)
    table = np.zeros((*blocks, variants, factor + shape.memory), dtype=p.staying.dtype)
    means = p.means
    for order, terms, variance in _predictors(p.factor_ar, np.ones(blocks[:-1])):
        row = table[..., 0, order, :]
        row[..., :VARIANCE] = means * (1 - terms.sum(axis=-1, keepdims=True))
        row[..., VARIANCE] = variance
        row[..., factor + 1 : factor + 1 + order] = terms
    rows, width = table[..., 1:, :, :], p.loadings.shape[-1]
    rows[..., OWN] = 1
    rows[..., factor : factor + width] = p.loadings[..., None, :]
    if shape.moving_average:
        rows[..., SHOCK, VARIANCE] = p.error_variances
        rows[..., OBSERVATION, OWN + 1 : factor] = p.error_terms
    else:
        for order, terms, variance in _predictors(p.error_terms, p.error_variances):
            rows[..., order, VARIANCE] = variance
            rows[..., order, OWN + 1 : OWN + 1 + order] = terms
        for lag in range(1, min(factor - OWN, shape.memory)):
            span = min(width, shape.memory - lag)
            echo = rows[..., OWN + lag, None] * p.loadings[..., None, :span]
            rows[..., factor + lag : factor + lag + span] -= echo
    return Equations(table, np.log(np.concatenate([p.transition, p.ergodic[..., None, :]], -2)))


def _predictors(terms: Floats, variance: Floats) -> list[tuple[int, Floats, Floats]]:
    """An autoregression's best predictor of each order, with its error variance (Levinson)."""
    found = [(terms.shape[-1], terms, variance)]
    for order in reversed(range(terms.shape[-1])):
        last, terms = terms[..., order:], terms[..., :order]
        unexplained = 1 - last * last
        terms = (terms + last * terms[..., ::-1]) / unexplained
        variance = variance / unexplained[..., 0]
        found.append((order, terms, variance))
    return found
