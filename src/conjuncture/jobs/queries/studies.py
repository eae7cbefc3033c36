"""Long work that publishes nothing, such as a backtest: done here, or spread over the workers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

import sqlalchemy as sa
from pydantic import Field

from conjuncture.core import periods, times
from conjuncture.core.errors import NotFoundError
from conjuncture.core.series import Json, SeriesKey
from conjuncture.core.validation import Strict, validated
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.progress import Progress, unwatched
from conjuncture.models import events
from conjuncture.models.contract import Brief, Study
from conjuncture.models.history import History
from conjuncture.store import catalogue, database, queue
from conjuncture.store.database import as_stored
from conjuncture.store.ledger import Ledger
from conjuncture.store.queue import Job


class _Lags(Strict):
    lags: dict[str, Annotated[int, Field(ge=0, le=24)]] = Field(default_factory=dict)


@dataclass(frozen=True)
class StudyRun:
    study: Study[Any, Any]
    brief: Brief[Any, Any]
    arguments: Json
    """Enough to make the same run in another process, on the same data and definition."""

    @classmethod
    def new(cls, db: sa.Connection, index_id: str, name: str, options: Json) -> Self:
        """`options` are the study's own, and `lags`: publication lags in months, by series."""
        version = Index.load(db, index_id).definition.version
        pinned = {"definition": version, "last_release": Ledger(db).last_release}
        now = times.label(database.clock(db))
        return cls.of(db, index_id, {"study": name, "options": options, "as_of": now, **pinned})

    @classmethod
    def of(cls, db: sa.Connection, index_id: str, arguments: Json) -> Self:
        # Imported here, because it loads the numerical libraries.
        from conjuncture.models import studies

        # Readers may see the report, so it leaves out what is dated in the future.
        as_of = times.parse(arguments["as_of"]) if "as_of" in arguments else database.clock(db)
        index = Index.load(db, index_id, arguments["definition"])
        ledger = catalogue.released_by(db, as_of)
        name, options = arguments["study"], dict(arguments["options"])
        if name not in (offered := studies.offered(index.definition.kind)):
            raise NotFoundError(f"{index_id!r} has no study {name!r}: choose {', '.join(offered)}")
        lags = validated(_Lags, {"lags": options.pop("lags", {})}, name).lags
        ledger.require(SeriesKey(n) for n in lags.keys() - {key.name for key in ledger.catalogue})
        history = History(
            ledger.catalogue,
            lambda key: [
                s for s in ledger.snapshots(key, arguments["last_release"]) if s[0] <= as_of
            ],
            lags,
        )
        checked = validated(offered[name].options, options, name)
        brief = Brief(index.settings, checked, history, index.publishing.refit_months)
        return cls(offered[name], brief, arguments)

    def report(self, progress: Progress = unwatched) -> Json:
        parts = progress(self.study.split(self.brief), self.arguments["study"].capitalize())
        results = [as_stored(self.study.run(self.brief, as_stored(part))) for part in parts]
        return as_stored(self.combine(results))

    def combine(self, results: list[Json]) -> Mapping[str, Any]:
        report = self.study.combine(self.brief, results)
        if self.arguments["study"] != "backtest":
            return report
        last = periods.span((report.get("last_date") or report["last_origin"])[:7])[-1]
        used = events.with_hindsight(self.brief.settings.event, last)
        return {**report, "events_with_hindsight": used}


def run_job(db: sa.Connection, job: Job) -> Mapping[str, Any] | None:
    """First hand out the parts, and give nothing; when woken by the last part, give the report."""
    parts = queue.parts(db, job)
    if not all(part.finished for part in parts):
        return None
    run = StudyRun.of(db, job.subject, job.arguments)
    if parts:
        return run.combine([part.result or {} for part in parts])
    split = run.study.split(run.brief)
    if len(split) < 2:
        return run.report()
    for part in split:
        arguments = job.arguments | {"part": part}
        queue.enqueue(db, "study-part", job.subject, job.actor, arguments, parent=job.id)
    return None


def run_part(db: sa.Connection, job: Job) -> Mapping[str, Any]:
    run = StudyRun.of(db, job.subject, job.arguments)
    return run.study.run(run.brief, job.arguments["part"])
