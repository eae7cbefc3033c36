"""Which findings on a release the events of an index settle, for that index alone.

A finding names one period, and may stand for several. It also spares the later releases that go on
from its values. So the checks are made again, on that release and on each later one, with the
events applied. What they find then still holds the index.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, partial
from itertools import pairwise
from typing import Self

import numpy as np

from conjuncture.core.findings import Finding
from conjuncture.core.series import Series, SeriesKey
from conjuncture.jobs.findings import release_checks
from conjuncture.jobs.findings.release_checks import NEARLY_TENFOLD, OUT_OF_RANGE, Change
from conjuncture.models.events import Span, of_kind
from conjuncture.models.settings import Need
from conjuncture.models.tools.preparation.assembly import without
from conjuncture.store.ledger import Ledger
from conjuncture.store.timeline import Timeline, overlaid


@dataclass(frozen=True)
class SeriesEvents:
    """Those of an index that bear on one stored series."""

    spans: Sequence[Span]
    in_logs: bool

    @classmethod
    def on(cls, key: SeriesKey, needs: Sequence[Need]) -> Self:
        """Where several components read the series, an event must apply in each."""
        readers = [need for need in needs if key in need.sources and not need.optional]
        spans = (span for need in readers for span in need.events if span.key == key)
        shared = [s for s in dict.fromkeys(spans) if all(s in need.events for need in readers)]
        return cls(shared, all(need.logged for need in readers))

    def touch(self, period: int) -> bool:
        return any(period in span.changes for span in self.spans)

    def applied(self, series: Series) -> Series:
        """With gaps for ignored and distorted values, and with no step at a break."""
        series = without(series, (span.periods for span in of_kind(self.spans, "ignore")))
        distorted = [span.periods for span in of_kind(self.spans, "distortion")]
        ordinary = without(series, distorted)
        believed = (
            range(period, period + 1)
            for span in distorted
            for period in span
            if series.has(period) and _could_be_real(series, period, ordinary)
        )
        series = without(series, believed)
        for span in of_kind(self.spans, "break"):
            series = self._without_step(series, span.periods)
        return series

    def _without_step(self, series: Series, span: range) -> Series:
        values = series.values.copy()
        for before, after in pairwise(np.flatnonzero(~np.isnan(values)).tolist()):
            if series.start + before < span[-1] and series.start + after >= span[0]:
                old, new = values[before], values[after]
                if min(old, new) <= 0:
                    in_range = abs(new) <= OUT_OF_RANGE * np.nanmax(np.abs(values[:after]))
                    values[after:] -= new - old if in_range else 0.0
                # Without logs, a new unit would also multiply every later change.
                elif self.in_logs or abs(np.log(new / old)) < NEARLY_TENFOLD:
                    values[after:] *= old / new
        return Series(series.key, series.start, values)


def _could_be_real(series: Series, period: int, ordinary: Series) -> bool:
    """A distortion is published as it is, so it must not excuse a slip of the unit."""
    value, past = series.values[period - series.start], ordinary.through(period).values
    if len(past) == 0:
        return False
    if value > 0 and np.nanmin(past) > 0:
        return bool(abs(np.log(value / past[-1])) < NEARLY_TENFOLD)
    return bool(abs(value) <= OUT_OF_RANGE * np.nanmax(np.abs(past)))


@dataclass(frozen=True)
class _JudgedChange(Change):
    """Releases are linked as they came. The events apply to the result, as they do in a run."""

    result: Series

    @cached_property
    def after(self) -> Series:
        return self.result


def remaining(
    ledger: Ledger,
    findings: Sequence[Finding],
    events: SeriesEvents,
    as_of: datetime | None,
    last_release: int | None,
) -> list[Finding]:
    """The open `findings` on one series that the events leave, and those that they bring out."""
    named = {finding for finding in findings if events.touch(finding.position)}
    if not named:
        return list(findings)
    line, left = ledger.timeline(findings[0].key), list(findings)
    for change in _changes_since(ledger, line, named, as_of, last_release):
        stored = change.delivery.finding
        if stored in named:
            left.remove(stored)
            # Even if ignored, a value under a wrong date would let its month freeze too soon.
            found = release_checks.check_dates(change) or _odd_values(change, events)
            left += [found] if found else []
        elif change.delivery.release_id not in ledger.verdicts and (
            found := _odd_values(change, events)
        ):
            # What is there without the events too was judged, beside the release's other series.
            plain = release_checks.check_values(change, None)
            left += [] if plain and plain.period == found.period else [found]
    return left


def _changes_since(
    ledger: Ledger,
    line: Timeline,
    findings: set[Finding],
    as_of: datetime | None,
    last_release: int | None,
) -> Iterator[Change]:
    """What each release did to the series, from the first that has one of these findings."""
    withdrawn = ledger.withdrawn
    used = [
        delivery
        for delivery in (line.deliveries if as_of is None else line.until(as_of))
        if delivery.release_id not in withdrawn
        if last_release is None or delivery.release_id <= last_release
    ]
    first = next((at for at, one in enumerate(used) if one.finding in findings), len(used))
    known = overlaid(used[:first])
    for delivery in used[first:]:
        arrivals = partial(line.arrivals, delivery.released_at, withdrawn | {delivery.release_id})
        yield (change := Change(known, delivery, arrivals))
        known = change.after


def _odd_values(change: Change, events: SeriesEvents) -> Finding | None:
    after, delivered = events.applied(change.after), change.delivered
    kept = np.where(
        np.isnan(after.between(delivered.start, delivered.stop)), np.nan, delivered.values
    )
    judged = _JudgedChange(
        change.before and events.applied(change.before),
        replace(change.delivery, series=replace(delivered, values=kept)),
        change.arrivals,
        after,
    )
    if (found := release_checks.check_values(judged, None)) is None:
        return None
    return found.model_copy(update={"reason": f"{found.reason}. No event covers that"})
