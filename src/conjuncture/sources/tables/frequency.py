"""From the times of a series' values to its months or quarters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.periods import Frequency
from conjuncture.core.series import Floats, Series, SeriesKey
from conjuncture.sources.options import ReadOptions
from conjuncture.sources.tables import repeats, weeks
from conjuncture.sources.tables.axis import Ints, Unit
from conjuncture.sources.tables.table import Choice, ChoiceError, either

_REDUCERS: dict[str, Callable[[Floats], float]] = {
    "mean": lambda values: float(np.sum(values / len(values))),
    "sum": lambda values: sum(values.tolist()),
    "sum-by-day": lambda values: sum(values.tolist()),
    "first": lambda values: float(values[0]),
    "last": lambda values: float(values[-1]),
}


_REVISION = 0.1
"""Values for one period that are further apart than this share are no revision of each other."""


class EntangledError(InputError):
    """One name has several values in most periods, and nothing shows which belong together."""


@dataclass(frozen=True)
class Observed:
    """Values of one series, none missing, in the order of the file."""

    units: Ints
    times: Ints
    months: Ints
    values: Floats
    quote: Callable[[int], str]

    @property
    def week_length(self) -> int | None:
        return weeks.length(self.times) if (self.units == Unit.DAY).all() else None

    def where(self, kept: np.ndarray) -> "Observed":
        positions = np.flatnonzero(kept)
        return Observed(
            self.units[positions],
            self.times[positions],
            self.months[positions],
            self.values[positions],
            lambda position: self.quote(int(positions[position])),
        )


@dataclass(frozen=True)
class Plan:
    """How to read a series."""

    frequency: Frequency
    from_quarters: bool = False
    """Whether its rows labelled as quarters are read, rather than those with months or dates."""
    aggregated: bool = False


def step_of(months: Ints) -> tuple[int, int]:
    """The largest number of months that divides every gap, and the number of distinct months."""
    gaps = _gaps(months)
    return 1 if 1 in gaps else int(np.gcd.reduce(gaps)), len(gaps) + 1


def _gaps(times: Ints) -> Ints:
    """The steps between distinct times."""
    ordered = np.sort(times, kind="stable")
    steps = ordered[1:] - ordered[:-1]
    return steps[steps > 0]


def plans(
    name: str, seen: Observed, table_step: int, options: ReadOptions, *, literal: bool
) -> list[Plan]:
    """The frequencies at which to read a series, judged by all its values in all releases.

    `table_step` is the spacing of the table's rows. In a `literal` table a month is a month.
    """
    is_quarter = seen.units == Unit.QUARTER
    by_quarter = [Plan("quarterly", from_quarters=True)] if is_quarter.any() else []
    if options.frequency == "monthly":
        by_quarter = []
    if is_quarter.all() or (by_quarter and options.frequency == "quarterly"):
        return by_quarter
    rest = seen.where(~is_quarter) if is_quarter.any() else seen
    if literal and options.frequency is None and (rest.units == Unit.MONTH).all():
        return [Plan("monthly"), *by_quarter]
    return _by_spacing(name, rest, table_step, options)


def _by_spacing(name: str, seen: Observed, table_step: int, options: ReadOptions) -> list[Plan]:
    is_day = seen.units == Unit.DAY
    step, count = step_of(seen.months)
    gaps = _gaps(seen.times[is_day])
    short = np.count_nonzero(gaps < 20)
    if short and (short == len(gaps) or (short > 2 and 2 * short > len(gaps))):
        if options.aggregate:
            return [Plan(options.frequency or "monthly", aggregated=True)]
        if options.duplicates and len(gaps) == 1:
            return [Plan(options.frequency or "monthly")]
        kind = "daily" if np.median(gaps) < 5 else "weekly"
        raise ChoiceError(
            f"{name!r} is {kind} data, with several values a month from {seen.quote(0)} on",
            *either("aggregate", "mean", "sum", "first", "last"),
            *[Choice(("aggregate=sum-by-day",), "for weekly totals")] * (kind == "weekly"),
        )
    if options.frequency == "quarterly" and step % 3:
        return [Plan("quarterly", aggregated=True)] if options.aggregate else []
    if options.frequency:
        return [Plan(options.frequency)]
    if count >= 3 and step % 6 == 0 and (table_step % 6 == 0 or is_day.all()):
        return []
    if count == 2 and step in (3, 6, 12) and table_step == step and is_day.all():
        raise ChoiceError(
            f"{name!r} has only two dates, {step} months apart, which do not show its frequency",
            *either("frequency", "monthly", "quarterly"),
        )
    spaced = table_step == 3 and (is_day.all() or count >= 3)
    return [
        Plan("quarterly" if spaced or (step == 3 and count >= 4 and is_day.all()) else "monthly")
    ]


def series_of(name: str, seen: Observed, plan: Plan, options: ReadOptions) -> Series | None:
    """The series by `plan`, or None if that leaves no value."""
    kept = (seen.units == Unit.QUARTER) == plan.from_quarters
    seen = seen if kept.all() else seen.where(kept)
    if not len(seen.values):
        return None
    key = SeriesKey(name, plan.frequency)
    slots = seen.months // (3 if plan.frequency == "quarterly" else 1)
    if plan.aggregated:
        return _aggregated(key, seen, slots, options)
    order = _single(key, seen, slots, slots, options)
    start = int(slots[order[0]])
    values = np.full(int(slots[order[-1]]) - start + 1, np.nan)
    values[slots[order] - start] = seen.values[order]
    return Series(key, start, values)


def _single(key: SeriesKey, seen: Observed, times: Ints, slots: Ints, options: ReadOptions) -> Ints:
    """Positions in order of time, with one for each time."""
    order = np.argsort(times, kind="stable")
    again = np.diff(times[order]) == 0
    if not again.any():
        return order
    earlier, later = seen.values[order][:-1], seen.values[order][1:]
    clashes = np.flatnonzero(again & (earlier != later))
    if len(clashes) and options.duplicates is None:
        one, other = int(order[clashes[0]]), int(order[clashes[0] + 1])
        fault = (
            f"{key.name!r} has two values for {periods.label(int(slots[one]), key.frequency)}: "
            f"{seen.quote(one)} and {seen.quote(other)}"
        )
        if repeats.mostly_differ(times, seen.values):
            raise EntangledError(
                f"{fault}, and likewise in most periods. These are several series that nothing "
                "tells apart: give each its own label, or read only the others with select=NAME"
            )
        close = np.isclose(earlier[clashes] / 2, later[clashes] / 2, rtol=_REVISION).all()
        lone = len(clashes) == 1 and not _is_of_another_kind(seen.values, one, other)
        raise two_values(fault, revised=lone or bool(close))
    return order[np.r_[~again, True] if options.duplicates == "last" else np.r_[True, ~again]]


def _is_of_another_kind(values: Floats, one: int, other: int) -> bool:
    """Whether two values lie too far apart for a revision, as an index and its rate of change."""
    rest = np.delete(values, [one, other]) / 2
    return len(rest) > 1 and bool(abs(values[one] / 2 - values[other] / 2) / 10 > np.ptp(rest))


def two_values(fault: str, *, revised: bool) -> InputError:
    """`duplicates` is right only where one value revises the other."""
    if revised:
        return ChoiceError(
            f"{fault}. Correct one, unless it is a revision", *either("duplicates", "first", "last")
        )
    return InputError(
        f"{fault}. Correct the periods, give each series its own label, or read others with "
        "select=NAME"
    )


def _aggregated(key: SeriesKey, seen: Observed, slots: Ints, options: ReadOptions) -> Series | None:
    """A period at either end that the values cover only in part is left out: it would be frozen."""
    order = _single(key, seen, seen.times, slots, options)
    slots, times = slots[order], seen.times[order]
    starts = np.flatnonzero(np.diff(slots, prepend=-1))
    pieces = dict(
        zip(slots[starts].tolist(), np.split(seen.values[order], starts[1:]), strict=True)
    )
    if options.aggregate == "sum-by-day" and (step := seen.week_length):
        first = options.week_date == "first-day"
        pieces = weeks.shared(times, seen.values[order], step, key.frequency, dated_by_first=first)
    elif (seen.units == Unit.DAY).all() and len(times) > 1 and np.median(np.diff(times)) < 20:
        for period in _partial_ends(times, slots, key.frequency):
            pieces.pop(period, None)
    else:
        pieces = {period: values for period, values in pieces.items() if len(values) == 3}
    reduce = _REDUCERS[options.aggregate or "mean"]
    totals = {period: reduce(values) for period, values in pieces.items()}
    if not np.isfinite(list(totals.values())).all():
        raise InputError(f"the values of {key.name!r} are too large to add up")
    return Series.of(key, totals) if totals else None


def _partial_ends(days: Ints, slots: Ints, frequency: Frequency) -> list[int]:
    step = int(np.median(np.diff(days)))
    first, last = int(slots[0]), int(slots[-1])
    works_weekends = bool(np.isin(days % 7, (0, 6)).any())
    due = int(days[-1]) + step
    while step == 1 and not works_weekends and due % 7 in (0, 6):
        due += 1
    # A weekend and a holiday may come before a month's first working day.
    slack = step if step > 1 or works_weekends else 4
    late = int(days[0]) - periods.first_day(first, frequency).toordinal() >= slack
    unfinished = due <= periods.last_day(last, frequency).toordinal()
    return [first] * late + [last] * unfinished
