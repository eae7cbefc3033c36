"""What an analyst is told about an estimate of the coincident model."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from conjuncture.core.series import Floats, Json
from conjuncture.models.contract import Estimate
from conjuncture.models.kinds.nieto_melo.likelihood import LEAST_VARIANCE, LikelihoodFit
from conjuncture.models.kinds.nieto_melo.parameters import NamedParameters
from conjuncture.models.kinds.nieto_melo.search import ONE_SERIES, Climb, Coincident
from conjuncture.models.kinds.nieto_melo.settings import Settings
from conjuncture.models.kinds.nieto_melo.system import is_stationary
from conjuncture.models.tools import diagnostics
from conjuncture.models.tools.fitting.optimiser import standard_errors
from conjuncture.models.tools.preparation import inspection, quiet, signs
from conjuncture.models.tools.preparation.panel import by_name

_UNRELATED = 0.3
"""The correlation of three-month changes below which two components share no cycle."""
_REPEATED = 0.95
"""The correlation of monthly changes above which two components are one series."""


def summarise(settings: Settings, found: Coincident) -> Estimate[NamedParameters]:
    fit, starts = found.fit, [_record(settings, climb, found.best) for climb in found.climbs]
    report = fit_report(fit, settings.names, found.sample.start)
    doubts = _contrary(settings, found) or _no_common_cycle(settings, found)
    refusing, warning = inspection.problems_and_warnings(settings, doubts)
    return Estimate(
        NamedParameters.of(settings, found.standards, fit.coefficients),
        report | {"estimates": _estimates(settings, fit), "starts": starts},
        fit.optimum.converged,
        problems=tuple(_problems(fit) or refusing),
        warnings=(*warning, *_warnings(settings.names, found), *_repeats(settings, found)),
    )


def fit_report(fit: LikelihoodFit, names: Sequence[str], start: int) -> Json:
    """The sample, the optimiser's record, AIC and the tests on each series' innovations."""
    innovations = fit.filtered.standardised_innovations
    # A component's first value only fixes its constant.
    components = np.arange(len(fit.coefficients.loadings))
    innovations[np.isnan(innovations).argmin(axis=0)[components], components] = np.nan
    log_likelihood = fit.filtered.log_likelihood
    return {
        "optimiser": fit.optimum.record(),
        **diagnostics.report(log_likelihood, fit.parameter_count, innovations, names, start),
    }


def _estimates(settings: Settings, fit: LikelihoodFit) -> Json:
    variances = fit.problem.blocks[1]

    def natural(point: Floats) -> Floats:
        values = point.copy()
        values[variances] = LEAST_VARIANCE + np.exp(point[variances])
        return values

    names = [f"{kind}.{name}" for kind in ("loading", "error_variance") for name in settings.names]
    names += ["index.constant"] * (settings.trend == "common")
    names += [f"index.lag{lag + 1}" for lag in range(settings.factor_order)]
    errors = standard_errors(fit.problem.objective, fit.optimum.point, natural)
    return {
        name: {"estimate": float(value), "standard_error": error}
        for name, value, error in zip(names, natural(fit.optimum.point), errors, strict=True)
    }


def _problems(fit: LikelihoodFit) -> list[str]:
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


def _contrary(settings: Settings, found: Coincident) -> list[str]:
    changes = np.diff(found.sample.levels, axis=0)
    return signs.contrary(settings.names, changes, found.fit.coefficients.loadings)


def _no_common_cycle(settings: Settings, found: Coincident) -> list[str]:
    """An index may be little but one series only if another component bears that series out."""
    lone, levels = int(found.best.shares.argmax()), found.sample.levels
    if found.best.shares[lone] <= ONE_SERIES:
        return []
    changes = (levels[3:] - levels[:-3]).T
    others = np.delete(changes, lone, axis=0)
    if any(_move_together(changes[lone], other, _UNRELATED) for other in others):
        return []
    return [
        f"The index is {settings.names[lone]} alone, and no other component moves with it: set "
        "invert = true for those that rise in recessions, or choose others."
    ]


def _repeats(settings: Settings, found: Coincident) -> list[str]:
    """Components that repeat each other split the index between them, so none seems alone."""
    shares, changes = found.best.shares, np.diff(found.sample.levels, axis=0).T
    alike = [_move_together(changes[shares.argmax()], other, _REPEATED) for other in changes]
    if not shares.max() <= ONE_SERIES < shares[alike].sum():
        return []
    names = " and ".join(compress(settings.names, alike))
    return [f"The index is almost {names} alone, which repeat each other: keep only one of them."]


def _move_together(first: Floats, second: Floats, least: float) -> bool:
    pair = np.array([first, second])[:, ~np.isnan(first + second)]
    return bool(pair.size and pair.std(axis=1).all() and np.corrcoef(pair)[0, 1] >= least)


def _warnings(names: Sequence[str], coincident: Coincident) -> list[str]:
    climb, too_quiet = coincident.best, list(compress(names, coincident.standards.quiet))
    found = quiet.warnings(too_quiet)
    for name, loading, share, weight in zip(
        names, climb.fit.coefficients.loadings, climb.shares, climb.weights, strict=True
    ):
        if loading == 0 and name not in too_quiet:
            found.append(
                f"{name} does not move with the index from month to month, so it has no weight. "
                "Check that invert is true if it rises in recessions, and only then."
            )
        elif share > ONE_SERIES:
            found.append(
                f"The index is almost {name} alone, which makes {min(share, 1):.0%} of its "
                "movement: check that no other component repeats it, and add others."
            )
        elif weight > ONE_SERIES:
            found.append(f"The index takes its size and its trend almost wholly from {name}.")
    return found


def _record(settings: Settings, climb: Climb, best: Climb) -> Json:
    return {
        "start": climb.start,
        "chosen": climb is best,
        "converged": climb.fit.optimum.converged,
        "log_likelihood": float(climb.fit.filtered.log_likelihood),
        "aic": float(climb.aic),
        "shares": by_name(settings.names, climb.shares),
        "weights": by_name(settings.names, climb.weights),
    }
