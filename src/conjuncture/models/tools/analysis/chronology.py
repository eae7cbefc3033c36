"""Peaks and troughs from a monthly path, and the dates on which each was first called.

A recession runs from the month after its peak through its trough. The rules are:

`probability`: Marom, Menashe and Suchoy's. The probability exceeds one half for six months
running, or in seven of eight that include the first and the last.
`growth`: theirs too. Growth is below zero in six months of nine. Such a spell counts only if the
level fell over it.
`real-time`: a peak is called once the probability averages 0.8 over three months or 0.95 over
two, and a trough once it averages 0.2 or less over three. On a path that sees crashes, one month at
0.999 is a peak too. The recession runs from the first to the last month above one half, across dips
of a single month.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypedDict

from conjuncture.core import periods, times
from conjuncture.core.choices import Rule
from conjuncture.core.schemas import Timestamp
from conjuncture.core.series import Floats
from conjuncture.models.tools.arrays import summed

Kind = Literal["peak", "trough"]

COLUMNS: dict[Rule, str] = {
    "real-time": "recession_probability",
    "probability": "recession_probability",
    "growth": "growth",
}
"""The published column that each rule reads."""

_WINDOWS = {"probability": ((6, 6), (7, 8)), "growth": ((6, 9),)}
_ONSETS = ((3, 0.8), (2, 0.95))
_CRASH = (1, 0.999)
_RECOVERY = (3, 0.2)
_REDATING = 12
"""A turning point that moves by up to this many months is still the same call."""


class Path(NamedTuple):
    """`values[i]` belongs to month `start + i`. None or NaN meets no condition."""

    start: int
    values: Sequence[float | None] | Floats
    sees_crashes: bool = False
    """Whether its model is that sure of a single month only when the series fall together."""


@dataclass(frozen=True)
class Recession:
    peak: int
    trough: int | None
    """None until the rule has called the end."""


class TurningPointCall(TypedDict):
    """A `Call` as it is published."""

    kind: Kind
    period: str
    first_period: str
    called_at: Timestamp
    in_real_time: bool
    withdrawn_at: Timestamp | None


@dataclass(frozen=True)
class Call:
    kind: Kind
    period: int
    """As last dated."""
    first_period: int
    """As dated when it was called."""
    called_at: datetime
    in_real_time: bool
    """False for a turning point that the first path already had."""
    withdrawn_at: datetime | None = None

    def record(self) -> TurningPointCall:
        return {
            "kind": self.kind,
            "period": periods.label(self.period),
            "first_period": periods.label(self.first_period),
            "called_at": times.label(self.called_at),
            "in_real_time": self.in_real_time,
            "withdrawn_at": times.label(self.withdrawn_at) if self.withdrawn_at else None,
        }


def recessions(rule: Rule, path: Path) -> list[Recession]:
    values = np.array(path.values, dtype=float)
    onsets = (*_ONSETS, _CRASH) if path.sees_crashes else _ONSETS
    spells = _by_thresholds(values, onsets) if rule == "real-time" else _by_windows(rule, values)
    if rule == "growth":
        spells = _falls(spells, values)
    return [
        Recession(path.start + first - 1, None if last is None else path.start + last)
        for first, last in spells
    ]


def calls(rule: Rule, published: Iterable[tuple[datetime, Path]]) -> list[Call]:
    """Every call in the order made, from each date's whole path, provisional months included."""
    return calls_of((as_of, recessions(rule, path)) for as_of, path in published)


def calls_of(dated: Iterable[tuple[datetime, Iterable[Recession]]]) -> list[Call]:
    """From the recessions as they were dated on each date."""
    made: list[Call] = []
    for count, (as_of, found) in enumerate(dated):
        standing = {i for i, call in enumerate(made) if call.withdrawn_at is None}
        points = _turning_points(found)
        for i, point in _pair_off(made, standing, points):
            made[i] = replace(made[i], period=point[1])
            standing.remove(i)
            points.remove(point)
        for i in standing:
            made[i] = replace(made[i], withdrawn_at=as_of)
        made += [Call(kind, period, period, as_of, count > 0) for kind, period in points]
    return made


def _turning_points(found: Iterable[Recession]) -> list[tuple[Kind, int]]:
    points: list[tuple[Kind, int]] = []
    for recession in found:
        points.append(("peak", recession.peak))
        if recession.trough is not None:
            points.append(("trough", recession.trough))
    return points


def _pair_off(
    made: Sequence[Call], standing: set[int], points: Sequence[tuple[Kind, int]]
) -> list[tuple[int, tuple[Kind, int]]]:
    """Standing calls with the turning points that they have become, nearest first."""
    candidates = sorted(
        (abs(made[i].period - period), i, (kind, period))
        for i in standing
        for kind, period in points
        if made[i].kind == kind and abs(made[i].period - period) <= _REDATING
    )
    pairs: dict[int, tuple[Kind, int]] = {}
    for _, i, point in candidates:
        if i not in pairs and point not in pairs.values():
            pairs[i] = point
    return list(pairs.items())


def _by_thresholds(
    values: Floats, onsets: Iterable[tuple[int, float]]
) -> list[tuple[int, int | None]]:
    """The first and last position of each recession under the real-time rule."""
    onset = np.any([_averages(values, run) >= least for run, least in onsets], axis=0)
    recovery = _averages(values, _RECOVERY[0]) <= _RECOVERY[1]
    high = values > 0.5
    calm = _counts(high, 2) == 0
    spells: list[tuple[int, int | None]] = []
    ended = 0
    while onset[ended:].any():
        called = ended + int(onset[ended:].argmax())
        quiet = int(np.flatnonzero(calm[:called]).max(initial=ended))
        first = quiet + int(high[quiet:].argmax())
        if not recovery[called:].any():
            return [*spells, (first, None)]
        ended = called + int(recovery[called:].argmax())
        spells.append((first, int(np.flatnonzero(high[:ended])[-1])))
    return spells


def _averages(values: Floats, length: int) -> Floats:
    """Over the `length` months that end with each one, rounded so that 0.8 thrice is 0.8."""
    return np.round(summed(values, length) / length, 12)


def _by_windows(rule: Rule, values: Floats) -> list[tuple[int, int | None]]:
    """A spell has ended only once no run of bad months to come could extend it."""
    bad = values < 0 if rule == "growth" else values > 0.5
    worst = _covered(rule, np.concatenate([bad, np.ones(_REDATING, dtype=bool)]))
    edges = np.flatnonzero(np.diff(_covered(rule, bad), prepend=False, append=False))
    return [
        (first, None if worst[stop:].all() else stop - 1)
        for first, stop in edges.reshape(-1, 2).tolist()
    ]


def _falls(spells: list[tuple[int, int | None]], growth: Floats) -> list[tuple[int, int | None]]:
    """Many small falls can be outweighed by a few large rises. An open spell runs to the edge."""
    factors = 1 + np.nan_to_num(growth) / 100
    return [
        (first, last)
        for first, last in spells
        if factors[first : None if last is None else last + 1].prod() < 1
    ]


def _covered(rule: Rule, bad: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The months from the first to the last bad one of each window that meets the rule."""
    covered = np.zeros(len(bad), dtype=bool)
    for least, length in _WINDOWS[rule]:
        for end in np.flatnonzero(_counts(bad, length) >= least):
            begin = max(int(end) + 1 - length, 0)
            inside = begin + np.flatnonzero(bad[begin : end + 1])
            covered[inside[0] : inside[-1] + 1] = True
    return covered


def _counts(flags: NDArray[np.bool_], length: int) -> NDArray[np.int64]:
    """How many of the `length` months that end with each one are flagged."""
    totals = np.cumsum(np.concatenate([np.zeros(length, dtype=np.int64), flags]))
    return np.asarray(totals[length:] - totals[:-length])
