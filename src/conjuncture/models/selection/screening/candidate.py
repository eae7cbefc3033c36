"""All of section 4's statistics for one candidate, and the verdict that they give."""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats, Json, Series
from conjuncture.models.kinds.leading import indicators
from conjuncture.models.kinds.leading.settings import LeadingSeries
from conjuncture.models.kinds.nieto_melo.sample import influence
from conjuncture.models.selection.screening.comovement import Correlogram, correlogram
from conjuncture.models.selection.screening.options import ScreenOptions
from conjuncture.models.selection.screening.prediction import (
    Content,
    marginal_content,
    predictive_content,
)
from conjuncture.models.selection.screening.results import CandidateSummary, SeasonalRoots, Timing
from conjuncture.models.selection.screening.unit_roots import seasonal_roots, unit_roots
from conjuncture.models.tools.forecasting.indicator import LOGGED, PLAIN
from conjuncture.models.tools.forecasting.stationarity import settle
from conjuncture.models.tools.preparation import panel, scaling, transforms

LEADS = range(-6, 13)
HORIZONS = (1, 6, 12)
MARGINAL_LAGS = (6, 12)
LEAST_MONTHS = 72
_LONG_LEAD = 6
_BOUND = 3.0


@dataclass(frozen=True)
class Evidence:
    correlogram: Correlogram
    predictive: dict[int, Content]
    """By horizon."""
    marginal: dict[int, Content]
    """By the number of lags."""

    def timing(self, significance: float) -> Timing:
        """Leading if it says more of the months to come than of this one; else by its peak."""
        found = self.correlogram
        helps = any(test.p_value < significance for test in self.marginal.values())
        of_the_present = max(value**2 for lead, value in found.correlations.items() if lead <= 0)
        foretells = any(
            test.p_value < significance and test.gain > of_the_present
            for horizon, test in self.predictive.items()
            if horizon >= _LONG_LEAD
        )
        if helps and foretells:
            return "leading"
        if not found.peaks_clearly(significance):
            return "unrelated"
        if found.peak_lead == 0:
            return "coincident"
        return "leading" if found.peak_lead > 0 else "lagging"


def stationary(indicator: LeadingSeries, data: Dataset) -> tuple[LeadingSeries, Series]:
    """The indicator with its transform settled, and its values in that form."""
    forms = settle([indicator], data, most_differences=2)
    return forms.applied(indicator), indicators.stationary(indicator, data, forms)


def standardised(series: Series, options: ScreenOptions) -> Floats:
    """Raises InputError for a series that is too short or never varies."""
    panel.require_sample(panel.align([series]), LEAST_MONTHS)
    return tamed(series.values, _BOUND if options.extremes == "bounded" else 1e12)


def tamed(values: Floats, bound: float = _BOUND) -> Floats:
    """In robust standard deviations, with those beyond `bound` shrunk."""
    scores = scaling.standardised(values)
    return scores * influence(np.abs(scores), bound)


def examine(
    indicator: LeadingSeries, data: Dataset, reference: Series, options: ScreenOptions
) -> Json:
    """One flat row of the table. `reference` is growth, already standardised."""
    settled, series = stationary(indicator, data)
    levels = transforms.level(settled, data).between(reference.start, reference.stop)
    seasons = seasonal_roots(levels)
    if seasons["seasonal_unit_root"] and _left_to_the_tests(indicator):
        settled, series = stationary(_without_seasonal_root(settled, seasons), data)
    values = series.between(reference.start, reference.stop)
    if (shared := int(np.isfinite(values + reference.values).sum())) < LEAST_MONTHS:
        raise InputError(
            f"the sample is too short: {indicator.series} shares {shared} months with the "
            f"reference and screening needs {LEAST_MONTHS}"
        )
    values = standardised(Series(series.key, reference.start, values), options)
    growth = reference.values
    evidence = Evidence(
        correlogram(growth, values, LEADS),
        {horizon: predictive_content(growth, values, horizon) for horizon in HORIZONS},
        {lags: marginal_content(growth, values, lags) for lags in MARGINAL_LAGS},
    )
    peak = evidence.correlogram.peak_lead
    summary: CandidateSummary = {
        "series": indicator.series,
        "timing": evidence.timing(options.significance),
        "transform": settled.transform,
        "yearly": settled.yearly,
        "months": shared,
        "last_month": series.label(series.stop - 1),
        "peak_lead": peak,
        "peak_correlation": evidence.correlogram.peak,
        "long_lead": peak >= _LONG_LEAD,
    }
    row = {**summary, **_numbered(evidence), **unit_roots(levels), **seasons}
    return {name: None if _undefined(value) else value for name, value in row.items()}


def _left_to_the_tests(indicator: LeadingSeries) -> bool:
    return indicator.transform == indicator.seasonal == "auto" and (
        "yearly" not in indicator.model_fields_set
    )


def _without_seasonal_root(settled: LeadingSeries, seasons: SeasonalRoots) -> LeadingSeries:
    """The change on a year before, differenced once more if the joint test finds both roots."""
    transform = (LOGGED if settled.logged else PLAIN)[seasons["both_unit_roots"]]
    return settled.model_copy(update={"transform": transform, "yearly": True})


def _numbered(evidence: Evidence) -> dict[str, float]:
    found, row = evidence.correlogram, {}
    for horizon, test in evidence.predictive.items():
        row[f"r_squared_{horizon}"], row[f"gain_{horizon}"] = test.r_squared, test.gain
        row[f"p_value_{horizon}"] = test.p_value
    for lags, test in evidence.marginal.items():
        row[f"marginal_f_{lags}"], row[f"marginal_p_value_{lags}"] = test.statistic, test.p_value
    return row | {f"correlation_{lead}": value for lead, value in found.correlations.items()}


def _undefined(value: object) -> bool:
    return isinstance(value, float) and not np.isfinite(value)
