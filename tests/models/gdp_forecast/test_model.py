from dataclasses import replace

import numpy as np
import pytest

from conjuncture.core import periods
from conjuncture.core.documents import from_json
from conjuncture.core.errors import InputError
from conjuncture.core.series import Series, SeriesKey
from conjuncture.core.validation import validated
from conjuncture.models.history import History
from conjuncture.models.kinds.gdp_forecast import quarters
from conjuncture.models.kinds.gdp_forecast.bridge import Bridge
from conjuncture.models.kinds.gdp_forecast.settings import Settings
from conjuncture.models.lifecycle import cycle
from tests.support.gdp_forecast import TARGET, definition, economy, known_at
from tests.support.models import (
    MODEL,
    altered,
    first_run,
    month_end,
    one_release,
    preset,
    stored,
    study,
    us_with_late_gdp,
)

DATA = economy()
SETTINGS = Settings(**definition())
GROWTH = quarters.published_growth(SETTINGS, DATA)
JUNE = periods.month("2018-06")
PAST = known_at(DATA, JUNE, JUNE)


def read(data, estimate, settings=SETTINGS):
    parameters = stored(MODEL.update(settings, data, stored(estimate.parameters), None))
    return MODEL.evaluate(settings, data, parameters)


def run(settings=SETTINGS, data=PAST):
    estimate = MODEL.estimate(settings, data, None)
    stored(estimate.diagnostics)
    return estimate, read(data, estimate, settings)


def forecasts(reading):
    return np.array([made["forecast"] for made in reading.details["forecasts"]])


@pytest.fixture(scope="module")
def estimate():
    return run()[0]


def test_the_first_print_is_one_frozen_row_that_names_its_quarters(estimate):
    result = first_run(SETTINGS, PAST, estimate.parameters)
    reading, frozen, provisional = result.reading, result.frozen, result.provisional
    assert [row.period for row in frozen] == [JUNE] and not provisional
    assert frozen[0].values["quarter_offset"] == 1
    listed = reading.details["forecasts"]
    assert [made["period"] for made in listed] == ["2018-Q3", "2018-Q4", "2019-Q1", "2019-Q2"]
    for made in listed:
        name = f"forecast_{made['horizon']}"
        row = [frozen[0].values[name + end] for end in ("_lower", "", "_upper")]
        assert row == [made["lower"], made["forecast"], made["upper"]] == sorted(row)


def test_each_month_of_the_quarter_narrows_the_interval(estimate):
    firsts = [
        read(known_at(DATA, JUNE + months, JUNE), estimate).details["forecasts"][0]
        for months in range(4)
    ]
    assert np.all(np.diff([made["upper"] - made["lower"] for made in firsts]) < 0)


@pytest.mark.parametrize("lag", [1, 2, 4])
def test_an_outcome_is_for_the_quarter_that_was_forecast_whenever_gdp_comes(lag):
    history = History(DATA, lambda key: [(month_end("2020-06"), DATA[key])], {"gdp": lag})
    dates = history.dates(SETTINGS.keys(), month_end("2017-01"), month_end("2018-09"))
    prints = list(cycle.rerun(SETTINGS, history, dates, None))
    revised = prints[-1].reading
    for row, printed in enumerate(prints[:6]):
        assert printed.frozen[0].period == revised.start + row
        for made in printed.reading.details["forecasts"]:
            quarter = periods.parse(made["period"])[0]
            outcome = revised.columns[f"outcome_{made['horizon']}"][row]
            assert outcome == GROWTH.values[quarter - GROWTH.start]
    assert np.isnan(revised.columns["forecast_1"][:-1]).all()


@pytest.mark.parametrize(("carry_over", "low", "high"), [(True, 0.4, 1.0), (False, -0.3, 0.3)])
def test_a_step_in_a_quarters_last_month_carries_over_into_the_next(carry_over, low, high):
    """A lasting step of 1% adds a third of it to its own quarter, and two thirds to the next."""
    settings = Settings(**definition(carry_over=carry_over))
    before = stepped = known_at(DATA, JUNE + 3, JUNE)
    for name in ("output", "jobs", "sales"):
        stepped = altered(stepped, name, lambda v: np.append(v[:-1], 1.01 * v[-1]))
    estimate = run(settings)[0]
    effect = np.subtract(*(forecasts(read(d, estimate, settings)) for d in (stepped, before)))
    assert effect[0] == pytest.approx(1 / 3, abs=0.15)
    assert low < effect[1] < high


def test_publishing_an_extreme_quarter_does_not_narrow_the_next_ones_interval(estimate):
    """It says nothing of the rebound. Only the next quarter's own months do."""
    crash = JUNE + 1
    crashed = {
        key: replace(s, values=s.values * np.where(np.arange(s.start, s.stop) < crash, 1, 0.8))
        if key.frequency == "monthly"
        else s
        for key, s in DATA.items()
    }

    def width(data, month, published):
        made = read(known_at(data, month, published), estimate).details["forecasts"]
        (fourth,) = (each for each in made if each["period"] == "2018-Q4")
        return fourth["upper"] - fourth["lower"]

    before, after, complete = (
        width(crashed, JUNE + months, JUNE + published)
        for months, published in ((3, 0), (3, 3), (6, 3))
    )
    assert before > 3 * width(DATA, JUNE + 3, JUNE)
    assert after == pytest.approx(before, rel=0.25)
    assert complete < before / 2


def test_the_bridge_equation_recovers_a_known_relation_and_follows_a_new_trend():
    indicators = np.random.default_rng(0).normal(size=(401, 2))
    growth = (0.5 + indicators[:, 0] - 0.4 * indicators[:, 1])[:400]
    sample = quarters.Quarters(
        0, growth, growth, indicators, indicators, 1202, np.zeros(2), True, np.zeros(4)
    )
    bridge = Bridge.fit(sample)
    # The penalty is 16 quarters of contrary evidence, beside weights that add up to 58.
    assert [bridge.constant, *bridge.current] == pytest.approx([0.5, 0.79, -0.31], abs=0.06)
    slower = replace(sample, bounded_growth=growth - (np.arange(400) >= 388))
    assert bridge.forecast(slower)[0][0] - bridge.forecast(sample)[0][0] == pytest.approx(-0.5)
    assert bridge.forecast(sample)[1].tolist() == [1, 0, 0, 0]


def test_a_new_estimation_keeps_the_first_origin(estimate):
    later = known_at(DATA, JUNE + 12, JUNE + 9)
    refitted, run = cycle.fit(SETTINGS, later, None), cycle.Run(SETTINGS, later, {}, None)
    started = run.start(refitted.checkpoint, run.model.state(estimate.parameters))
    assert run.evaluate(started, later).start == JUNE


def test_a_quarter_is_the_average_of_its_months(estimate):
    sample = quarters.prepare(
        SETTINGS, PAST, from_json(quarters.Recipe, estimate.parameters["recipe"])
    )
    expected = np.diff(np.log(PAST[SeriesKey("jobs")].values).reshape(-1, 3).mean(axis=1))
    assert np.corrcoef(expected, sample.indicators[:-1, 1])[0, 1] == pytest.approx(1)
    assert estimate.diagnostics["transforms"]["survey"] == "rate"


def test_a_new_unit_changes_nothing(estimate):
    rescaled = altered(altered(PAST, "survey", lambda v: 100 * v), "gdp", lambda v: v / 7)
    np.testing.assert_allclose(forecasts(read(rescaled, estimate)), forecasts(read(PAST, estimate)))


def test_a_seasonal_target_is_forecast_with_its_pattern(estimate):
    pattern = np.array([-4.0, 3.0, 2.0, -1.0])
    seasonal = altered(
        PAST, "gdp", lambda v: v * np.exp(np.cumsum(np.resize(pattern, len(v))) / 100)
    )
    shift = forecasts(run(data=seasonal)[1]) - forecasts(read(PAST, estimate))
    np.testing.assert_allclose(shift, np.roll(pattern, 2), atol=0.3)


def test_quarterly_indicators_holes_and_silent_series_are_taken():
    key = SeriesKey("orders", "quarterly")
    data = PAST | {key: Series(key, GROWTH.start, DATA[TARGET].values[2:][:113] ** 2)}
    data = altered(data, "gdp", lambda v: np.where(np.arange(len(v)) == 50, np.nan, v))
    data = altered(data, "sales", lambda values: values[:-30])
    pool = [*definition()["component"], {"series": "orders", "frequency": "quarterly"}]
    reading = run(Settings(**definition(component=pool)), data)[1]
    assert np.isfinite(forecasts(reading)).all()
    assert "no recent value of sales" in reading.details["notes"][-1]


@pytest.mark.parametrize(("fallback", "count"), [("average", 2), ("lowest-bic", 1)])
def test_the_fallback_is_stated_when_no_model_passes(fallback, count):
    slow = altered(PAST, "survey", lambda v: v + 30 * np.sin(np.arange(len(v)) / 5))
    slow = altered(slow, "jobs", lambda v: v * np.exp(np.sin(np.arange(len(v)) / 2) / 20))
    estimate, reading = run(Settings(**definition(fallback=fallback)), slow)
    assert "No model passes" in estimate.warnings[0] and not estimate.problems
    assert reading.details["notes"][0] == estimate.warnings[0]
    assert len(reading.details["factors"]) == count


def test_the_fewest_factors_that_pass_are_chosen():
    random = np.random.default_rng(1)
    factor = np.convolve(random.normal(size=160), 0.6 ** np.arange(20))[:160]
    keys = [SeriesKey(name, "quarterly") for name in ("gdp", *"abcdef")]
    levels = 100 * np.exp(np.cumsum(factor + random.normal(size=(7, 160)), axis=1) / 100)
    data = {key: Series(key, 7900, values) for key, values in zip(keys, levels, strict=True)}
    pool = [{"series": name, "frequency": "quarterly"} for name in "abcdef"]
    estimate = run(Settings(target="gdp", component=pool), data)[0]
    assert estimate.diagnostics["factors"] == [1] and not estimate.warnings


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("jobs", lambda v: v[:0], "jobs has no values"),
        ("gdp", lambda v: v[:20], r"too short: gdp \(quarterly\) has 19 .* 1994-Q4"),
        ("jobs", lambda v: v[:20], "too short: jobs has 5"),
        ("jobs", np.ones_like, "jobs is constant.*1990-Q2"),
        ("gdp", lambda v: np.append(v[:-1], 0), r"gdp \(quarterly\) is 0 in 2018-Q2.*in levels"),
    ],
)
def test_unusable_data_is_named(name, change, message):
    with pytest.raises(InputError, match=message):
        run(data=altered(PAST, name, change))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"target": "jobs"}, "'jobs' is the target"),
        ({"factors": 3, "component": [{"series": "a"}, {"series": "b"}]}, "factors: 2 components"),
        ({"max_wait": 1}, "max_wait"),
    ],
)
def test_a_bad_definition_is_explained(given, message):
    with pytest.raises(InputError, match=message):
        validated(Settings, definition(**given), "definition")


@pytest.fixture(scope="module")
def report():
    history = one_release(DATA, "2020-02")
    return study("backtest", SETTINGS, history, 48, start="2008-01-01", exclude="2012")


def test_the_backtest_beats_an_autoregression_by_more_as_months_come_in(report):
    assert report["relative_rmsfe"]["1"] < 0.8
    by_known = report["relative_rmsfe_by_months_known"]
    assert by_known["0"]["1"] > by_known["1"]["1"] > by_known["2"]["1"]
    assert all(0.8 < share < 0.99 for share in report["interval_coverage"].values())
    assert report["pseudo_real_time"]["gdp"] == 2
    counts = [table["horizons"]["1"]["forecasts"] for table in (report, report["excluding"])]
    assert counts == [145, 133]


def test_the_contest_has_a_round_a_quarter_and_ranks_every_rival(report):
    contest = report["contest"]
    assert (contest["first_quarter"], contest["rounds"]) == ("2007-Q4", 50)
    assert 0 < contest["vars"]["admissible"] <= contest["vars"]["entered"] == 15
    first = contest["horizons"]["1"]
    spread = first["vars"]["relative_rmsfe"]
    assert spread["minimum"] <= first["median_var"]["relative_rmsfe"] <= spread["maximum"] < 1.05
    assert len(first["bayesian_vars"]) == 10
    assert first["relative_rmsfe"] > report["relative_rmsfe"]["1"]


def test_subperiods_share_out_the_forecasts_and_each_number_of_factors_is_scored(report):
    for table in (report, report["contest"]):
        first, second = halves = table["subperiods"]
        assert (first["last_quarter"], second["first_quarter"]) == ("2013-Q3", "2013-Q4")
        scores = [half["horizons"]["1"] for half in halves]
        pooled = np.average(
            [s["rmsfe"] ** 2 for s in scores], weights=[s["forecasts"] for s in scores]
        )
        assert pooled == pytest.approx(table["excluding"]["horizons"]["1"]["rmsfe"] ** 2)
    by_factors = report["contest"]["by_factors"]
    assert list(by_factors) == ["1", "2"]
    assert by_factors["1"]["relative_rmsfe"]["1"] != by_factors["2"]["relative_rmsfe"]["1"]
    assert all(0 <= t["horizons"]["1"]["vars"]["share_better"] <= 1 for t in by_factors.values())
    assert all(ratios["1"] < 0.85 for ratios in report["relative_rmsfe_alone"].values())


def test_a_backtest_may_start_before_there_is_enough_data_and_have_no_vars():
    history = one_release(DATA, "2020-02")
    span = {"start": "1995-01-01", "end": "1999-01-01", "var_indicators": 0}
    report = study("backtest", SETTINGS, history, **span)
    assert report["first_origin"] == "1997-11"
    assert report["contest"]["vars"]["entered"] == 0
    with pytest.raises(InputError, match="too short"):
        study("backtest", SETTINGS, history, **span | {"end": "1996-06-30"})


def test_the_preset_sees_the_fall_and_the_rebound_of_2020_and_then_calms_down():
    settings, history = preset("us-gdp", factors=1), us_with_late_gdp()
    dates = history.dates(settings.keys(), month_end("2020-01"), month_end("2021-06"))
    prints = cycle.rerun(settings, history, dates, 12)
    newest = ((one.frozen + one.provisional)[-1] for one in prints)
    rows = {periods.label(row.period): row.values for row in newest}
    assert -15 < rows["2020-05"]["forecast_1"] < -4
    assert 3 < rows["2020-08"]["forecast_1"] < 12
    june = rows["2020-06"]  # The third quarter grew by 7.8%.
    assert june["forecast_2"] > 2 and june["forecast_2_upper"] > 7.8
    assert max(abs(row["forecast_3"]) for row in rows.values()) < 2.5
    assert rows["2021-05"]["forecast_1_upper"] - rows["2021-05"]["forecast_1_lower"] < 3
