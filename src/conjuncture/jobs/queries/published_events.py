"""What readers are told of single months: the declared events, and replaced components.

A vintage has those of its own definition, so one that waits in a draft is not among them.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import sqlalchemy as sa
from pydantic import ConfigDict, with_config

from conjuncture.core import periods
from conjuncture.core.periods import Frequency
from conjuncture.core.series import SeriesKey
from conjuncture.jobs.indexes import Index
from conjuncture.models.events import Event, EventKind
from conjuncture.store import definitions, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.ledger import Ledger
from conjuncture.store.vintages import Vintage

_NOUNS = {
    "distortion": "Distortion",
    "break": "Break",
    "ignore": "Value ignored",
    "replacement": "Change of components",
}


# Its own, or it would take that of an answer that holds it and allows further fields.
@with_config(ConfigDict(extra="ignore"))
@dataclass(frozen=True)
class PublishedEvent:
    kind: Literal[EventKind, "replacement"]
    """A `replacement` is not declared: it follows from a `splice` or from a redefinition."""
    period: str
    months: list[str]
    series: list[str] | None
    """Null for all."""
    reason: str
    declared_afterwards: list[str]
    """Those of its months that had frozen before it was declared. Their values are without it."""

    def words(self, months: Iterable[str]) -> str:
        """For a row that holds these months."""
        declared = self.kind != "replacement"
        series = f" ({', '.join(self.series)})" if self.series and declared else ""
        late = ", declared afterwards" if set(months) & set(self.declared_afterwards) else ""
        return f"{_NOUNS[self.kind]}{series}{late}: {' '.join(self.reason.split())}"


@dataclass(frozen=True)
class _Stage:
    """A version of the definition under which the index published."""

    index: Index
    frozen_before: str
    """The last month that earlier versions had frozen. Empty if none."""


class EventHistory:
    """Of an index, up to the vintage `last`, which has that definition and may be unpublished."""

    def __init__(self, db: sa.Connection, definition: StoredDefinition, last: Vintage) -> None:
        self._db, self._definition, self._last = db, definition, last

    @property
    def has_declared(self) -> bool:
        """Whether any of those vintages had an event."""
        return any(stage.index.definition.events for stage in self._stages)

    def of(self, vintage: Vintage) -> list[PublishedEvent]:
        """In order of time."""
        stages = [s for s in self._stages if s.index.definition.version <= vintage.definition]
        index = stages[-1].index
        found = [_declared(event, stages) for event in index.settings.event]
        found += (*self._seams(index, vintage), *_redefinitions(stages))
        return sorted(found, key=lambda event: event.months[0])

    @cached_property
    def _stages(self) -> list[_Stage]:
        db, last = self._db, self._last
        if last.definition == 1:
            return [_Stage(Index(self._definition), "")]
        stored = {one.version: one for one in definitions.history(db, last.index_id)}
        stored[last.definition] = self._definition
        firsts = vintages.first_by_definition(db, last.index_id, last.number)
        firsts.setdefault(last.definition, last.number)
        return [
            _Stage(
                Index(stored[version]),
                max(vintages.last_frozen(db, last.index_id, number - 1), default=""),
            )
            for version, number in firsts.items()
        ]

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger(self._db)

    def _seams(self, index: Index, vintage: Vintage) -> Iterator[PublishedEvent]:
        """Each in the first month that comes from the successor."""
        for need in (need for need in index.settings.needs() if need.splice):
            data = self._ledger.seen_by(index.definition, vintage).data
            pieces = [data[key] for key in (need.key, *need.splice) if len(data[key].values)]
            for later, earlier in pairwise(pieces):
                frequency = later.key.frequency
                if earlier.start < later.start > need.since * periods.PER_YEAR[frequency] // 12:
                    reason = f"{later.key.name} takes the place of {earlier.key.name}."
                    yield _replacement(later.start, frequency, [later.key, earlier.key], reason)


def _declared(event: Event, stages: list[_Stage]) -> PublishedEvent:
    """A month that froze under an event like it, with another reason or length, had it."""

    def frozen_without_it(month: int) -> bool:
        froze = [stage for stage in stages if stage.frozen_before < periods.label(month)][-1]
        return not any(
            other.kind == event.kind and month in other.months and _has_series_of(other, event)
            for other in froze.index.settings.event
        )

    return PublishedEvent(
        **event.record(),
        months=[periods.label(month) for month in event.months],
        declared_afterwards=[periods.label(m) for m in event.months if frozen_without_it(m)],
    )


def _has_series_of(other: Event, event: Event) -> bool:
    return not other.series or (event.series is not None and set(event.series) <= set(other.series))


def _redefinitions(stages: list[_Stage]) -> Iterator[PublishedEvent]:
    """Each in the first month that was open. A successor with a `splice` is marked at its seam."""
    for before, after in pairwise(stages):
        old, new = (
            [need for need in stage.index.settings.needs() if not need.leads]
            for stage in (before, after)
        )
        had, has = ({key for n in needs for key in (n.key, *n.splice)} for needs in (old, new))
        gone = [need.key for need in old if need.key not in has]
        added = [need.key for need in new if had.isdisjoint((need.key, *need.splice))]
        if (gone or added) and after.frozen_before:
            parts = [f"{_names(added)} came into the index." if added else ""]
            parts += [f"{_names(gone)} left the index." if gone else ""]
            month = periods.month(after.frozen_before) + 1
            yield _replacement(month, "monthly", added + gone, " ".join(parts).strip())


def _replacement(
    period: int, frequency: Frequency, keys: list[SeriesKey], reason: str
) -> PublishedEvent:
    month = periods.label(periods.first_month(period, frequency))
    return PublishedEvent("replacement", month, [month], [key.name for key in keys], reason, [])


def _names(keys: list[SeriesKey]) -> str:
    return ", ".join(key.name for key in keys)
