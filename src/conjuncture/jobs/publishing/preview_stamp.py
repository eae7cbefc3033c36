"""The stamp of a preview, which names all that its figures were computed from."""

import hashlib
import re
from dataclasses import dataclass
from typing import Self

import sqlalchemy as sa

from conjuncture.core.errors import ConflictError, InputError
from conjuncture.jobs import seen
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing.monthly_run import MonthlyRun, RunRequest
from conjuncture.store import audit, queue
from conjuncture.store.ledger import Ledger

_FORM = re.compile(r"([0-9]{1,18})-([0-9]{1,18})-([0-9a-f]{12})")
_STALE, _REMEDY = "the preview of {!r} no longer holds", "Preview it again"


@dataclass(frozen=True)
class PreviewStamp:
    changes: int
    """The stamp of the index, from `seen.of_next_run`."""
    last_entry: int
    """The audit log's last entry about any release. It only serves to say who changed the data."""
    inputs: str = ""
    """A hash of the releases that the run uses."""

    @classmethod
    def before_reading(cls, db: sa.Connection, index_id: str) -> Self:
        """A preview holds no lock. Taken first, its stamp is never newer than what it shows."""
        return cls(seen.of_next_run(db, index_id).stamp, audit.last_about_releases(db))

    def with_inputs(self, run: MonthlyRun) -> Self:
        return type(self)(self.changes, self.last_entry, _inputs(run))

    @classmethod
    def parse(cls, text: str) -> Self:
        if not (parts := _FORM.fullmatch(text)):
            raise InputError(f"{text!r:.60} is not the stamp of a preview")
        return cls(int(parts[1]), int(parts[2]), parts[3])

    def __str__(self) -> str:
        return f"{self.changes}-{self.last_entry}-{self.inputs}"


def of_job(db: sa.Connection, index_id: str, job_id: int) -> tuple[str, str | None]:
    """The stamp of the preview that a job made, and the `as_of` that it was asked for."""
    job = queue.get(db, job_id)
    if (job.kind, job.subject) != ("preview", index_id):
        raise ConflictError(f"job {job_id} is not a preview of {index_id!r}")
    if job.result is None:
        state = "failed" if job.finished else "is not ready yet"
        raise ConflictError(f"the preview in job {job_id} {state}, so there is nothing to publish")
    if not job.result.get("stamp"):
        raise ConflictError(
            f"job {job_id} is not a preview of the stored definition of {index_id!r}: define it, "
            "and preview it again"
        )
    return job.result["stamp"], job.arguments.get("as_of")


def require_index(db: sa.Connection, index_id: str, text: str) -> None:
    """Refuses unless the index is as the preview found it. It may be retired by now, or gone."""
    stamp, changes = PreviewStamp.parse(text), seen.of_next_run(db, index_id)
    if changes.stamp != stamp.changes:
        raise seen.refusal(_STALE.format(index_id), changes.entries[stamp.changes :], _REMEDY)


def require_inputs(run: MonthlyRun, text: str) -> None:
    """Refuses unless the run uses the releases that the preview did."""
    stamp = PreviewStamp.parse(text)
    if _inputs(run) == stamp.inputs:
        return
    deliveries = (run.ledger.timeline(key).deliveries for key in run.index.definition.keys())
    own = {f"release {one.release_id}" for some in deliveries for one in some}
    entries = [e for e in audit.about_releases(run.db, stamp.last_entry) if e.subject in own]
    what = _STALE.format(run.index.id) + ("" if entries else ": other releases are known by now")
    raise seen.refusal(what, entries, _REMEDY)


def require_for_now(db: sa.Connection, request: RunRequest) -> None:
    """Before a job is queued, to refuse at once. The job checks again under the index's lock."""
    if request.seen is not None:
        require_index(db, request.index_id, request.seen)
        run = MonthlyRun(db, Ledger(db), Index.load(db, request.index_id), request)
        require_inputs(run, request.seen)


def _inputs(run: MonthlyRun) -> str:
    set_aside = [(one.series, one.release) for one in run.known.set_aside]
    named = repr((run.index.id, run.known.releases, set_aside))
    return hashlib.sha256(named.encode()).hexdigest()[:12]
