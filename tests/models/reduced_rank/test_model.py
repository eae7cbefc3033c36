import numpy as np
import pytest

from conjuncture.core import periods
from conjuncture.core.documents import from_json
from conjuncture.core.errors import InputError
from conjuncture.core.series import Series, SeriesKey
from conjuncture.core.validation import validated
from conjuncture.models.kinds.reduced_rank.parameters import Parameters
from conjuncture.models.kinds.reduced_rank.sample import Scaling
from conjuncture.models.kinds.reduced_rank.settings import Settings
from conjuncture.models.lifecycle import cycle, freeze
from tests.support.models import (
    MODEL,
    altered,
    first_run,
    month_end,
    one_release,
    preset,
    stored,
    study,
)
from tests.support.reduced_rank import START, cubadda_settings, dataset, definition
from tests.support.reference import us_history

DATA = dataset()
SETTINGS = Settings(**definition())
WITHOUT_SALES = [{"coincident": {"sales": 1}}, {"leading": {"sales": 1}}]


def run(settings=SETTINGS, data=DATA):
    estimate = MODEL.estimate(settings, data, None)
    stored(estimate.diagnostics)
    return estimate, MODEL.evaluate(settings, data, stored(estimate.parameters))


@pytest.fixture(scope="module")
def fitted():
    return run()


def weights(reading):
    return list(reading.details["weights"].values())


def test_the_leading_series_the_rank_and_the_weights_are_found(fitted):
    estimate, reading = fitted
    assert reading.details["leading_series"] == ["orders"]
    assert (estimate.diagnostics["order"], estimate.diagnostics["rank"]) == (3, 1)
    assert estimate.diagnostics["pair_found"] and estimate.diagnostics["weights_stable"]
    found = estimate.diagnostics["published"]["coincident"].values()
    for weight, truth in zip(found, [0.6, 0.4, 0], strict=True):
        assert abs(weight["weight"] - truth) <= 2.5 * weight["standard_error"] < 0.25


def test_growth_is_the_weighted_average_and_its_parts_add_up(fitted):
    reading = fitted[1]
    assert set(reading.columns) == {column.name for column in SETTINGS.columns()}
    logs = [np.diff(np.log(DATA[SeriesKey(name)].values)) for name in SETTINGS.coincident]
    growth = reading.columns["growth"]
    np.testing.assert_allclose(growth, 100 * np.expm1(np.array(weights(reading)) @ logs))
    parts = [reading.columns[f"contribution.{name}"] for name in SETTINGS.coincident]
    np.testing.assert_allclose(sum(parts), growth)
    level = reading.columns["level"]
    np.testing.assert_allclose(100 * (level[1:] / level[:-1] - 1), growth[1:])


@pytest.mark.parametrize("method", ["single-equation", "factor-form"])
def test_both_leading_indexes_are_unbiased_forecasts_of_their_outcomes(method):
    columns = run(Settings(**definition(long_leading=method, horizon=2)))[1].columns
    for forecast, outcome in (("leading", "outcome"), ("long_leading", "long_outcome")):
        line = np.polyfit(columns[forecast][2:-2], columns[outcome][2:-2], 1)
        assert line == pytest.approx([1, 0], abs=0.1)


def test_the_leading_levels_compound_the_forecasts_and_the_leading_cycle_leads(fitted):
    columns = fitted[1].columns
    for name in ("leading", "long_leading"):
        level = columns[f"{name}_level"][1:]
        assert level[0] == 100
        np.testing.assert_allclose(100 * (level[1:] / level[:-1] - 1), columns[name][2:])
    leading, cycle_after = columns["leading_cycle"][1:-1], columns["cycle"][2:]
    assert np.polyfit(leading, cycle_after, 1) == pytest.approx([1, 0], abs=0.1)


def test_the_leading_cycle_is_the_leading_weights_on_the_series_cycles(fitted):
    """Proposition 3."""
    found = from_json(Parameters, fitted[0].parameters)
    vecm, (width, rank) = found.vecm, found.vecm.relations.shape
    moves = 100 * np.diff(np.log([DATA[SeriesKey(name)].values for name in SETTINGS.coincident]))
    scales = Scaling.of(SETTINGS, moves.T).scale
    coming = vecm.transition() @ vecm.cycle()[:, :3] @ (scales * found.weights)
    np.testing.assert_allclose(
        coming, vecm.cycle() @ found.outlook[rank : rank + width, 0], atol=1e-9
    )


@pytest.mark.parametrize("lead", [0, 1])
def test_empty_months_are_expected_to_grow_as_the_outlook_says(lead):
    last = START + 589
    known = {
        key: s.through(last + lead * (key.name == "orders")) for key, s in dataset(pairs=0).items()
    }
    estimate, reading = run(data=known)
    padded = {key: series.padded(last + 7) for key, series in known.items()}
    expected = MODEL.evaluate(SETTINGS, padded, estimate.parameters).columns["growth"][-6:]
    np.testing.assert_allclose(
        expected, [made["forecast"] for made in reading.details["forecasts"]]
    )


def test_steadied_weights_move_half_way_in_five_years(fitted):
    latest = fitted[0].parameters
    before = latest | {"shares": [0.2, 0.2, 0.6], "sample": ["1980-02", "2024-12"]}
    steadied = MODEL.estimate(SETTINGS, DATA, before)
    halfway = np.mean([before["shares"], latest["shares"]], axis=0)
    np.testing.assert_allclose(steadied.parameters["shares"], halfway)
    assert "still moving" in steadied.warnings[-1]
    assert (
        MODEL.estimate(Settings(**definition(weights="latest")), DATA, before).parameters == latest
    )


@pytest.mark.parametrize(("given", "steady"), [({}, True), ({"method": 1}, False)])
def test_the_us_estimation_of_2011_makes_no_jump_in_weights_or_cycle(given, steady):
    settings, history = preset("us-reduced-rank", **given), us_history()
    dates = history.dates(settings.keys(), month_end("2009-08"), month_end("2011-10"))
    prints = list(cycle.rerun(settings, history, dates, 12))
    payrolls = [one.reading.details["weights"]["PAYEMS"] for one in prints]
    frozen = [row.values["cycle"] for one in prints[1:] for row in one.frozen]
    assert bool(np.abs(np.diff(payrolls)).max() < 0.1) is steady
    assert bool(np.abs(np.diff(frozen)).max() < 2) is steady


def test_a_linked_cycle_takes_the_revised_change_and_halves_its_gap_in_six_months(fitted):
    reading = fitted[1]
    revised = reading.columns["cycle"][-7:]
    last_frozen = freeze.Row(reading.stop - 7, {"cycle": revised[0] + 4})
    rows = freeze.rows_after(reading, SETTINGS.columns(), last_frozen)
    gaps = [row.values["cycle"] for row in rows] - revised[1:]
    assert gaps[0] > 3.5 and gaps[-1] == pytest.approx(2)


def test_a_month_depends_on_no_later_one():
    settings = Settings(**definition(sample_end="2009-12"))
    estimate, whole = run(settings)
    earlier = {key: series.through(periods.month("2015-06")) for key, series in DATA.items()}
    assert stored(MODEL.estimate(settings, earlier, None).parameters) == stored(estimate.parameters)
    part = MODEL.evaluate(settings, earlier, estimate.parameters).columns
    for name in ("growth", "leading", "long_leading", "cycle"):
        np.testing.assert_allclose(part[name], whole.columns[name][: len(part[name])])


def test_a_new_base_changes_nothing(fitted):
    rebased = altered(DATA, "orders", lambda values: 1000 * values)
    columns = MODEL.evaluate(SETTINGS, rebased, fitted[0].parameters).columns
    np.testing.assert_allclose(columns["leading"], fitted[1].columns["leading"], atol=1e-9)


def test_a_late_series_is_estimated_and_holds_the_freeze(fitted):
    estimate, whole = fitted
    result = first_run(SETTINGS, altered(DATA, "jobs", lambda v: v[:-1]), estimate.parameters)
    reading = result.reading
    assert (reading.stop, result.frozen[-1].period) == (whole.stop, whole.stop - 2)
    assert reading.columns["growth"][-1] == pytest.approx(whole.columns["growth"][-1], abs=0.2)


def test_a_hole_moves_growth_between_months_but_not_the_level(fitted):
    holed = altered(DATA, "jobs", lambda v: np.where(np.arange(len(v)) == 590, np.nan, v))
    level = MODEL.evaluate(SETTINGS, holed, fitted[0].parameters).columns["level"]
    assert level[-1] == pytest.approx(fitted[1].columns["level"][-1])


def test_a_discontinued_series_is_named():
    reading = run(data=altered(DATA, "orders", lambda values: values[:-20]))[1]
    assert "orders has not reported since 2028-04" in reading.details["notes"][-1]
    assert np.isfinite(reading.columns["leading"][-1])


@pytest.mark.parametrize(
    ("fallback", "ending"), [("equal-weights", "equal weights"), ("nearest-pair", "with care")]
)
def test_no_pair_is_said_plainly_and_still_published(fallback, ending):
    estimate, reading = run(Settings(**definition(fallback=fallback)), dataset(pairs=0))
    assert not estimate.problems and not estimate.diagnostics["pair_found"]
    assert "no index pair" in estimate.warnings[0]
    assert any(ending in note for note in estimate.warnings)
    assert reading.details["notes"] == list(estimate.warnings)
    published = [w["weight"] for w in estimate.diagnostics["published"]["coincident"].values()]
    assert (published == pytest.approx([1 / 3] * 3)) == (fallback == "equal-weights")


def test_weights_that_differ_between_the_halves_are_called_unstable():
    data, output, sales = dict(DATA), SeriesKey("output"), SeriesKey("sales")
    for one, other in ((output, sales), (sales, output)):
        moves = [np.diff(np.log(DATA[key].values)) for key in (one, other)]
        swapped = np.concatenate([[0], moves[0][:300], moves[1][300:]])
        data[one] = Series(one, START, 100 * np.exp(np.cumsum(swapped)))
    estimate = run(data=data)[0]
    assert not estimate.diagnostics["weights_stable"]
    assert any("unstable" in note for note in estimate.warnings)


def test_restrictions_by_name_are_imposed_and_tested():
    true = run(Settings(**definition(restriction=WITHOUT_SALES)))[0]
    assert true.diagnostics["published"]["leading"]["sales"]["weight"] == 0
    assert true.diagnostics["restriction_tests"]["lr2"]["degrees_of_freedom"] == 2
    assert not true.warnings
    false = run(Settings(**definition(restriction=[{"coincident": {"jobs": 1, "sales": -1}}])))[0]
    found = false.diagnostics["restricted"]["coincident"]
    assert found["jobs"]["weight"] == pytest.approx(found["sales"]["weight"])
    assert any("reject the restrictions" in note for note in false.warnings)


def test_restrictions_on_the_optimal_pair_leave_the_other_free():
    settings = Settings(**definition(restriction=WITHOUT_SALES, restrict="optimal-pair", pairs=2))
    estimate, reading = run(settings, dataset(pairs=2))
    tests = estimate.diagnostics["restriction_tests"]
    assert tests["lr2"]["p_value"] < 0.001 < 0.05 < tests["lr4"]["p_value"]
    assert weights(reading) == pytest.approx([0.6, 0.4, 0], abs=0.08)


def test_one_coincident_series_is_its_own_index():
    members = [{"series": "sales"}, {"series": "noise", "role": "candidate"}]
    assert weights(run(Settings(component=members))[1]) == pytest.approx([1])


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("jobs", lambda v: v[:0], "jobs has no values"),
        ("jobs", lambda v: v[:40], "too short.*1980-02.*shortest is jobs"),
        ("jobs", np.ones_like, "jobs is constant.*1980-02"),
        ("jobs", lambda v: np.append(v[:-1], 0), "jobs is 0 in 2029-12"),
        ("jobs", lambda v: 2 * DATA[SeriesKey("output")].values, "jobs repeats"),
    ],
)
def test_unusable_data_is_named(name, change, message):
    with pytest.raises(InputError, match=message):
        run(data=altered(DATA, name, change))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"restriction": [{"coincident": {"job": 1}}]}, "did you mean 'jobs'"),
        ({"restriction": [{"coincident": {"orders": 1}}]}, "not a coincident series"),
        ({"restriction": [{}]}, "restricts nothing"),
        ({"restriction": [{"coincident": {n: 1}} for n in SETTINGS.coincident]}, "leave no"),
        ({"component": [{"series": str(n)} for n in range(13)]}, "at most 12"),
        ({"component": [{"series": n, "role": "leading"} for n in "ab"]}, "at least one"),
        ({"sample_end": "2020"}, "sample_end: '2020' is not a period"),
        ({"rank": 4}, "rank: the VAR has 4 series"),
    ],
)
def test_a_bad_definition_is_explained(given, message):
    with pytest.raises(InputError, match=message):
        run(validated(Settings, definition(**given), "definition"))


def test_the_backtest_beats_an_autoregression_where_a_series_truly_leads():
    report = study("backtest", SETTINGS, one_release(DATA, "2030-01"), 36, start="2022-01-01")
    assert list(report["relative_rmsfe"]) == list("123456")
    assert report["relative_rmsfe"]["1"] < 0.95
    assert report["horizons"]["1"]["forecasts"] == 96
    assert report["pseudo_real_time"]["orders"] == 1
    rivalled = report["against_unrestricted"]["horizons"]["1"]
    assert rivalled["rmsfe"] == report["horizons"]["1"]["rmsfe"]
    assert report["relative_rmsfe"]["1"] < rivalled["relative_rmsfe"] < 1.03


def test_the_feature_study_estimates_vectors_and_tests_exclusions():
    history = one_release(DATA, "2030-01")
    report = study("common-features", SETTINGS, history, exclude={"sales": [0, 1]})
    assert report["features"] == 2
    assert report["restriction_test"]["degrees_of_freedom"] == 4
    assert report["restriction_test"]["p_value"] > 0.01 > report["exclusions"]["orders"]["p_value"]
    orders = next(vector for vector in report["vectors"] if vector["normalised_on"] == "orders")
    lag = orders["lags"][1]["orders"]
    assert abs(lag["weight"] - 0.5) < 3 * lag["standard_error"] < 0.3
    with pytest.raises(InputError, match="up to order 1"):
        study("common-features", SETTINGS, history, order=2)


def test_cubaddas_system_has_one_pair_and_trace_statistics_near_the_papers():
    settings = cubadda_settings()
    found = run(settings, us_history().at(settings.keys(), month_end("2015-01")))[0].diagnostics
    trace = [test["trace"] for test in found["cointegration"][:4]]
    assert trace == pytest.approx([295.0, 171.0, 119.3, 73.86], rel=0.21)
    assert found["unrestricted"]["pairs"] == 1


def test_the_preset_shows_2020_at_full_size_and_is_not_upset_by_it():
    settings, history = preset("us-reduced-rank"), us_history()
    dates = history.dates(settings.keys(), month_end("2019-09"), month_end("2021-12"))
    rows = [row for one in cycle.rerun(settings, history, dates, 12) for row in one.frozen]
    assert [row.period for row in rows] == list(range(rows[0].period, periods.month("2021-11")))
    assert -15 < dict(rows)[periods.month("2020-04")]["growth"] < -9
    assert max(abs(row.values["leading"]) for row in rows[-26:]) < 1.5
    assert max(abs(row.values["cycle"]) for row in rows[-26:]) < 10
