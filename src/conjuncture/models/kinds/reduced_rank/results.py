"""The details of a vintage and the reports of the studies. All of it is public."""

from typing import NotRequired

from typing_extensions import TypedDict

from conjuncture.models.results import (
    Accuracy,
    AccuracyExcluding,
    AccuracyReport,
    LateStart,
    PointForecast,
)


class ReducedRankDetails(TypedDict):
    weights: dict[str, float]
    leading_series: list[str]
    forecasts: list[PointForecast]
    notes: list[str]
    unrestricted: NotRequired[list[float]]
    """The forecasts of the VAR without the pair's restrictions."""


class AgainstUnrestricted(Accuracy):
    excluding: AccuracyExcluding


class PairCounts(TypedDict):
    made: int
    with_a_pair: int
    with_a_stable_pair: int


class ReducedRankBacktest(AccuracyReport):
    late_start: LateStart | None
    against_unrestricted: AgainstUnrestricted
    estimations: PairCounts


class RatioTest(TypedDict):
    statistic: float
    degrees_of_freedom: int
    p_value: float
    small_sample_statistic: float
    small_sample_p_value: float


class SelectionStep(TypedDict):
    added: str | None
    bic: float


class TraceTest(TypedDict):
    rank: int
    trace: float
    small_sample_trace: float
    critical_value: float


class Specification(TypedDict):
    sample: list[str]
    series: list[str]
    transforms: dict[str, str]
    selection: list[SelectionStep]
    order: int
    rank: int
    cointegration: list[TraceTest]


class FeatureTest(RatioTest):
    at_least: int
    squared_correlation: float


class Weight(TypedDict):
    weight: float
    standard_error: float


class FeatureVector(TypedDict):
    normalised_on: str
    lags: list[dict[str, Weight]]


class Features(TypedDict):
    tests: list[FeatureTest]
    features: int
    vectors: list[FeatureVector]
    exclusions: dict[str, RatioTest]


class CommonFeaturesReport(Specification, Features):
    feature_order: int


class RestrictedFeaturesReport(CommonFeaturesReport):
    restricted: Features
    restriction_test: RatioTest


Details = ReducedRankDetails
REPORTS = (ReducedRankBacktest, CommonFeaturesReport, RestrictedFeaturesReport)
