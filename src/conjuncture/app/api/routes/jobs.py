"""Starting long work, and watching it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Literal, Self, get_args

import sqlalchemy as sa
from fastapi import APIRouter, Body, Depends, Path, Query, Response
from pydantic import Field

from conjuncture.app.api.access import ANALYST, Analyst, CurrentService, CurrentViewer, Reader
from conjuncture.app.api.parameters import LARGEST, AsOf, Id, IndexTransaction, Pager, moment
from conjuncture.core import times
from conjuncture.core.schemas import Private
from conjuncture.core.series import Json
from conjuncture.core.validation import Strict
from conjuncture.jobs import open_copies
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.processes import runner
from conjuncture.jobs.processes.results import JobResult
from conjuncture.jobs.publishing import preview_stamp
from conjuncture.jobs.publishing.monthly_run import RunRequest
from conjuncture.jobs.queries.studies import StudyRun
from conjuncture.store import queue
from conjuncture.store.queue import Job, JobStatus, Kind

router = APIRouter(prefix="/v1", tags=["Jobs"])

ACCEPTED: dict[str, Any] = {
    "status_code": 202,
    "response_description": "Queued. `Location` has the job's address.",
}


@dataclass(frozen=True)
class JobInfo:
    id: int
    kind: Kind
    subject: str
    status: JobStatus
    result: JobResult | None
    error: str | None
    attempts: int
    actor: str
    created_at: datetime
    not_before: datetime | None
    """A queued job starts then, or else as soon as a worker is free."""
    started_at: datetime | None
    finished_at: datetime | None
    parts: int = 0
    """How many parts a study was split into."""
    parts_done: int = 0

    @classmethod
    def of(cls, job: Job, **more: Any) -> Self:
        shown = {name: value for name, value in vars(job).items() if name in cls.__annotations__}
        return cls(**shown, **more)


@dataclass(frozen=True)
class StudyPart(JobInfo):
    kind: Literal["study-part"]
    result: Private | None


@dataclass(frozen=True)
class Jobs:
    jobs: list[JobInfo]


@dataclass(frozen=True)
class _JobStarter:
    service: CurrentService
    key: Analyst
    response: Response

    def __call__(self, db: sa.Connection, kind: Kind, subject: str, arguments: Json) -> JobInfo:
        job = runner.request(db, self.service, kind, subject, self.key.actor, arguments)
        self.response.headers["Location"] = f"/v1/jobs/{job.id}"
        return JobInfo.of(job)


JobStarter = Annotated[_JobStarter, Depends(_JobStarter)]


@router.get("/jobs", dependencies=[ANALYST])
def list_jobs(service: CurrentService, pager: Pager, status: JobStatus | None = None) -> Jobs:
    """Newest first, without the results of studies, previews and proposals."""
    kinds = set(get_args(Kind)) - {"study-part"}
    with service.transaction() as db:
        return Jobs([JobInfo.of(j) for j in pager(lambda p: queue.listing(db, p, kinds, status))])


@router.get("/jobs/{id}")
def get_job(
    service: CurrentService, _: Reader, viewer: CurrentViewer, job_id: Id
) -> JobInfo | StudyPart:
    """A reader sees only the jobs that are due, of indexes whose results wait for nothing."""
    with service.transaction() as db:
        job = queue.get(db, job_id)
        if not viewer.sees_job(db, job):
            raise queue.missing(job_id)
        parts = queue.parts(db, job)
    return JobInfo.of(job, parts=len(parts), parts_done=sum(part.finished for part in parts))


class Publication(Strict):
    preview: int | None = Field(default=None, ge=0, le=LARGEST, strict=True)
    """The job of a preview. That is what is published, or else nothing is."""


@router.post("/indexes/{id}/vintages", **ACCEPTED)
def start_publication(
    start: JobStarter,
    index: IndexTransaction,
    as_of: AsOf,
    wanted: Publication | None = None,
    seen: Annotated[str | None, Query(description="A preview's `stamp`, for its job")] = None,
) -> JobInfo:
    """Run the index now. With no new data and no new estimation, there is no new vintage.

    If a preview is named and no longer holds, the answer is 409. The job checks once more.
    Publishing the preview of a trial makes the trial an index.
    """
    with index as (db, index_id):
        if wanted and wanted.preview is not None:
            seen, previewed_as_of = preview_stamp.of_job(db, index_id, wanted.preview)
            as_of = as_of or moment(previewed_as_of)
        preview_stamp.require_for_now(db, RunRequest(index_id, start.key.actor, as_of, seen=seen))
        found = Index.load(db, index_id)
        found.require_running()
        restricted = start.service.config.open_copies_need_admin and not start.key.may_act_as(
            "admin"
        )
        if restricted and seen is not None and found.definition.trial:
            open_copies.refuse_start(db, found.definition)
        arguments = {"redraft": True, "as_of": as_of and times.label(as_of), "seen": seen}
        return start(db, "publish", index_id, arguments)


@router.post("/indexes/{id}/studies/{name}", **ACCEPTED)
def start_study(
    start: JobStarter,
    index: IndexTransaction,
    name: Annotated[str, Path(examples=["backtest", "screen"])],
    options: Annotated[Json | None, Body()] = None,
) -> JobInfo:
    """Start a backtest or another study. It publishes nothing; the job's result is the report."""
    with index as (db, index_id):
        arguments = StudyRun.new(db, index_id, name, options or {}).arguments
        return start(db, "study", index_id, arguments)
