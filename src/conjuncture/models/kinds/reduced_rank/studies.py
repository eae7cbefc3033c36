"""The backtest of the leading indexes, and tests for common features of any order."""

from typing import Annotated

from pydantic import Field

from conjuncture.core.errors import InputError
from conjuncture.core.series import Json, SeriesKey
from conjuncture.core.validation import Strict, suggestion
from conjuncture.models.contract import Brief, Reading, Study
from conjuncture.models.kinds.reduced_rank import reading, tables
from conjuncture.models.kinds.reduced_rank.features import Program
from conjuncture.models.kinds.reduced_rank.results import (
    CommonFeaturesReport,
    ReducedRankBacktest,
    RestrictedFeaturesReport,
)
from conjuncture.models.kinds.reduced_rank.settings import MAX_SYSTEM, Settings
from conjuncture.models.kinds.reduced_rank.system import specify
from conjuncture.models.lifecycle import rolling
from conjuncture.models.lifecycle.cycle import SimulatedVintage
from conjuncture.models.tools.forecasting.autoregression import fit_autoregression
from conjuncture.models.tools.forecasting.report import BacktestOptions, Trial, accuracy_report

_BENCHMARK_LAGS = 12


class Backtest(Study[Settings, BacktestOptions]):
    """Each print's forecasts of its own index, against that index on the latest data."""

    options = BacktestOptions

    def split(self, brief: Brief[Settings, BacktestOptions]) -> list[Json]:
        parts = rolling.split(brief)
        # Steadied weights depend on every estimation before, so the run cannot be broken.
        whole = [{"first": 0, "stop": parts[-1]["stop"]}]
        return whole if brief.settings.weights == "steadied" else parts

    def run(self, brief: Brief[Settings, BacktestOptions], part: Json) -> Json:
        latest = brief.history.latest(brief.settings.keys())
        complete = min(latest[SeriesKey(name)].stop for name in brief.settings.coincident) - 1
        prints = rolling.Rolling(brief, part)
        trials: list[list[float]] = []
        rivalled: list[list[float]] = []
        estimations = []
        for printed, parameters in prints:
            if printed.refit is not None and not printed.refit.problems:
                final = reading.evaluate(brief.settings, latest, parameters)
                found = printed.refit.diagnostics
                estimations.append([found["pair_found"], found["weights_stable"]])
            for trial in _trials(printed, final, complete):
                rival = printed.reading.details["unrestricted"][trial.horizon - 1]
                trials.append(list(trial))
                rivalled.append(list(trial._replace(benchmark=rival)))
        made = {"trials": trials, "rivalled": rivalled, "estimations": estimations}
        return made | {"refusal": prints.refusal}

    def combine(
        self, brief: Brief[Settings, BacktestOptions], results: list[Json]
    ) -> ReducedRankBacktest:
        rolling.require_forecasts(results)
        report, rivalled = (
            accuracy_report(
                [Trial(*trial) for result in results for trial in result[key]],
                brief.options,
                rolling.reconstructed(brief),
            )
            for key in ("trials", "rivalled")
        )
        verdicts = [verdict for result in results for verdict in result["estimations"]]
        return {
            **report,
            "late_start": rolling.late_start(results),
            "against_unrestricted": {
                "relative_rmsfe": rivalled["relative_rmsfe"],
                "horizons": rivalled["horizons"],
                "excluding": rivalled["excluding"],
            },
            "estimations": {
                "made": len(verdicts),
                "with_a_pair": sum(found for found, _ in verdicts),
                "with_a_stable_pair": sum(found and stable for found, stable in verdicts),
            },
        }


def _trials(printed: SimulatedVintage, final: Reading, complete: int) -> list[Trial]:
    growth, forecasts = printed.reading.columns["growth"], printed.reading.details["forecasts"]
    benchmark = fit_autoregression(growth, _BENCHMARK_LAGS).forecast(growth, len(forecasts))
    origin, trials = printed.reading.stop - 1, []
    for made, rival in zip(forecasts, benchmark.tolist(), strict=True):
        if final.start <= (month := origin + made["horizon"]) <= complete:
            outcome = float(final.columns["growth"][month - final.start])
            trials.append(
                Trial(origin, made["horizon"], month, month, made["forecast"], rival, outcome)
            )
    return trials


class FeatureOptions(Strict):
    order: int = Field(default=1, ge=0, le=11)
    """The order m of the features. Order 0 is Engle and Kozicki's common feature."""
    features: int | None = Field(default=None, ge=1, le=MAX_SYSTEM)
    """How many to estimate. By default as many as the tests allow."""
    exclude: dict[str, list[Annotated[int, Field(ge=0)]]] = Field(default_factory=dict)
    """For each series, the lags at which it is held out of every feature; 0 is the same month."""


class CommonFeatures(Study[Settings, FeatureOptions]):
    """Cubadda and Hecq's tests and estimates on the latest data, for the index's own VAR."""

    options = FeatureOptions

    def run(self, brief: Brief[Settings, FeatureOptions], part: Json) -> CommonFeaturesReport:
        options, level = brief.options, brief.settings.significance
        system = specify(brief.settings, brief.history.latest(brief.settings.keys()))
        if options.order > system.order - 2:
            raise InputError(
                f"order: a VAR({system.order}) can be tested up to order {system.order - 2}: "
                "lower it, or raise the definition's own order"
            )
        program = Program.of(system.regression, options.order)
        narrow = program.excluding(_positions(options, system.names))
        count = options.features or program.count(level)
        if max(count, 1) > narrow.most:
            raise InputError(
                f"the rank and the exclusions leave room for {narrow.most} features, not "
                f"{max(count, 1)}: exclude less, or set features"
            )
        report: CommonFeaturesReport = {
            **tables.specification(system),
            "feature_order": options.order,
            **tables.common_features(system.names, program, level, count),
        }
        if not options.exclude:
            return report
        return RestrictedFeaturesReport(
            **report,
            restricted=tables.common_features(system.names, narrow, level, count),
            restriction_test=narrow.test_against(program, max(count, 1)),
        )


def _positions(options: FeatureOptions, names: tuple[str, ...]) -> list[int]:
    for name, lags in options.exclude.items():
        if name not in names:
            raise InputError(f"exclude: {name!r} is not in the VAR{suggestion(name, names)}")
        if max(lags, default=0) > options.order:
            raise InputError(f"exclude: {name} has no lag {max(lags)} at order {options.order}")
    return [
        lag * len(names) + names.index(name)
        for name, lags in options.exclude.items()
        for lag in lags
    ]
