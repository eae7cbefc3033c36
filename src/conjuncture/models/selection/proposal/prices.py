"""Telling prices from activity, and values at current prices from volumes."""

from collections.abc import Sequence

import numpy as np

from conjuncture.core.series import Dataset
from conjuncture.models.selection import measures
from conjuncture.models.selection.proposal.candidates import Candidate
from conjuncture.models.selection.proposal.reference import Reference
from conjuncture.models.tools.arrays import summed

_MOSTLY = 0.85
_ACTIVITY = 0.55
"""A series that agrees this well with the reference is activity, however steadily it rises."""
_WORST_SHARE = 0.12
_KEPT_PACE = 0.4
_PASSED_ON = 0.25
"""The partial correlation of a nominal series' yearly growth with inflation, at the least."""


def rises_steadily(candidate: Candidate) -> bool:
    """Nearly every year, and by more in three months than it usually strays in one."""
    years = candidate.yearly[~np.isnan(candidate.yearly)]
    return bool(
        candidate.component.logged
        and len(years)
        and np.mean(years > 0) > _MOSTLY
        and candidate.trend / 4 > candidate.volatility
    )


def is_price(candidate: Candidate, reference: Reference) -> bool:
    """Whether it rises steadily, and goes on rising through the worst years. Employment stalls."""
    if not rises_steadily(candidate) or reference.agreement(candidate) > _ACTIVITY:
        return False
    years = np.array([candidate.yearly, summed(reference.against(candidate), 4)])
    own, activity = years[:, np.isfinite(years).all(axis=0)]
    if not len(own):
        return False
    worst = activity <= np.quantile(activity, _WORST_SHARE)
    return bool(own[worst].mean() > _KEPT_PACE * np.median(own))


def general_level(prices: Sequence[Candidate]) -> Candidate | None:
    """The price whose inflation is nearest to the median of them all."""
    if not prices:
        return None
    table = np.array([one.yearly for one in prices])
    table = table[:, ~np.isnan(table).all(axis=0)]
    distances = np.nanmean(np.abs(table - np.nanmedian(table, axis=0)), axis=1)
    return min(
        zip(prices, distances, strict=True), key=lambda p: (round(p[1], 6), p[0].volatility)
    )[0]


def in_real_terms(
    candidate: Candidate, price: Candidate, reference: Reference, data: Dataset
) -> Candidate:
    """Deflated, if it carries inflation and both its trend and its cycle then fit better."""
    if not candidate.component.logged:
        return candidate
    activity = summed(reference.against(candidate), 4)
    if measures.correlation(candidate.yearly, price.yearly, activity) < _PASSED_ON:
        return candidate
    real = candidate.revised(data, deflator=price.name)
    nearer = abs(real.trend - reference.trend) < abs(candidate.trend - reference.trend)
    fits = reference.agreement(real) > max(reference.agreement(candidate), 0)
    return real if nearer and fits and real.count > candidate.count / 2 else candidate
