"""Whether a fit can be published, and if not, what to try."""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.markov_switching.fit import Fit
from conjuncture.models.markov_switching.settings import Settings
from conjuncture.models.markov_switching.stored import REGIMES

_BRIEF = 2.5
_FLAT = 0.3
_ALIKE = 0.25


def problems(settings: Settings, fit: Fit, recession: Floats) -> tuple[str, ...]:
    """`recession` holds the smoothed probabilities."""
    remedy = "a longer sample, or other components that move with the cycle"
    if settings.form == "textbook":
        remedy = f'form = "robust", {remedy}'
    if settings.factor_order:
        remedy = f"a lower factor_order, {remedy}"
    found = [f"{fault}. Try {remedy}." for fault in _degeneracies(fit, recession)]
    if not fit.best.converged:
        found.append(
            f"The optimiser did not converge from any of {len(fit.tried)} starts. Try more "
            "starts, fewer lags, or a lower error_order."
        )
    return tuple(found)


def warnings(settings: Settings, fit: Fit) -> tuple[str, ...]:
    return tuple(
        f"{name} moves against the index. If it rises in recessions, "
        f"set invert = {str(not component.invert).lower()}."
        for name, component, loading in zip(
            settings.names, settings.component, fit.parameters.loadings.sum(axis=1), strict=True
        )
        if loading < 0
    )


def _degeneracies(fit: Fit, recession: Floats) -> list[str]:
    p, found = fit.parameters, []
    if p.intercepts[1] - p.intercepts[0] < _ALIKE:
        found.append("The two regimes have almost equal means")
    if np.ptp(recession) < _FLAT:
        found.append(
            f"The recession probability is flat, between {recession.min():.2f} and "
            f"{recession.max():.2f} in every month"
        )
        return found
    for regime, staying, path in zip(REGIMES, p.staying, (recession, 1 - recession), strict=True):
        if (months := int((path > 0.5).sum())) < _BRIEF:
            found.append(f"The {regime} regime holds in only {months} of {len(path)} months")
        elif 1 - staying > 1 / _BRIEF:
            found.append(f"The {regime} regime lasts only {1 / (1 - staying):.1f} months at a time")
    return found
