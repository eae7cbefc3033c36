"""Publishing an index's past, one vintage for each date on which a release came."""

import logging
from datetime import datetime

from conjuncture.core.errors import ConflictError, InputError
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.progress import Progress, unwatched
from conjuncture.jobs.publishing.monthly_run import RunRequest
from conjuncture.jobs.publishing.publication import publish
from conjuncture.jobs.service import Service
from conjuncture.store import database, vintages
from conjuncture.store.ledger import Ledger

logger = logging.getLogger(__name__)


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
        index.require_running()
        if index.publishing.holds_back(now):
            raise ConflictError(
                f"a replay would pass by the approval, embargo or calendar of {index_id!r}: "
                "define it without them, replay, and then add them"
            )
        dates = _release_dates(index, ledger, start, min(end or now, now))
    dates = [moment for moment in dates if previous is None or moment > previous.as_of]
    made = 0
    for moment in progress(dates, f"Replaying {index_id}"):
        request = RunRequest(index_id, actor, moment, replayed=True)
        try:
            with service.transaction() as db:
                outcome = publish(db, service.config, request, ledger)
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
    released = {
        key: [
            d.released_at for d in ledger.timeline(key).deliveries if d.release_id not in withdrawn
        ]
        for key in index.settings.keys()
    }
    first = max(min(released[key], default=end) for key in index.settings.required_keys())
    first = max(first, start or first)
    return sorted(
        {moment for dates in released.values() for moment in dates if first <= moment <= end}
    )
