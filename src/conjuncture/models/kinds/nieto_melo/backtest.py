"""Forecasts of the coincident index's growth, made date by date, against an autoregression."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Floats, Json
from conjuncture.models.contract import Brief, Study
from conjuncture.models.kinds.nieto_melo import index
from conjuncture.models.kinds.nieto_melo.parameters import Parameters
from conjuncture.models.kinds.nieto_melo.results import BandCoverage, GrowthReport, GrowthRevisions
from conjuncture.models.kinds.nieto_melo.search import fit_coincident
from conjuncture.models.kinds.nieto_melo.settings import Settings
from conjuncture.models.lifecycle import cycle, rolling
from conjuncture.models.tools.forecasting.accuracy import rmsfe
from conjuncture.models.tools.forecasting.autoregression import fit_autoregression
from conjuncture.models.tools.forecasting.report import BacktestOptions, Trial, accuracy_report

S = TypeVar("S", bound=Settings)

HORIZONS = (1, 3, 6, 12)
_BENCHMARK_LAGS = 12
_SEAM = 12
"""The most months that a part's first run is taken to have frozen since the part before it."""


class Forecast(NamedTuple):
    """Of percent growth over the `horizon` months after `month`."""

    month: int
    horizon: int
    value: float | None
    benchmark: float
    low: float | None = None
    high: float | None = None


class GrowthBacktest(Study[S, BacktestOptions]):
    """The outcome is the coincident index as estimated on the latest data."""

    options = BacktestOptions

    @abstractmethod
    def forecasts(
        self, settings: S, printed: cycle.SimulatedVintage, estimated: Any
    ) -> list[Forecast]: ...

    def split(self, brief: Brief[S, BacktestOptions]) -> list[Json]:
        return rolling.split(brief)

    def run(self, brief: Brief[S, BacktestOptions], part: Json) -> Json:
        run = rolling.Rolling(brief, part)
        made, frozen, opened = [], [], None
        for printed, estimated in run:
            if opened is None and printed.frozen:
                opened = printed.frozen[-1].period
                printed = replace(printed, frozen=printed.frozen[-_SEAM:])
            origin = periods.containing(printed.as_of)
            made += [[origin, *f] for f in self.forecasts(brief.settings, printed, estimated)]
            frozen += [[row.period, row.values["growth"]] for row in printed.frozen]
        return {"forecasts": made, "frozen": frozen, "opened": opened, "refusal": run.refusal}

    def combine(self, brief: Brief[S, BacktestOptions], results: list[Json]) -> GrowthReport:
        rolling.require_forecasts(results)
        latest = _latest_growth(brief)
        # A part begins by freezing its whole past, so it repeats months of the part before it.
        # Before the first part's newest month, all is back history.
        opened = next((part["opened"] for part in results if part["opened"] is not None), 0)
        made = [(row[0], Forecast(*row[1:])) for part in results for row in part["forecasts"]]
        trials, held = [], {}
        for origin, forecast in {(f.month, f.horizon): (o, f) for o, f in made[::-1]}.values():
            months = range(forecast.month + 1, forecast.month + forecast.horizon + 1)
            outcome = float(index.percent(np.sum([latest.get(month, np.nan) for month in months])))
            if forecast.month < opened or forecast.value is None or np.isnan(outcome):
                continue
            span = (forecast.horizon, months[0], months[-1])
            trials.append(Trial(origin, *span, forecast.value, forecast.benchmark, outcome))
            if forecast.low is not None and forecast.high is not None:
                held[trials[-1]] = forecast.low <= outcome <= forecast.high
        frozen = dict(row for part in results[::-1] for row in part["frozen"] if row[0] >= opened)
        report = accuracy_report(trials, brief.options, rolling.reconstructed(brief))
        kept = {one: inside for one, inside in held.items() if not brief.options.excludes(one)}
        return {
            **report,
            "excluding": {**report["excluding"], **_coverage(kept)},
            "late_start": rolling.late_start(results),
            **_coverage(held),
            "revisions": _revisions(frozen, latest),
        }


class Backtest(GrowthBacktest[Settings]):
    def forecasts(
        self, settings: Settings, printed: cycle.SimulatedVintage, estimated: Any
    ) -> list[Forecast]:
        """The outlook from the newest month, whether or not that has frozen."""
        reading = printed.reading
        ours = np.cumsum(_logs(np.array([month["growth"] for month in reading.details["outlook"]])))
        rival = benchmark(reading.underlying_growth, len(ours))
        return [
            Forecast(reading.stop - 1, h, float(index.percent(ours[h - 1])), rival[h - 1])
            for h in HORIZONS
        ]


def benchmark(growth: Floats, months: int) -> list[float]:
    """An autoregression's percent growth over the next month, the next two, and so on."""
    logs = _logs(growth)
    ahead = fit_autoregression(logs, _BENCHMARK_LAGS).forecast(logs, months)
    return [float(total) for total in index.percent(np.cumsum(ahead))]


def _coverage(held: dict[Trial, bool]) -> BandCoverage:
    if not held:
        return {}
    declines = [inside for trial, inside in held.items() if trial.outcome < 0]
    return {
        "band_coverage": float(np.mean(list(held.values()))),
        "declines": {"count": len(declines), "in_band": sum(declines)},
    }


def _logs(percent: Floats) -> Floats:
    return 100 * np.log1p(percent / 100)


def _latest_growth(brief: Brief[S, BacktestOptions]) -> dict[int, float]:
    """In log points, by month."""
    settings, data = brief.settings, brief.history.latest(brief.settings.keys())
    found = fit_coincident(settings, data)
    parameters = Parameters(found.standards, found.fit.coefficients)
    parts = index.log_growth(settings, found.sample, parameters)
    logs = index.with_distortions(settings, data, parameters, found.sample.start, parts).sum(axis=1)
    return dict(enumerate(logs.tolist(), found.sample.start))


def _revisions(frozen: dict[int, float], latest: dict[int, float]) -> GrowthRevisions:
    months = sorted(frozen.keys() & latest.keys())
    first = np.array([frozen[month] for month in months])
    revisions = index.percent(np.array([latest[month] for month in months])) - first
    return {
        "months": len(months),
        "mean": float(revisions.mean()),
        "root_mean_square": rmsfe(revisions),
    }
