import numpy as np
import pytest
from numpy.testing import assert_allclose

from conjuncture.core import periods
from conjuncture.core.documents import from_json, to_json
from conjuncture.core.errors import InputError
from conjuncture.core.series import SeriesKey
from conjuncture.models import registry
from conjuncture.models.history import History
from conjuncture.models.kinds.leading.forecast import coming_growth
from conjuncture.models.kinds.leading.parameters import Parameters
from conjuncture.models.kinds.leading.swings import Slowdown, Swings
from conjuncture.models.kinds.nieto_melo import index
from conjuncture.models.kinds.nieto_melo.sample import prepare
from conjuncture.models.kinds.nieto_melo.system import GROWTH, state_space
from conjuncture.models.lifecycle import cycle
from conjuncture.models.tools import statespace
from tests.support import nieto_melo as truth
from tests.support.models import (
    MODEL,
    altered,
    demo_data,
    first_run,
    month_end,
    preset,
    stored,
    study,
)
from tests.support.nieto_melo import LEAD, START, definition, economy, through, with_value
from tests.support.reference import us_history
from tests.support.statespace import simulate

pytestmark = pytest.mark.slow

SETTINGS = definition("leading")


@pytest.fixture(scope="module")
def data():
    """A draw in which the lead shows clearly: in some, even the true model gains little."""
    return economy(400, seed=3, lead=LEAD)[0]


@pytest.fixture(scope="module")
def estimate(data):
    return MODEL.estimate(SETTINGS, data, None)


@pytest.fixture(scope="module")
def reading(data, estimate):
    return MODEL.evaluate(SETTINGS, data, stored(estimate.parameters))


@pytest.mark.parametrize("loadings", ["coincident", "joint"])
def test_simulated_parameters_are_recovered(loadings):
    lags = dict.fromkeys(["index_lags", "leading_lags", "feedback_lags", "own_lags"], 1)
    plain = {"cutoff": 0, "shrinkage": 0, "trend": "linear", "extremes": "kept", "window": 2000}
    settings = definition("leading", loadings=loadings, **lags, **plain)
    estimate = MODEL.estimate(settings, economy(2000, lead=LEAD)[0], None)
    found, errors = estimate.parameters, estimate.diagnostics["conditional_standard_errors"]
    assert estimate.converged and not estimate.problems
    in_percent = {n: v * found["coincident"]["scales"][n] for n, v in found["loadings"].items()}
    assert in_percent == pytest.approx(truth.LOADINGS, rel=0.06)
    index, orders = found["index"], found["leading"]["orders"]
    assert index["on_index"] == pytest.approx([truth.PERSISTENCE], abs=0.05)
    assert index["on_leading"]["orders"][0] / found["scales"]["orders"] == pytest.approx(
        LEAD, abs=0.07
    )
    assert index["on_leading"]["noise"] == pytest.approx([0], abs=0.06)
    assert orders["on_leading"]["orders"] == pytest.approx([0.85], abs=0.04)
    assert orders["on_index"] == pytest.approx([0], abs=0.03)
    assert errors["index"]["on_leading"]["noise"] == pytest.approx([2000**-0.5], rel=0.1)


def test_the_forecast_and_its_variance_equal_those_of_simulated_futures(estimate):
    system = state_space(from_json(Parameters, estimate.parameters).joint(SETTINGS))
    random = np.random.default_rng(0)
    filtered = statespace.kalman_filter(system, simulate(system, 30, random)[0])
    onward = system._replace(
        initial_mean=filtered.means[-1], initial_covariance=filtered.covariances[-1]
    )
    sums = [simulate(onward, 7, random)[1][1:, GROWTH].sum() for _ in range(1500)]
    means, variances = coming_growth(system, filtered)
    assert means[-1] == pytest.approx(np.mean(sums), abs=0.08 * np.std(sums))
    assert variances[-1] == pytest.approx(np.var(sums), rel=0.1)


def test_the_forecast_tracks_the_outcome_and_its_band_covers_it(reading):
    assert set(reading.columns) == {column.name for column in SETTINGS.columns()}
    known = {name: values[:-6] for name, values in reading.columns.items()}
    assert np.corrcoef(known["leading"], known["realised"])[0, 1] > 0.5
    inside = (known["leading_lower"] < known["realised"]) & (
        known["realised"] < known["leading_upper"]
    )
    assert 0.8 < inside.mean() < 0.97


def test_the_outcome_compounds_the_next_six_months_and_waits_for_them(reading):
    growth, realised = reading.columns["growth"], reading.columns["realised"]
    assert realised[10] == pytest.approx(100 * (np.prod(1 + growth[11:17] / 100) - 1))
    assert np.isnan(realised[-6:]).all() and np.isfinite(realised[:-6]).all()


def test_growth_is_that_of_the_coincident_index(data, estimate):
    alone = definition("nieto-melo")
    own = MODEL.update(alone, data, MODEL.estimate(alone, data, None).parameters, None)
    ours = MODEL.evaluate(SETTINGS, data, MODEL.update(SETTINGS, data, estimate.parameters, None))
    assert_allclose(ours.columns["growth"], MODEL.evaluate(alone, data, own).columns["growth"])


@pytest.mark.parametrize("last", [200, 201, 202, 330])
def test_no_forecast_uses_a_later_month_even_around_holes(data, estimate, last):
    gappy = altered(data, "orders", with_value(201, np.nan))
    gappy = altered(gappy, "jobs", with_value(201, np.nan))
    whole = MODEL.evaluate(SETTINGS, gappy, estimate.parameters).columns
    early = MODEL.evaluate(SETTINGS, through(gappy, START + last), estimate.parameters).columns
    for name in ("leading", "leading_lower", "leading_upper"):
        assert_allclose(early[name], whole[name][:last], atol=1e-9)


def test_a_late_leading_series_widens_the_band_and_holds_its_months_open(data, estimate, reading):
    result = first_run(SETTINGS, altered(data, "orders", lambda v: v[:-3]), estimate.parameters)
    late = result.reading
    widths = [
        r.columns["leading_upper"][-1] - r.columns["leading_lower"][-1] for r in (late, reading)
    ]
    assert widths[0] > widths[1]
    assert (result.frozen[-1].period, len(result.provisional)) == (START + 396, 3)


def test_a_leading_series_that_runs_ahead_moves_the_outlook_and_freezes_nothing(data, estimate):
    level = through(data, START + 390)
    ahead = level | {SeriesKey("orders"): data[SeriesKey("orders")].through(START + 393)}
    plain, early = (MODEL.evaluate(SETTINGS, each, estimate.parameters) for each in (level, ahead))
    assert early.stop == plain.stop
    assert first_run(SETTINGS, ahead, estimate.parameters).frozen[-1].period == START + 390
    assert early.details["outlook"] != plain.details["outlook"]
    compounded = np.prod([1 + month["growth"] / 100 for month in plain.details["outlook"]])
    assert 100 * (compounded - 1) == pytest.approx(plain.columns["leading"][-1])


def test_the_band_widens_after_a_crash_and_narrows_again(data, estimate, reading):
    crashed = data
    for name in truth.LOADINGS:
        crashed = altered(crashed, name, lambda v: v * np.where(np.arange(400) < 300, 1, 0.8))
    ours, calm = (
        columns["leading_upper"] - columns["leading_lower"]
        for columns in (
            MODEL.evaluate(SETTINGS, crashed, estimate.parameters).columns,
            reading.columns,
        )
    )
    assert ours[299] > 3 * calm[299]
    assert_allclose(ours[:299], calm[:299])
    assert_allclose(ours[350:], calm[350:], rtol=0.15)


def test_the_forecast_expects_what_the_tie_will_add():
    """Regressed on what was expected of it, the tie's part of the outcome has a slope of 1."""
    settings, data = definition("nieto-melo"), economy(1500)[0]
    found = registry.model_of(settings).estimate(settings, data, None).parameters.arrays(settings)
    sample = prepare(settings, data, found.standards)
    tied, free = (
        index.log_growth(definition("nieto-melo", level=level), sample, found).sum(axis=1)
        for level in ("tied", "free")
    )
    added = np.convolve(tied - free, np.ones(6), "valid")[1:]
    expected = index.coming_tie(settings, sample, found, 6).sum(axis=1)[:-6]
    assert np.polyfit(expected, added, 1)[0] == pytest.approx(1, abs=0.2)


def test_a_slowdown_is_recognised_and_its_effect_on_the_errors_recovered():
    random = np.random.default_rng(0)
    slow = np.arange(1200) % 60 >= 48
    probability = Swings(random.normal(0.3 - 1.5 * slow, 0.7), np.zeros(1200)).slowdown
    assert probability[slow].mean() > 0.6 and probability[~slow].mean() < 0.2
    noise = random.normal(scale=0.3, size=1200)
    assert Slowdown.fit(probability, noise - 2 * probability).effect == pytest.approx(-2, abs=0.1)
    assert Slowdown.fit(probability, noise + probability).effect == 0


def test_the_us_index_is_negative_in_2001_in_real_time():
    settings, history = preset("us-leading"), us_history()
    dates = history.dates(settings.keys(), month_end("2001-01"), month_end("2001-12"))
    prints = list(cycle.rerun(settings, history, dates, None))
    assert sum(row.values["leading"] < 0 for one in prints[1:] for row in one.frozen) >= 3


def test_a_yearly_series_enters_free_of_any_seasonal_pattern(data):
    tables = [{"series": "orders", "transform": "rate", "seasonal": "none", "yearly": True}]
    settings = definition("leading", leading=tables, index_lags=3)
    parameters = MODEL.estimate(settings, data, None).parameters
    seasonal = altered(data, "orders", lambda v: v + np.resize(np.arange(12.0), len(v)))
    ours, plain = (MODEL.evaluate(settings, d, parameters).columns for d in (seasonal, data))
    assert_allclose(ours["leading"], plain["leading"], atol=1e-8)


def test_the_papers_estimator_converges_on_the_preset():
    estimate = MODEL.estimate(preset("us-leading", shrinkage=0), demo_data(), None)
    assert estimate.converged and not estimate.problems


def test_parameters_survive_storage(estimate):
    found = from_json(Parameters, estimate.parameters)
    arrays = found.joint(SETTINGS), found.treatment
    again = Parameters.of(SETTINGS, found.coincident, *arrays, found.band_factor)
    assert to_json(again) == estimate.parameters | {"slowdown": None}


def test_diagnostics_cover_both_kinds_of_series_and_show_the_choice_of_orders(estimate):
    found = stored(estimate.diagnostics)
    assert set(found["residuals"]) == {*truth.LOADINGS, "orders", "noise"}
    best = min(found["rolling_errors"], key=lambda tried: tried["rmsfe"])
    assert found["orders"].items() <= best.items()


def test_shrinkage_pulls_the_leading_series_coefficients_to_zero(data):
    def size(shrinkage):
        found = MODEL.estimate(definition("leading", shrinkage=shrinkage, index_lags=3), data, None)
        return np.linalg.norm(found.parameters["index"]["on_leading"]["orders"])

    assert size(0) > size(100) > 10 * size(1e5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (with_value(slice(0, 345), np.nan), "share 55 months .* orders"),
        (with_value(slice(90, None), np.nan), "share 0 months .* orders"),
        (with_value(slice(None), 1.0), "orders is constant"),
        (with_value(slice(None), np.nan), "orders has no values"),
        (
            lambda _: 2 * economy(400, seed=3)[0][SeriesKey("noise")].values,
            "orders and noise can be told",
        ),
    ],
)
def test_an_unusable_leading_series_is_refused_by_name(data, change, message):
    with pytest.raises(InputError, match=message):
        MODEL.estimate(SETTINGS, altered(data, "orders", change), None)


def test_too_many_free_coefficients_for_the_sample_are_refused(data):
    settings = definition("leading", shrinkage=0, index_lags=13, leading_lags=13)
    with pytest.raises(InputError, match="shrinkage above 0"):
        MODEL.estimate(settings, through(data, START + 70), None)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"leading": [{"series": "jobs"}]}, "listed 2 times"),
        ({"cutoff": 2}, "3 or more"),
        ({"index_lags": [3, 14]}, "index_lags 2"),
        ({"shrinkage": []}, "shrinkage"),
    ],
)
def test_a_bad_definition_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        definition("leading", **given)


def test_a_true_lead_beats_the_autoregression_in_the_backtest(data):
    settings = definition("leading", index_lags=3, own_lags=1, feedback_lags=1, updating="none")
    report = truth.carry_out(
        "leading", "backtest", settings, data, start="1995-01-01", exclude="1999"
    )
    assert report["relative_rmsfe"]["6"] < 0.95
    assert report["horizons"]["6"]["diebold_mariano"]["statistic"] < 0
    counts = [each["horizons"]["6"]["forecasts"] for each in (report, report["excluding"])]
    assert counts[0] - counts[1] == 12 + 5


def test_the_backtest_scores_every_month_that_froze_when_two_freeze_at_once(data):
    """Every other release lacks a month of sales. One pair lies at the seam of two parts."""
    settings = definition("leading", index_lags=3, own_lags=1, feedback_lags=1, updating="none")
    months = range(START + 301, START + 327)

    def releases(key):
        lags = {month: 1 + (key.name == "sales" and month % 2) for month in months}
        return [(month_end(periods.label(m)), data[key].through(m - lags[m])) for m in months]

    history = History(data, releases)
    prints = list(cycle.rerun(settings, history, history.dates(settings.keys()), 13))
    assert {len(one.frozen) for one in prints[1:]} == {0, 2} and len(prints[13].frozen) == 2
    frozen = [prints[0].frozen[-1], *(row for one in prints[1:] for row in one.frozen)]
    report = study("backtest", settings, history, 13)
    assert report["revisions"]["months"] == len(frozen)
    assert report["horizons"]["6"]["forecasts"] == len(frozen) - 6


@pytest.mark.parametrize(("first", "last"), [("2020-02", "2020-09"), ("2025-09", "2026-02")])
def test_real_vintages_freeze_each_month_once_through_the_pandemic_and_a_shutdown(first, last):
    settings, history = preset("us-leading"), us_history()
    dates = history.dates(settings.keys(), month_end(first), month_end(last))
    rows = [row for printed in cycle.rerun(settings, history, dates, 12) for row in printed.frozen]
    assert [row.period for row in rows] == list(range(rows[0].period, periods.month(last) - 2))
    assert all(None not in row.values.values() for row in rows)
    assert all(abs(row.values["leading"]) < 5 for row in rows[-12:])


def test_the_preset_beats_the_autoregression_through_the_great_recession_in_real_time():
    span = {"start": "2006-08-01", "end": "2010-07-31"}
    report = study("backtest", preset("us-leading"), us_history(), **span)
    assert report["real_time"] and report["relative_rmsfe"]["6"] < 1
    assert report["declines"]["in_band"] > report["declines"]["count"] / 2
