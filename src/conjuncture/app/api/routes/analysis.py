"""Why an index reads as it does."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query
from pydantic import Field

from conjuncture.app.api.access import ANALYST, PUBLIC, READER, CurrentViewer
from conjuncture.app.api.caching import CACHED, may_change
from conjuncture.app.api.parameters import (
    LARGEST,
    End,
    Excluded,
    IndexTransaction,
    Recessions,
    Start,
    VintageNumber,
)
from conjuncture.core.choices import Rule, View
from conjuncture.core.validation import Strict
from conjuncture.jobs.queries import (
    analysis,
    changes,
    explanation,
    gdp,
    outcomes,
    turning_points,
    views,
)
from conjuncture.models.tools.analysis.comparison import Comparison
from conjuncture.models.tools.analysis.correlation import Correlation

router = APIRouter(prefix="/v1/indexes/{id}", tags=["Analysis"])

_PUBLISHED = [PUBLIC, CACHED]


class Scenario(Strict):
    observations: list[explanation.HypotheticalValue] = Field(min_length=1, max_length=2000)


@router.get("/chronology", dependencies=_PUBLISHED)
def get_chronology(
    index: IndexTransaction,
    vintage: VintageNumber = None,
    rule: Rule | None = None,
    view: View = "published",
) -> turning_points.Chronology:
    """The index's recessions, and the date on which each peak and trough was first called."""
    with index as (db, index_id):
        return turning_points.of_index(db, index_id, vintage, rule, view)


@router.get("/contributions", dependencies=[*_PUBLISHED, Depends(may_change)])
def get_contributions(
    index: IndexTransaction, vintage: VintageNumber = None, start: Start = None, end: End = None
) -> analysis.Contributions:
    """Each component's part in growth, by default for twelve months, and its weights by lag."""
    with index as (db, index_id):
        return analysis.contributions(db, index_id, vintage, start, end)


@router.get("/changes", dependencies=_PUBLISHED)
def get_changes(
    viewer: CurrentViewer,
    index: IndexTransaction,
    first: Annotated[
        int | None, Query(alias="from", ge=0, le=LARGEST, description="A vintage")
    ] = None,
    second: Annotated[
        int | None, Query(alias="to", ge=0, le=LARGEST, description="A vintage")
    ] = None,
    period: Annotated[
        str | None, Query(description="A month, quarter or year. By default the newest month")
    ] = None,
) -> changes.Changes:
    """The move between two vintages, split into new data by series, revisions and parameters."""
    with index as (db, index_id):
        return changes.changes(db, index_id, first, second, period, viewer.role is not None)


@router.get("/gdp", dependencies=_PUBLISHED)
def get_gdp(
    index: IndexTransaction,
    vintage: VintageNumber = None,
    since: Annotated[
        int | None, Query(alias="from", ge=0, le=LARGEST, description="The vintage to stand beside")
    ] = None,
) -> gdp.GdpTable:
    """The anchor's last, running and next quarter, and this year and next, each with its band."""
    with index as (db, index_id):
        return gdp.table(db, index_id, vintage, since)


@router.get("/gdp/history", dependencies=_PUBLISHED)
def get_gdp_history(
    index: IndexTransaction,
    vintage: VintageNumber = None,
    period: Annotated[
        str | None, Query(description="A quarter or a year. By default the first unreported")
    ] = None,
) -> gdp.QuarterHistory:
    """One quarter's or year's figure in each vintage, until the anchor reported it."""
    with index as (db, index_id):
        return gdp.history(db, index_id, vintage, period)


@router.get("/outlook", dependencies=_PUBLISHED)
def get_outlook(index: IndexTransaction, vintage: VintageNumber = None) -> analysis.Outlook:
    """The recession probability of each of the next twelve months, or the forecasts."""
    with index as (db, index_id):
        return analysis.outlook(db, index_id, vintage)


@router.get("/outcomes", dependencies=_PUBLISHED)
def get_outcomes(
    index: IndexTransaction, vintage: VintageNumber = None, start: Start = None, end: End = None
) -> outcomes.Outcomes:
    """Each forecast as it was first issued, beside what then happened."""
    with index as (db, index_id):
        return outcomes.of_index(db, index_id, vintage, start, end)


@router.get("/revisions", dependencies=[READER])
def get_revisions(
    index: IndexTransaction,
    window: Annotated[int, Query(ge=2, le=1000, description="Estimates counted for a month")] = 12,
) -> analysis.RevisionReport:
    """How much the estimates of one month differ, for the index and its components."""
    with index as (db, index_id):
        return analysis.revision_statistics(db, index_id, window)


@router.get("/correlation", dependencies=[READER])
def get_correlation(
    index: IndexTransaction,
    series: Annotated[str, Query(description="A quarterly series", examples=["GDPC1"])],
    vintage: VintageNumber = None,
    view: View = "published",
    start: Start = None,
    end: End = None,
    exclude: Excluded = None,
) -> Correlation:
    """With a quarterly series: over all quarters, and without the extreme ones."""
    selection = views.Selection(view, start, end)
    with index as (db, index_id):
        return analysis.correlate(db, index_id, series, vintage, selection, exclude or ())


@router.get("/comparison", dependencies=[PUBLIC])
def get_comparison(
    viewer: CurrentViewer,
    index: IndexTransaction,
    other: Annotated[str, Query(alias="with", description="An index, or `index.column`")],
    dates: Recessions,
    column: str = "growth",
    view: View = "published",
    start: Start = None,
    end: End = None,
) -> Comparison:
    """Cross-correlations, coherency, and agreement with each other and with a chronology."""
    with index as (db, index_id):
        viewer.index(db, other.partition(".")[0])
        return analysis.compare(
            db, f"{index_id}.{column}", other, dates, views.Selection(view, start, end)
        )


@router.post("/what-if", dependencies=[ANALYST])
def what_if(index: IndexTransaction, scenario: Scenario) -> explanation.WhatIf:
    """The reading that hypothetical next values would give. Nothing is stored."""
    with index as (db, index_id):
        return explanation.what_if(db, index_id, scenario.observations)
