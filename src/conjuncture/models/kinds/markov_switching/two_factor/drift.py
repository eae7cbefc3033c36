"""The Nieto-Melo update: each monthly series' loading and autoregressive terms as random walks.

They are the coefficients of the series' regression on the factors and on its own past.
"""

from dataclasses import replace

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.two_factor import parameters
from conjuncture.models.kinds.markov_switching.two_factor.inference import Inference
from conjuncture.models.kinds.markov_switching.two_factor.parameters import Parameters
from conjuncture.models.tools import updating

GAINS = (0.0, 0.004, 0.008)
"""The drifts that are weighed against each other, each as the newest month's weight."""
_LARGEST_STEP = 1.0
"""Of a loading's log in one update. The prior is linearised, and holds only so far."""


def update(inference: Inference, *, corrected: bool) -> tuple[Parameters, Floats]:
    """The parameters in the sample's last month, and the variance of each member's drift."""
    shape, p = inference.sample.shape, inference.parameters
    loadings, terms = p.loadings.copy(), p.error_terms.copy()
    variances = np.zeros(len(loadings))
    for column, i in enumerate(np.flatnonzero(shape.monthly)):
        order = shape.orders[i]
        observed = _observations(inference, column, order, corrected)
        believed = _prior(p.loadings[i], p.error_terms[i, :order])
        response, design = map(np.concatenate, zip(observed, believed, strict=True))
        drift = updating.track(response, design, 1.0, 1 + order, GAINS)
        if drift and _is_stationary(moved := drift.coefficients[1:]):
            step = drift.coefficients[0] / (1 - moved.sum()) / p.loadings[i] - 1
            loadings[i] *= np.exp(np.clip(step, -_LARGEST_STEP, _LARGEST_STEP))
            terms[i, :order], variances[i] = moved, drift.variance
    return replace(p, loadings=loadings, error_terms=terms), variances


def _observations(
    inference: Inference, column: int, order: int, corrected: bool
) -> tuple[Floats, Floats]:
    """Two rows a month, with noise of variance one. The second is for the factors' own variance."""
    sample = inference.sample
    rows = slice(sample.rows.start, sample.rows.start + sample.inputs.months)
    weights = np.sqrt(inference.precisions[rows, column])
    response, design = np.zeros((len(weights), 2)), np.zeros((len(weights), 2, 1 + order))
    response[:, 0] = np.where(weights > 0, sample.evidence[rows, column], np.nan)
    design[:, 0, 0] = inference.common[rows]
    design[:, 0, 1:] = sample.lagged[rows, column, :order]
    if corrected:
        design[:, 1, 0] = np.sqrt(inference.common_variance[rows])
    return response * weights[:, None], design * weights[:, None, None]


def _prior(loading: float, terms: Floats) -> tuple[Floats, Floats]:
    """The estimation's prior as further observations, linearised at the present values."""
    median, spread = parameters.LOADING
    count, kept = 1 + len(terms), 1 - terms.sum()
    response, design = np.zeros((count, 2)), np.zeros((count, 2, count))
    design[:, 0] = np.eye(count) / parameters.TERM_SPREAD
    design[0, 0] = np.array([1 / loading, *np.ones(len(terms))]) / kept / spread
    response[0, 0] = (1 / kept - np.log(loading / median)) / spread
    return response, design


def _is_stationary(terms: Floats) -> bool:
    return bool((np.abs(np.roots([1.0, *-terms])) < 1).all())
