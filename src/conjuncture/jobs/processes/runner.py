"""Carrying out one job. Its work and its record commit together, so running it again is safe."""

import logging
from dataclasses import replace
from datetime import datetime, timedelta

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.core.errors import (
    BusyError,
    ChangedError,
    ConjunctureError,
    InputError,
    UnavailableError,
)
from conjuncture.core.series import Json
from conjuncture.jobs import webhooks
from conjuncture.jobs.findings.holds import HeldError
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.intake import polling
from conjuncture.jobs.processes import results
from conjuncture.jobs.publishing import clock_watch, estimation, gate, publication
from conjuncture.jobs.publishing.monthly_run import RunRequest
from conjuncture.jobs.queries import preview, proposals, studies
from conjuncture.jobs.service import Service
from conjuncture.store import audit, database, definitions, feeds, queue, vintages
from conjuncture.store.ledger import Ledger
from conjuncture.store.paging import Page
from conjuncture.store.queue import Job, Kind

logger = logging.getLogger(__name__)

REQUESTED: tuple[Kind, ...] = ("publish", "estimate", "study", "poll")
"""The kinds of job that a user can ask for."""
PRIVATE: tuple[Kind, ...] = ("preview", "propose")
"""An analyst's own. No metric counts them, and nobody is told if one fails."""
MOST_ATTEMPTS = 12
"""A webhook is tried this often, over some twenty hours. So is a job whose workers keep dying."""

_SECOND_LOOK = timedelta(seconds=2)
_DOUBLE_CLICK = timedelta(seconds=5)


def request(
    db: sa.Connection, service: Service, kind: Kind, subject: str, actor: str, arguments: Json
) -> Job:
    """Enqueue a job for a user, within the limit on the queue. Asked for twice, it is one job."""
    database.lock(db, f"requests of {actor}")
    like = queue.unfinished_like(db, kind, subject, actor, arguments)
    if like and (like.status == "queued" or _was_just_asked_for(db, like)):
        return like
    most = service.config.limits.queued_jobs
    if queue.count(db, REQUESTED + PRIVATE, "queued") >= most:
        raise BusyError(f"{most} jobs are already waiting (queued_jobs): try again later")
    job = queue.enqueue(db, kind, subject, actor, arguments)
    audit.record(db, actor, f"{kind}.requested", subject, job=job.id)
    return job


def _was_just_asked_for(db: sa.Connection, job: Job) -> bool:
    """A job that has started may have read its inputs, so nothing must have happened since."""
    (last,) = audit.entries(db, Page(limit=1))
    return last.details.get("job") == job.id and database.clock(db) - job.created_at < _DOUBLE_CLICK


class Runner:
    """For one thread. It keeps the releases in memory from one publication to the next."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._ledger: Ledger | None = None

    def run(self, job_id: int) -> None:
        """Raises only if the database is out of reach; the job can then be run again."""
        with self._service.transaction() as db:
            job = _claim(db, job_id)
        if job is None:
            return
        try:
            if job.attempts > MOST_ATTEMPTS:
                raise InputError(f"given up after {MOST_ATTEMPTS} attempts were cut short")
            with self._service.transaction() as db:
                if not queue.get(db, job_id, locked=True).finished:
                    self._finish(db, job, self._perform(db, job))
        except database.OUTAGES:
            raise
        except Exception as error:
            with self._service.transaction() as db:
                self._fail(db, job, error)

    def _perform(self, db: sa.Connection, job: Job) -> object:
        """The job's result, or None if it waits for its parts."""
        config, subject, arguments = self._service.config, job.subject, job.arguments
        as_of = times.parse(arguments["as_of"]) if arguments.get("as_of") else None
        match job.kind:
            case "publish":
                return self._publish(db, job, as_of)
            case "estimate":
                made = estimation.reestimate(db, subject, job.actor)
                return results.NewEstimation(estimation=made.number)
            case "study":
                return studies.run_job(db, job)
            case "study-part":
                return studies.run_part(db, job)
            case "preview":
                against, method = arguments["against"], arguments.get("method")
                text = arguments.get("definition")
                report, _ = preview.preview(db, subject, as_of, against, method=method, text=text)
                return report
            case "propose":
                return proposals.propose(db, proposals.Request(**arguments))
            case "lift-embargo":
                if (draft := gate.lift_embargo(db, config, subject, arguments["draft"])) is None:
                    return results.LiftedEmbargo()
                return results.LiftedEmbargo(
                    draft=draft.id, status=draft.status, vintage=draft.vintage
                )
            case "poll":
                receipts = polling.poll(self._service, subject, f"feed {subject}")
                stored = [one.id for one in receipts if one.id and one.status != "duplicate"]
                return results.NewReleases(releases=stored)
            case "notify":
                if (hook := config.webhook.get(subject)) is None:
                    raise InputError(f"this worker's conjuncture.toml has no webhook {subject!r}")
                return webhooks.deliver(subject, hook, arguments)

    def _publish(self, db: sa.Connection, job: Job, as_of: datetime | None) -> publication.Outcome:
        redraft, seen = job.arguments.get("redraft", False), job.arguments.get("seen")
        if seen is None and _has_lapsed(Index.locked(db, job.subject), job):
            latest = vintages.find(db, job.subject)
            return publication.Outcome(
                "unchanged", latest.number if latest else None, reason="the index is retired"
            )
        request = RunRequest(
            job.subject, job.actor, as_of, due_at=job.due_at, redraft=redraft, seen=seen
        )
        logger.info("%s runs because %s", job.subject, job.arguments.get("cause", "someone asked"))
        # Taken away during the run, so that a failure leaves no half-loaded ledger behind.
        ledger, self._ledger = self._ledger or Ledger(db), None
        outcome = publication.publish(db, self._service.config, request, ledger)
        self._ledger = ledger
        return outcome

    def _finish(self, db: sa.Connection, job: Job, result: object) -> None:
        if result is None:
            return
        ended = database.clock(db)
        queue.change(db, job, status="succeeded", result=result, error=None, finished_at=ended)
        logger.info("job %d (%s %s) succeeded", job.id, job.kind, job.subject)
        if job.parent is not None:
            # The lock makes the parts end one at a time, so exactly one sees that it is the last.
            parent = queue.get(db, job.parent, locked=True)
            if all(part.status == "succeeded" for part in queue.parts(db, parent)):
                queue.wake(db, parent)

    def _fail(self, db: sa.Connection, job: Job, error: Exception) -> None:
        if queue.get(db, job.id, locked=True).finished:
            return
        expected, now = isinstance(error, ConjunctureError), database.clock(db)
        reason = (
            str(error) if expected else f"an internal error ({type(error).__name__}): see the log"
        )
        # PostgreSQL stores neither a null character nor half of a surrogate pair.
        reason = reason.encode(errors="replace").decode().replace("\0", "?")
        trace = None if expected else error
        logger.warning("job %d (%s %s): %s", job.id, job.kind, job.subject, reason, exc_info=trace)
        if (
            job.kind == "notify"
            and isinstance(error, UnavailableError)
            and job.attempts < MOST_ATTEMPTS
        ):
            later = now + timedelta(seconds=min(3 ** (job.attempts - 1), 40_000))
            queue.wake(db, queue.change(db, job, status="queued", error=reason, not_before=later))
            return
        queue.change(db, job, status="failed", error=reason, finished_at=now)
        if job.kind == "publish":
            if isinstance(error, HeldError):
                latest = vintages.find(db, job.subject)
                held = publication.Outcome("held", latest.number if latest else None, None, reason)
                queue.change(db, job, result=held)
            if isinstance(error, clock_watch.ClockError):
                clock_watch.note(db, self._service.config)
            publication.after_failure(db, job.subject, job.due_at)
        if job.parent is not None:
            self._fail(db, queue.get(db, job.parent), ConjunctureError(reason))
        elif _worth_telling(db, job, error):
            facts = {"job": job.id, "kind": job.kind, "subject": job.subject, "error": reason}
            webhooks.announce(db, self._service.config, "job.failed", facts)


def _has_lapsed(index: Index, job: Job) -> bool:
    """Since the run was queued, its index may have been retired or made a trial."""
    unasked = "cause" in job.arguments
    return index.definition.retired or (index.definition.trial and unasked)


def _claim(db: sa.Connection, job_id: int) -> Job | None:
    """Count an attempt at a job, unless there is nothing to do."""
    now = database.clock(db)
    if queue.in_hand(db, job_id):
        # Its worker is silent but alive, as while it shuts down. Waiting would block this lane.
        queue.wake(db, replace(queue.get(db, job_id), not_before=now + _SECOND_LOOK))
        return None
    job = queue.get(db, job_id, locked=True)
    if job.finished:
        return None
    if job.parent is not None and queue.get(db, job.parent).finished:
        queue.change(db, job, status="failed", error="another part has failed", finished_at=now)
        return None
    started = job.started_at or now
    return queue.change(db, job, status="running", attempts=job.attempts + 1, started_at=started)


def _worth_telling(db: sa.Connection, job: Job, error: Exception) -> bool:
    """A hold was announced when it began, and an outdated preview concerns only its analyst.

    A feed is announced at its third failure in a row.
    """
    if job.kind == "poll":
        return feeds.get(db, job.subject).failures == 3 or not isinstance(error, ConjunctureError)
    if job.kind in queue.OF_AN_INDEX and definitions.find(db, job.subject) is None:
        return False
    return job.kind not in ("notify", *PRIVATE) and not isinstance(error, HeldError | ChangedError)
