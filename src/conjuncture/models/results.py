"""The parts of details and of reports that several kinds of index share. All are public."""

from typing_extensions import TypedDict

from conjuncture.core.schemas import Timestamp
from conjuncture.models.events import Hindsight


class ExpectedGrowth(TypedDict):
    period: str
    growth: float


class ExpectedRecession(TypedDict):
    period: str
    recession_probability: float


class PointForecast(TypedDict):
    period: str
    horizon: int
    forecast: float


class IntervalForecast(PointForecast):
    lower: float
    upper: float


OUTLOOK_ROWS = (ExpectedGrowth, ExpectedRecession, PointForecast, IntervalForecast)


class LateStart(TypedDict):
    """Why a backtest's first date gave nothing."""

    date: Timestamp
    reason: str


class DieboldMariano(TypedDict):
    statistic: float
    """Negative where the first forecast has the smaller errors."""
    p_value: float
    """One-sided: below 0.05 the first forecast is significantly better, above 0.95 worse."""


class HorizonScore(TypedDict):
    forecasts: int
    rmsfe: float
    benchmark_rmsfe: float
    relative_rmsfe: float | None
    mean_error: float
    diebold_mariano: DieboldMariano | None


class Accuracy(TypedDict):
    """By horizon: the RMSFE over the benchmark's, and the figures behind it."""

    relative_rmsfe: dict[str, float | None]
    horizons: dict[str, HorizonScore]


class AccuracyExcluding(Accuracy):
    span: str


class BacktestAccuracy(Accuracy, Hindsight):
    first_origin: str
    last_origin: str
    real_time: bool
    pseudo_real_time: dict[str, int]
    """The series that were cut from revised data, with their lags in months."""


class AccuracyReport(BacktestAccuracy):
    excluding: AccuracyExcluding
