"""The Nieto-Melo update: each member's loadings as random walks, in a regression on the factors."""

from dataclasses import replace

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.legacy.method2 import priors
from conjuncture.models.legacy.method2.posterior import Posterior
from conjuncture.models.legacy.method2.system import Parameters, System
from conjuncture.models.tools import updating

GAINS = (0.0, 0.002, 0.004)
"""Slower than the linear index allows, because the loadings also say where growth is zero."""


def update(system: System, p: Parameters, *, corrected: bool) -> tuple[Parameters, Floats]:
    """The parameters in the sample's last month, and the variance of each member's drift.

    The priors enter as observations before the first month. So without drift, and on the sample
    of the estimation, the corrected update gives back the estimates.
    """
    shape, posterior = system.shape, Posterior(system.equations(p))
    equations, patterns = posterior.equations, shape.whitened_patterns(p)
    loadings, variances = p.loadings.copy(), np.zeros(len(p.loadings))
    beliefs = zip(*priors.of_loadings(shape), strict=True)
    for i, (prior_design, prior_response) in enumerate(beliefs):
        used = shape.used[i, : loadings.shape[1]]
        pattern = patterns[i, used]
        spread = posterior.covariances_of(pattern) if corrected else None
        rows = updating.IndexPath(posterior.means @ pattern.T, spread).rows
        weights = np.sqrt(equations.precision[:, i])
        design = np.zeros((len(prior_design) + len(rows), *rows.shape[1:]))
        response = np.zeros(design.shape[:2])
        early = len(prior_design)
        design[:early, 0], response[:early, 0] = prior_design[:, used], prior_response
        design[early:] = rows * weights[:, None, None]
        response[early:, 0] = np.where(weights > 0, weights * equations.response[:, i], np.nan)
        if drift := updating.track(response, design, 1.0, len(pattern), GAINS):
            loadings[i, used], variances[i] = drift.coefficients, drift.variance
    return replace(p, loadings=loadings), variances
