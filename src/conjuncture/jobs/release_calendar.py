"""When a result may go out, and for which announced date."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Literal, Self

import sqlalchemy as sa

from conjuncture.jobs import cron, leaders
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.store import definitions, drafts, releases, vintages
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
    """Set once that has passed: the run leaves out what came later."""
    last_release: int | None = None
    """With a cut-off. By default, the last that had been received by then."""
    closing: bool = False
    """The date is near: it gets a vintage even without news."""
    kept: bool = False
    """An approved draft stands for the date, whatever has come since."""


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
        terms = self.terms
        if not terms.calendar:
            until = self._embargo(due, draft)
            crossed = until and until <= now and cron.is_cron(terms.embargo or "")
            return Slot(until, cutoff=until if crossed else None)
        if (date := self.owed(now)) is None:
            return Slot()
        opened = date - terms.lead_time
        if now < opened:
            return Slot() if terms.interim else Slot(date, date)
        kept = draft is not None and _stands_for(draft, date) and not self.outruns(db, draft)
        slot = Slot(date, date, opened if terms.cutoff_hours else None, closing=True, kept=kept)
        if (lead := self._lead(db, date)) is None:
            return slot
        if lead.as_of < opened:
            # The follower's own series count until the cut-off, if the shared ones have not moved.
            later = replace(lead, as_of=opened, last_release=releases.last_received(db, opened))
            lead = lead if leaders.is_ahead(db, self.definition, later, lead) else later
        return replace(slot, cutoff=lead.as_of, last_release=lead.last_release)

    def outruns(self, db: sa.Connection, draft: Draft) -> bool:
        """Whether a follower's draft knows more than its leader will publish on that date."""
        if draft.embargoed_until is None or not (lead := self._lead(db, draft.embargoed_until)):
            return False
        return leaders.is_ahead(db, self.definition, drafts.content(db, draft), lead)

    def _lead(self, db: sa.Connection, date: datetime) -> leaders.Result | None:
        """For a follower: its leader's result for `date`, once that can no longer change."""
        if (leader := self.terms.id) == self.definition.index_id or not self.terms.calendar:
            return None
        if (vintage := vintages.find(db, leader, official=True)) and vintage.official_for == date:
            return vintage
        draft = drafts.pending(db, leader)
        return drafts.content(db, draft) if draft and _stands_for(draft, date) else None

    def _embargo(self, due: datetime, draft: Draft | None) -> datetime | None:
        """That of the time when the run was due, but none from before newer terms or a draft."""
        due = max(due, self.since)
        until = self.terms.embargo_end(due)
        if until and draft and draft.embargoed_until and draft.created_at > due:
            return max(until, draft.embargoed_until)
        return until


def _stands_for(draft: Draft, date: datetime) -> bool:
    approved = draft.status == "pending" and draft.approved_by is not None
    return approved and draft.embargoed_until == date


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
