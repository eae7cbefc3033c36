"""The checks on a run's inputs, whose results are its vintage's remarks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.findings import Finding, Kind
from conjuncture.core.series import Series, SeriesKey
from conjuncture.models import methods
from conjuncture.models.lifecycle import surprises
from conjuncture.models.lifecycle.cycle import Result, Run
from conjuncture.models.lifecycle.surprises import Surprise
from conjuncture.models.tools.preparation.assembly import assembled
from conjuncture.models.tools.preparation.inspection import doubts_new_values
from conjuncture.store import remarks, vintages
from conjuncture.store.ledger import Known, Ledger
from conjuncture.store.remarks import Remarks, StaleSeries
from conjuncture.store.timeline import Delivery, overlaid
from conjuncture.store.vintages import Freezing

_RECENT_VINTAGES = 40
_SAME_SIZE = 0.25
"""A surprise that a revision has changed by less than this share is still the same fact."""
SAME_VALUE = 0.003
"""A value that a revision has changed by less than this share is still the same value."""


@dataclass(frozen=True)
class CheckedRun:
    """All that a check may read. Of what came after the run, only rulings can change its answer."""

    db: sa.Connection
    ledger: Ledger
    index_id: str
    latest: int
    """The number of the vintage before the run; 0 for none."""
    known: Known
    run: Run
    result: Result

    def remarks(self) -> Remarks:
        """In a first vintage no value is newer than another, so nothing is doubted."""
        found = {}
        if edge := self.run.last_frozen:
            for check in CHECKS:
                for finding in check(self, edge.period):
                    if not self.accepted(finding.release):
                        found[finding.subject] = finding
        return Remarks(
            lacked=_lacked(self.run, self.result),
            stale=_stale(self.run),
            doubts=list(found.values()),
            set_aside=self.known.set_aside,
        )

    def accepted(self, release: int) -> bool:
        return self.ledger.verdicts.get(release) == "accepted"

    @cached_property
    def freezings(self) -> list[Freezing]:
        return [v for v in vintages.freezings(self.db, self.index_id) if v.number <= self.latest]

    @cached_property
    def recent_doubts(self) -> list[Finding]:
        """Those with which vintages went out. A quarter may stay open for very many vintages."""
        first = self.latest - _RECENT_VINTAGES
        if self.run.settings.awaited_anchor():
            first = min([first, *(vintage.number for vintage in self.freezings[-3:])])
        recent = remarks.by_vintage(self.db, self.index_id, first, self.latest)
        return [doubt for earlier in recent.values() for doubt in earlier.doubts]

    def deliveries(self, key: SeriesKey) -> list[Delivery]:
        used = set(self.known.releases)
        return [d for d in self.ledger.timeline(key).deliveries if d.release_id in used]


def _improbable_values(checked: CheckedRun, frozen: int) -> Iterator[Finding]:
    """A new value that moves in its series alone, and changes a figure that freezes.

    A month that waits only for its anchor is checked too, or a slip would be public for months.
    """
    run, result = checked.run, checked.result
    complete = surprises.complete_months(run, result)
    if not (doubts_new_values(run.settings) and (result.frozen or complete)):
        return
    for surprise in (
        *_late_surprises(checked, frozen),
        *surprises.lone_surprises(run, frozen + 1),
        *surprises.lone_quarters(run, frozen + 1),
    ):
        series, period = run.data[surprise.key], surprise.period
        rows = surprises.at_stake(surprise, result, complete)
        effect = surprises.effect(run, result, surprises.without(series, period), rows)
        sources = _sources(checked.deliveries(series.key), series, period)
        if effect and not _settled(checked, "improbable", surprise, sources):
            yield Finding(
                kind="improbable",
                series=series.key.name,
                period=series.label(period),
                release=sources[0].release_id,
                size=surprise.size,
                reason=f"{series.key} makes {abs(surprise.size):.0f} typical moves in "
                f"{series.label(period)}, and the other series do not bear it out: {effect}",
            )


def _revised_past(checked: CheckedRun, frozen: int) -> Iterator[Finding]:
    """A break in frozen months holds nothing, but it may reach the months that freeze next."""
    run, ledger = checked.run, checked.ledger
    if not checked.result.frozen:
        return
    for key in run.settings.required_keys():
        line = ledger.timeline(key)
        for found in ledger.open_findings(key):
            if found.kind != "break" or found.stops(frozen_through=frozen) == "run":
                continue
            number, moment = found.release, line.findings[found]
            seen_before = any(vintage.saw(number, moment) for vintage in checked.freezings)
            if seen_before or number not in checked.known.releases:
                continue
            if before := overlaid(d for d in checked.deliveries(key) if d.released_at < moment):
                unrevised = _unrevised(run.data[key], before, found.position)
                if effect := surprises.effect(run, checked.result, unrevised):
                    reason = f"{found.reason}: {effect}"
                    yield found.model_copy(update={"kind": "revision", "reason": reason})


def _ignored_falls(checked: CheckedRun, frozen: int) -> Iterator[Finding]:
    """No figure rests on such a value, so no other check sees it. Provisional months count."""
    run = checked.run
    for fall in surprises.ignored_falls(run, checked.result.checkpoint.parameters, frozen + 1):
        series = run.data[fall.key]
        sources = _sources(checked.deliveries(series.key), series, fall.period)
        if not _settled(checked, "ignored", fall, sources):
            yield Finding(
                kind="ignored",
                series=series.key.name,
                period=series.label(fall.period),
                release=sources[0].release_id,
                size=fall.size,
                reason=f"{series.key} points to a fall of {-fall.size:.0f} typical moves in "
                f"{series.label(fall.period)}, which method {run.method} discounts as an outlier. "
                "If the fall is real, this result understates it: move the index to method "
                f"{methods.NEWEST}",
            )


CHECKS = (_improbable_values, _revised_past, _ignored_falls)
"""Each takes a run, and the last month that was frozen before it."""


def _late_surprises(checked: CheckedRun, frozen: int) -> Iterator[Surprise]:
    """The last frozen month's value is the base of the next move, and may have come since."""
    for surprise in surprises.lone_surprises(checked.run, frozen):
        if surprise.period == frozen:
            vintage, line = checked.freezings[-1], checked.ledger.timeline(surprise.key)
            seen = (d for d in line.deliveries if vintage.saw(d.release_id, d.released_at))
            before = overlaid(seen)
            if before and surprises.is_new(surprise, before, checked.run.data[surprise.key]):
                yield surprise


def _sources(deliveries: list[Delivery], series: Series, period: int) -> list[Delivery]:
    """Those that gave the period about its present value, or else the last to give it any."""
    given = [d for d in deliveries if d.series.has(period)]
    value = series.values[period - series.start]
    values = [d.series.values[period - d.series.start] for d in given]
    same = np.isclose(values, value, rtol=SAME_VALUE)
    return [d for d, alike in zip(given, same, strict=True) if alike] or given[-1:]


def _settled(checked: CheckedRun, kind: Kind, surprise: Surprise, sources: list[Delivery]) -> bool:
    """By accepting a release that has the value, or by a vintage that went out with it."""
    if any(checked.accepted(d.release_id) for d in sources):
        return True
    return any(
        (doubt.kind, doubt.key, doubt.position) == (kind, surprise.key, surprise.period)
        and abs((doubt.size or 0) / surprise.size - 1) < _SAME_SIZE
        for doubt in checked.recent_doubts
    )


def _lacked(run: Run, result: Result) -> dict[str, list[str]]:
    needs = [
        need
        for need in run.awaited(result.checkpoint.parameters)
        if need.key.frequency == "monthly"
    ]
    spliced = (assembled(replace(need, deflator=None), run.data) for need in needs)
    monthly = {key: run.data[key] for key in run.running(needs)} | {s.key: s for s in spliced}
    anchor = run.settings.awaited_anchor()

    def missing(month: int) -> list[str]:
        names = [key.name for key, series in monthly.items() if not series.has(month)]
        if anchor and not run.data[anchor.key].has(month // 3):
            names.append(anchor.key.name)
        return names

    return {periods.label(month): names for month, _ in result.frozen if (names := missing(month))}


def _stale(run: Run) -> list[StaleSeries]:
    """A component is judged on the clock of the freeze, and an optional series on that of all."""
    needs = run.settings.needs()
    timetables = dict.fromkeys(run.running(needs), run.timetable_of(needs))
    timetables |= dict.fromkeys(run.running(run.settings.required()), run.timetable)
    return [
        StaleSeries(
            series=key.name, last_period=s.label(s.stop - 1), due=timetables[key].due(key, s.stop)
        )
        for key, s in run.data.items()
        if key in timetables and len(s.values) and timetables[key].is_late(key, s.stop)
    ]


def _unrevised(series: Series, before: Series, period: int) -> Series:
    """`series` with the moves of `before` up to `period`."""
    old, values = before.between(series.start, period + 1), series.values.copy()
    new = values[: len(old)]
    values[: len(old)] = np.where(np.isnan(old), new, old) * np.nan_to_num(
        new[-1] / old[-1], nan=1.0
    )
    return Series(series.key, series.start, values)
