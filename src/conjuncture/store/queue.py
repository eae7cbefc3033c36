"""Jobs. The row here is the record that users see; procrastinate's row only wakes a worker.

Both are written in the caller's transaction, so a job exists exactly if its cause does.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import orjson
import sqlalchemy as sa

from conjuncture.core.errors import NotFoundError
from conjuncture.core.series import Json
from conjuncture.store import database, definitions, estimations
from conjuncture.store.paging import Page, paged
from conjuncture.store.tables import jobs

Kind = Literal[
    "publish",
    "estimate",
    "study",
    "study-part",
    "preview",
    "propose",
    "lift-embargo",
    "poll",
    "notify",
]
JobStatus = Literal["queued", "running", "succeeded", "failed"]
OF_AN_INDEX: tuple[Kind, ...] = (
    "publish",
    "estimate",
    "study",
    "study-part",
    "preview",
    "lift-embargo",
)
"""The kinds whose subject is a stored index."""

TASK = "run"
LANES: dict[Kind, str] = {
    "publish": "publish",
    "estimate": "long",
    "study": "long",
    "study-part": "long",
    "preview": "long",
    "propose": "long",
    "lift-embargo": "punctual",
    "poll": "network",
    "notify": "network",
}
FIRST_FIT = "first-fit"
"""The lane of a publication that must estimate its index first."""
ALL_LANES = {*LANES.values(), FIRST_FIT}
"""A worker serves them side by side, so a fit, a backtest or a slow feed delays no publication."""


@dataclass(frozen=True)
class Job:
    id: int
    kind: Kind
    subject: str
    status: JobStatus
    arguments: Json
    result: Json | None
    error: str | None
    attempts: int
    parent: int | None
    actor: str
    created_at: datetime
    not_before: datetime | None
    started_at: datetime | None
    finished_at: datetime | None

    @property
    def finished(self) -> bool:
        return self.status in ("succeeded", "failed")

    @property
    def due_at(self) -> datetime:
        return self.not_before or self.created_at


def enqueue(
    db: sa.Connection,
    kind: Kind,
    subject: str,
    actor: str,
    arguments: Json | None = None,
    not_before: datetime | None = None,
    parent: int | None = None,
) -> Job:
    record = {"kind": kind, "subject": subject, "actor": actor, "arguments": arguments or {}}
    insert = jobs.insert().values(**record, not_before=not_before, parent=parent)
    job = Job(**db.execute(insert.returning(jobs)).mappings().one())
    wake(db, job)
    return job


def enqueue_once(
    db: sa.Connection,
    kind: Kind,
    subject: str,
    actor: str,
    due: datetime | None = None,
    cause: str | None = None,
) -> Job:
    """Enqueue a job that is `due`, by default now, unless one that is waiting can stand for it.

    That one is locked until this transaction ends, so it cannot start too early to see it.
    """
    now = database.clock(db)
    if due is None or due <= now:
        waiting = sa.select(jobs).filter_by(kind=kind, subject=subject, status="queued")
        earlier = waiting.where(_WITHOUT_OPTIONS, (due or now) >= _DUE_AT).limit(1)
        if row := db.execute(earlier.with_for_update(read=True)).mappings().first():
            return Job(**row)
    return enqueue(db, kind, subject, actor, {"cause": cause} if cause else {}, due)


def unfinished_like(
    db: sa.Connection, kind: Kind, subject: str, actor: str, arguments: Json
) -> Job | None:
    """The newest such job that is queued or running."""
    query = sa.select(jobs).filter_by(kind=kind, subject=subject, actor=actor, not_before=None)
    query = query.where(jobs.c.status.in_(("queued", "running"))).order_by(jobs.c.id.desc())
    found, wanted = (Job(**r) for r in db.execute(query).mappings()), database.as_stored(arguments)
    # One that the service set off in this person's name has a cause, and so is never alike.
    return next((job for job in found if job.arguments == wanted), None)


def wake(db: sa.Connection, job: Job) -> None:
    """Have a worker run the job (again), at its `not_before` if it has one."""
    arguments = orjson.dumps({"job_id": job.id}).decode()
    # Single jobs go ahead of the many parts of a study.
    order = {"lane": _lane(db, job), "priority": int(job.parent is None), "at": job.not_before}
    db.execute(_DEFER, order | {"task": TASK, "arguments": arguments})


def _lane(db: sa.Connection, job: Job) -> str:
    if job.kind == "publish" and (definition := definitions.find(db, job.subject)):
        fitted = estimations.in_force(db, definition, database.clock(db))
        return LANES[job.kind] if fitted else FIRST_FIT
    return LANES[job.kind]


def wake_unfinished(db: sa.Connection) -> None:
    """For jobs that came from a backup, which leaves procrastinate's rows out."""
    query = sa.select(jobs).where(jobs.c.status.in_(("queued", "running"))).order_by(jobs.c.id)
    for row in db.execute(query).mappings().all():
        wake(db, Job(**row))


def get(db: sa.Connection, job_id: int, *, locked: bool = False) -> Job:
    query = sa.select(jobs).filter_by(id=job_id)
    row = db.execute(query.with_for_update(key_share=True) if locked else query).mappings().first()
    if row is None:
        raise missing(job_id)
    return Job(**row)


def in_hand(db: sa.Connection, job_id: int) -> bool:
    """Whether another transaction is carrying the job out at this moment."""
    running = sa.select(jobs.c.id).filter_by(id=job_id, status="running")
    free = running.with_for_update(key_share=True, skip_locked=True)
    return db.scalar(free) is None and db.scalar(running) is not None


def missing(job_id: int) -> NotFoundError:
    return NotFoundError(f"there is no job {job_id}")


def change(db: sa.Connection, job: Job, **changes: Any) -> Job:
    update = jobs.update().filter_by(id=job.id).values(**changes).returning(jobs)
    return Job(**db.execute(update).mappings().one())


def cancel(db: sa.Connection, index_id: str, reason: str) -> None:
    """Fail an index's unfinished jobs, except those that a worker has in hand."""
    waiting = sa.select(jobs.c.id).where(
        jobs.c.subject == index_id,
        jobs.c.kind.in_(OF_AN_INDEX),
        jobs.c.status.in_(("queued", "running")),
    )
    update = jobs.update().where(jobs.c.id.in_(waiting.with_for_update(skip_locked=True)))
    db.execute(update.values(status="failed", error=reason, finished_at=database.clock(db)))


def listing(
    db: sa.Connection, page: Page, kinds: Collection[Kind], status: JobStatus | None = None
) -> list[Job]:
    """Newest first, without the results that can be large."""
    brief = sa.case(
        (jobs.c.kind.in_(("publish", "lift-embargo", "estimate", "poll")), jobs.c.result)
    )
    light = [brief.label("result") if c.name == "result" else c for c in jobs.c]
    query = sa.select(*light).where(jobs.c.kind.in_(kinds)).order_by(jobs.c.id.desc())
    if status is not None:
        query = query.where(jobs.c.status == status)
    return [Job(**row) for row in db.execute(paged(query, page)).mappings()]


def last_due(db: sa.Connection, kind: Kind, subject: str, by: datetime) -> Job | None:
    query = sa.select(jobs).filter_by(kind=kind, subject=subject).where(by >= _DUE_AT)
    row = db.execute(query.order_by(jobs.c.id.desc()).limit(1)).mappings().first()
    return Job(**row) if row else None


def last_failed(db: sa.Connection, kind: Kind, subject: str, actor: str) -> bool:
    """Whether the newest such job failed."""
    query = sa.select(jobs.c.status).filter_by(kind=kind, subject=subject, actor=actor)
    return bool(db.scalar(query.order_by(jobs.c.id.desc()).limit(1)) == "failed")


def parts(db: sa.Connection, parent: Job) -> list[Job]:
    query = sa.select(jobs).filter_by(parent=parent.id).order_by(jobs.c.id)
    return [Job(**row) for row in db.execute(query).mappings()]


def count(db: sa.Connection, kinds: Collection[Kind], *statuses: JobStatus) -> int:
    query = sa.select(sa.func.count()).where(jobs.c.kind.in_(kinds), jobs.c.status.in_(statuses))
    return db.execute(query).scalar_one()


def tally(db: sa.Connection, kinds: Collection[Kind]) -> list[tuple[Kind, str, JobStatus, int]]:
    """How many jobs that are due have not succeeded, by kind, subject and status."""
    groups = jobs.c["kind", "subject", "status"]
    due = sa.func.clock_timestamp() >= _DUE_AT
    query = sa.select(*groups, sa.func.count()).group_by(*groups)
    rows = db.execute(query.where(jobs.c.kind.in_(kinds), jobs.c.status != "succeeded", due))
    return [(row[0], row[1], row[2], row[3]) for row in rows]


def live_workers(db: sa.Connection, within_seconds: float) -> int:
    """Worker processes that have a recent heartbeat. Each registers once for each lane."""
    lanes: int = db.execute(_BEATING, {"seconds": within_seconds}).scalar_one()
    return -(-lanes // len(ALL_LANES))


_DUE_AT = sa.func.coalesce(jobs.c.not_before, jobs.c.created_at)
_WITHOUT_OPTIONS = sa.text("CAST(arguments AS jsonb) - 'cause' = '{}'")
_DEFER = sa.text(
    "SELECT procrastinate_defer_jobs_v1(ARRAY[ROW("
    "CAST(:lane AS varchar), CAST(:task AS varchar), CAST(:priority AS integer), NULL, NULL,"
    "CAST(:arguments AS jsonb), CAST(:at AS timestamptz))]::procrastinate_job_to_defer_v1[])"
)
_BEATING = sa.text(
    "SELECT count(*) FROM procrastinate_workers"
    " WHERE last_heartbeat > now() - make_interval(secs => :seconds)"
)
