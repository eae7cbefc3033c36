"""Estimating the joint model of the index's growth and the leading series."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats, Json
from conjuncture.models import methods
from conjuncture.models.contract import Estimate
from conjuncture.models.kinds.leading import forecast, indicators
from conjuncture.models.kinds.leading.indicators import Treatment
from conjuncture.models.kinds.leading.orders import Design, Orders, choose
from conjuncture.models.kinds.leading.parameters import Dynamics, Parameters
from conjuncture.models.kinds.leading.settings import Settings
from conjuncture.models.kinds.nieto_melo import estimation, likelihood
from conjuncture.models.kinds.nieto_melo.likelihood import LikelihoodFit, Problem
from conjuncture.models.kinds.nieto_melo.sample import LEAST_MONTHS
from conjuncture.models.kinds.nieto_melo.search import Coincident, fit_coincident
from conjuncture.models.kinds.nieto_melo.system import GROWTH, Layout, is_stationary
from conjuncture.models.tools import statespace
from conjuncture.models.tools.preparation import panel
from conjuncture.models.tools.preparation.panel import by_name

LEAST_SHARED_MONTHS = 60
_MONTHS_PER_COEFFICIENT = 2
_COLLINEAR = 1e-6


@dataclass(frozen=True)
class Plan:
    """All that is settled before the joint likelihood is maximised."""

    treatment: Treatment
    orders: Orders
    rolling_errors: dict[Orders, float]
    start: int
    """The first month of the window."""
    problem: Problem


def estimate(settings: Settings, data: Dataset) -> Estimate[Parameters]:
    coincident = fit_coincident(settings, data)
    own = estimation.summarise(settings, coincident)
    planned = plan(settings, data, coincident)
    fit = joint_fit(settings, planned.problem)
    band_factor = _band_factor(coincident, planned, fit)
    unsettled = "The joint fit did not converge: use fewer lags or more shrinkage."
    explosive = "The joint model is not stationary: check each leading series' transform."
    return Estimate(
        Parameters.of(settings, own.parameters, fit.coefficients, planned.treatment, band_factor),
        _report(settings, planned, fit) | {"coincident": own.diagnostics},
        own.converged and fit.optimum.converged,
        own.problems + (() if fit.optimum.converged else (unsettled,)),
        own.warnings + (() if is_stationary(fit.coefficients) else (explosive,)),
    )


@methods.step
def joint_fit(settings: Settings, problem: Problem) -> LikelihoodFit:
    return likelihood.fit(problem, likelihood.IN_LEGS)


def plan(settings: Settings, data: Dataset, coincident: Coincident) -> Plan:
    sample, fit = coincident.sample, coincident.fit
    fixed = indicators.treatment(settings, data)
    leading = indicators.prepare(settings, data, fixed, sample.start, sample.stop)
    usable = np.isfinite(leading.sum(axis=1))
    first = max(len(usable) - settings.window, int(usable.argmax()))
    _require_shared(settings, leading[first:], sample.start + first)
    levels = panel.Panel(sample.start + first, tuple(settings.names), sample.levels[first:])
    panel.require_sample(levels, LEAST_MONTHS)

    growth = statespace.smoothed_means(fit.system, fit.filtered)[:, GROWTH]
    series = np.column_stack([growth, np.nan_to_num(leading)])
    orders, errors = choose(settings, series, usable)
    design = Design(series, usable, orders.depths)
    weights = design.weights(orders)
    _require_months(weights, int(usable[first:].sum()))
    # The index is put in the units in which its shock, given the leading series, has variance 1.
    moments = design.moments(first, len(usable))
    spread = np.sqrt(max(moments.residual_covariance(moments.solve(weights))[0, 0], 1e-6))
    design = replace(design, series=np.column_stack([growth / spread, series[:, 1:]]))
    moments = design.moments(first, len(usable))
    dynamics = moments.solve(weights)
    covariance = moments.residual_covariance(dynamics)
    _require_independent(settings, covariance[1:, 1:])

    start = replace(
        fit.coefficients,
        loadings=fit.coefficients.loadings * spread,
        dynamics=dynamics,
        index_lags=orders.depths[0],
        leading_covariance=covariance[1:, 1:],
    )
    observations = np.hstack([levels.values - np.nanmean(levels.values, axis=0), leading[first:]])
    precisions = moments.ridge(weights) / np.maximum(covariance.diagonal(), 1e-6)[:, None]
    held = settings.loadings == "coincident"
    problem = Problem(Layout(start), observations, precisions, held, fit.problem.unloaded)
    return Plan(fixed, orders, errors, levels.start, problem)


def _band_factor(coincident: Coincident, planned: Plan, fit: LikelihoodFit) -> float:
    """The model takes its coefficients as known, so the band is widened to the rolling errors."""
    variances = forecast.coming_growth(fit.system, fit.filtered)[1]
    unit = fit.coefficients.loadings.sum() / coincident.fit.coefficients.loadings.sum()
    promised = max(unit * np.sqrt(np.median(variances)), 1e-6)
    return float(max(planned.rolling_errors[planned.orders] / promised, 1.0))


def _require_shared(settings: Settings, leading: Floats, start: int) -> None:
    known = ~np.isnan(leading)
    if (shared := int(known.all(axis=1).sum())) < LEAST_SHARED_MONTHS:
        shortest = settings.leading_names[int(known.sum(axis=0).argmin())]
        raise InputError(
            f"the sample is too short: the leading series and the index share {shared} months "
            f"from {periods.label(start)} and estimation needs {LEAST_SHARED_MONTHS}. Ingest a "
            f"longer history, or remove the shortest leading series, {shortest}"
        )


def _require_months(weights: Floats, months: int) -> None:
    unshrunk = int((weights == 0).sum(axis=1).max())
    if months < _MONTHS_PER_COEFFICIENT * unshrunk:
        raise InputError(
            f"the sample is too short: {months} months cannot settle an equation of {unshrunk} "
            "coefficients. Use fewer lags or leading series, or set shrinkage above 0"
        )


def _require_independent(settings: Settings, covariance: Floats) -> None:
    values, vectors = np.linalg.eigh(covariance)
    if values[0] < _COLLINEAR:
        involved = np.array(settings.leading_names)[np.abs(vectors[:, 0]) > 0.1]
        raise InputError(
            f"{' and '.join(involved)} can be told exactly from the past and the other leading "
            "series: remove one leading series, or check its transform"
        )


def _report(settings: Settings, planned: Plan, fit: LikelihoodFit) -> Json:
    names = [*settings.names, *settings.leading_names]
    problem, coefficients = fit.problem, fit.coefficients
    ways = problem.directions
    curvature = ways.T @ problem.information(fit.optimum.point) @ ways
    errors = np.sqrt((ways @ np.linalg.solve(curvature, ways.T)).diagonal())
    of_dynamics = np.zeros(problem.free.shape)
    of_dynamics[problem.free] = errors[problem.blocks[2]]
    return {
        **estimation.fit_report(fit, names, planned.start),
        "orders": asdict(planned.orders),
        "rolling_errors": [
            asdict(orders) | {"rmsfe": error} for orders, error in planned.rolling_errors.items()
        ],
        "conditional_standard_errors": {
            "loadings": by_name(settings.names, errors[problem.blocks[0]]),
            **asdict(Dynamics.of(settings.leading_names, of_dynamics, coefficients.index_lags)),
        },
    }
