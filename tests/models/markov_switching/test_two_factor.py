"""What the default form publishes, on economies whose truth is known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Series, SeriesKey
from conjuncture.core.validation import validated
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.lifecycle import cycle
from tests.support.dating import NAMES, Simulated, by_quarter, fitted, log_growth
from tests.support.economies import GDP
from tests.support.markov_switching import START, as_levels, settings_of
from tests.support.models import MODEL, demo_data, month_end, one_release, preset, stored

pytestmark = pytest.mark.slow

PLAIN, ANCHORED = settings_of(NAMES, starts=1), settings_of(NAMES, starts=1, anchor="gdp")
LATE = np.arange(480) >= 240


@cache
def anchored():
    world = Simulated.draw(3)
    return world, *fitted(ANCHORED, world.data())


def brier(reading, world):
    return np.mean((reading.columns["recession_probability"] - world.recession) ** 2)


def published(settings, data, first, last):
    """The frozen rows after a run in each month from `first` through `last`, and the last run."""
    dates = [month_end(periods.label(month + 1)) for month in range(first, last + 1)]
    runs = list(cycle.rerun(settings, one_release(data, "2040-01"), dates, 12))
    return {month: row for run in runs for month, row in run.frozen}, runs[-1]


def test_it_gives_the_declared_columns_and_their_parts_add_up():
    columns = anchored()[2].columns
    assert columns.keys() == {c.name for c in ANCHORED.columns()}
    assert np.isfinite(list(columns.values())).all()
    parts = [values for name, values in columns.items() if name.startswith("contribution.")]
    np.testing.assert_allclose(np.sum(parts, axis=0), columns["growth"], atol=1e-10)


def test_with_an_anchor_the_index_is_monthly_gdp():
    world, estimate, reading = anchored()
    ours, gdp = by_quarter(reading.start, reading.columns["level"]), log_growth(world.data()[GDP])
    np.testing.assert_allclose(ours.values, gdp.between(ours.start, ours.stop), atol=0.01)
    even = np.repeat(gdp.values / 3, 3)
    errors = (np.std(x - world.gdp[3:]) for x in (reading.columns["growth"][3:], even))
    assert next(errors) < 0.8 * next(errors)
    assert not estimate.problems and not estimate.warnings and not reading.details["notes"]


def test_the_implied_quarter_beats_the_mean_and_its_band_holds_and_narrows():
    world, estimate, _ = anchored()
    data, actual = world.data(), log_growth(world.data()[GDP])

    def implied(quarter, months):
        known = {key: s.ended_by(3 * quarter + months - 1) for key, s in data.items()}
        known[GDP] = data[GDP].ended_by(3 * quarter - 1)
        (row,) = MODEL.evaluate(ANCHORED, known, estimate.parameters).details["quarters"]
        assert row["period"] == periods.label(quarter, "quarterly")
        return row["lower"], row["growth"], row["upper"]

    quarters, outcomes = range(actual.stop - 100, actual.stop), actual.values[-100:]
    lower, growth, upper = np.array([implied(quarter, 2) for quarter in quarters]).T
    assert 0.83 <= np.mean((lower < outcomes) & (outcomes < upper)) <= 0.98
    assert np.std(growth - outcomes) < 0.75 * outcomes.std()
    first, second, third = (np.ptp(implied(quarters[0], months)) for months in (1, 2, 3))
    assert first > second > third > 0


def test_a_quarter_that_is_reported_before_its_last_month_has_the_reported_figure():
    world, estimate, _ = anchored()
    data = {key: s if key == GDP else s.ended_by(START + 478) for key, s in world.data().items()}
    reading = MODEL.evaluate(ANCHORED, data, estimate.parameters)
    reported = 100 * (data[GDP].values[-1] / data[GDP].values[-2] - 1)
    ends = [reading.columns[f"quarter_growth{end}"][-1] for end in ("", "_lower", "_upper")]
    assert ends == pytest.approx([reported] * 3)
    assert reading.details["quarters"] == []


def test_a_hole_in_the_anchor_takes_its_shape_from_the_months_and_has_a_band():
    trend = np.full(300, 0.25)
    trend[201], trend[204] = -12, 12
    data = Simulated.draw(3, 300, trend=trend, onset=0).data()
    holed = data[GDP].values.copy()
    holed[67] = np.nan
    whole, gapped = (
        fitted(ANCHORED, d)[1].columns
        for d in (data, data | {GDP: replace(data[GDP], values=holed)})
    )
    for month in (203, 206):
        actual = whole["quarter_growth"][month]
        assert gapped["quarter_growth"][month] == pytest.approx(actual, rel=0.3)
        assert (
            gapped["quarter_growth_lower"][month] < actual < gapped["quarter_growth_upper"][month]
        )
    assert gapped["level"][230] == pytest.approx(whole["level"][230], rel=1e-3)


def test_a_break_in_the_anchors_history_is_named():
    world = Simulated.draw(3)
    data = world.data()
    rebased = data[GDP].values * np.where(np.arange(160) >= 100, 1.1, 1)
    estimate = MODEL.estimate(ANCHORED, data | {GDP: replace(data[GDP], values=rebased)}, None)
    (warning,) = estimate.warnings
    assert f"in {periods.label(START // 3 + 100, 'quarterly')}, which the components" in warning


def test_the_frozen_level_keeps_up_with_gdp_that_the_components_do_not_show():
    world = Simulated.draw(3, 240)
    world = replace(world, gdp=world.gdp + 0.5 * (np.arange(240) // 6 == 34))
    frozen = published(ANCHORED, world.data(), START + 200, START + 216)[0]
    rise = 100 * np.log(frozen[START + 215]["level"] / frozen[START + 190]["level"])
    assert rise == pytest.approx(world.gdp[191:216].sum(), abs=0.7)


def test_a_quarterly_component_counts_and_never_holds_the_freeze():
    weak, scores = ["x0", "x3"], []
    settings = settings_of([*weak, {"series": "gdp", "frequency": "quarterly"}], starts=1)
    for seed in range(4):
        data = (world := Simulated.draw(seed)).data()
        scores.append([brier(fitted(s, data)[1], world) for s in (settings, settings_of(weak))])
    with_it, without = np.mean(scores, axis=0)
    assert with_it < 0.9 * without
    stopped = data | {GDP: data[GDP].ended_by(START + 440)}
    assert max(published(settings, stopped, START + 470, START + 471)[0]) == START + 471


def test_one_monthly_and_one_quarterly_component_make_an_index():
    world = Simulated.draw(3)
    settings = settings_of(["x1", {"series": "gdp", "frequency": "quarterly"}], starts=1)
    estimate, reading = fitted(settings, world.data())
    truth = world.recession[reading.start - START :]
    assert not estimate.problems
    assert np.mean((reading.columns["recession_probability"] - truth) ** 2) < 0.05


def test_a_fall_that_is_exactly_undone_leaves_the_level_where_it_was():
    world, path = Simulated.draw(3, 300), np.zeros(300)
    path[250], path[251:281] = 100 * np.log(0.85), -100 * np.log(0.85) / 30

    def levels(changes):
        frozen, last = published(PLAIN, as_levels(changes, trend=0), START + 248, START + 290)
        revised = last.reading.columns["level"]
        rise = frozen[START + 290]["level"] / frozen[START + 245]["level"]
        return np.array([rise, *revised[[250, 281]] / revised[245]])

    frozen, trough, undone = levels(world.changes + path[:, None]) / levels(world.changes)
    assert (frozen, trough) == pytest.approx((1, 0.85), abs=0.01)
    # In the month in which the recovery ends, the level still trails it.
    assert 0.97 < undone < 1


@pytest.mark.parametrize(
    ("change", "least"),
    # The bands take years to follow a doubling of the noise.
    [({}, 0.85), ({"volatility": 1.0 + LATE}, 0.8), ({"trend": 0.5 - 0.3 * LATE}, 0.85)],
    ids=["none", "volatility", "trend"],
)
def test_bands_and_probabilities_are_calibrated_also_after_a_change(change, least):
    rows = []
    for seed in range(8):
        world = Simulated.draw(seed, **change)
        estimate, reading = fitted(PLAIN, world.data())
        exposure = np.dot(list(estimate.parameters["unit_weights"].values()), world.EXPOSURES)
        truth, c = 100 * np.expm1(exposure * world.growth / 100), reading.columns
        covered = (c["growth_lower"] < truth) & (truth < c["growth_upper"])
        rows.append(np.array([covered, c["recession_probability"], world.recession])[:, LATE])
    covered, probability, recession = np.hstack(rows)
    assert least < covered.mean() < 0.95
    for chosen in (probability < 0.5, probability >= 0.5):
        assert probability[chosen].mean() == pytest.approx(recession[chosen].mean(), abs=0.08)


def test_a_slowdown_is_a_recession_only_in_the_growth_cycle():
    slow = np.arange(360) // 24 % 3 == 2
    data = Simulated.draw(0, 360, trend=np.where(slow, 0.35, 0.9), onset=0).data()
    readings = (fitted(settings_of(NAMES, cycle=c), data)[1] for c in ("classical", "growth"))
    classical, growth = (reading.columns["recession_probability"] > 0.5 for reading in readings)
    assert classical[slow].mean() < 0.06
    assert np.mean(growth == slow) > 0.9


def test_the_depth_is_the_fall_since_the_peak():
    trend = np.full(300, 0.25)
    trend[100:112], trend[200:212] = -0.3, -1.0
    world = Simulated.draw(0, 300, trend=trend, onset=0)
    depth = fitted(ANCHORED, world.data())[1].columns["recession_depth"]
    for peak in (99, 199):
        assert depth[peak + 11] == pytest.approx(-world.gdp[peak + 1 : peak + 12].sum(), rel=0.3)
    assert depth[130:190].max() < 0.05


def test_the_parts_of_one_total_do_not_count_as_independent_evidence():
    scores = []
    for seed in range(3):
        world, random = Simulated.draw(seed, count=10), np.random.default_rng(seed)
        parts = world.changes[:, :1] + random.normal(scale=0.4, size=(480, 20))
        panels = (as_levels(x, trend=0) for x in (world.changes, np.hstack([world.changes, parts])))
        readings = (fitted(settings_of([k.name for k in d], starts=1), d)[1] for d in panels)
        scores.append([brier(reading, world) for reading in readings])
    ten, thirty = np.mean(scores, axis=0)
    assert thirty < ten + 0.01 < 0.04


@pytest.mark.parametrize(
    ("form", "note"), [("two-factor", "no recession"), ("robust", "slowdowns")]
)
def test_a_decade_without_a_recession_says_so(form, note):
    settings = preset("us", form=form, sample_start="2010-01")
    data = {key: demo_data()[key].through(periods.month("2019-12")) for key in settings.keys()}
    estimate, reading = fitted(settings, data)
    assert note in reading.details["notes"][0]
    if form == "two-factor":
        assert min(estimate.parameters["scales"].values()) > 0
        probability = reading.columns["recession_probability"]
        assert probability[:-1].max() < 0.4
        assert probability[-1] < 0.5


def test_a_weak_spell_in_a_long_expansion_does_not_lift_the_caution():
    settings = preset("us", anchor="GDPC1", sample_start="2010-01")
    last = {"monthly": periods.month("2019-12"), "quarterly": periods.month("2019-09")}
    data = {key: demo_data()[key].ended_by(last[key.frequency]) for key in settings.keys()}
    reading = fitted(settings, data)[1]
    assert (reading.columns["recession_probability"] > 0.5).sum() >= 2
    assert "no recession" in reading.details["notes"][0]


def test_a_calm_series_does_not_turn_three_others_upside_down():
    world = Simulated.draw(3)
    changes = world.changes * [1, -0.05, 1, 1] + [0, 0.2, 0, 0]
    estimate, reading = fitted(PLAIN, as_levels(changes, trend=0))
    assert [warning[:16] for warning in estimate.warnings] == ["x1 moves against"]
    assert brier(reading, world) < 0.03


@pytest.mark.parametrize(("months", "cause"), [(1, "by chance"), (12, "smoothed at the source")])
def test_noise_is_refused_and_smoothing_is_named(months, cause):
    noise = np.random.default_rng(0).normal(size=(8, 260, 4))
    panels = np.lib.stride_tricks.sliding_window_view(noise, months, axis=1).mean(axis=-1)
    problems = (MODEL.estimate(PLAIN, as_levels(panel), None).problems for panel in panels)
    assert sum(cause in " ".join(found) for found in problems) >= 7


def test_an_anchor_that_moves_against_the_components_is_refused():
    world = Simulated.draw(3)
    (problem,) = MODEL.estimate(ANCHORED, replace(world, gdp=-world.gdp).data(), None).problems
    assert "anchor gdp does not rise and fall" in problem


def test_a_component_that_should_be_inverted_is_read_upside_down_and_named():
    world = Simulated.draw(3)
    estimate, reading = fitted(PLAIN, as_levels(world.changes * [1, 1, 1, -1], trend=0))
    assert estimate.warnings[0].startswith("x3 moves against")
    assert brier(reading, world) < brier(fitted(PLAIN, world.data())[1], world) + 0.005


def test_gaps_late_starts_and_every_transform_give_a_value_for_each_month():
    world = Simulated.draw(2, 300)
    levels = np.cumsum(world.changes, axis=0)
    table = np.column_stack([levels[:, 0], -levels[:, 1], world.changes[:, 2], levels[:, 3]])
    table[:20, 1:] = table[:150, 3] = table[200] = table[100:130, 2] = table[-4:, 1] = np.nan
    keys = map(SeriesKey, NAMES)
    data = {key: Series(key, START, x).trimmed() for key, x in zip(keys, table.T, strict=True)}
    components = [{"series": name, "transform": "difference"} for name in NAMES]
    components[1]["invert"], components[2]["transform"] = True, "rate"
    reading = fitted(settings_of(components, starts=1), data)[1]
    assert (reading.start, reading.stop) == (START + 20, START + 300)
    assert np.corrcoef(reading.columns["growth"], world.growth[20:])[0, 1] > 0.8
    assert "cannot tell where growth is zero" in stored(reading.details)["notes"][-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"anchor": "a"}, "also a component"),
        ({"anchor": "gdp", "form": "robust"}, 'anchor needs form = "two-factor"'),
        ({"cycle": "growth", "method": 1}, 'needs form = "two-factor"'),
        ({"form": "two-factor", "factor_order": 1}, 'factor_order needs form = "robust"'),
    ],
)
def test_a_setting_of_another_form_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        validated(Settings, {"component": [{"series": "a"}, {"series": "b"}]} | changes, "ca")
