"""Reports on an index as a whole."""

from typing import Annotated

from fastapi import APIRouter, Query, Request

from conjuncture.app.api import caching
from conjuncture.app.api.access import PUBLIC, CurrentViewer
from conjuncture.app.api.parameters import (
    End,
    Excluded,
    IndexTransaction,
    Recessions,
    Start,
    VintageNumber,
)
from conjuncture.jobs.queries import reviews
from conjuncture.jobs.queries.methodology import note

router = APIRouter(prefix="/v1/indexes/{id}", tags=["Analysis"], dependencies=[PUBLIC])


@router.get("/review", dependencies=[caching.CACHED])
def get_review(
    request: Request,
    viewer: CurrentViewer,
    index: IndexTransaction,
    recessions: Recessions,
    other: Annotated[str | None, Query(alias="with", description="An index to compare")] = None,
    vintage: VintageNumber = None,
    start: Start = None,
    end: End = None,
    exclude: Excluded = None,
) -> reviews.IndexReview:
    """The track record of its vintages, beside simple rivals. The study `review` backtests it."""
    options = {
        "start": start,
        "end": end,
        "exclude": exclude or (),
        "chronology": recessions or None,
    }
    with index as (db, index_id):
        if other is not None:
            viewer.index(db, other)
            caching.may_change(request)
        return reviews.of_vintages(db, index_id, vintage, options, other)


@router.get("/methodology", dependencies=[caching.CACHED])
def get_methodology(
    request: Request, index: IndexTransaction, vintage: VintageNumber = None
) -> note.MethodologicalNote:
    """A note for the public on the sources, adjustments, weights, events and revision policy."""
    # It has today's titles.
    caching.may_change(request)
    with index as (db, index_id):
        return note.of_index(db, index_id, vintage)
