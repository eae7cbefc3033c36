"""Every parameter at the mode of its posterior, under the switching likelihood."""

from dataclasses import dataclass, replace

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.two_factor import regimes
from conjuncture.models.kinds.markov_switching.two_factor.inference import BLOCK, Inference, Sample
from conjuncture.models.kinds.markov_switching.two_factor.parameters import Parameters
from conjuncture.models.tools.fitting.constraints import STEP
from conjuncture.models.tools.fitting.optimiser import Optimum, maximise

_STARTS = tuple((loadings, depths) for depths in (1.0, 1.5, 0.6, 2.5) for loadings in (1.0, 1.5))
"""Multiples of the prior's loadings and of its depths."""
_SAME_OPTIMUM = 0.05


@dataclass(frozen=True)
class PosteriorMode:
    parameters: Parameters
    best: Optimum
    tried: dict[str, Optimum]
    """Every start, by a description of it."""


@dataclass(frozen=True)
class Objective:
    """The log posterior and its exact gradient, as a function of the free parameters."""

    sample: Sample

    def __call__(self, free: Floats) -> tuple[float, Floats]:
        """A complex step carries the scores through the constraints, and gives the prior's."""
        shape = self.sample.shape
        inference = Inference(self.sample, shape.constrain(free))
        stepped = free + 1j * STEP * np.eye(len(free))
        moved = shape.constrain(stepped)
        prior = shape.log_prior(stepped, moved)
        change = prior + _monthly_scores(inference, moved) + _regime_scores(inference, moved)
        if not shape.monthly.all():
            change += _quarterly_scores(inference, moved)
        return inference.log_likelihood + float(prior[0].real), change.imag / STEP


def fit(objective: Objective, starts: int, previous: Parameters | None = None) -> PosteriorMode:
    """The search ends as soon as two starts have reached the best optimum so far."""
    shape = objective.sample.shape
    centre, points = shape.prior_centre, {"previous estimates": previous} if previous else {}
    for loadings, depths in _STARTS[:starts]:
        points[f"{loadings} times the prior's loadings, and {depths} times its depths"] = replace(
            centre, loadings=loadings * centre.loadings, depths=depths * centre.depths
        )
    tried: dict[str, Optimum] = {}
    for label, start in points.items():
        tried[label] = climb(objective, start)
        best = max(tried.values(), key=lambda optimum: (optimum.converged, optimum.value))
        if sum(o.converged and best.value - o.value < _SAME_OPTIMUM for o in tried.values()) > 1:
            break
    return PosteriorMode(shape.constrain(best.point), best, tried)


def climb(objective: Objective, start: Parameters) -> Optimum:
    shape, months = objective.sample.shape, objective.sample.inputs.months
    units = shape.rough_errors(months)

    def in_units(point: Floats) -> tuple[float, Floats]:
        value, gradient = objective(point * units)
        return value, gradient * units

    found = maximise(in_units, shape.free(start) / units, months)
    return replace(found, point=found.point * units)


# By Fisher's identity, a score is the expected score with the regimes and the factors known. Each
# function below gives the sum of some scores, each times its parameter in `moved`.


def _monthly_scores(found: Inference, moved: Parameters) -> Floats:
    sample, monthly = found.sample, found.sample.shape.monthly
    errors = found.surprises - np.outer(found.common, found.impacts)
    pulls, doubt = found.precisions * errors, found.common_variance @ found.precisions
    squares = np.einsum("ti,ti->i", pulls, errors) + doubt * found.impacts**2
    of_variances = (squares - sample.counts[monthly]) / found.parameters.error_variances[monthly]
    of_terms = np.einsum("ti,til->il", pulls, sample.lagged)
    return np.asarray(
        moved.impacts[:, monthly] @ (found.common @ pulls - doubt * found.impacts)
        + (moved.error_terms[:, monthly] * of_terms).sum(axis=(1, 2))
        + moved.error_variances[:, monthly] @ of_variances / 2
    )


def _regime_scores(found: Inference, moved: Parameters) -> Floats:
    information, dilution = found.information[:, None], found.dilution[:, None]
    slopes = (found.pull[:, None] - found.means * information) / dilution
    of_passing = np.sum(found.regimes * slopes**2) - np.sum(information / dilution)
    transitions = found.smoothed.pairs.sum(axis=0)
    return np.asarray(
        _through_means(found, found.regimes * slopes, moved)
        + moved.passing_variance * of_passing / 2
        + (transitions * np.log(moved.transition)).sum(axis=(1, 2))
    )


def _quarterly_scores(found: Inference, moved: Parameters) -> Floats:
    sample, quarterly = found.sample, ~found.sample.shape.monthly
    p, precisions, paths = found.parameters, found.block_precisions, found.smoothed.blocks
    loadings, weighted = p.loadings[quarterly], paths * found.block_means
    mean, square = weighted.sum(axis=(1, 2, 3)), (weighted * found.block_means).sum(axis=(1, 2, 3))
    crosses, own = mean @ (precisions * sample.quarters), square @ precisions
    squares = (precisions * sample.quarters**2).sum(axis=0)
    squares += loadings * (loadings * own - 2 * crosses)
    of_variances = (squares - sample.counts[quarterly]) / p.error_variances[quarterly]
    slopes = (paths.T * found.block_pull - weighted.T * found.block_information).T
    by_month = [np.einsum(f"bijk->b{month}", slopes) for month in "ijk"]
    of_means = (np.stack(by_month, axis=1) * BLOCK[:, None]).reshape(found.means.shape)
    return np.asarray(
        moved.loadings[:, quarterly] @ (crosses - loadings * own)
        + moved.error_variances[:, quarterly] @ of_variances / 2
        + _through_means(found, of_means, moved)
    )


def _through_means(found: Inference, scores: Floats, moved: Parameters) -> Floats:
    """`scores` are of each month's and regime's mean."""
    of_height = -found.sample.trend @ scores @ regimes.drop_with_height()
    of_height += found.sample.shortfall @ scores.sum(axis=1)
    of_depths = -scores.sum(axis=0)[2:]
    unit = moved.loadings @ found.sample.exposures
    return np.asarray(of_height / unit + moved.depths @ of_depths)
