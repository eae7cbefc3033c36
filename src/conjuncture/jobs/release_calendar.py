"""When a result may go out, and for which announced date."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Literal, Self

import sqlalchemy as sa

from conjuncture.jobs import cron
from conjuncture.jobs.leaders import Lead, Result
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.store import definitions, drafts, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.drafts import Draft
from conjuncture.store.vintages import VintageSummary

Status = Literal["upcoming", "published", "missed"]

_PUNCTUAL = timedelta(seconds=10)
_ALWAYS = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Slot:
    """The terms under which one run publishes."""

    until: datetime | None = None
    """The end of its embargo. It may have passed."""
    date: datetime | None = None
    """The date for which its vintage will be official."""
    cutoff: datetime | None = None
    """The run leaves out what came later. Set once that has passed, or by a leader's data."""
    last_release: int | None = None
    """With a cut-off. By default, the last that had been received by then."""
    closing: bool = False
    """The date is near: it gets a vintage even without news."""
    late: bool = False
    """The end of its cron embargo has passed."""
    kept: bool = False
    """An approved draft stands for the date, whatever has come since."""

    def precedes(self, draft: Draft) -> bool:
        """Whether the draft waits for a later embargo than this run's."""
        later = self.until and draft.embargoed_until and self.until < draft.embargoed_until
        return not self.date and draft.status == "pending" and bool(later)


@dataclass(frozen=True)
class Calendar:
    definition: StoredDefinition
    terms: PublicationSettings
    """The index's own, or those of the index that it is released with."""
    since: datetime
    """When this index or that one was last defined."""
    dates: list[datetime]
    """Those that stood when they came, or stand now."""
    official: dict[datetime, VintageSummary]

    @classmethod
    def of(cls, db: sa.Connection, definition: StoredDefinition) -> Self:
        own = PublicationSettings.of(definition.document)
        leader = definitions.get(db, own.release_with) if own.release_with else definition
        terms = PublicationSettings.of(leader.document) if own.release_with else own
        dates = _standing(db, terms, own.id) if terms.calendar else []
        published = vintages.listing(db, own.id, official=True)
        official = {v.official_for: v for v in published if v.official_for}
        since = max(definition.created_at, leader.created_at)
        return cls(definition, terms, since, dates, official)

    @property
    def binding(self) -> bool:
        """Whether only official vintages go out."""
        return bool(self.terms.calendar) and not self.terms.interim

    @property
    def _follows(self) -> bool:
        return self.terms.id != self.definition.index_id

    def upcoming(self, now: datetime) -> datetime | None:
        return next((date for date in self.dates if date > now), None)

    def owed(self, now: datetime) -> datetime | None:
        """The next date to serve. One that was missed is given up halfway to the one after."""
        served = max(self.official, default=None)
        waiting = [date for date in self.dates if served is None or date > served]
        reached = [date for date in waiting if self.owed_since(date) <= now]
        return reached[-1] if reached else next(iter(waiting), None)

    def owed_since(self, date: datetime) -> datetime:
        """From when it goes before any earlier date."""
        earlier = max((other for other in self.dates if other < date), default=None)
        return earlier + (date - earlier) / 2 if earlier else _ALWAYS

    def status(self, date: datetime, now: datetime) -> Status:
        if date in self.official:
            return "published"
        return "missed" if now > date + _PUNCTUAL else "upcoming"

    def missed(self, now: datetime) -> datetime | None:
        """The last date that has come, if it has no vintage."""
        come = [date for date in self.dates if self.status(date, now) != "upcoming"]
        return come[-1] if come and come[-1] not in self.official else None

    def overrun(self, now: datetime) -> list[datetime]:
        """Every date that had no vintage on time, even if it has one by now."""

        def served(date: datetime) -> datetime:
            return self.official[date].published_at if date in self.official else now

        return [date for date in self.dates if served(date) > date + _PUNCTUAL]

    def slot(self, db: sa.Connection, due: datetime, now: datetime, draft: Draft | None) -> Slot:
        """For a run that was due at `due`, and finds `draft` the newest."""
        dated = bool(self.terms.calendar)
        slot = self._dated(db, now, draft) if dated else self.embargoed(db, due, now, draft)
        lead = self._lead(db, slot.until)
        if lead and (limit := lead.limit(db, slot.cutoff or now)):
            return replace(slot, cutoff=limit[0], last_release=limit[1])
        return slot

    def outruns(self, db: sa.Connection, draft: Draft) -> bool:
        """Whether a follower's draft knows more than what its leader has for the same time."""
        lead = self._lead(db, draft.embargoed_until)
        return lead is not None and lead.trails(drafts.content(db, draft))

    def _dated(self, db: sa.Connection, now: datetime, draft: Draft | None) -> Slot:
        if (date := self.owed(now)) is None:
            return Slot()
        opened = date - self.terms.lead_time
        if now < opened:
            return Slot() if self.terms.interim else Slot(date, date)
        kept = draft is not None and _stands_for(draft, date) and not self.outruns(db, draft)
        cutoff = opened if self.terms.cutoff_hours else None
        return Slot(date, date, cutoff, closing=True, kept=kept)

    def embargoed(
        self, db: sa.Connection, due: datetime, now: datetime, draft: Draft | None
    ) -> Slot:
        """A run keeps the embargo under which it was due, unless the terms are newer than that."""
        terms, due = self.terms, max(due, self.since)
        until, recurs = terms.embargo_end(due), cron.is_cron(terms.embargo or "")
        # A follower stays with a leader that is overdue.
        leading = drafts.pending(db, terms.id) if self._follows else None
        if leading and (ended := leading.embargoed_until) and ended <= now:
            return Slot(ended, cutoff=ended if recurs else None)
        if until is None or until > now or not recurs:
            return Slot(until)
        # After a long outage, one run serves all the embargoes that have ended.
        own = PublicationSettings.of(self.definition.document)
        while (again := own.first_run_from(until)) and (end := terms.embargo_end(again)):
            if end > now:
                break
            until = end
        if draft and draft.embargoed_until and draft.created_at > due and not _is_plain(db, draft):
            until = max(until, draft.embargoed_until)
        return Slot(until, cutoff=until, late=True) if until <= now else Slot(until)

    def _lead(self, db: sa.Connection, until: datetime | None) -> Lead | None:
        """For a follower: what its leader has drafted or published for the time `until`."""
        result = self._leaders_result(db, until) if self._follows else None
        return Lead.of(db, result, self.definition) if result else None

    def _leaders_result(self, db: sa.Connection, until: datetime | None) -> Result | None:
        leader, dated = self.terms.id, bool(self.terms.calendar)
        draft, vintage = drafts.newest(db, leader), vintages.find(db, leader, official=dated)
        if draft and draft.embargoed_until == until and draft.status == "pending":
            return drafts.content(db, draft)
        if until is None or vintage is None:
            return None
        if dated:
            return vintage if vintage.official_for == until else None
        # An admin may have let it out early.
        early = draft and (draft.embargoed_until, draft.vintage) == (until, vintage.number)
        return vintage if early or vintage.published_at >= until else None


def _stands_for(draft: Draft, date: datetime) -> bool:
    approved = draft.status == "pending" and draft.approved_by is not None
    return approved and draft.embargoed_until == date


def _is_plain(db: sa.Connection, draft: Draft) -> bool:
    """Whether nobody has a say in it and it has no erratum, so that a run can make it again."""
    unattended = draft.status in ("pending", "superseded") and not draft.needs_approval
    return unattended and drafts.content(db, draft).erratum is None


def _standing(db: sa.Connection, terms: PublicationSettings, index_id: str) -> list[datetime]:
    """A date counts if, when it comes, it is announced and the index is running under it."""
    leaders = _InForce(db, terms.id)
    own = leaders if index_id == terms.id else _InForce(db, index_id)

    def stands(date: datetime) -> bool:
        leader, index = leaders.at(date), own.at(date)
        if leader is None or index is None or index.retired:
            return False
        return date in leader.dates and (index.release_with or index.id) == terms.id

    return list(filter(stands, terms.dates))


class _InForce:
    def __init__(self, db: sa.Connection, index_id: str) -> None:
        history = definitions.history(db, index_id)
        self._versions = [(one.created_at, PublicationSettings.of(one.document)) for one in history]

    def at(self, moment: datetime) -> PublicationSettings | None:
        return next((terms for since, terms in reversed(self._versions) if since < moment), None)
