"""What a run should say about its inputs: the missing, the stale and the improbable."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.series import Series
from conjuncture.jobs.findings import holds
from conjuncture.jobs.indexes import Index
from conjuncture.models.lifecycle import surprises
from conjuncture.models.lifecycle.cycle import Result, Run
from conjuncture.models.lifecycle.surprises import Effect, Surprise, lone_quarters, lone_surprises
from conjuncture.models.tools.preparation.assembly import assembled
from conjuncture.store import remarks, vintages
from conjuncture.store.ledger import Known, Ledger
from conjuncture.store.remarks import Doubt, Remarks, StaleSeries
from conjuncture.store.timeline import Delivery

_RECENT_VINTAGES = 40
_SAME_SIZE = 0.25
"""A surprise that a revision has changed by less than this share is still the same fact."""
_SAME_VALUE = 0.003


@dataclass(frozen=True)
class Scrutiny:
    db: sa.Connection
    ledger: Ledger
    index: Index
    known: Known
    latest: int
    """The number of the vintage before the run; 0 for none."""

    def remarks(self, run: Run[Any], result: Result) -> Remarks:
        return Remarks(
            lacked=_lacked(run, result),
            stale=_stale(run),
            doubts=self.doubts(run, result),
            set_aside=self.known.set_aside,
        )

    def doubts(self, run: Run[Any], result: Result) -> list[Doubt]:
        """In a first vintage no value is newer than another, so nothing is doubted."""
        if run.last_frozen is None or not result.frozen:
            return []
        first = run.last_frozen.period + 1
        new_values = self._new_values(run, result, first) if run.settings.method > 1 else ()
        doubts = (*new_values, *self._revisions(run, result, first - 1))
        return list({(d.series, d.period, d.release): d for d in doubts}.values())

    def _new_values(self, run: Run[Any], result: Result, first: int) -> Iterator[Doubt]:
        late = self._late_surprises(run, first - 1)
        for surprise in (*late, *lone_surprises(run, first), *lone_quarters(run, first)):
            series, period = run.data[surprise.key], surprise.period
            effect = surprises.effect(run, result, surprises.without(series, period))
            carriers = self._carriers(series, period)
            if effect is None or self._settled(surprise, carriers):
                continue
            what = f"{series.key} makes {abs(surprise.size):.0f} typical moves"
            yield Doubt(
                series=series.key.name,
                period=series.label(period),
                release=carriers[0].release_id,
                size=surprise.size,
                reason=f"{what} in {series.label(period)}, and the other series do not bear it "
                f"out: {_consequence(effect)}",
            )

    def _late_surprises(self, run: Run[Any], frozen: int) -> Iterator[Surprise]:
        """The last frozen month's value is the base of the next move, and may have come since."""
        for surprise in lone_surprises(run, frozen):
            if surprise.period == frozen:
                v, key = vintages.freezings(self.db, self.index.id)[-1], surprise.key
                then = self.ledger.timeline(key)
                unseen = (d for d in then.deliveries if not v.saw(d.release_id, d.released_at))
                before = then.known(v.as_of, {d.release_id for d in unseen})
                if before and surprises.is_new(surprise, before, run.data[key]):
                    yield surprise

    def _revisions(self, run: Run[Any], result: Result, frozen: int) -> Iterator[Doubt]:
        """A suspect revision of frozen months holds nothing, unless it reaches the open ones."""
        for key in run.settings.required_keys():
            series = run.data[key]
            for delivery in self.ledger.undecided(key):
                number, moment = delivery.release_id, delivery.released_at
                if number not in self.known.releases or not holds.revises_only(delivery, frozen):
                    continue
                if any(v.saw(number, moment) for v in vintages.freezings(self.db, self.index.id)):
                    continue
                later = {
                    d.release_id
                    for d in self.ledger.timeline(key).deliveries
                    if d.released_at >= moment
                }
                before = self.ledger.timeline(key).known(moment, later | self.ledger.withdrawn)
                period = delivery.revised_period or 0
                if before and (
                    effect := surprises.effect(run, result, _unrevised(series, before, period))
                ):
                    yield Doubt(
                        series=key.name,
                        period=series.label(period),
                        release=number,
                        size=None,
                        reason=f"{delivery.suspicion}: {_consequence(effect)}",
                    )

    def _carriers(self, series: Series, period: int) -> list[Delivery]:
        """The deliveries that gave the period about its present value, or else any value."""
        deliveries = self.ledger.timeline(series.key).deliveries
        given = [
            d for d in deliveries if d.series.has(period) and d.release_id in self.known.releases
        ]
        value = series.values[period - series.start]
        values = [d.series.values[period - d.series.start] for d in given]
        same = np.isclose(values, value, rtol=_SAME_VALUE)
        return [d for d, alike in zip(given, same, strict=True) if alike] or given[-1:]

    def _settled(self, surprise: Surprise, carriers: list[Delivery]) -> bool:
        """By accepting a release that has the value, or by a vintage that went out with it."""
        if any(self.ledger.verdicts.get(d.release_id) == "accepted" for d in carriers):
            return True
        recent = remarks.by_vintage(
            self.db, self.index.id, self.latest - _RECENT_VINTAGES, self.latest
        )
        period = periods.label(surprise.period, surprise.key.frequency)
        return any(
            (doubt.series, doubt.period) == (surprise.key.name, period)
            and abs((doubt.size or 0) / surprise.size - 1) < _SAME_SIZE
            for earlier in recent.values()
            for doubt in earlier.doubts
        )


def _lacked(run: Run[Any], result: Result) -> dict[str, list[str]]:
    needs = [need for need in run.awaited(result.parameters) if need.key.frequency == "monthly"]
    spliced = (assembled(replace(need, deflator=None), run.data) for need in needs)
    monthly = {key: run.data[key] for key in run.running(needs)} | {s.key: s for s in spliced}
    return {
        periods.label(month): names
        for month, _ in result.frozen
        if (names := [key.name for key, series in monthly.items() if not series.has(month)])
    }


def _stale(run: Run[Any]) -> list[StaleSeries]:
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


def _consequence(effect: Effect) -> str:
    return f"{effect.column} for {periods.label(effect.period)} is {effect}"
