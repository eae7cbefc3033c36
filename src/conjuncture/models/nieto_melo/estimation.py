"""Estimating the coincident model, and what an analyst is told about the result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Dataset, Floats, Json
from conjuncture.models import diagnostics
from conjuncture.models.contract import Estimate
from conjuncture.models.fitting.optimiser import standard_errors
from conjuncture.models.nieto_melo import identification, likelihood, parameters
from conjuncture.models.nieto_melo.likelihood import LEAST_VARIANCE, Fit, Problem
from conjuncture.models.nieto_melo.sample import Sample, Standards, prepare, standards
from conjuncture.models.nieto_melo.settings import Settings
from conjuncture.models.nieto_melo.system import Coefficients, Layout, is_stationary


@dataclass(frozen=True)
class Coincident:
    """A fitted coincident model, with the sample that it was fitted to."""

    standards: Standards
    sample: Sample
    fit: Fit


def fit_coincident(settings: Settings, data: Dataset) -> Coincident:
    """A first fit lets the error autoregressions be refined; the second holds them fixed."""
    fixed = standards(settings.component, data)
    sample = prepare(settings, data, fixed)
    first = likelihood.fit(_first_problem(settings, sample.levels))
    start = identification.refine(first.coefficients, sample.levels, settings.error_order)
    return Coincident(fixed, sample, likelihood.fit(replace(first.problem, layout=Layout(start))))


def summarise(settings: Settings, found: Coincident) -> Estimate:
    fit = found.fit
    return Estimate(
        parameters.dump(settings, parameters.Parameters(found.standards, fit.coefficients)),
        fit_report(fit, settings.names, found.sample.start) | _estimates(settings, fit),
        fit.optimum.converged,
        problems=tuple(_problems(fit)),
        warnings=tuple(_warnings(settings.names, fit.coefficients)),
    )


def fit_report(fit: Fit, names: Sequence[str], start: int) -> Json:
    """The sample, the optimiser's record, AIC and the tests on each series' innovations."""
    innovations = fit.filtered.standardised_innovations
    # A component's first value only fixes its constant.
    components = np.arange(len(fit.coefficients.loadings))
    innovations[np.isnan(innovations).argmin(axis=0)[components], components] = np.nan
    log_likelihood = fit.filtered.log_likelihood
    return {
        "sample": {
            "start": periods.label(start),
            "end": periods.label(start + len(innovations) - 1),
        },
        "optimiser": fit.optimum.record(),
        **diagnostics.report(log_likelihood, fit.parameter_count, innovations, names, start),
    }


def with_errors(names: Sequence[str], values: Floats, errors: Sequence[float | None]) -> Json:
    return {
        name: {"estimate": float(value), "standard_error": error}
        for name, value, error in zip(names, values, errors, strict=True)
    }


def _first_problem(settings: Settings, levels: Floats) -> Problem:
    """With starting values from regressions on a principal component."""
    growth = identification.principal_growth(levels)
    lags = max(settings.factor_order, 1)
    free = np.arange(lags + 1) <= settings.factor_order
    free[0] = settings.trend == "common"
    design = np.column_stack([np.ones(len(growth)), identification.lagged(growth, lags, 1)])[lags:]
    dynamics = np.zeros(lags + 1)
    dynamics[free] = np.linalg.lstsq(design[:, free], growth[lags:])[0]
    spread = max(float(np.std(growth[lags:] - design @ dynamics)), 1e-3)
    dynamics[0] /= spread
    regressions = [
        identification.regress_with_ar_errors(own, np.cumsum(growth) / spread, settings.error_order)
        for own in levels.T
    ]
    start = Coefficients(
        np.array([each.loading for each in regressions]),
        np.array([each.variance for each in regressions]),
        tuple(each.autoregression for each in regressions),
        dynamics[None],
        lags,
        np.empty((0, 0)),
    )
    return Problem(Layout(start), levels, np.where(free, 0.0, np.inf)[None])


def _estimates(settings: Settings, fit: Fit) -> Json:
    variances = fit.problem.blocks[1]

    def natural(point: Floats) -> Floats:
        values = point.copy()
        values[variances] = LEAST_VARIANCE + np.exp(point[variances])
        return values

    names = [f"{kind}.{name}" for kind in ("loading", "error_variance") for name in settings.names]
    names += ["index.constant"] * (settings.trend == "common")
    names += [f"index.lag{lag + 1}" for lag in range(settings.factor_order)]
    errors = standard_errors(fit.problem.objective, fit.optimum.point, natural)
    return {"estimates": with_errors(names, natural(fit.optimum.point), errors)}


def _problems(fit: Fit) -> list[str]:
    found = []
    if not fit.optimum.converged:
        found.append("The fit did not converge: lower factor_order or error_order.")
    if not is_stationary(fit.coefficients):
        found.append(
            "The index's growth is explosive: lower factor_order, or check each transform."
        )
    if np.count_nonzero(fit.coefficients.loadings) < 2:
        found.append(
            "Fewer than two components move with the index: set invert = true for those that "
            "rise in recessions, or choose others."
        )
    return found


def _warnings(names: Sequence[str], coefficients: Coefficients) -> list[str]:
    found = []
    for name, loading, variance in zip(
        names, coefficients.loadings, coefficients.error_variances, strict=True
    ):
        if loading == 0:
            found.append(
                f"{name} moves against the index, so it has no weight: if it rises in "
                "recessions, set invert = true."
            )
        elif variance < 5 * LEAST_VARIANCE:
            found.append(
                f"The index is almost {name} alone: check that no other component repeats it."
            )
    return found
