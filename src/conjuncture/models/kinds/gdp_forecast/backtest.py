"""The accuracy of the forecasts as they would have been printed, and the paper's contest."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from conjuncture.core import times
from conjuncture.core.documents import from_json, to_json
from conjuncture.core.series import Dataset, Json, Series
from conjuncture.models.contract import Brief, Study
from conjuncture.models.kinds.gdp_forecast import contest, estimation, quarters, reading
from conjuncture.models.kinds.gdp_forecast.contest import Options, Round
from conjuncture.models.kinds.gdp_forecast.parameters import Parameters
from conjuncture.models.kinds.gdp_forecast.quarters import Recipe
from conjuncture.models.kinds.gdp_forecast.results import Breakdown, Contest, GdpBacktest
from conjuncture.models.kinds.gdp_forecast.settings import HORIZONS, Settings
from conjuncture.models.lifecycle import rolling
from conjuncture.models.tools.forecasting.autoregression import fit_autoregression
from conjuncture.models.tools.forecasting.report import Trial, accuracy_by_horizon, accuracy_report

_BENCHMARK_LAGS = 8
_PATHS = ("forecast", "lower", "upper")


class Backtest(Study[Settings, Options]):
    options = Options

    def split(self, brief: Brief[Settings, Options]) -> list[Json]:
        return rolling.split(brief)

    def run(self, brief: Brief[Settings, Options], part: Json) -> Json:
        settings, round_dates = brief.settings, _round_dates(brief)
        prints = rolling.Rolling(brief, part)
        printed: list[Json] = []
        rounds, entries, verdicts = [], [], []
        for one, parameters in prints:
            details = one.reading.details
            if one.refit is not None and not one.refit.problems:
                counts = estimation.each_count(settings, one.data, one.refit.diagnostics)
                verdicts.append(one.refit.diagnostics["well_specified"])
            shared = benchmark(settings, one.data, parameters.recipe)
            if one.frozen:
                paths = {key: [f[key] for f in details["forecasts"]] for key in _PATHS}
                paths |= parts(settings, one.data, parameters)
                known = details["months_known"]
                printed.append(shared | paths | {"origin": one.frozen[-1].period, "known": known})
            if one.as_of in round_dates:
                rounds.append(now := Round.of(settings, one.data, parameters.recipe))
                made = reading.outlook(settings, now.sample, parameters).forecast.tolist()
                source = {"date": times.label(one.as_of), "recipe": to_json(parameters.recipe)}
                alone = {str(f.factors.count): now.forecast(f) for f in counts}
                made_by = {"forecast": made, "by_factors": alone}
                entries.append(shared | source | made_by | {"origin": now.sample.edge})
        return {
            "refusal": prints.refusal,
            "printed": printed,
            "entries": entries,
            "well_specified": verdicts,
            "vars": contest.run_rounds(rounds, brief.options.entrants(settings)),
        }

    def combine(self, brief: Brief[Settings, Options], results: list[Json]) -> GdpBacktest:
        rolling.require_forecasts(results)
        settings, history = brief.settings, brief.history
        outcomes = quarters.published_growth(settings, history.latest([settings.gdp.key]))
        # A part does not know that the one before it has already printed its first month.
        printed = [one for result in results for one in result["printed"]]
        printed = list({one["origin"]: one for one in reversed(printed)}.values())[::-1]
        trials = _trials(printed, outcomes)
        report = accuracy_report(trials, brief.options, rolling.reconstructed(brief))
        calm = _breakdown(printed, outcomes, lambda trial: not brief.options.excludes(trial))
        verdicts = [verdict for result in results for verdict in result["well_specified"]]
        return {
            **report,
            "excluding": {**report["excluding"], **calm},
            "late_start": rolling.late_start(results),
            **_breakdown(printed, outcomes, lambda _: True),
            "subperiods": [
                {
                    **span,
                    **accuracy_by_horizon(
                        [t for t in trials if np.isfinite(t.outcome) and counts(t)]
                    ),
                    **_breakdown(printed, outcomes, counts),
                }
                for span, counts in brief.options.subperiods(trials)
            ],
            "estimations": {"made": len(verdicts), "well_specified": sum(verdicts)},
            "contest": _contest(brief, results, outcomes),
        }


def benchmark(settings: Settings, data: Dataset, recipe: Recipe) -> Json:
    """The autoregression has the model's sample and seasonal adjustment."""
    target = quarters.adjusted_growth(settings, data, recipe)
    growth = target.between(recipe.sample.start, target.stop)
    logs = fit_autoregression(growth, _BENCHMARK_LAGS).forecast(growth, len(HORIZONS))
    forecasts = quarters.as_published(quarters.coming_seasons(settings, data, recipe), logs)
    return {"first_target": target.stop, "benchmark": forecasts.tolist()}


def parts(settings: Settings, data: Dataset, parameters: Parameters) -> Json:
    """What the factor models and the bridge equation say alone, where the two are averaged."""
    if parameters.bridge is None:
        return {}
    sample = quarters.prepare(settings, data, parameters.recipe)
    factors = reading.outlook(settings, sample, replace(parameters, bridge=None)).forecast
    logs = parameters.bridge.forecast(sample)[0]
    bridge = quarters.as_published(sample.seasons, logs)
    return {"factors": factors.tolist(), "bridge": bridge.tolist()}


def _round_dates(brief: Brief[Settings, Options]) -> set[datetime]:
    """The first date on which each quarter of the target is the last known."""
    key, history = brief.settings.gdp.key, brief.history
    dates = brief.options.dates(history, brief.settings.keys())
    return set({history.at([key], date)[key].stop: date for date in reversed(dates)}.values())


def _trials(made: Sequence[Json], outcomes: Series, key: str = "forecast") -> list[Trial]:
    """One for each set of forecasts and horizon. The outcome is NaN until it is published."""
    trials = []
    for one in made:
        first = one["first_target"]
        actual = outcomes.between(first, first + len(HORIZONS)).tolist()
        for horizon, *values in zip(HORIZONS, one[key], one["benchmark"], actual, strict=True):
            month = 3 * (first + horizon - 1)
            trials.append(Trial(one["origin"], horizon, month, month + 2, *values))
    return trials


def _breakdown(
    printed: Sequence[Json], outcomes: Series, counts: Callable[[Trial], bool]
) -> Breakdown:
    inside, by_known = defaultdict(list), defaultdict(list)
    for one in printed:
        for trial, low, high in zip(
            _trials([one], outcomes), one["lower"], one["upper"], strict=True
        ):
            if np.isfinite(trial.outcome) and counts(trial):
                inside[str(trial.horizon)].append(low <= trial.outcome <= high)
                by_known[str(one["known"])].append(trial)
    alone = {
        key: [t for t in _trials(printed, outcomes, key) if np.isfinite(t.outcome) and counts(t)]
        for key in ("factors", "bridge")
        if key in printed[0]
    }
    return {
        "relative_rmsfe_alone": {
            key: accuracy_by_horizon(trials)["relative_rmsfe"] for key, trials in alone.items()
        },
        "interval_coverage": {horizon: float(np.mean(held)) for horizon, held in inside.items()},
        "relative_rmsfe_by_months_known": {
            known: accuracy_by_horizon(trials)["relative_rmsfe"]
            for known, trials in sorted(by_known.items())
        },
    }


def _contest(
    brief: Brief[Settings, Options], results: list[Json], outcomes: Series
) -> Contest | None:
    settings = brief.settings
    entries = [entry for result in results for entry in result["entries"]]
    if not entries:
        return None
    # The Bayesian VARs take the median VAR's series, which are known only now.
    rounds = [
        Round.of(
            settings,
            brief.history.at(settings.keys(), times.parse(entry["date"])),
            from_json(Recipe, entry["recipe"]),
        )
        for entry in entries
    ]
    fields = [result["vars"] for result in results]
    by_factors = {
        count: _trials([entry | entry["by_factors"] for entry in entries], outcomes, count)
        for count in entries[0]["by_factors"]
    }
    trials = _trials(entries, outcomes)
    return contest.report(settings, brief.options, trials, by_factors, fields, rounds)
