"""The options and the report that the backtests of all forecasting models share."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
from pydantic import field_validator

from conjuncture.core import periods, times
from conjuncture.core.errors import InputError
from conjuncture.core.series import SeriesKey
from conjuncture.core.validation import Strict
from conjuncture.models.history import History
from conjuncture.models.results import Accuracy, AccuracyReport, HorizonScore
from conjuncture.models.tools.forecasting.accuracy import diebold_mariano, rmsfe


class Trial(NamedTuple):
    """One forecast beside the benchmark's and the outcome. To store it, make it a list."""

    origin: int
    """The month in which it was made."""
    horizon: int
    first_month: int
    last_month: int
    """The months that the outcome covers."""
    forecast: float
    benchmark: float
    outcome: float


class BacktestOptions(Strict):
    start: str | None = None
    """The first date on which to forecast."""
    end: str | None = None
    """The last date on which to forecast."""
    exclude: str = "2020"
    """The report is repeated without the outcomes in this span: a year, a quarter, a month, two
    of them around a slash, or `none`. No forecast depends on it."""

    @field_validator("start", "end", "exclude", mode="before")
    @classmethod
    def _year_as_text(cls, given: object) -> object:
        return str(given) if isinstance(given, int) else given

    @field_validator("start", "end")
    @classmethod
    def _is_a_date(cls, text: str | None) -> str | None:
        try:
            _moment(text)
        except InputError as error:
            raise ValueError(str(error)) from None
        return text

    @field_validator("exclude")
    @classmethod
    def _is_a_span(cls, text: str) -> str:
        _span(text)
        return text

    def dates(self, history: History, keys: Sequence[SeriesKey]) -> list[datetime]:
        """The dates on which to forecast; there is at least one.

        By default they begin when most of the series are in real time, if two years are left. One
        series with a far longer record of vintages then does not set the start.
        """
        dates = history.dates(keys, _moment(self.start), _moment(self.end))
        if not dates:
            raise InputError("no forecast date lies between start and end: widen the span")
        real = bisect_left(
            dates, True, key=lambda date: 2 * len(history.reconstructed(keys, date)) < len(keys)
        )
        return dates[real:] if self.start is None and len(dates) - real >= 24 else dates

    def excludes(self, trial: Trial) -> bool:
        span = _span(self.exclude)
        return bool(span) and trial.first_month < span.stop and trial.last_month >= span.start


def accuracy_report(
    trials: Iterable[Trial], options: BacktestOptions, reconstructed: Mapping[str, int]
) -> AccuracyReport:
    """Accuracy by horizon, of all trials and of those outside the excluded span.

    `reconstructed` is `History.reconstructed` on the first date. Trials with NaN are left out.
    """
    scored = sorted(trial for trial in trials if np.isfinite(trial).all())
    if not scored:
        raise InputError("no forecast has an outcome yet: start the backtest earlier")
    kept = [trial for trial in scored if not options.excludes(trial)]
    whole = accuracy_by_horizon(scored)
    return {
        "first_origin": periods.label(scored[0].origin),
        "last_origin": periods.label(scored[-1].origin),
        "real_time": not reconstructed,
        "pseudo_real_time": dict(reconstructed),
        "relative_rmsfe": whole["relative_rmsfe"],
        "horizons": whole["horizons"],
        "excluding": {"span": options.exclude, **accuracy_by_horizon(kept)},
    }


def accuracy_by_horizon(trials: Sequence[Trial]) -> Accuracy:
    """Trials are in time order."""
    horizons = {
        str(horizon): _score([trial for trial in trials if trial.horizon == horizon])
        for horizon in sorted({trial.horizon for trial in trials})
    }
    ratios = {horizon: score["relative_rmsfe"] for horizon, score in horizons.items()}
    return {"relative_rmsfe": ratios, "horizons": horizons}


def overlap(trials: Sequence[Trial]) -> int:
    """Diebold and Mariano's h: how many forecasts in a row can share one surprise.

    It is the horizon when one forecast is made in each period, and three times that when a
    quarter is forecast every month. That holds too where some months made no forecast.
    """
    _, repeats = np.unique([trial.last_month for trial in trials], return_counts=True)
    horizon, shared = trials[0].horizon, int(np.quantile(repeats, 0.9, method="nearest"))
    # Too few forecasts still get a test, which the small-sample factor then makes very weak.
    return max(min(shared * horizon, len(trials) - 2), horizon)


def _score(trials: Sequence[Trial]) -> HorizonScore:
    errors = np.array([trial.outcome - trial.forecast for trial in trials])
    rival = np.array([trial.outcome - trial.benchmark for trial in trials])
    return {
        "forecasts": len(trials),
        "rmsfe": rmsfe(errors),
        "benchmark_rmsfe": rmsfe(rival),
        "relative_rmsfe": rmsfe(errors) / rmsfe(rival) if rival.any() else None,
        "mean_error": float(errors.mean()),
        "diebold_mariano": diebold_mariano(errors, rival, overlap(trials)),
    }


def _moment(text: str | None) -> datetime | None:
    return None if text is None else times.parse(text)


def _span(text: str) -> range:
    """The months of a span."""
    try:
        return range(0) if text == "none" else periods.span(text)
    except InputError as error:
        raise ValueError(f"{error}, or none") from None
