"""The checks on a release: signs that it is a slip and not news. docs/slips.md lists them.

Sizes are log changes. A "typical move" is their robust standard deviation in the series itself.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from conjuncture.core import periods
from conjuncture.core.findings import Finding, Kind
from conjuncture.core.linking import overlay, typical_move
from conjuncture.core.numerals import written
from conjuncture.core.series import Floats, Series, SeriesKey
from conjuncture.models.tools import common_moves
from conjuncture.store.timeline import Delivery

NEARLY_TENFOLD = float(np.log(7))
OUT_OF_RANGE = 30
"""For a series that crosses zero: times its largest value so far."""
_ENOUGH = 12
_EARLY_DAYS = 20
_LONGEST_LAG_DAYS = 120
"""A longer one is that of an old file, and says nothing of when the series comes."""


@dataclass(frozen=True)
class Change:
    """One series before and after a release."""

    before: Series | None
    delivery: Delivery
    arrivals: Callable[[], list[tuple[date, int]]]
    """When the series reached each new period before. It is seldom needed."""

    @property
    def delivered(self) -> Series:
        return self.delivery.series

    @cached_property
    def after(self) -> Series:
        return overlay(self.before, self.delivered)

    @cached_property
    def old(self) -> Floats:
        """The values before, on the periods of `after`."""
        after = self.after
        return (
            self.before.between(after.start, after.stop) if self.before else after.values * np.nan
        )

    @cached_property
    def positive(self) -> bool:
        return not ((self.after.values <= 0).any() or (self.old <= 0).any())

    @cached_property
    def moves(self) -> Floats:
        """Each period's log change from the last one that has a value."""
        return _moves(self.after.values)

    @cached_property
    def typical(self) -> float:
        return max(typical_move(np.log(self.after.values)), 1e-4)

    def move(self, period: int) -> float | None:
        """A period's move, unless it may itself be a slip of the unit."""
        if not self.positive or not self.after.start < period < self.after.stop:
            return None
        move = float(self.moves[period - self.after.start])
        return move if abs(move) < NEARLY_TENFOLD else None

    def finding(self, kind: Kind, period: int, what: str) -> Finding:
        key, label = self.delivered.key, self.delivered.label(period)
        release, reason = self.delivery.release_id, f"{key} {what}"
        return Finding(kind=kind, series=key.name, period=label, release=release, reason=reason)

    def jump(self, kind: Kind, position: int, why: str) -> Finding:
        """A finding on the move to that position of `after`."""
        values, period = self.after.values, self.after.start + int(position)
        earlier = values[:position][~np.isnan(values[:position])][-1]
        move = f"from {written(earlier)} to {written(values[position])}"
        what = f"goes {move} in {self.after.label(period)}"
        return self.finding(kind, period, f"{what}, {why}")

    def misdated(self, why: str) -> Finding:
        last = self.delivered.stop - 1
        return self.finding("slip", last, f"has a value for {self.delivered.label(last)}{why}")


Peers = Mapping[SeriesKey, Change] | None
"""The series that may have moved too. With None, a move is taken to be the series' alone."""


def check(change: Change, release: Peers) -> Finding | None:
    """Every check, up to the first finding."""
    return check_dates(change) or check_values(change, release)


def check_dates(change: Change) -> Finding | None:
    day = change.delivery.released_at.date()
    return _future(change, day) or _unfinished(change, day) or _skipped(change, day)


def check_values(change: Change, release: Peers) -> Finding | None:
    found = None
    if len(change.after.values) > _ENOUGH:
        if change.positive:
            found = _unit_slip(change, release) or _lone_jump(change, release) or _break(change)
        else:
            found = _out_of_range(change) or _placeholder(change)
    return found or _rescaled(change)


def _future(change: Change, day: date) -> Finding | None:
    series = change.delivered
    if series.stop - 1 <= periods.containing(day, series.key.frequency):
        return None
    return change.misdated(f", which had not begun when it was released on {day}")


def _unfinished(change: Change, day: date) -> Finding | None:
    """A value for a period that is still running, in a series that always waited for the end."""
    series = change.delivered
    if change.before is None or _lag(series, day, series.stop - 1) >= 0:
        return None
    if any(_lag(series, *arrival) < 0 for arrival in change.arrivals()):
        return None
    return change.misdated(
        f", which was not over when it was released on {day}: it may be under the wrong date"
    )


def _skipped(change: Change, day: date) -> Finding | None:
    """A new period that leaves the one before it empty.

    A file that shows values on both sides of the gap, at the usual time, says that there is none.
    So does a gap at the same time last year.
    """
    before, series = change.before, change.delivered
    if before is None:
        return None
    year = periods.PER_YEAR[series.key.frequency]
    gaps = (p for p in range(before.stop, series.stop) if not series.has(p))
    gap = next((p for p in gaps if before.has(p - year) or p - year < before.start), None)
    if gap is None:
        return None
    soonest = min((_lag(series, *arrival) for arrival in change.arrivals()[-year:]), default=0)
    early = _lag(series, day, series.stop - 1) < soonest - _EARLY_DAYS
    if series.start < gap and not (early and soonest <= _LONGEST_LAG_DAYS):
        return None
    causes = "a release may be missing, or a value be under the wrong date"
    return change.misdated(f" and none for {series.label(gap)}: {causes}")


def _lag(series: Series, day: date, period: int) -> int:
    return (day - periods.last_day(period, series.key.frequency)).days


def _unit_slip(change: Change, release: Peers) -> Finding | None:
    """A move that is new, far beyond the usual, and a power of ten or larger than any real one."""
    size = np.abs(change.moves)
    for position in np.flatnonzero(size > max(NEARLY_TENFOLD, 12 * change.typical)).tolist():
        if abs(_moves(change.old)[position] - change.moves[position]) < 0.5:
            continue
        # Tenfold can be real: US jobless claims rose elevenfold in March 2020.
        tenfold = abs(size[position] - np.log(10)) < min(0.05 + 2 * change.typical, 0.15)
        if size[position] > np.log(50) or (tenfold and not _moved_too(change, position, release)):
            return change.jump("slip", position, "which looks like a slip of the unit")
    return None


def _break(change: Change) -> Finding | None:
    """A revision that puts a jump into the past: part of the series is on another base."""
    old_moves = _moves(change.old)
    revision = np.abs(change.moves - old_moves)
    grew = np.abs(change.moves) > 2 * np.abs(old_moves)
    steps = np.flatnonzero(grew & (revision > max(0.06, 3 * change.typical))).tolist()
    for position in reversed(steps):
        # One clean step among moves that are otherwise unrevised needs less size to stand out.
        around = np.delete(revision[max(position - 6, 0) : position + 7], min(position, 6))
        around = around[~np.isnan(around)]
        clean = len(around) >= 9 and around.max() < revision[position] / 25
        if clean or revision[position] > 12 * change.typical:
            was = f"where the change had been {np.expm1(old_moves[position]):+.1%}"
            return change.jump("break", position, f"{was}: part of it may be on another base")
    return None


def _lone_jump(change: Change, release: Peers) -> Finding | None:
    """A huge move in a new period that the other series of the release do not share."""
    if change.before is None:
        return None
    size = np.where(np.isnan(change.old), np.abs(change.moves), 0.0)
    for position in np.flatnonzero(size > max(0.08, 12 * change.typical)).tolist():
        past = np.abs(change.moves[~np.isnan(change.old + change.moves)])
        if len(past) < _ENOUGH or size[position] < 3 * np.quantile(past, 0.98):
            continue
        shared, shock = _moved_too(change, position, release), size[position] / change.typical
        if shared is False or (shared is None and (size[position] > 0.2 or shock > 40)):
            alone = "far beyond its past moves, and no other series in the release confirms it"
            return change.jump("slip", position, f"{alone}: it may be on another base")
    return None


def _moved_too(change: Change, position: int, release: Peers) -> bool | None:
    """Whether the release's other series had a shock to match; None if there are none."""
    if release is None:
        return False
    period, frequency = change.after.start + position, change.after.key.frequency
    others = (c for key, c in release.items() if c is not change and key.frequency == frequency)
    peers = [(move, peer.typical) for peer in others if (move := peer.move(period)) is not None]
    if not peers:
        return None
    moves, typicals = np.array(peers).T
    own = change.moves[position]
    # A real crash hits each series differently. One factor for all is a new base.
    one_factor = (np.abs(moves - own) < 2 * np.hypot(typicals, change.typical)).all()
    return not one_factor and common_moves.in_release(own / change.typical, moves / typicals)


def _out_of_range(change: Change) -> Finding | None:
    """For a series that crosses zero: a value far outside all that came before."""
    if np.count_nonzero(~np.isnan(change.old)) < _ENOUGH or _rescaled(change):
        return None
    beyond = np.flatnonzero(
        np.abs(change.after.values) > OUT_OF_RANGE * np.nanmax(np.abs(change.old))
    )
    if len(beyond) == 0 or beyond[0] == 0:
        return None
    return change.jump("slip", beyond[0], "which looks like a slip of the unit")


def _placeholder(change: Change) -> Finding | None:
    """A sudden zero or negative value in a series that never had one: often a mark for "none"."""
    past = change.old[~np.isnan(change.old)]
    if len(past) < _ENOUGH or past.min() <= 0:
        return None
    position = int(np.flatnonzero(change.after.values <= 0)[0])
    earlier = change.after.values[:position]
    earlier = earlier[~np.isnan(earlier)]
    if len(earlier) == 0 or earlier[-1] - change.after.values[position] < 12 * typical_move(past):
        return None
    return change.jump("scale", position, "which may stand for a missing value")


def _rescaled(change: Change) -> Finding | None:
    """Past values all on a new scale: as delivered, or because the release was linked to them."""
    delivered = ~np.isnan(change.delivered.between(change.after.start, change.after.stop))
    ratios = change.after.values / np.where(change.old == 0, np.nan, change.old)
    kept, shared = (ratios[part & ~np.isnan(ratios)] for part in (~delivered, delivered))
    if len(kept) and abs(kept[0] - 1) > 0.03:
        factor = kept[0]
    elif len(shared) >= (3 if change.positive else _ENOUGH):
        low, factor, high = np.quantile(shared, [0.25, 0.5, 0.75])
        if 2 / 3 < factor < 1.5 or high - low > abs(factor) / 4:
            return None
    else:
        return None
    what = f"is about {written(factor, 3)} times what it was"
    return change.finding("scale", change.delivered.stop - 1, what)


def _moves(values: Floats) -> Floats:
    seen = np.flatnonzero(~np.isnan(values))
    moves = np.full(len(values), np.nan)
    moves[seen[1:]] = np.diff(np.log(values[seen]))
    return moves
