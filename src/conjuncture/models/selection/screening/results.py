"""The reports of the studies that every kind of index offers. All of it is public."""

from typing import Annotated, Literal

from pydantic import with_config
from typing_extensions import TypedDict

from conjuncture.core.schemas import FloatOrNan, documented_as, numbered_keys
from conjuncture.core.series import Json
from conjuncture.models.kinds.leading.settings import Settings

Timing = Literal["leading", "coincident", "lagging", "unrelated"]


class UnitRoots(TypedDict):
    adf_statistic: FloatOrNan
    adf_p_value: FloatOrNan
    """Small where there is no unit root."""
    kpss_statistic: FloatOrNan
    kpss_p_value: FloatOrNan
    """Small where the series is not stationary. The tables run from 0.01 to 0.1."""


class SeasonalRoots(TypedDict):
    """Table C2. The statistics are NaN if the months are too few."""

    seasonal_statistic: FloatOrNan
    """t(pi 2), against a seasonal unit root."""
    joint_statistic: FloatOrNan
    """F(pi 1, pi 2), against that root together with an ordinary one."""
    seasonal_unit_root: bool
    both_unit_roots: bool


class CandidateSummary(TypedDict):
    series: str
    timing: Timing
    transform: str
    yearly: bool
    months: int
    last_month: str
    peak_lead: int
    peak_correlation: float
    long_lead: bool


@with_config(
    numbered_keys(r"(r_squared|gain|(marginal_)?p_value|marginal_f|correlation|rank)_-?\d+")
)
class RankedCandidate(CandidateSummary, UnitRoots, SeasonalRoots):
    rank: int
    component: bool


class SkippedCandidate(TypedDict):
    series: str
    reason: str


class ProposedDefinition(Settings):
    id: str
    model: Literal["leading"]


class ScreenReport(TypedDict):
    reference: str
    start: str
    end: str
    candidates: list[Annotated[Json, documented_as(RankedCandidate)]]
    skipped: list[SkippedCandidate]
    definition: Annotated[Json, documented_as(ProposedDefinition)] | None


class TriedSet(TypedDict):
    set: int
    leading: str
    cutoff: int


class FailedSet(TriedSet):
    problem: str


class SetFigures(TypedDict):
    parameters: int
    aic: float
    cusum_of_squares_failures: int
    rolling_rmsfe: float
    peak_lead: int
    peak_correlation: float


@with_config(numbered_keys(r"correlation_-?\d+"))
class RankedSet(TriedSet, SetFigures):
    aic_rank: int
    correlation_rank: int
    rank: int


class SetComparison(TypedDict):
    sets: list[Annotated[Json, documented_as(RankedSet)]]
    failed: list[Annotated[Json, documented_as(FailedSet)]]


REPORTS = (ScreenReport, SetComparison)
