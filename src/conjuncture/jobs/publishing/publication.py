"""The monthly run. Live publication and replay are this one code, with time as an argument."""

import logging
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Literal

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.core.errors import ConflictError, InputError
from conjuncture.core.series import Json
from conjuncture.jobs.config import Config
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.intake import holds
from conjuncture.jobs.progress import Progress, unwatched
from conjuncture.jobs.publishing import computation, estimation, gate
from conjuncture.jobs.publishing.restatement import Occasion, restate
from conjuncture.jobs.publishing.scrutiny import Scrutiny
from conjuncture.jobs.service import Service
from conjuncture.store import database, drafts, errata, vintages
from conjuncture.store.errata import Claim
from conjuncture.store.ledger import Ledger, digest
from conjuncture.store.remarks import Remarks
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
    claim: Claim | None = None,
) -> Outcome:
    """Run an index on the releases known at `as_of`, by default now.

    A result that was rejected as a draft is drafted again only with `redraft`. With a `claim`, the
    vintage carries an erratum.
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
    holds.require_none(db, ledger, index.definition, as_of)
    known = ledger.known(index.settings.keys(), as_of)
    unpublished = drafts.content(db, draft) if draft and draft.status != "published" else None
    waiting = unpublished if draft and draft.status != "superseded" else None
    data_digest = digest(known.data.values())
    run = computation.start(index, known, errata.last_frozen(db, index_id, latest or 0))
    scrutiny = Scrutiny(db, ledger, index, known, latest or 0)

    def may_refit(parameters: Json) -> bool:
        fresh = all(other.data_digest != data_digest for other in (previous, waiting) if other)
        if claim or not (fresh and run.moves_on(parameters)):
            return False
        # A value that must wait for an analyst stays out of the estimation too.
        trial = run.parameters(parameters, previous.parameters if previous else None, True)
        return replayed or not scrutiny.doubts(run, run.result(trial))

    fitted = estimation.for_run(db, config, index, known, as_of, may_refit)

    def repeats(other: UnpublishedVintage | Vintage | None) -> bool:
        same = other and (other.data_digest, other.estimation) == (data_digest, fitted.number)
        return bool(same) and claim is None

    if draft is not None:
        if repeats(waiting) and (draft.status == "pending" or not redraft):
            return Outcome("unchanged", latest, draft.id)
        gate.supersede(db, draft)
        if unpublished and draft.status != "rejected" and unpublished.number > (latest or 0):
            claim = _joined(unpublished.erratum, claim)
    # A replay has a vintage for each release date, also where a release repeats the last one.
    if previous and repeats(previous) and not (replayed and as_of > previous.as_of):
        return Outcome("unchanged", latest)

    erratum, number = None, fitted.number
    if claim is None:
        result = run.result(computation.updated_parameters(run, fitted, previous))
    else:
        occasion = Occasion(
            index.definition.version, number, as_of, known.last_release, known.withdrawn
        )
        remake = partial(estimation.remake, db, actor)
        restated = restate(db, ledger, vintages.every(db, index_id), occasion, claim, remake)
        run, result, erratum = (
            restated.run,
            restated.result,
            restated.erratum.model_dump(mode="json"),
        )
        if (number := restated.estimation) != fitted.number:
            estimation.succeed(db, index_id, number, actor)
    backdated = replayed or as_of.date() < now.date()
    composed = computation.compose(index, known, number, result, previous, as_of, backdated)
    remarks = scrutiny.remarks(run, result)
    composed = replace(composed, remarks=remarks.model_dump(mode="json"), erratum=erratum)
    doubted = bool(remarks.doubts) and not replayed
    if (held_back := gate.submit(db, config, index, composed, actor, doubted)) is not None:
        return Outcome("drafted", latest, held_back.id)
    return Outcome("published", composed.number)


def cautions(db: sa.Connection, index_id: str, outcome: Outcome) -> list[str]:
    """What whoever ran the index should know about its result, in sentences."""
    result: UnpublishedVintage | Vintage
    if outcome.draft is None:
        result = vintages.get(db, index_id, outcome.vintage)
    else:
        result = drafts.content(db, drafts.get(db, index_id, outcome.draft))
    remarks = Remarks.of(result.remarks)
    lacked = remarks.lacked if result.number > 1 else {}
    return [
        *(f"{doubt.reason} (release {doubt.release})." for doubt in remarks.doubts),
        *(f"{stale}. It is stale." for stale in remarks.stale),
        *(f"{month} freezes without {', '.join(names)}." for month, names in lacked.items()),
        *result.details.get("notes", ()),
    ]


def _joined(waiting: Json | None, claim: Claim | None) -> Claim | None:
    """An erratum that waited in a draft goes on in the draft that supersedes it."""
    if waiting is None:
        return claim
    earlier = Claim.model_validate(waiting)
    if claim is None:
        return earlier
    return Claim(
        period=min(earlier.period, claim.period),
        reason=" ".join(dict.fromkeys([earlier.reason, claim.reason])),
        inputs=list(dict.fromkeys(earlier.inputs + claim.inputs)),
    )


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
