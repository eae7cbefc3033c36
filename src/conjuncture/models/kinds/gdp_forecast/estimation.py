"""Fitting one to four factors, and choosing among them by the paper's tests (section 6.3)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from conjuncture.core.documents import from_json, to_json
from conjuncture.core.series import Dataset, Floats, Json
from conjuncture.models.contract import Estimate
from conjuncture.models.kinds.gdp_forecast import equation, factors, quarters
from conjuncture.models.kinds.gdp_forecast.bridge import Bridge
from conjuncture.models.kinds.gdp_forecast.equation import LEVEL, Specified
from conjuncture.models.kinds.gdp_forecast.forecaster import Forecaster
from conjuncture.models.kinds.gdp_forecast.parameters import Parameters
from conjuncture.models.kinds.gdp_forecast.settings import MAX_FACTORS, MAX_LAGS, Settings
from conjuncture.models.tools.diagnostics import ljung_box

_LJUNG_BOX_LAGS = (12, 24)


@dataclass(frozen=True)
class Candidate:
    """Both stages for one number of factors."""

    fit: factors.FittedFactors
    ljung_box: list[float]
    """For each indicator, the smaller p-value of Q(12) and Q(24)."""
    specified: Specified

    @property
    def forecaster(self) -> Forecaster:
        return Forecaster(self.fit.model, self.specified.equation)

    @property
    def white(self) -> bool:
        """Bonferroni's bound keeps a large pool from failing by chance."""
        return min(self.ljung_box) >= LEVEL / len(self.ljung_box)

    @property
    def passed(self) -> bool:
        return self.white and self.specified.passed and self.fit.optimum.converged


def estimate(settings: Settings, data: Dataset) -> Estimate[Parameters]:
    recipe = quarters.learn(settings, data)
    sample = quarters.prepare(settings, data, recipe)
    candidates = []
    for count in _counts(settings):
        candidates.append(_candidate(settings, sample, count))
        if candidates[-1].passed:
            break
    chosen = candidates[-1:] if candidates[-1].passed else _fallback(settings, candidates)
    notes = _notes(chosen)
    forecasters = tuple(candidate.forecaster for candidate in chosen)
    converged = all(candidate.fit.optimum.converged for candidate in chosen)
    diagnostics = {
        **{key: to_json(recipe)[key] for key in ("sample", "transforms")},
        "factors": [candidate.fit.model.count for candidate in chosen],
        "well_specified": chosen[0].passed,
        "candidates": [_record(settings, candidate) for candidate in candidates],
    }
    unfit = "No factor model converged. Set fewer factors, or remove indicators that repeat others."
    bridge = Bridge.fit(sample) if settings.bridge and settings.equation == "extended" else None
    parameters = Parameters(recipe, forecasters, notes, bridge)
    return Estimate(parameters, diagnostics, converged, () if converged else (unfit,), notes)


def each_count(settings: Settings, data: Dataset, diagnostics: Json) -> list[Forecaster]:
    """One for each number of factors. Those that an estimation on `data` tried are not refitted."""
    tried = [from_json(Forecaster, record["forecaster"]) for record in diagnostics["candidates"]]
    if untried := _counts(settings)[len(tried) :]:
        sample = quarters.prepare(settings, data, quarters.learn(settings, data))
        tried += [_candidate(settings, sample, count).forecaster for count in untried]
    return tried


def _counts(settings: Settings) -> Sequence[int]:
    """A factor needs two indicators to be told from their noise."""
    most = min(MAX_FACTORS, len(settings.component) // 2)
    return [settings.factors] if settings.factors else range(1, most + 1)


def _candidate(settings: Settings, sample: quarters.Quarters, count: int) -> Candidate:
    indicators = sample.bounded_indicators[: len(sample.growth)]
    likelihood = factors.Likelihood(indicators, count, settings.identification == "unit-loadings")
    orders = range(settings.factor_order or 1, (settings.factor_order or MAX_LAGS) + 1)
    fit = factors.fit(likelihood, orders)
    filtered = fit.model.filter(indicators)
    whiteness = [_whiteness(column) for column in filtered.standardised_innovations.T]
    means = filtered.means[:, :count]
    specified = equation.specify(
        sample.bounded_growth,
        means,
        fit.model.remainders(indicators, means),
        extended=settings.equation == "extended",
    )
    return Candidate(fit, whiteness, specified)


def _whiteness(innovations: Floats) -> float:
    errors = innovations[~np.isnan(innovations)]
    return min(ljung_box(errors, lags).p_value for lags in _LJUNG_BOX_LAGS)


def _fallback(settings: Settings, candidates: Sequence[Candidate]) -> list[Candidate]:
    """Those that converged, then those whose factors help, then those with a stable equation."""

    def standing(candidate: Candidate) -> tuple[bool, bool, bool]:
        helps = min(candidate.specified.granger) < LEVEL
        return candidate.fit.optimum.converged, helps, candidate.specified.passed

    best = max(map(standing, candidates))
    placed = [candidate for candidate in candidates if standing(candidate) == best]
    if settings.fallback == "average":
        return placed
    return [min(placed, key=lambda candidate: candidate.specified.bic)]


def _notes(chosen: Sequence[Candidate]) -> tuple[str, ...]:
    tests = {
        "the factors leave serial correlation in the indicators (Ljung-Box)": lambda c: c.white,
        "no factor helps to forecast growth (Granger)": lambda c: min(c.specified.granger) < LEVEL,
        "the equation's parameters are not constant (CUSUM)": lambda c: c.specified.cusum >= LEVEL,
    }
    failed = [fault for fault, passes in tests.items() if not all(map(passes, chosen))]
    if not failed:
        return ()
    counts = ", ".join(str(candidate.fit.model.count) for candidate in chosen)
    used = "the average of the models" if len(chosen) > 1 else "that of the model"
    return (
        f"No model passes every specification test: {'; '.join(failed)}. The forecast is {used} "
        f"with {counts} {'factor' if counts == '1' else 'factors'}.",
    )


def _record(settings: Settings, candidate: Candidate) -> Json:
    model, specified = candidate.fit.model, candidate.specified
    names = [predictor.series for predictor in settings.component]
    return {
        "factors": model.count,
        "factor_order": model.autoregression.shape[1],
        "bic": candidate.fit.bic,
        "optimiser": candidate.fit.optimum.record(),
        "loadings": dict(zip(names, model.loadings.tolist(), strict=True)),
        "ljung_box_p_values": dict(zip(names, candidate.ljung_box, strict=True)),
        "growth_lags": len(specified.equation.own),
        "factor_lags": len(specified.equation.factors) - 1,
        "equation_bic": specified.bic,
        "granger_p_values": specified.granger,
        "cusum_p_value": specified.cusum,
        "passed": candidate.passed,
        "forecaster": to_json(candidate.forecaster),
    }
