"""What a release changes in a series, and which of its values a later release overrides."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from conjuncture.core import periods
from conjuncture.core.numerals import written
from conjuncture.core.periods import Frequency
from conjuncture.core.series import Series
from conjuncture.jobs.findings.release_checks import Change
from conjuncture.store.ledger import Ledger

SHOWN = 6


@dataclass(frozen=True)
class ValueChange:
    period: str
    before: float | None
    after: float


@dataclass(frozen=True)
class SeriesChange:
    series: str
    frequency: Frequency
    new: int
    revised: int
    latest: list[ValueChange]
    """The last few of them."""
    revisions: list[ValueChange]
    """The few largest, in order of period."""


@dataclass(frozen=True)
class Override:
    """A value that has no effect, because a release with a later date gives another."""

    series: str
    period: str
    value: float
    release: int
    stands: float
    """The value in that release."""

    def __str__(self) -> str:
        return (
            f"the later release {self.release} overrides it, so {self.series} for {self.period} "
            f"is {written(self.stands, 10)} and not {written(self.value, 10)}. If this file is a "
            "correction, send it again with today's date"
        )


def tally(change: Change, itemised: bool) -> SeriesChange:
    after, old = change.after, change.old
    delivered = ~np.isnan(change.delivered.between(after.start, after.stop))
    differs = np.flatnonzero(delivered & (after.values != old))
    revised = differs[~np.isnan(old[differs])]
    largest = revised[np.argsort(np.abs(after.values - old)[revised], kind="stable")[-SHOWN:]]

    def listed(positions: Iterable[int]) -> list[ValueChange]:
        return [
            ValueChange(
                after.label(after.start + int(at)),
                None if np.isnan(old[at]) else float(old[at]),
                float(after.values[at]),
            )
            for at in (positions if itemised else ())
        ]

    counts = len(differs) - len(revised), len(revised)
    return SeriesChange(*after.key, *counts, listed(differs[-SHOWN:]), listed(sorted(largest)))


def overrides(
    ledger: Ledger, release_id: int, released_at: datetime, delivered: Iterable[Series]
) -> list[Override]:
    """The last few in each series. Only a release that was stored first counts: one that is
    stored afterwards is an ordinary revision."""
    found, withdrawn = [], ledger.withdrawn
    for series in delivered:
        open_, own = ~np.isnan(series.values), list[Override]()
        for later in reversed(ledger.timeline(series.key).deliveries):
            if later.released_at <= released_at or not open_.any():
                break
            if later.release_id > release_id or later.release_id in withdrawn:
                continue
            stands = later.series.between(series.start, series.stop)
            given = open_ & ~np.isnan(stands)
            for at in np.flatnonzero(given & (stands != series.values))[-SHOWN:].tolist():
                period, value = series.label(series.start + at), float(series.values[at])
                own.append(
                    Override(series.key.name, period, value, later.release_id, float(stands[at]))
                )
            open_ &= ~given
        found += sorted(own, key=lambda one: one.period)[-SHOWN:]
    return found


def is_old_vintage(ledger: Ledger, delivered: Iterable[Series], now: datetime) -> bool:
    """Whether it has a history that stops short of what is known, and so corrects nothing."""
    for series in delivered:
        known = ledger.timeline(series.key).known(now, ledger.withdrawn)
        is_history = len(series.values) > periods.PER_YEAR[series.key.frequency]
        if known and is_history and series.stop < known.stop:
            return True
    return False
