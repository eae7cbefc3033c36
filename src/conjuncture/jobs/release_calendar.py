"""When a result may go out, and for which announced date."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal, Self

import sqlalchemy as sa

from conjuncture.jobs import cron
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
    """Set once that has passed: the run leaves out what came later."""
    closing: bool = False
    """The date is near: it gets a vintage even without news, and an approved draft stands."""

    def keeps(self, draft: Draft) -> bool:
        approved = draft.status == "pending" and draft.approved_by is not None
        return self.closing and approved and draft.embargoed_until == self.date


@dataclass(frozen=True)
class Calendar:
    terms: PublicationSettings
    """The index's own, or those of the index that it is released with."""
    follows: bool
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
        return cls(terms, bool(own.release_with), dates, official)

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

    def slot(self, db: sa.Connection, began: datetime, now: datetime) -> Slot:
        """For a run that was due at `began`. It keeps the embargo of that time."""
        terms = self.terms
        if not terms.calendar:
            until = terms.embargo_end(began)
            crossed = until and until <= now and cron.is_cron(terms.embargo or "")
            return Slot(until, cutoff=until if crossed else None)
        if (date := self.owed(now)) is None:
            return Slot()
        opened = date - terms.lead_time
        if now < opened:
            return Slot() if terms.interim else Slot(date, date)
        cutoff = opened if terms.cutoff_hours else None
        if self.follows and (settled := _settled(db, terms.id, date)):
            cutoff = max(opened, settled)
        return Slot(date, date, cutoff, closing=True)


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


def _settled(db: sa.Connection, index_id: str, date: datetime) -> datetime | None:
    """The data date of an index's result for `date`, once that can no longer change."""
    if (vintage := vintages.find(db, index_id, official=True)) and vintage.official_for == date:
        return vintage.as_of
    draft = drafts.pending(db, index_id)
    if draft and Slot(date, date, closing=True).keeps(draft):
        return drafts.content(db, draft).as_of
    return None
