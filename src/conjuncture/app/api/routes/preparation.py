"""Before an index is published: its inputs, a proposed definition, and a preview. For analysts."""

from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Path, Query, Request, Response

from conjuncture.app.api import media
from conjuncture.app.api.access import ANALYST, Analyst, CurrentService
from conjuncture.app.api.parameters import AsOf, IndexTransaction, Pager, Seen, VintageNumber
from conjuncture.app.api.routes.jobs import ACCEPTED, JobInfo, JobStarter
from conjuncture.core import times, toml_text
from conjuncture.core.periods import Frequency
from conjuncture.core.series import SeriesKey
from conjuncture.jobs import trials
from conjuncture.jobs.defining import with_method
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.queries import adjusted, inputs, proposals
from conjuncture.jobs.seen import of_definition
from conjuncture.models.methods import NEWEST
from conjuncture.store.ledger import Ledger

router = APIRouter(prefix="/v1", tags=["Preparation"], dependencies=[ANALYST])


@dataclass(frozen=True)
class Inputs:
    inputs: list[inputs.Input]


@router.get("/inputs")
def list_inputs(service: CurrentService, pager: Pager) -> Inputs:
    """Each stored series, with when it last came and when it is next expected."""
    with service.transaction() as db:
        return Inputs(pager.of(inputs.listing(db)))


@router.get("/inputs/{id:path}")
def get_input(
    service: CurrentService,
    name: Annotated[str, Path(alias="id", examples=["INDPRO"])],
    frequency: Annotated[Frequency | None, Query(description="If the name has both")] = None,
) -> inputs.InputDetail:
    """One series, with its values and its latest revisions."""
    with service.transaction() as db:
        return inputs.detail(db, name, frequency)


@router.get(
    "/indexes/{id}/adjusted",
    response_model=adjusted.AdjustedInputs,
    responses=media.files("text/csv"),
)
def get_adjusted(
    index: IndexTransaction,
    vintage: VintageNumber = None,
    series: Annotated[str | None, Query(description="By default all that it reads")] = None,
    form: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
) -> adjusted.AdjustedInputs | Response:
    """Each series in levels, raw and adjusted, with its seasonal factor and calendar effects."""
    with index as (db, index_id):
        found = adjusted.of_index(db, index_id, vintage, series)
    if form == "json":
        return found
    return Response("".join(adjusted.csv_lines(found)), media_type="text/csv")


@router.post("/proposals", **ACCEPTED)
def start_proposal(
    service: CurrentService, start: JobStarter, wanted: proposals.Request
) -> JobInfo:
    """Propose an index from the stored series. The job's result has its `definition`, in TOML."""
    with service.transaction() as db:
        wanted.check(db)
        return start(db, "propose", wanted.id, wanted.model_dump())


async def _changed_text(request: Request, _: Analyst) -> str | None:
    is_toml = "toml" in request.headers.get("content-type", "")
    return toml_text.decode(await request.body(), "the definition") if is_toml else None


@router.post(
    "/indexes/{id}/preview",
    openapi_extra={
        "requestBody": {"content": {"application/toml": {"schema": {"type": "string"}}}}
    },
    **ACCEPTED,
)
def start_preview(
    start: JobStarter,
    index: IndexTransaction,
    as_of: AsOf,
    text: Annotated[str | None, Depends(_changed_text)],
    against: Annotated[str | None, Query(description="A quarterly series; by default GDP")] = None,
    method: Annotated[
        int | None, Query(ge=1, le=NEWEST, description="As if it had moved to this method")
    ] = None,
    seen: Seen = None,
) -> JobInfo:
    """The job's result is all that the next publication would freeze. It publishes nothing.

    With a definition in TOML as the body, it is the publication that would follow that change.
    """
    arguments = {"as_of": as_of and times.label(as_of), "against": against, "method": method}
    with index as (db, index_id):
        running = Index.load(db, index_id)
        of_definition(db, index_id).require(seen)
        if text is not None:
            running, _ = trials.as_changed(db, running, text)
            arguments["definition"] = text
        with_method(running, method or running.definition.method).require_running()
        Ledger(db).require([] if against is None else [SeriesKey(against, "quarterly")])
        return start(db, "preview", index_id, arguments)
