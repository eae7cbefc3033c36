"""What starts a run. Every run that nobody asked for is enqueued here, with its cause."""

from collections.abc import Collection
from datetime import datetime
from enum import StrEnum

import sqlalchemy as sa

from conjuncture.core.series import SeriesKey
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.store import definitions, queue
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.drafts import Draft


class Cause(StrEnum):
    RELEASE = "a release of its series has come, or was ruled on"
    ESTIMATION = "another estimation is in force"
    DEFINITION = "it was redefined"
    AFTER_CUTOFF = "data may have come since the cut-off"
    LEADER = "its leader has run"
    AHEAD_OF_LEADER = "its draft knows more than its leader's"
    NEW_FOLLOWER = "it has joined a leader whose draft is waiting"
    CRON = "its cron schedule has fired"
    DATE = "a date of its calendar is near"
    DRAFT_LAPSED = "its draft has lapsed"
    HOLD_LIFTED = "what held it is over"
    NEXT_EMBARGO = "a late run has left data for the next embargo"


_ALWAYS = {Cause.DRAFT_LAPSED, Cause.HOLD_LIFTED, Cause.NEXT_EMBARGO}
"""These make up for a run that was started before, so they start one of a manual index too."""
_ON_CRON = _ALWAYS | {Cause.CRON, Cause.DATE, Cause.AHEAD_OF_LEADER, Cause.NEW_FOLLOWER}
_ON_ARRIVAL = set(Cause) - {Cause.CRON}


def starts_run(settings: PublicationSettings, cause: Cause) -> bool:
    causes = {"manual": _ALWAYS, "on-arrival": _ON_ARRIVAL}.get(settings.schedule, _ON_CRON)
    return cause in causes and not (settings.retired or settings.trial)


def draft_stands(
    db: sa.Connection, definition: StoredDefinition, draft: Draft, now: datetime
) -> bool:
    """Whether a pending draft stays as it is when a release comes."""
    settings = PublicationSettings.of(definition.document)
    if not starts_run(settings, Cause.RELEASE):
        return True
    if settings.release_with:
        settings = PublicationSettings.of(definitions.get(db, settings.release_with).document)
    until, approved = draft.embargoed_until, draft.approved_by is not None
    return until is not None and settings.timing.is_closed(until, approved, now)


def enqueue_run(
    db: sa.Connection,
    definition: StoredDefinition,
    cause: Cause,
    actor: str = "schedule",
    due: datetime | None = None,
) -> int | None:
    """The job of a run that is `due`, by default now. None if this cause starts no run of it."""
    if not starts_run(PublicationSettings.of(definition.document), cause):
        return None
    return queue.enqueue_once(db, "publish", definition.index_id, actor, due, cause).id


def on_release(
    db: sa.Connection, keys: Collection[SeriesKey], actor: str, due: datetime | None = None
) -> list[int]:
    """The jobs of the indexes that run when one of these series changes."""
    users = [one for one in definitions.current(db) if not set(one.keys()).isdisjoint(keys)]
    jobs = [enqueue_run(db, one, Cause.RELEASE, actor, due) for one in users]
    return [job for job in jobs if job is not None]
