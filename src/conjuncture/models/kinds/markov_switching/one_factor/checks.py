"""Whether a fit can be published, and if not, what to try."""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.one_factor.fit import SwitchingFit
from conjuncture.models.kinds.markov_switching.one_factor.inputs import Calibration
from conjuncture.models.kinds.markov_switching.one_factor.parameters import REGIMES, Parameters
from conjuncture.models.kinds.markov_switching.settings import Settings

_BRIEF = 2.5
_FLAT = 0.3
_ALIKE = 0.25
_VANISHED = 1e-3
_CHANCE = 3.5
"""Standard deviations by which the likelihood ratio must exceed what noise gives on average."""


def problems(settings: Settings, fit: SwitchingFit, recession: Floats) -> tuple[str, ...]:
    """`recession` holds the smoothed probabilities."""
    remedy = "a longer sample, or other components that move with the cycle"
    if settings.form == "textbook":
        remedy = f'form = "robust", {remedy}'
    if settings.factor_order:
        remedy = f"a lower factor_order, {remedy}"
    faults = degeneracies(fit.parameters, recession)
    if not _has_common_factor(fit):
        faults.insert(0, "The components move together no more than they would by chance")
    found = [f"{fault}. Try {remedy}." for fault in faults]
    if not fit.best.converged:
        found.append(
            f"The optimiser did not converge from any of {len(fit.tried)} starts. Try more "
            "starts, fewer lags, or a lower error_order."
        )
    return tuple(found)


def warnings(settings: Settings, p: Parameters, calibration: Calibration) -> tuple[str, ...]:
    lasting = p.loadings.sum(axis=1)
    found = [
        f"{component.series} moves against the index. If that is its nature, "
        f"set invert = {str(not component.invert).lower()}; if not, remove it."
        for component, loading in zip(settings.component, lasting, strict=True)
        if loading < 0
    ]
    found += [
        f"The index is almost exactly {name}, whose own error has vanished. Remove any series "
        'that repeats it, or use form = "robust".'
        for name, variance in zip(settings.names, p.error_variances, strict=True)
        if variance < _VANISHED
    ]
    growth = calibration.weights @ (calibration.location + calibration.scale * lasting * p.means[0])
    if growth > 0:
        found.append(
            f"Growth averages {growth:+.2g}% a month in the recession regime, so the probability "
            "marks slowdowns, not only contractions."
        )
    if not any(component.logged for component in settings.component):
        found.append("No component is in logs, so growth is in the components' own units.")
    return tuple(found)


def degeneracies(p: Parameters, recession: Floats) -> list[str]:
    found = []
    if p.intercepts[1] - p.intercepts[0] < _ALIKE:
        found.append("The two regimes have almost equal means")
    if np.ptp(recession) < _FLAT:
        span = f"{recession.min():.2f} and {recession.max():.2f}"
        return [*found, f"The recession probability is flat, between {span} in every month"]
    for regime, staying, path in zip(REGIMES, p.staying, (recession, 1 - recession), strict=True):
        if (months := int((path > 0.5).sum())) < _BRIEF:
            found.append(f"The {regime} regime holds in only {months} of {len(path)} months")
        elif 1 - staying > 1 / _BRIEF:
            found.append(f"The {regime} regime lasts only {1 / (1 - staying):.1f} months at a time")
    return found


def _has_common_factor(fit: SwitchingFit) -> bool:
    """Priors can carve two regimes out of pure noise, so the factor must earn its loadings."""
    with_factor, without = (
        fit.likelihood.filter(p).log_likelihood for p in (fit.parameters, fit.independent)
    )
    count = sum(lags + 1 for lags in fit.likelihood.shape.lags)
    return bool(2 * (with_factor - without) > count + _CHANCE * np.sqrt(2 * count))
