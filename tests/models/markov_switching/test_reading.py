"""What the model publishes: units, parts, bands, levels and the outlook."""

import json
from functools import cache

import numpy as np
import pytest

from conjuncture.core import periods
from conjuncture.core.series import Series, SeriesKey
from conjuncture.models.kinds.markov_switching import henderson
from conjuncture.models.kinds.markov_switching.one_factor import inputs
from tests.support.markov_switching import START, as_levels, one_factor, plain_economy, simulate
from tests.support.models import MODEL, demo_data, preset, stored

NAMES = ("x0", "x1", "x2", "x3")
US = preset("us", form="robust")


@cache
def us_parameters(through="2026-12"):
    return stored(MODEL.estimate(US, us_through(through), None).parameters)


def us_through(month):
    return {key: demo_data()[key].through(periods.month(month)) for key in US.keys()}


def us_reading(data=None):
    return MODEL.evaluate(US, data or demo_data(), us_parameters())


def at(reading, column, month):
    return reading.columns[column][periods.month(month) - reading.start]


def read(settings, data):
    estimated = stored(MODEL.estimate(settings, data, None).parameters)
    return MODEL.evaluate(settings, data, stored(MODEL.update(settings, data, estimated, None)))


def scaled(data, name, factor):
    series = data[SeriesKey(name)]
    return data | {series.key: Series(series.key, series.start, series.values * factor)}


def test_it_gives_exactly_the_columns_that_the_settings_declare():
    columns = us_reading().columns
    assert columns.keys() == {column.name for column in US.columns()}
    assert np.isfinite(list(columns.values())).all()


def test_the_contributions_add_up_to_growth():
    columns = us_reading().columns
    parts = [values for name, values in columns.items() if name.startswith("contribution.")]
    np.testing.assert_allclose(np.sum(parts, axis=0), columns["growth"], atol=1e-12)


@pytest.mark.parametrize(
    "column", [c for c in US.columns() if c.chained_from], ids=lambda c: c.name
)
def test_each_level_is_chained_from_its_growth(column):
    columns = us_reading().columns
    level = columns[column.name]
    assert level[0] == 100
    np.testing.assert_allclose(
        100 * (level[1:] / level[:-1] - 1), columns[column.chained_from][1:], atol=1e-9
    )


def test_april_2020_has_its_true_size_and_does_not_leak_into_its_neighbours():
    reading = us_reading()
    assert -20 < at(reading, "growth", "2020-04") < -8
    assert abs(at(reading, "growth", "2020-01")) < 0.5
    assert at(reading, "growth", "2020-06") > 2
    assert (
        reading.columns["recession_probability"][periods.month("2020-06") - reading.start :].max()
        < 0.5
    )


def test_one_series_outlier_moves_neither_growth_nor_the_probability_much():
    months = np.arange(len(demo_data()[SeriesKey("W875RX1")].values)) + periods.month("1959-01")
    spiked = us_reading(
        scaled(demo_data(), "W875RX1", 1 - 0.3 * (months >= periods.month("1997-06")))
    )
    assert abs(at(spiked, "growth", "1997-06") - at(us_reading(), "growth", "1997-06")) < 0.3
    assert at(spiked, "recession_probability", "1997-06") < 0.1


def test_growth_keeps_its_units_across_estimations_decades_apart():
    data = us_through("1999-12")
    early, late = (
        MODEL.evaluate(US, data, p).columns["growth"]
        for p in (us_parameters("1999-12"), us_parameters())
    )
    assert np.polyfit(early, late, 1)[0] == pytest.approx(1, abs=0.1)
    assert late.mean() == pytest.approx(early.mean(), abs=0.03)


def test_a_change_of_base_changes_nothing():
    rebased = us_reading(scaled(demo_data(), "INDPRO", 37.0))
    np.testing.assert_allclose(rebased.columns["growth"], us_reading().columns["growth"], atol=1e-9)


def test_the_levels_follow_the_components_and_the_cyclical_one_has_no_trend():
    reading, weights = us_reading(), us_parameters()["unit_weights"]
    span = reading.start, periods.month("2025-01")
    logs = sum(weights[k.name] * np.log(demo_data()[k].between(*span)) for k in US.keys())
    ours = {
        name: np.log(reading.columns[name][: len(logs)] / 100)
        for name in reading.columns
        if "level" in name
    }
    assert np.abs(ours["restored_level"] - (logs - logs[0])).max() < 0.05
    assert ours["level"][-1] == pytest.approx(logs[-1] - logs[0], rel=0.1)
    assert np.abs(ours["cyclical_level"]).max() < 0.25


def test_hendersons_weights_are_the_published_ones():
    published = [-0.019, -0.028, 0.0, 0.066, 0.147, 0.214, 0.240]
    np.testing.assert_allclose(henderson.weights(13)[:7], published, atol=6e-4)
    np.testing.assert_allclose(henderson.smooth(np.full(30, 2.0)), 2.0)


def test_the_band_covers_true_growth_nine_times_in_ten():
    shape, truth = plain_economy()
    changes, factor, _ = simulate(shape, truth, 1500, seed=1)
    settings = one_factor(NAMES, form="textbook", factor_order=1, starts=1)
    data = as_levels(changes)
    parameters = MODEL.estimate(settings, data, None).parameters
    columns = MODEL.evaluate(settings, data, parameters).columns
    unit = np.dot(list(parameters["unit_weights"].values()), truth.loadings[:, 0])
    growth = 100 * np.expm1((0.2 + unit * factor) / 100)
    covered = (columns["growth_lower"] < growth) & (growth < columns["growth_upper"])
    assert covered.mean() == pytest.approx(0.9, abs=0.03)


def test_the_band_is_wider_at_the_ragged_edge_and_in_a_crash():
    data = us_through("2021-12")
    data |= {key: data[key].through(periods.month("2021-11")) for key in US.keys()[:2]}
    reading = us_reading(data)
    usual, edge, crash = (
        at(reading, "growth_upper", month) - at(reading, "growth_lower", month)
        for month in ("2019-06", "2021-12", "2020-04")
    )
    assert 0 < 1.2 * usual < edge < crash


def test_the_outlook_of_method_1_is_the_chain_run_forward_from_the_last_month():
    first = US.model_copy(update={"method": 1})
    reading = MODEL.evaluate(first, us_through("2008-12"), us_parameters())
    staying = us_parameters()["staying"]
    probability = reading.columns["recession_probability"][-1]
    for month, row in zip(range(1, 13), reading.details["outlook"], strict=True):
        probability = probability * staying["recession"] + (1 - probability) * (
            1 - staying["expansion"]
        )
        assert row == {
            "period": f"2009-{month:02}",
            "recession_probability": pytest.approx(probability),
        }


def test_the_implied_weights_total_one_and_fade():
    weights = np.array(list(stored(us_reading().details)["weights"].values()))
    assert weights.sum() == pytest.approx(1)
    assert (weights[:, 0] > 0).all()
    assert np.abs(weights[:, -1]).max() < 0.005


def test_the_stored_parameters_stay_small():
    assert len(json.dumps(MODEL.update(US, demo_data(), us_parameters(), None))) < 4500


def test_gaps_late_starts_and_every_transform_give_a_value_for_each_month():
    changes, factor, _ = simulate(*plain_economy(), 300, seed=2)
    levels = np.cumsum(changes, axis=0)
    table = np.column_stack(
        [np.exp(levels[:, 0] / 100), -levels[:, 1], changes[:, 2], levels[:, 3]]
    )
    table[:20, 1:] = table[:150, 3] = table[200] = table[100:130, 2] = table[-4:, 1] = np.nan
    data = {
        key: Series(key, START, table[:, i]).trimmed()
        for i, key in enumerate(map(SeriesKey, NAMES))
    }
    components = [
        "x0",
        {"series": "x1", "transform": "difference", "invert": True},
        {"series": "x2", "transform": "rate"},
        {"series": "x3", "transform": "difference"},
    ]
    reading = read(one_factor(components, errors="moving-average", starts=1), data)
    assert (reading.start, reading.stop) == (START + 20, START + 300)
    assert np.corrcoef(reading.columns["growth"], factor[20:])[0, 1] > 0.9


def test_survey_balances_alone_give_a_level_that_stays_in_range():
    balances = 50 + 8 * simulate(*plain_economy(), 300, seed=2)[0]
    data = {key: Series(key, START, balances[:, i]) for i, key in enumerate(map(SeriesKey, NAMES))}
    reading = read(one_factor([{"series": n, "transform": "rate"} for n in NAMES], starts=1), data)
    assert np.abs(reading.columns["growth"]).max() < 5


def test_the_variance_factor_multiplies_a_components_weight_by_its_root():
    data = as_levels(simulate(*plain_economy(2), 100, seed=0)[0])
    plain, boosted = (
        inputs.calibrate(one_factor(["x0", {"series": "x1", "variance_factor": k}]), data).weights
        for k in (1, 9)
    )
    assert boosted[1] / boosted[0] == pytest.approx(3 * plain[1] / plain[0])


def test_the_ceiling_cuts_a_change_at_two_deviations_of_the_last_five_years():
    changes = np.random.default_rng(0).normal(size=(200, 2))
    changes[150, 1] = 9
    settings, data = (
        one_factor(["x0", {"series": "x1", "ceiling": 2}], form="textbook"),
        as_levels(changes, trend=0),
    )
    calibration = inputs.calibrate(settings, data)
    cut = (
        inputs.prepare(settings, data, calibration).values * calibration.scale
        + calibration.location
    )
    window = changes[91:151, 1]
    assert cut[150, 1] == pytest.approx(window.mean() + 2 * window.std(ddof=1))
    np.testing.assert_allclose(cut[:, 0], changes[:, 0], atol=1e-9)
