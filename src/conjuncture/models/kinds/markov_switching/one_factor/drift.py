"""The Nieto-Melo update, applied to growth with the regime's intercept for the constant."""

from dataclasses import replace

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.one_factor import kim, moments, schedule
from conjuncture.models.kinds.markov_switching.one_factor.equations import tabulate
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Parameters, Shape
from conjuncture.models.tools import updating
from conjuncture.models.tools.fitting import constraints
from conjuncture.models.tools.updating import Drift, IndexPath

GAINS = (0.0, 0.002, 0.004)
"""Slower than the linear index allows. The loadings also set how deep a recession must be, and
loadings that followed every calm decade would turn its pauses into recessions."""


def update(
    shape: Shape, values: Floats, parameters: Parameters, *, corrected: bool
) -> tuple[Parameters, Floats]:
    """The parameters in the last month of `values`, and the variance of each block's drift."""
    p = parameters
    filtered = kim.run(schedule.plan(shape, values), tabulate(shape, p))

    def path(intercepts: Floats | None) -> IndexPath:
        found = moments.factor_path(shape, filtered, intercepts)
        return found if corrected else IndexPath(found.means)

    factor_ar, loadings, variances = p.factor_ar, p.loadings.copy(), np.zeros(len(shape.lags) + 1)
    if order := shape.factor_order:
        drift = updating.update_autoregression(path(p.intercepts), 0.0, order, gains=GAINS)
        if drift:
            factor_ar = constraints.stationary(constraints.free_of_stationary(drift.coefficients))
            variances[0] = drift.variance
    index = path(None)
    for i, lags in enumerate(shape.lags):
        if drift := _loadings(shape, p, i, values[:, i], index):
            loadings[i, : lags + 1], variances[i + 1] = drift.coefficients, drift.variance
    return replace(p, factor_ar=factor_ar, loadings=loadings), variances


def _loadings(
    shape: Shape, p: Parameters, i: int, values: Floats, index: IndexPath
) -> Drift | None:
    terms, variance = p.error_terms[i, : shape.error_orders[i]], float(p.error_variances[i])
    if shape.moving_average:
        # No finite filter whitens a moving average. Ignoring it costs precision, but adds no bias.
        terms, variance = terms[:0], variance * (1 + float(terms @ terms))
    # Equation 12 keeps each past month's loadings in the state. They drift too little in a few
    # months to matter for growth, and filtering the factor like the component is far cheaper.
    polynomial, width = np.concatenate([[1.0], -terms]), shape.lags[i] + 1
    whiten = np.sum([c * np.eye(shape.memory, width, -j) for j, c in enumerate(polynomial)], axis=0)
    spread = None if index.covariances is None else whiten.T @ index.covariances @ whiten
    whitened = IndexPath(index.means @ whiten, spread)
    response = updating.quasi_difference(values, terms)
    return updating.update_loadings(response, whitened, terms[:0], variance, width - 1, GAINS)
