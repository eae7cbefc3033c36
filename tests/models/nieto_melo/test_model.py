import numpy as np
import pytest
from numpy.testing import assert_allclose

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import SeriesKey
from conjuncture.models.lifecycle import cycle
from tests.support import nieto_melo as truth
from tests.support.models import MODEL, altered, demo_data, first_run, month_end, preset, stored
from tests.support.nieto_melo import LOADINGS, START, definition, economy, through, with_value
from tests.support.reference import us_history

pytestmark = pytest.mark.slow

SETTINGS = definition("nieto-melo")


@pytest.fixture(scope="module")
def data():
    return economy(300)[0]


@pytest.fixture(scope="module")
def parameters(data):
    return stored(MODEL.estimate(SETTINGS, data, None).parameters)


def in_percent(parameters, part, power=1):
    return np.array([parameters[part][n] ** power * parameters["scales"][n] for n in LOADINGS])


def growth(data, parameters, settings=SETTINGS):
    return MODEL.evaluate(settings, data, parameters).columns["growth"]


def test_simulated_parameters_and_the_index_are_recovered():
    data, true_growth = economy(1500)
    settings = definition("nieto-melo", trend="linear", factor_order=1)
    estimate = MODEL.estimate(settings, data, None)
    found = stored(estimate.parameters)
    assert estimate.converged and not estimate.problems and not estimate.warnings
    assert_allclose(in_percent(found, "loadings"), list(LOADINGS.values()), rtol=0.06)
    assert_allclose(in_percent(found, "error_variances", 0.5), truth.ERROR_SPREADS, rtol=0.06)
    assert_allclose(found["index"]["autoregression"], [truth.PERSISTENCE], atol=0.04)
    persistence = [sum(found["error_autoregressions"][name]) for name in LOADINGS]
    assert_allclose(persistence, list(map(sum, truth.ERROR_TERMS)), atol=0.1)
    assert np.corrcoef(growth(data, found, settings), true_growth[1:])[0, 1] > 0.9
    # A first-order term from 1500 observed months would have a standard error of 0.022.
    assert 0.022 < estimate.diagnostics["estimates"]["index.lag1"]["standard_error"] < 0.04


@pytest.mark.parametrize("trend", ["slow", "linear", "common"])
def test_growth_includes_the_long_run_and_its_parts_add_up(data, trend):
    settings = definition("nieto-melo", trend=trend)
    reading = MODEL.evaluate(settings, data, MODEL.estimate(settings, data, None).parameters)
    columns = reading.columns
    assert set(columns) == {column.name for column in settings.columns()}
    parts = sum(values for name, values in columns.items() if name.startswith("contribution."))
    assert_allclose(parts, columns["growth"], atol=1e-10)
    assert_allclose(columns["level"][1:] / columns["level"][:-1], 1 + columns["growth"][1:] / 100)
    mean = sum(
        weight * 100 * np.diff(np.log(data[SeriesKey(name)].values)).mean()
        for name, weight in reading.details["weights"].items()
    )
    assert columns["growth"].mean() == pytest.approx(mean, abs=0.03)


def test_diagnostics_cover_every_component_and_can_be_stored(data):
    found = stored(MODEL.estimate(SETTINGS, data, None).diagnostics)
    assert found["aic"] == pytest.approx(2 * (found["parameter_count"] - found["log_likelihood"]))
    assert set(found["residuals"]) == set(LOADINGS)
    assert all(tests["ljung_box"]["p_value"] > 0.005 for tests in found["residuals"].values())


def test_a_new_base_year_changes_nothing(data, parameters):
    rebased = altered(data, "output", lambda values: values * 0.037)
    assert_allclose(growth(rebased, parameters), growth(data, parameters), atol=1e-8)


def test_month_effects_are_found_and_taken_out(data, parameters):
    pattern = np.resize(np.random.default_rng(0).normal(scale=0.05, size=12), 300)
    seasonal = altered(data, "jobs", lambda values: values * np.exp(pattern))
    found = MODEL.estimate(SETTINGS, seasonal, None).parameters
    assert list(found["seasonal"]) == ["jobs", "moving(jobs)"]
    assert np.corrcoef(growth(seasonal, found), growth(data, parameters))[0, 1] > 0.99


def test_a_component_that_moves_against_the_index_gets_no_weight_until_inverted(data, parameters):
    flipped = altered(data, "sales", lambda values: 1 / values)
    estimate = MODEL.estimate(SETTINGS, flipped, None)
    assert estimate.parameters["loadings"]["sales"] == 0
    assert "sales" in estimate.warnings[0] and "invert" in estimate.warnings[0]
    tables = [{"series": name, "invert": name == "sales"} for name in LOADINGS]
    mended = MODEL.estimate(definition("nieto-melo", component=tables), flipped, None).parameters
    assert mended["loadings"] == pytest.approx(parameters["loadings"], abs=1e-3)


def test_components_with_nothing_in_common_are_a_problem(data):
    opposed = altered(data, "sales", lambda values: 1 / values)
    settings = definition("nieto-melo", component=[{"series": "output"}, {"series": "sales"}])
    assert "invert" in MODEL.estimate(settings, opposed, None).problems[0]


def test_rates_of_change_give_the_index_that_their_levels_give(data, parameters):
    rates = data
    for name in LOADINGS:
        rates = altered(rates, name, lambda v: 100 * np.diff(np.log(v), prepend=np.log(v[0])))
    settings = definition(
        "nieto-melo", component=[{"series": n, "transform": "rate"} for n in LOADINGS]
    )
    ours = growth(rates, MODEL.estimate(settings, rates, None).parameters, settings)
    assert np.corrcoef(ours, growth(data, parameters))[0, 1] > 0.999


def test_holes_and_a_ragged_edge_leave_every_month_a_value(data, parameters):
    gappy = altered(data, "output", with_value([100, 101, 102], np.nan))
    gappy = altered(gappy, "income", with_value(slice(0, 60), np.nan))
    gappy = altered(gappy, "sales", with_value(slice(297, None), np.nan))
    result = first_run(SETTINGS, gappy, parameters)
    reading = result.reading
    assert (reading.stop, result.frozen[-1].period) == (START + 300, START + 296)
    assert np.corrcoef(reading.columns["growth"], growth(data, parameters))[0, 1] > 0.98


@pytest.mark.parametrize("months", [1, 2, 5])
def test_stored_parameters_run_on_the_shortest_data(data, parameters, months):
    early = through(data, START + months - 1)
    values = growth(early, MODEL.update(SETTINGS, early, parameters, None))
    assert len(values) == months - 1 and np.isfinite(values).all()


@pytest.mark.parametrize(("noise", "repeats"), [(0, True), (0.0005, True), (0.01, False)])
def test_two_components_that_repeat_each_other_are_named(data, noise, repeats):
    first, *_, last = LOADINGS
    copy = data[SeriesKey(first)].values
    copy = 2 * copy * np.random.default_rng(1).normal(1, noise, len(copy))
    warnings = MODEL.estimate(SETTINGS, altered(data, last, lambda _: copy), None).warnings
    assert any(f"{first} and {last} alone, which repeat" in each for each in warnings) is repeats


def test_april_2020_shows_at_full_size_and_leaves_the_loadings_alone():
    settings, data = preset("us-nieto-melo"), demo_data()
    before = MODEL.estimate(settings, through(data, periods.month("2019-12")), None).parameters
    after = MODEL.estimate(settings, data, None).parameters
    reading = MODEL.evaluate(settings, data, after)
    assert -14 < reading.columns["growth"][periods.month("2020-04") - reading.start] < -11
    assert after["loadings"] == pytest.approx(before["loadings"], rel=0.15)


@pytest.mark.parametrize(("level", "returns"), [("tied", True), ("free", False)])
def test_a_crash_that_is_slowly_undone_leaves_the_level_where_it_was(
    data, parameters, level, returns
):
    dip = np.concatenate([np.zeros(240), np.log(0.85) * np.linspace(1, 0, 31), np.zeros(29)])
    crashed = data
    for name in LOADINGS:
        crashed = altered(crashed, name, lambda values: values * np.exp(dip))
    settings = definition("nieto-melo", level=level)
    ours, calm = (MODEL.evaluate(settings, d, parameters).columns["level"] for d in (crashed, data))
    assert ours[239] / calm[239] == pytest.approx(0.85, abs=0.02)
    assert bool(np.abs(ours / calm - 1)[275:].max() < 0.005) is returns


def test_the_frozen_us_level_of_april_2022_lies_among_its_components():
    settings, history = preset("us-nieto-melo"), us_history()
    dates = history.dates(settings.keys(), month_end("2020-02"), month_end("2022-07"))
    prints = list(cycle.rerun(settings, history, dates, None))
    levels = {row.period: row.values["level"] for one in prints for row in one.frozen}
    first, last = periods.month("2020-02"), periods.month("2022-04")
    theirs = [np.divide(*s.between(first, last + 1)[[-1, 0]]) for s in prints[-1].data.values()]
    assert min(theirs) < levels[last] / levels[first] < max(theirs)


def updated(form, data, parameters, months):
    settings, carried = definition("nieto-melo", updating=form), None
    for month in months:
        carried = stored(MODEL.update(settings, through(data, START + month), parameters, carried))
    return in_percent(carried, "loadings") / in_percent(parameters, "loadings")


def test_corrected_updating_stays_put_where_literal_updating_drifts(data, parameters):
    assert_allclose(updated("corrected", data, parameters, range(276, 300)), 1, atol=0.1)
    assert updated("literal", data, parameters, range(276, 300)).min() > 1.4
    assert (updated("none", data, parameters, [299]) == 1).all()


def test_updating_follows_a_loading_that_has_changed(parameters):
    data, true_growth = economy(300)
    stronger = altered(data, "income", lambda v: v * np.exp(0.6 * np.cumsum(true_growth) / 100))
    output, _, income, _ = updated("corrected", stronger, parameters, range(288, 300))
    assert income / output == pytest.approx(2, abs=0.4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (with_value(slice(30, None), np.nan), r"jobs has 29 usable months \(1970-02 to 1972-06\)"),
        (with_value(slice(None), 5.0), "jobs is constant"),
        (with_value(13, -1.0), "jobs is -1 in 1971-02"),
        (with_value(slice(None), np.nan), "jobs has no values"),
    ],
)
def test_unusable_data_is_refused_by_series_and_month(data, change, message):
    with pytest.raises(InputError, match=message):
        MODEL.estimate(SETTINGS, altered(data, "jobs", change), None)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"component": [{"series": "a"}]}, "at least 2"),
        ({"component": [{"series": "a"}] * 2}, "listed 2 times"),
        ({"component": [{"series": "a"}, {"series": "trend"}]}, "rename"),
        ({"factor_order": 13}, "factor_order"),
    ],
)
def test_a_bad_definition_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        definition("nieto-melo", **given)


def test_the_backtest_scores_four_horizons_and_the_revisions(data):
    report = truth.carry_out("nieto-melo", "backtest", SETTINGS, data, start="1991-01-01")
    assert set(report["relative_rmsfe"]) == {"1", "3", "6", "12"}
    assert all(0.8 < ratio < 1.25 for ratio in report["relative_rmsfe"].values())
    assert report["pseudo_real_time"] == dict.fromkeys(LOADINGS, 1)
    assert 0 < report["revisions"]["root_mean_square"] < 0.3
