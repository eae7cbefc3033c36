"""Adding an event to an index, or removing one, and what that would do to the next run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.errors import InputError, NotFoundError
from conjuncture.jobs import defining, definition_text, indexes, seen, triggers
from conjuncture.jobs.findings import holds
from conjuncture.jobs.findings.holds import Hold
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import dry_run
from conjuncture.jobs.triggers import Cause
from conjuncture.models.events import Event
from conjuncture.store import database, queue, vintages
from conjuncture.store.ledger import Ledger
from conjuncture.store.remarks import Remarks
from conjuncture.store.vintages import Rows, Values

_SHOWN = ("growth", "level", "recession_probability")
_MOST_MONTHS = 12

Edit = Callable[[Sequence[Event]], list[Event]]
"""From an index's events to those that it is to have."""


def adding(event: Event) -> Edit:
    """If the index has it already, it only gets the new reason."""

    def edit(events: Sequence[Event]) -> list[Event]:
        if any(other.subject == event.subject for other in events):
            return [event if other.subject == event.subject else other for other in events]
        return [*events, event]

    return edit


def removing(number: int) -> Edit:
    """They are numbered from 1, in the order of the definition."""

    def edit(events: Sequence[Event]) -> list[Event]:
        if not 1 <= number <= len(events):
            raise NotFoundError(f"there is no event {number}: the index has {len(events)}")
        return [event for at, event in enumerate(events, 1) if at != number]

    return edit


@dataclass(frozen=True)
class MonthEffect:
    period: str
    freezes: bool
    """Whether the next run would freeze it."""
    before: Values
    """Empty if the index cannot run as it is."""
    after: Values


@dataclass(frozen=True)
class EventEffect:
    """The next run, with the events as they are and as they would be. Both go past any hold."""

    index: str
    stamp: int
    """Of the definition. Send it as `seen` to make the change."""
    columns: list[str]
    months: list[MonthEffect]
    """The open ones. Before a first publication, those from the event on, up to twelve."""
    settles: list[str]
    """The findings that would no longer stop this index."""
    remaining: list[str]
    """What would still stop it."""
    notes: list[str]


@dataclass(frozen=True)
class EditedEvents:
    index: str
    version: int
    changed: bool
    job: int | None
    """The run that follows. Null if the index waits for its schedule, or for someone to run it."""
    holds: list[Hold]
    """Those that remain."""


def apply(
    db: sa.Connection, index_id: str, edit: Edit, actor: str, stamp: int | None = None
) -> EditedEvents:
    """Make a new version of the definition. A run that was held, or that waited, is made again."""
    before = Index.locked(db, index_id)
    stopped = holds_on(db, index_id)
    after = _define(db, before, edit, actor, stamp)
    left, job = holds.on(db, Ledger(db), after.definition, database.clock(db)), None
    if after != before and not left and vintages.find(db, index_id):
        waited = any(hold.draft for hold in stopped)
        failed = stopped and queue.last_failed(db, "publish", index_id, "schedule")
        cause = Cause.HOLD_LIFTED if waited or failed else Cause.DEFINITION
        job = triggers.enqueue_run(db, after.definition, cause, actor)
    return EditedEvents(index_id, after.definition.version, after != before, job, left)


def holds_on(db: sa.Connection, index_id: str) -> list[Hold]:
    return [hold for hold in holds.everywhere(db) if hold.index == index_id]


def effect(db: sa.Connection, index_id: str, edit: Edit, stamp: int | None = None) -> EventEffect:
    """Nothing is stored."""
    before = Index.load(db, index_id)
    stamp = seen.stamp_of(db, before.definition) if stamp is None else stamp
    with db.begin_nested() as scratch:
        after = _define(db, before, edit, "preview", stamp)
        scratch.rollback()
    then, notes = _NextRun.of(db, after), []
    try:
        now = _NextRun.of(db, before)
    except InputError as error:
        now = _NextRun({}, [], [])
        notes.append(f"As it is, the index cannot run: {error}.")
    edited = set(before.settings.event) ^ set(after.settings.event)
    months = sorted({month for event in edited for month in event.months})
    frozen = vintages.frozen_through(db, index_id)
    if frozen is not None and months and months[0] <= frozen:
        notes.append(
            f"The months through {periods.label(frozen)} are frozen, and stay as they are."
        )
    published = after.definition.column_names("published")
    columns = [name for name in _SHOWN if name in published] or after.definition.figures()
    shown = list(then.rows)
    if frozen is None:
        first = periods.label(months[0]) if months else ""
        shown = [period for period in shown if period >= first][:_MOST_MONTHS]

    def values(run: _NextRun, period: str) -> Values:
        return {name: run.rows[period].get(name) for name in columns} if period in run.rows else {}

    return EventEffect(
        index=index_id,
        stamp=stamp,
        columns=columns,
        months=[MonthEffect(p, p in then.freezes, values(now, p), values(then, p)) for p in shown],
        settles=[
            one.reason for one in now.findings if _place(one) not in map(_place, then.findings)
        ],
        remaining=[*(one.reason for one in then.findings), *then.problems],
        notes=notes,
    )


@dataclass(frozen=True)
class _NextRun:
    rows: Rows
    freezes: list[str]
    findings: list[Hold]
    problems: Sequence[str] = ()

    @classmethod
    def of(cls, db: sa.Connection, index: Index) -> "_NextRun":
        run = dry_run.start(db, index)
        found = holds.on(db, run.ledger, index.definition, run.as_of)
        coming = dry_run.dry_run(run)
        if (result := coming.vintage) is None:
            return cls(vintages.get(db, index.id).provisional, [], found)
        doubts = [Hold.of(index.id, doubt) for doubt in Remarks.of(result.remarks).blocking]
        # A held run's doubts are about the values that hold it, and its first problem is the hold.
        problems = coming.problems[bool(found) :]
        return cls(
            result.frozen | result.provisional, list(result.frozen), found or doubts, problems
        )


def _place(hold: Hold) -> Hold:
    return replace(hold, reason="")


def _define(db: sa.Connection, index: Index, edit: Edit, actor: str, stamp: int | None) -> Index:
    seen.of_definition(db, index.id).require(stamp)
    index.require_running()
    stored, events = index.definition, edit(index.settings.event)
    if tuple(events) == index.settings.event:
        return index
    document = stored.document | {
        "event": [event.model_dump(mode="json", exclude_none=True) for event in events]
    }
    # An index that has not published would otherwise move to the newest method.
    indexes.parse(document | {"method": stored.method})
    if not events:
        del document["event"]
    text = stored.text and definition_text.written(document, stored.text)
    return Index(defining.define(db, document, actor, admin=False, stamp=stamp, text=text)[0])
