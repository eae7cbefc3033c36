"""The input series as an analyst checks them: when each comes, and how it has been revised."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.periods import Frequency
from conjuncture.core.series import Series, SeriesKey
from conjuncture.jobs.indexes import Index
from conjuncture.models.lifecycle.timetable import Timetable
from conjuncture.store import catalogue, database, definitions
from conjuncture.store.ledger import Ledger

_RELEASES = 12
_VALUES = 12


@dataclass(frozen=True)
class Input(catalogue.SeriesInfo):
    last_arrival: date
    """The day on which its newest period came."""
    next_period: str
    next_expected: date | None
    """From `lag_days` or else its own past releases. Null if it came once, or is replaced."""
    days_overdue: int
    indexes: list[str]
    """Those that read it."""


@dataclass(frozen=True)
class RevisedValue:
    period: str
    before: float
    after: float


@dataclass(frozen=True)
class Revision:
    released_at: datetime
    new: int
    revised: int
    latest: list[RevisedValue]
    """The last twelve of the revised values."""


@dataclass(frozen=True)
class InputValue:
    period: str
    value: float
    before: float | None
    """As it stood before the last release that revised anything."""


@dataclass(frozen=True)
class InputDetail(Input):
    revisions: list[Revision]
    """Its last twelve releases that changed it, newest first."""
    observations: list[InputValue]


def listing(db: sa.Connection) -> list[Input]:
    """As known now."""
    today, arrivals = database.clock(db).date(), catalogue.arrivals(db)
    if not arrivals:
        return []
    running = [one for one in definitions.current(db) if one.running]
    stated = {n: days for one in running for n, days in one.settings.get("lag_days", {}).items()}
    readers = [(one.index_id, set(one.keys())) for one in running]
    replaced = _predecessors(running)
    timetable, found = Timetable.learn(arrivals, stated, 0), []
    for info in catalogue.listing(db):
        if not (seen := arrivals.get(key := SeriesKey(info.id, info.frequency))):
            continue
        day, period = seen[-1]
        foreseen = (len(seen) > 1 or key.name in stated) and key.name not in replaced
        due = timetable.due(key, period + 1) if foreseen else None
        found.append(
            Input(
                **vars(info),
                last_arrival=day,
                next_period=periods.label(period + 1, key.frequency),
                next_expected=due,
                days_overdue=max((today - due).days, 0) if due else 0,
                indexes=[index_id for index_id, keys in readers if key in keys],
            )
        )
    return found


def _predecessors(running: list[definitions.StoredDefinition]) -> set[str]:
    """The series that indexes use only to carry another back. Nothing more is expected of them."""
    needs = [need for one in running for need in Index(one).settings.needs()]
    current = {key for need in needs for key in (need.key, need.deflator)}
    return {key.name for need in needs for key in need.splice if key not in current}


def detail(db: sa.Connection, name: str, frequency: Frequency | None) -> InputDetail:
    now = database.clock(db)
    series, _ = catalogue.read(db, name, frequency, now)
    (summary,) = (one for one in listing(db) if (one.id, one.frequency) == series.key)
    changes = list(_changes(Ledger(db), series.key, now))[::-1]
    nothing = Series(series.key, 0, np.empty(0))
    earlier = next((before for revision, before in changes if revision.revised), nothing)
    before = dict(earlier.observations())
    return InputDetail(
        **vars(summary),
        revisions=[revision for revision, _ in changes[:_RELEASES]],
        observations=[
            InputValue(series.label(period), value, before.get(period))
            for period, value in series.observations()
        ],
    )


def _changes(ledger: Ledger, key: SeriesKey, now: datetime) -> Iterator[tuple[Revision, Series]]:
    """What each date of release changed, and the series as it stood before. Oldest first."""
    before = Series(key, 0, np.empty(0))
    for moment, after in ledger.snapshots(key):
        if moment > now:
            return
        old, new = before.between(after.start, after.stop), after.values
        (revised,) = np.nonzero(~np.isnan(old + new) & (old != new))
        added = int((np.isnan(old) & ~np.isnan(new)).sum())
        latest = [
            RevisedValue(after.label(after.start + at), float(old[at]), float(new[at]))
            for at in revised[-_VALUES:].tolist()
        ]
        if added or latest:
            yield Revision(moment, added, len(revised), latest), before
        before = after
