"""The paper's contest: once a quarter, every model sees the data up to the last published GDP."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from pydantic import Field, field_validator

from conjuncture.core import periods
from conjuncture.core.series import Dataset, Floats, Json
from conjuncture.core.validation import Month
from conjuncture.models.kinds.gdp_forecast import quarters, results, rivals
from conjuncture.models.kinds.gdp_forecast.equation import LEVEL
from conjuncture.models.kinds.gdp_forecast.forecaster import Forecaster
from conjuncture.models.kinds.gdp_forecast.quarters import Quarters, Recipe
from conjuncture.models.kinds.gdp_forecast.results import Subperiod
from conjuncture.models.kinds.gdp_forecast.settings import HORIZONS, Settings
from conjuncture.models.tools.forecasting.accuracy import diebold_mariano, rmsfe
from conjuncture.models.tools.forecasting.report import BacktestOptions, Trial, accuracy_by_horizon

PRIORS = tuple(product((0.2, 0.8), (0.1, 0.3, 0.5, 0.7, 0.9)))
"""The Minnesota priors, as (theta, lambda)."""


class Options(BacktestOptions):
    var_indicators: int = Field(default=5, ge=0, le=5)
    """The most indicators in a rival VAR. With 0 there are no rivals but the autoregression."""
    max_vars: int = Field(default=3000, ge=1, le=10_000)
    """If the pool allows more VARs than this, a fixed random draw of them takes part."""

    breaks: tuple[Month, ...] = Field(default=(), max_length=12)
    """The months with which a new subperiod of outcomes begins. By default there are two halves."""

    @field_validator("breaks", mode="before")
    @classmethod
    def _listed(cls, given: object) -> object:
        return [month.strip() for month in given.split(",")] if isinstance(given, str) else given

    def subperiods(
        self, trials: Sequence[Trial]
    ) -> list[tuple[Subperiod, Callable[[Trial], bool]]]:
        """Each one's quarters, and whether a trial counts in it. The excluded span never does."""
        months = sorted({t.first_month for t in trials if np.isfinite(t.outcome)})
        breaks = {periods.month(month) for month in self.breaks} or months[len(months) // 2 :][:1]
        parts = np.split(np.array(months), np.searchsorted(months, sorted(breaks)))
        return [self._subperiod(int(part[0]), int(part[-1])) for part in parts if len(part)]

    def _subperiod(self, first: int, last: int) -> tuple[Subperiod, Callable[[Trial], bool]]:
        start, end = (periods.label(month // 3, "quarterly") for month in (first, last))
        return (
            {"first_quarter": start, "last_quarter": end},
            lambda trial: first <= trial.first_month <= last and not self.excludes(trial),
        )

    def entrants(self, settings: Settings) -> list[rivals.Subset]:
        return rivals.subsets(len(settings.component), self.var_indicators, self.max_vars)


@dataclass(frozen=True)
class Round:
    """One origin of the contest."""

    settings: Settings
    recipe: Recipe
    sample: Quarters

    @classmethod
    def of(cls, settings: Settings, data: Dataset, recipe: Recipe) -> "Round":
        last = 3 * quarters.published_growth(settings, data).stop - 1
        cut = {key: series.ended_by(last) for key, series in data.items()}
        return cls(settings, recipe, quarters.prepare(settings, cut, recipe))

    @property
    def data(self) -> Floats:
        """Bounded as the factor model's are, so that one extreme quarter ruins no rival."""
        growth = self.sample.bounded_growth
        return np.column_stack([growth, self.sample.bounded_indicators[: len(growth)]])

    def forecast(self, forecaster: Forecaster) -> list[float]:
        return [float(value) for value in self.as_published(forecaster.forecast(self.sample)[0])]

    def as_published(self, logs: Floats) -> Floats:
        return quarters.as_published(self.sample.seasons, logs)


def run_rounds(rounds: Sequence[Round], entrants: Sequence[rivals.Subset]) -> Json:
    """The VARs that failed a test in any round, and the forecasts of the others."""
    fields = [rivals.run_vars(one.data, entrants) for one in rounds]
    shape = (len(rounds), len(entrants))
    granger = np.reshape([field.granger for field in fields], shape)
    cusum = np.reshape([field.cusum for field in fields], shape)
    failed = {
        "too_few_quarters": np.isnan(granger).any(axis=0),
        "no_granger_causality": (granger >= LEVEL).any(axis=0),
        "parameters_not_constant": (cusum < LEVEL).any(axis=0),
    }
    (passed,) = np.nonzero(~np.any(list(failed.values()), axis=0))
    return {
        "failed": {test: np.flatnonzero(which).tolist() for test, which in failed.items()},
        "passed": passed.tolist(),
        "forecasts": [
            one.as_published(field.forecasts[passed]).round(5).tolist()
            for one, field in zip(rounds, fields, strict=True)
        ],
    }


def report(
    settings: Settings,
    options: Options,
    trials: Sequence[Trial],
    by_factors: Mapping[str, Sequence[Trial]],
    parts: Sequence[Json],
    rounds: Sequence[Round],
) -> results.Contest:
    """`trials` are the model's, one for each round and horizon in that order. So are those of
    each number of factors alone."""
    entrants = options.entrants(settings)
    admissible = sorted(set.intersection(*(set(part["passed"]) for part in parts)))
    forecasts = np.array(
        [
            np.array(made)[np.searchsorted(part["passed"], admissible)]
            for part in parts
            for made in part["forecasts"]
        ]
        if admissible
        else []
    )

    @cache
    def rival(number: int) -> tuple[list[str], Floats]:
        subset = entrants[admissible[number]]
        made = [r.as_published(rivals.bayesian_forecasts(r.data, subset, PRIORS)) for r in rounds]
        return [settings.component[column - 1].series for column in subset], np.array(made)

    def scored(
        trials: Sequence[Trial], counts: Callable[[Trial], bool], whole: bool
    ) -> results.ContestAccuracy:
        kept = [np.isfinite(trial.outcome) and counts(trial) for trial in trials]
        scores = accuracy_by_horizon([t for t, keep in zip(trials, kept, strict=True) if keep])
        horizons: dict[str, results.ContestScore] = {}
        for horizon, score in scores["horizons"].items():
            step = int(horizon) - 1
            at = np.flatnonzero(kept[step :: len(HORIZONS)])
            own = [trials[one * len(HORIZONS) + step] for one in at.tolist()]
            against = _against(own, at, forecasts, rival if whole else None) if admissible else {}
            horizons[horizon] = {**score, **against}
        return {"relative_rmsfe": scores["relative_rmsfe"], "horizons": horizons}

    def table(counts: Callable[[Trial], bool]) -> results.ContestTable:
        alone = {count: scored(made, counts, whole=False) for count, made in by_factors.items()}
        return {**scored(trials, counts, whole=True), "by_factors": alone}

    failed = {test: set().union(*(p["failed"][test] for p in parts)) for test in parts[0]["failed"]}
    return {
        "first_quarter": periods.label(rounds[0].sample.first_target, "quarterly"),
        "rounds": len(rounds),
        "vars": {
            "possible": rivals.possible(len(settings.component), options.var_indicators),
            "entered": len(entrants),
            **{test: len(numbers) for test, numbers in failed.items()},
            "admissible": len(admissible),
        },
        **table(lambda _: True),
        "excluding": {"span": options.exclude, **table(lambda trial: not options.excludes(trial))},
        "subperiods": [{**span, **table(counts)} for span, counts in options.subperiods(trials)],
    }


def _against(
    trials: Sequence[Trial],
    at: rivals.Indices,
    forecasts: Floats,
    rival: Callable[[int], tuple[list[str], Floats]] | None,
) -> results.AgainstVars:
    """From the rounds `at`. Table A3 needs `rival`."""
    horizon, outcomes = trials[0].horizon, np.array([trial.outcome for trial in trials])
    errors = outcomes - [trial.forecast for trial in trials]
    benchmark = max(rmsfe(outcomes - [trial.benchmark for trial in trials]), 1e-300)
    field = outcomes - forecasts[at, :, horizon - 1].T
    sizes = np.array([rmsfe(row) for row in field])
    tests = [diebold_mariano(errors, row, horizon) for row in field]
    among: results.AmongVars = {
        "share_better": float(np.mean(sizes < rmsfe(errors))),
        "relative_rmsfe": _quartiles(sizes / benchmark),
        "diebold_mariano_p_value": _quartiles(np.array([t["p_value"] for t in tests if t])),
    }
    if rival is None:
        return {"vars": among}
    median = int(np.argsort(sizes, kind="stable")[len(sizes) // 2])
    names, bayesian = rival(median)

    def standing(theirs: Floats) -> results.RivalScore:
        return {
            "relative_rmsfe": rmsfe(theirs) / benchmark,
            "diebold_mariano": diebold_mariano(errors, theirs, horizon),
        }

    return {
        "vars": among,
        "median_var": {"indicators": names, **standing(field[median])},
        "bayesian_vars": [
            {"theta": theta, "lambda": tightness, **standing(outcomes - made)}
            for (theta, tightness), made in zip(PRIORS, bayesian[at, :, horizon - 1].T, strict=True)
        ],
    }


def _quartiles(values: Floats) -> results.Quartiles | None:
    if not len(values):
        return None
    least, lower, median, upper, most = np.percentile(values, [0, 25, 50, 75, 100]).tolist()
    return results.Quartiles(
        minimum=least, lower_quartile=lower, median=median, upper_quartile=upper, maximum=most
    )
