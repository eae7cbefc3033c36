"""Two monthly paths side by side (Cubadda 2004, sections 4.3 and 4.4)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from conjuncture.core import periods
from conjuncture.core.choices import Rule
from conjuncture.core.errors import InputError
from conjuncture.core.series import Floats, Series
from conjuncture.models.tools.analysis.chronology import Recession
from conjuncture.models.tools.analysis.scoring import in_recession
from conjuncture.models.tools.preparation.scaling import location_and_scale

LAGS = 12
CYCLE_MONTHS = (36, 108)
_BOUND = 4.0
_FEWEST_MONTHS = 36
_FEWEST_FREQUENCIES = 4


@dataclass(frozen=True)
class DatedPath:
    series: Series
    rule: Rule | None
    """None if no rule can find recessions in it."""
    recessions: Sequence[Recession]


@dataclass(frozen=True)
class CrossCorrelation:
    lag: int
    """The first path is set against the second this many months earlier."""
    correlation: float


@dataclass(frozen=True)
class Coherency:
    """Over cycles of three to nine years."""

    coherency: float
    lead_months: float
    """By how much the second path leads the first."""
    critical_value: float
    """Unrelated paths exceed this coherency one time in twenty."""


@dataclass(frozen=True)
class Disagreement:
    """The share of months on which two datings of recessions differ: TP of equation 25."""

    between: float | None
    """Null if either path cannot be dated."""
    first_with_reference: float | None
    second_with_reference: float | None
    first_rule: Rule | None
    second_rule: Rule | None
    first_recession_months: int | None
    second_recession_months: int | None


@dataclass(frozen=True)
class Comparison:
    start: str
    end: str
    months: int
    cross_correlations: list[CrossCorrelation]
    critical_correlation: float
    """At 5%, for paths with no autocorrelation."""
    coherency: Coherency | None
    """None for fewer than about eighteen years, which hold too few such cycles."""
    disagreement: Disagreement


def compare(
    first: DatedPath, second: DatedPath, reference: Sequence[Recession] | None = None
) -> Comparison:
    """Over the months that both have.

    Months beyond four robust standard deviations are cut off there. Otherwise one month like
    April 2020 makes any two indexes look alike.
    """
    months, values = _shared(first.series, second.series)
    scores = _standardised(values)
    count = int((~np.isnan(values[:, 0])).sum())
    return Comparison(
        start=periods.label(months[0]),
        end=periods.label(months[-1]),
        months=count,
        cross_correlations=_cross_correlations(scores),
        critical_correlation=1.96 / count**0.5,
        coherency=_coherency(scores),
        disagreement=_disagreement(months, first, second, reference),
    )


def _shared(first: Series, second: Series) -> tuple[range, Floats]:
    first, second = first.trimmed(), second.trimmed()
    months = range(max(first.start, second.start), min(first.stop, second.stop))
    values = np.column_stack([s.between(months.start, months.stop) for s in (first, second)])
    values[np.isnan(values).any(axis=1)] = np.nan
    seen = values[~np.isnan(values[:, 0])]
    if len(seen) < _FEWEST_MONTHS:
        raise InputError(
            f"{first.key} and {second.key} share {len(seen)} months, and a comparison needs "
            f"{_FEWEST_MONTHS}"
        )
    for series, column in zip((first, second), seen.T, strict=True):
        if not np.ptp(column):
            raise InputError(f"{series.key} is constant, so it cannot be compared")
    return months, values


def _standardised(values: Floats) -> Floats:
    """With mean zero and sum of squares one. A gap is zero."""
    location, scale = location_and_scale(values)
    values = np.clip(values, location - _BOUND * scale, location + _BOUND * scale)
    centred = np.nan_to_num(values - np.nanmean(values, axis=0))
    return np.asarray(centred / np.linalg.norm(centred, axis=0))


def _cross_correlations(scores: Floats) -> list[CrossCorrelation]:
    products = np.correlate(scores[:, 0], scores[:, 1], "full")
    return [
        CrossCorrelation(lag, float(products[len(scores) - 1 + lag]))
        for lag in range(-LAGS, LAGS + 1)
    ]


def _coherency(scores: Floats) -> Coherency | None:
    """From the periodograms summed over the band, which is one wide spectral window."""
    cycles = np.arange(len(scores) // 2 + 1)
    band = (cycles * CYCLE_MONTHS[0] <= len(scores)) & (cycles * CYCLE_MONTHS[1] >= len(scores))
    if (count := int(band.sum())) < _FEWEST_FREQUENCIES:
        return None
    one, other = np.fft.rfft(scores, axis=0)[band].T
    cross = other * one.conj()
    frequency = 2 * np.pi * np.average(cycles[band], weights=np.abs(cross) + 1e-300) / len(scores)
    power = max(float(np.linalg.norm(one) * np.linalg.norm(other)), 1e-300)
    return Coherency(
        coherency=min(float(np.abs(cross.sum())) / power, 1.0),
        lead_months=float(np.angle(cross.sum()) / frequency),
        critical_value=float(np.sqrt(1 - 0.05 ** (1 / (count - 1)))),
    )


def _disagreement(
    months: range, first: DatedPath, second: DatedPath, reference: Sequence[Recession] | None
) -> Disagreement:
    one, other = (in_recession(months, p.recessions) if p.rule else None for p in (first, second))
    truth = None if reference is None else in_recession(months, reference)
    return Disagreement(
        between=_share_apart(one, other),
        first_with_reference=_share_apart(one, truth),
        second_with_reference=_share_apart(other, truth),
        first_rule=first.rule,
        second_rule=second.rule,
        first_recession_months=None if one is None else int(one.sum()),
        second_recession_months=None if other is None else int(other.sum()),
    )


def _share_apart(one: Floats | None, other: Floats | None) -> float | None:
    return None if one is None or other is None else float(np.mean(one != other))
