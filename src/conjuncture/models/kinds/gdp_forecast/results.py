"""The details of a vintage and the report of the backtest. All of it is public."""

from typing import NotRequired

from typing_extensions import TypedDict

from conjuncture.models.results import (
    Accuracy,
    AccuracyExcluding,
    BacktestAccuracy,
    DieboldMariano,
    HorizonScore,
    IntervalForecast,
    LateStart,
)


class GdpForecastDetails(TypedDict):
    forecasts: list[IntervalForecast]
    seasonally_adjusted: NotRequired[bool]
    """False if the target has seasons. The forecasts then have them too."""
    adjusted_forecasts: NotRequired[list[float]]
    """The same forecasts without seasons, by horizon."""
    months_known: int
    factors: list[int]
    notes: list[str]


class Quartiles(TypedDict):
    minimum: float
    lower_quartile: float
    median: float
    upper_quartile: float
    maximum: float


class AmongVars(TypedDict):
    share_better: float
    relative_rmsfe: Quartiles | None
    diebold_mariano_p_value: Quartiles | None


class RivalScore(TypedDict):
    relative_rmsfe: float
    diebold_mariano: DieboldMariano | None


class MedianVar(RivalScore):
    indicators: list[str]


_Prior = TypedDict("_Prior", {"theta": float, "lambda": float})


class BayesianVar(_Prior, RivalScore):
    pass


class AgainstVars(TypedDict, total=False):
    """The paper's Tables A1 to A3 for one horizon."""

    vars: AmongVars
    median_var: MedianVar
    bayesian_vars: list[BayesianVar]


class ContestScore(HorizonScore, AgainstVars):
    pass


class ContestAccuracy(TypedDict):
    relative_rmsfe: dict[str, float | None]
    horizons: dict[str, ContestScore]


class ContestTable(ContestAccuracy):
    by_factors: dict[str, ContestAccuracy]


class Subperiod(TypedDict):
    first_quarter: str
    last_quarter: str


class ContestSubperiod(Subperiod, ContestTable):
    pass


class ContestExcluding(ContestTable):
    span: str


class Contest(ContestTable):
    first_quarter: str
    rounds: int
    vars: dict[str, int]
    """How many were `possible`, were `entered`, failed each test, and were `admissible`."""
    excluding: ContestExcluding
    subperiods: list[ContestSubperiod]


class Breakdown(TypedDict):
    """How often the intervals held, and accuracy by how much of the first quarter was known."""

    relative_rmsfe_alone: dict[str, dict[str, float | None]]
    interval_coverage: dict[str, float]
    relative_rmsfe_by_months_known: dict[str, dict[str, float | None]]


class GdpExcluding(AccuracyExcluding, Breakdown):
    pass


class GdpSubperiod(Subperiod, Accuracy, Breakdown):
    pass


class EstimationCounts(TypedDict):
    made: int
    well_specified: int


class GdpBacktest(BacktestAccuracy, Breakdown):
    excluding: GdpExcluding
    late_start: LateStart | None
    subperiods: list[GdpSubperiod]
    estimations: EstimationCounts
    contest: Contest | None


Details = GdpForecastDetails
REPORTS = (GdpBacktest,)
