"""A series' changes in its own typical moves, and what the other series say of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from conjuncture.core.periods import Frequency
from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.models.events import of_kind
from conjuncture.models.settings import Need
from conjuncture.models.tools.preparation.assembly import assembled, without

WINDOW, LEAST = 120, 24
_BOUND, _IN_CRASH = 2.0, 3.0


def sizes(need: Need, data: Dataset, first: int, stop: int, frequency: Frequency) -> Floats:
    """The changes of the 120 periods before `first`, and on to `stop`, in those periods' units.

    One that a declared distortion or break affects is NaN.
    """
    series = assembled(need, data)
    declared = [span.changes for span in of_kind(need.events, "distortion", "break")]
    if frequency != need.key.frequency:
        series = _by_quarter(series)
        declared = [range(months[0] // 3, months[-1] // 3 + 2) for months in declared]
    return without(
        Series(need.key, first - WINDOW, _sizes(series, need, first, stop)), declared
    ).values


def sizes_with_returns(need: Need, data: Dataset, first: int, stop: int) -> Floats:
    """Of a monthly series. A distortion's return is judged by the change across the distortion."""
    found = sizes(need, data, first, stop, "monthly")
    if not (spans := of_kind(need.events, "distortion")):
        return found
    others = tuple(span for span in need.events if span.kind != "distortion")
    plain = sizes(replace(need, events=others), data, first, stop, "monthly")
    distorted = {month - first + WINDOW for span in spans for month in span.periods}
    for back in (t for t in range(WINDOW, len(found)) if t - 1 in distorted and t not in distorted):
        fall = next((t for t in range(back - 1, 0, -1) if t - 1 not in distorted), 0)
        found[back] = plain[fall : back + 1].sum() / np.sqrt(back + 1 - fall)
    return found


def expected(levels: Series, peers: Sequence[Need], data: Dataset, first: int, stop: int) -> Floats:
    """The changes of adjusted `levels` from `first` to `stop`, had they gone with their peers."""
    past = np.diff(levels.between(first - WINDOW - 1, first))
    if np.isnan(past).all():
        return np.zeros(stop - first)
    usual = float(np.nanmedian(past))
    reach = _BOUND * spread(past - usual)
    own = np.nan_to_num(np.clip(past - usual, -reach, reach))
    others = [peer for peer in peers if peer.key != levels.key and set(peer.sources) <= data.keys()]
    theirs = np.array([sizes(p, data, first, stop, levels.key.frequency) for p in others])
    common = _common(theirs.reshape(len(others), WINDOW + stop - first), own)
    seen = np.clip(common[:WINDOW], -_BOUND, _BOUND) * ~np.isnan(past)
    slope = own @ seen / max(float(seen @ seen), LEAST)
    ordinary = np.clip(common[WINDOW:], -_BOUND, _BOUND)
    # Noise in the peers flattens the slope. In a crash it hardly matters, and series fall alike.
    extreme = np.clip(_IN_CRASH * slope, 0, reach / _BOUND) * (common[WINDOW:] - ordinary)
    return np.asarray(usual + own.mean() + slope * ordinary + extreme)


def _common(theirs: Floats, own: Floats) -> Floats:
    """By period: the peers' median move, each signed as it usually goes with `own`."""
    signs = np.sign(np.nan_to_num(np.clip(theirs[:, :WINDOW], -_BOUND, _BOUND)) @ own)
    common, known = np.zeros(theirs.shape[1]), ~np.isnan(theirs).all(axis=0)
    if known.any():
        common[known] = np.nanmedian(theirs[:, known] * signs[:, None], axis=0)
    return common


def _by_quarter(series: Series) -> Series:
    """The mean of the months that each quarter has."""
    first = series.start // 3
    months = series.between(3 * first, series.stop + -series.stop % 3).reshape(-1, 3)
    counts = (~np.isnan(months)).sum(axis=1)
    means = np.nansum(months, axis=1) / np.where(counts > 0, counts, np.nan)
    return Series(series.key._replace(frequency="quarterly"), first, means)


def _sizes(series: Series, need: Need, first: int, stop: int) -> Floats:
    values = series.between(first - WINDOW - 1, stop)
    values = np.log(values) if need.logged and not (values <= 0).any() else values
    moves = np.diff(values)
    (seen,) = np.nonzero(~np.isnan(values))
    moves[seen[1:] - 1] = np.diff(values[seen]) / np.sqrt(np.diff(seen))
    if np.count_nonzero(~np.isnan(moves[:WINDOW])) < LEAST:
        return moves * np.nan
    plain = moves - _quantile(moves[:WINDOW], 0.5)
    by_month = plain - np.resize(_seasonal(plain[:WINDOW]), len(plain))
    # Medians by calendar month flatter any series a little, so they must help a lot.
    spreads = spread(plain[:WINDOW]), spread(by_month[:WINDOW])
    errors, typical = (
        (by_month, 1.2 * spreads[1]) if spreads[1] < spreads[0] / 2 else (plain, spreads[0])
    )
    return errors / typical if typical > 0 else moves * np.nan


def _seasonal(moves: Floats) -> Floats:
    """The median of each calendar month that has four values."""
    ordered, months = np.sort(moves.reshape(-1, 12), axis=0), np.arange(12)
    counts = np.count_nonzero(~np.isnan(ordered), axis=0)
    middle = (ordered[(counts - 1) // 2, months] + ordered[counts // 2, months]) / 2
    return np.where(counts >= 4, middle, 0.0)


def spread(errors: Floats) -> float:
    """A robust standard deviation that also serves a rounded series, which often does not move."""
    return _quantile(np.abs(errors), 0.8) / 1.2816


def _quantile(values: Floats, share: float) -> float:
    """As `np.nanquantile`, whose overhead alone took a tenth of a replay."""
    ordered = np.sort(values[~np.isnan(values)])
    return float(np.interp(share * (len(ordered) - 1), np.arange(len(ordered)), ordered))
