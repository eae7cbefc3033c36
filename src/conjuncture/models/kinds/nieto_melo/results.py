"""The details of a vintage and the report of the backtest. All of it is public."""

from typing import NotRequired

from typing_extensions import TypedDict

from conjuncture.models.results import (
    AccuracyExcluding,
    BacktestAccuracy,
    ExpectedGrowth,
    LateStart,
)


class NietoMeloDetails(TypedDict):
    weights: dict[str, float]
    outlook: list[ExpectedGrowth]
    notes: NotRequired[list[str]]


class Declines(TypedDict):
    count: int
    in_band: int


class BandCoverage(TypedDict, total=False):
    """Of all outcomes, and of the declines, for which a band is most needed."""

    band_coverage: float
    declines: Declines


class GrowthExcluding(AccuracyExcluding, BandCoverage):
    pass


class GrowthRevisions(TypedDict):
    """How far the latest estimate of monthly growth is from the frozen one."""

    months: int
    mean: float
    root_mean_square: float


class GrowthReport(BacktestAccuracy, BandCoverage):
    excluding: GrowthExcluding
    late_start: LateStart | None
    revisions: GrowthRevisions


Details = NietoMeloDetails
REPORTS = (GrowthReport,)
