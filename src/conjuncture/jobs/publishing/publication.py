"""The monthly run. Live publication and replay are this one code, with time as an argument."""

import logging
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.core.errors import ConflictError, InputError
from conjuncture.jobs.config import Config
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.intake import holds
from conjuncture.jobs.progress import Progress, unwatched
from conjuncture.jobs.publishing import computation, estimation, gate
from conjuncture.jobs.service import Service
from conjuncture.store import database, drafts, vintages
from conjuncture.store.ledger import Ledger, digest
from conjuncture.store.vintages import UnpublishedVintage, Vintage

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    result: Literal["published", "drafted", "unchanged"]
    vintage: int | None
    """The latest vintage afterwards."""
    draft: int | None = None
    """The draft that holds this result, if it is not published."""


def publish(
    db: sa.Connection,
    config: Config,
    index_id: str,
    actor: str,
    as_of: datetime | None = None,
    *,
    ledger: Ledger | None = None,
    replayed: bool = False,
    redraft: bool = False,
) -> Outcome:
    """Run an index on the releases known at `as_of`, by default now.

    A result that was rejected as a draft is drafted again only with `redraft`.
    """
    index = Index.locked(db, index_id)
    now = database.clock(db)
    ledger = ledger or Ledger(db)
    ledger.refresh(db)
    draft = drafts.newest(db, index_id)
    if draft is not None:
        draft = gate.settle(db, config, index, draft, ledger)
    previous = vintages.find(db, index_id)
    latest = previous.number if previous else None
    as_of = _checked(as_of, now, previous)
    holds.require_none(ledger, index.definition, as_of)
    known = ledger.known(index.settings.keys(), as_of)
    waiting = (
        drafts.content(db, draft) if draft and draft.status in ("pending", "rejected") else None
    )
    data_digest = digest(known.data.values())
    fresh = all(run.data_digest != data_digest for run in (previous, waiting) if run)
    run = computation.start(index, known, vintages.last_frozen(db, index_id, latest or 0))
    fitted = estimation.for_run(
        db, config, index, known, as_of, lambda p: fresh and run.moves_on(p)
    )

    def repeats(run: UnpublishedVintage | Vintage | None) -> bool:
        return run is not None and (run.data_digest, run.estimation) == (data_digest, fitted.number)

    if draft is not None:
        if repeats(waiting) and (draft.status == "pending" or not redraft):
            return Outcome("unchanged", latest, draft.id)
        gate.supersede(db, draft)
    # A replay has a vintage for each release date, also where a release repeats the last one.
    if previous and repeats(previous) and not (replayed and as_of > previous.as_of):
        return Outcome("unchanged", latest)
    backdated = replayed or as_of.date() < now.date()
    unpublished = computation.compose(db, index, known, fitted, previous, as_of, backdated)
    if (held_back := gate.submit(db, config, index, unpublished, actor)) is not None:
        return Outcome("drafted", latest, held_back.id)
    return Outcome("published", unpublished.number)


def replay(
    service: Service,
    index_id: str,
    actor: str,
    start: datetime | None = None,
    end: datetime | None = None,
    progress: Progress = unwatched,
) -> int:
    """Publish on each release date after the latest vintage. Gives the number of new vintages.

    Each is its own transaction, so a replay that is cut short goes on from where it was.
    """
    with service.transaction() as db:
        index, ledger = Index.load(db, index_id), Ledger(db)
        now, previous = database.clock(db), vintages.find(db, index_id)
        if index.publishing.approval or index.publishing.embargo_end(now):
            raise ConflictError(
                f"a replay would pass by the approval or embargo of {index_id!r}: define it "
                "without them, replay, and then add them"
            )
        dates = _release_dates(index, ledger, start, min(end or now, now))
    dates = [moment for moment in dates if previous is None or moment > previous.as_of]
    made = 0
    for moment in progress(dates, f"Replaying {index_id}"):
        try:
            with service.transaction() as db:
                outcome = publish(
                    db, service.config, index_id, actor, moment, ledger=ledger, replayed=True
                )
            made += outcome.result == "published"
        except InputError as error:
            # The earliest releases may hold too little to fit. The record starts when they do.
            if made or previous is not None or moment == dates[-1]:
                raise InputError(f"as of {moment:%Y-%m-%d}: {error}") from None
            logger.warning("no vintage as of %s: %s", moment.date(), error)
    return made


def _release_dates(
    index: Index, ledger: Ledger, start: datetime | None, end: datetime
) -> list[datetime]:
    withdrawn = ledger.withdrawn
    released = [
        [d.released_at for d in ledger.timeline(key).deliveries if d.release_id not in withdrawn]
        for key in index.settings.keys()
    ]
    first = max(min(dates, default=end) for dates in released)
    first = max(first, start or first)
    return sorted({moment for dates in released for moment in dates if first <= moment <= end})


def _checked(as_of: datetime | None, now: datetime, previous: Vintage | None) -> datetime:
    if as_of is not None and as_of.date() > now.date():
        raise InputError(f"{times.label(as_of)} is in the future: publish as of today or earlier")
    if as_of is None or as_of >= now:
        return max(now, previous.as_of) if previous else now
    if previous is not None and as_of < previous.as_of:
        raise ConflictError(
            f"vintage {previous.number} is as of {times.label(previous.as_of)}, so the next cannot "
            f"be as of {times.label(as_of)}: to restate history, define a new index"
        )
    return as_of
