"""The outlook: its arithmetic, its skill where the truth is known, and bad leading series."""

import itertools
from functools import cache

import numpy as np
import pytest
import statsmodels.api as sm
from pydantic import ValidationError
from scipy.optimize import minimize
from scipy.special import expit

from conjuncture import notebook
from conjuncture.core import periods
from conjuncture.core.series import Series, SeriesKey
from conjuncture.models.kinds.markov_switching.outlook.transitions import Forecast, ridge_logit
from tests.support.dating import Simulated
from tests.support.markov_switching import START, settings_of
from tests.support.models import MODEL, altered, demo_data, one_release, preset, stored, study

NAMES = ("x0", "x1", "x2", "x3")
SURVEY = SeriesKey("survey")
SPREAD = SeriesKey("T10YFFM")
BROAD = preset("us-broad")


def through(month):
    return {key: demo_data()[key].through(periods.month(month)) for key in BROAD.keys()}


@cache
def broad_parameters():
    return stored(MODEL.estimate(BROAD, through("2006-12"), None).parameters)


def broad(data=None):
    return MODEL.evaluate(BROAD, data or through("2007-06"), broad_parameters())


def path(reading):
    return np.array([row["recession_probability"] for row in reading.details["outlook"]])


def driver(reading, name):
    return next(one for one in reading.details["drivers"] if one["series"] == name)


def test_the_logit_agrees_with_statsmodels_and_with_a_general_optimiser():
    random = np.random.default_rng(0)
    design = np.column_stack([np.ones(300), random.normal(size=(300, 2))])
    trials, centre = random.uniform(size=300), np.array([-3.0, 0.5, 0.0])
    events = trials * (random.uniform(size=300) < expit(design @ [-1, 1, -0.5]))
    peer = sm.GLM(events / trials, design, sm.families.Binomial(), var_weights=trials).fit()
    assert ridge_logit(design, trials, events, centre, np.zeros(3)) == pytest.approx(peer.params)

    def loss(b):
        odds = design @ b
        return trials @ np.logaddexp(0, odds) - events @ odds + 10 * ((b - centre) ** 2).sum()

    shrunk = ridge_logit(design, trials, events, centre, np.full(3, 20.0))
    assert shrunk == pytest.approx(minimize(loss, centre).x, abs=1e-4)


def test_the_months_and_the_windows_are_those_of_every_path_of_regimes():
    coefficients = np.random.default_rng(1).normal([[[-2.0]], [[1.5]]], size=(2, 12, 1))
    made = Forecast.make(coefficients, np.ones((1, 1)), np.array([0.3]))
    paths = np.array(list(itertools.product((0, 1), repeat=13)))
    falls = expit(coefficients[paths[:, :-1], np.arange(12), 0])
    chances = np.where(paths, np.column_stack([np.full(len(paths), 0.3), falls]), 0)
    chances += np.where(paths, 0, np.column_stack([np.full(len(paths), 0.7), 1 - falls]))
    weights = chances.prod(axis=1)
    assert made.months[0] == pytest.approx(weights @ paths[:, 1:])
    assert made.within[0] == pytest.approx([weights @ paths[:, 1 : n + 1].any(1) for n in (6, 12)])


def later_brier(seed, strength):
    """Six months ahead, out of sample: with a survey that falls that much, and with none."""
    world = Simulated.draw(seed, months=720)
    survey = np.random.default_rng(seed).normal(size=714) - strength * world.recession[6:]
    data = world.data() | {SURVEY: Series(SURVEY, START + 1, survey)}
    settings = settings_of(NAMES, leading=[{"series": "survey", "transform": "rate"}], starts=1)
    early = {key: series.through(START + 400) for key, series in data.items()}
    reading = MODEL.evaluate(settings, data, MODEL.estimate(settings, early, None).parameters)
    forecast, truth = reading.columns["recession_in_6"][400:700], world.recession[406:706]
    return np.mean((forecast - truth) ** 2), truth.var()


@pytest.mark.parametrize(("strength", "most"), [(2.5, 0.7), (-2.5, 0.7), (0.0, 1.0)])
def test_a_series_that_leads_is_used_whatever_its_sign_and_noise_does_no_harm(strength, most):
    ours, constant = np.sum([later_brier(seed, strength) for seed in range(3)], axis=0)
    assert ours < most * constant


def test_it_warns_in_2007_and_names_housing_and_the_yield_curve():
    reading, calm = broad(), broad(through("2004-06"))
    assert reading.columns["recession_probability"][-1] < 0.1
    within = reading.details["recession_within"]
    assert within["12"] > 2 * calm.details["recession_within"]["12"]
    assert path(reading)[:6].max() < within["6"] < within["12"] < path(reading).sum()
    largest = sorted(reading.details["drivers"], key=lambda one: one["effect_12"])[-2:]
    assert {one["series"] for one in largest} == {"T10YFFM", "PERMIT"}
    assert [reading.columns[f"recession_in_{n}"][-1] for n in range(1, 13)] == list(path(reading))


def test_leading_series_leave_the_index_itself_as_it_was():
    plain = preset("us-broad", leading=[])
    parameters = MODEL.estimate(plain, through("2006-12"), None).parameters
    alone, led = MODEL.evaluate(plain, through("2007-06"), parameters), broad()
    assert alone.details["drivers"] == []
    for name, values in alone.columns.items():
        assert led.columns[name] == pytest.approx(values)


def test_a_value_ahead_of_the_index_moves_the_newest_outlook_and_no_earlier_one():
    before = broad()
    after = broad(altered(through("2007-06"), "T10YFFM", lambda values: np.append(values, 3.0)))
    assert after.stop == before.stop and driver(after, "T10YFFM")["through"] == "2007-07"
    old, new = (reading.columns["recession_within_12"] for reading in (before, after))
    assert list(new[:-1]) == list(old[:-1]) and new[-1] < old[-1] - 0.03
    changes = sum(one["change_12"] for one in after.details["drivers"])
    earlier = sum(one["change_12"] for one in before.details["drivers"])
    assert changes - earlier == pytest.approx(new[-1] - old[-1])
    assert driver(after, "T10YFFM")["change_12"] < driver(before, "T10YFFM")["change_12"] - 0.03


def test_a_series_that_stops_fades_and_is_pointed_out():
    data = through("2007-06")
    late, stale, gone = (
        broad(data | {SPREAD: data[SPREAD].through(periods.month(month))})
        for month in ("2007-05", "2007-01", "1990-01")
    )
    assert late.details["notes"] == [] and path(late) == pytest.approx(path(broad()), abs=0.02)
    assert "T10YFFM ends in 2007-01" in stale.details["notes"][0]
    effects = [driver(reading, "T10YFFM")["effect_12"] for reading in (late, stale, gone)]
    assert effects[0] > effects[1] and abs(effects[2]) < effects[0] / 5


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda values: values[:0], "has no values"),
        (lambda values: np.append(values[:-1], 1e200), "is too large"),
    ],
)
def test_a_series_that_cannot_be_read_is_done_without(change, words):
    reading = broad(altered(through("2007-06"), "AWHMAN", change))
    (note,) = reading.details["notes"]
    assert "does without AWHMAN" in note and words in note
    assert driver(reading, "AWHMAN")["effect_12"] == 0 < driver(reading, "T10YFFM")["effect_12"]


@pytest.mark.parametrize("form", ["two-factor", "robust", "textbook"])
def test_a_short_series_is_left_out_and_joins_when_it_is_long_enough(form):
    settings = preset("us", form=form, starts=1, leading=[{"series": "T10YFFM"}])

    def data(month):
        cut = {k: demo_data()[k].within(periods.month("1980-01"), month) for k in settings.keys()}
        return cut | {SPREAD: cut[SPREAD].within(periods.month("2003-01"), None)}

    early, late = data(periods.month("2005-12")), data(periods.month("2007-06"))
    estimated = stored(MODEL.estimate(settings, early, None).parameters)
    carried = stored(MODEL.update(settings, early, estimated, None))
    assert "and needs 48" in MODEL.evaluate(settings, early, carried).details["notes"][0]
    joined = MODEL.evaluate(settings, late, MODEL.update(settings, late, estimated, carried))
    assert joined.details["notes"] == [] and driver(joined, "T10YFFM")["effect_12"] != 0


def test_a_notebook_deflates_and_splices_a_leading_series():
    monthly = notebook.example_data()[0].loc["1980-01":"2007-12"]
    components, orders, prices = monthly[["INDPRO", "PAYEMS"]], monthly.AMDMNOx, monthly.CPIAUCSL
    pieces = components.assign(new=orders["1995-01":], old=orders[:"1995-06"] / 7, cpi=prices)
    table = {"series": "new", "transform": "log-difference"}
    assembled = notebook.fit(pieces, leading=[table | {"splice": ["old"], "deflator": "cpi"}])
    by_hand = notebook.fit(components.assign(new=orders / prices), leading=[table])
    assert np.allclose(assembled.table, by_hand.table, equal_nan=True)
    assert "recession_within_12" in by_hand.table


def test_the_backtest_scores_each_horizon_against_a_constant():
    history = one_release({key: demo_data()[key] for key in BROAD.keys()}, "2026-08")
    span, dates = {"start": "2007-01-01", "end": "2008-12-31"}, [{"peak": "2007-12"}]
    scores = study("backtest", BROAD, history, None, chronology=dates, **span)["outlook"]
    counts = [(one["months"], one["recession_months"]) for one in scores["months_ahead"].values()]
    # The runs reach 2006-12 to 2008-11, and the last eleven of those months are in recession.
    assert counts == [(24 - ahead, 11) for ahead in range(1, 13)]
    nearest = scores["months_ahead"]["1"]
    assert nearest["brier"] < nearest["constant_brier"] == pytest.approx(11 * 12 / 23**2)
    assert (scores["within"]["6"]["months"], scores["within"]["6"]["recession_months"]) == (18, 11)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"method": 1, "leading": [{"series": "a"}]}, "method 1 has no leading series"),
        ({"leading": [{"series": "a"}, {"series": "a"}]}, "listed 2 times"),
    ],
)
def test_a_faulty_leading_table_is_refused(changes, words):
    with pytest.raises(ValidationError, match=words):
        settings_of(NAMES, **changes)


@pytest.mark.parametrize(("transform", "factor"), [("log-level", 0.9), ("difference", 60)])
def test_a_new_base_or_unit_of_a_leading_series_leaves_the_outlook_as_it_was(transform, factor):
    settings = preset("us", starts=1, leading=[{"series": "AWHMAN", "transform": transform}])
    span = periods.month("1985-01"), periods.month("2007-06")
    data = {key: demo_data()[key].within(*span) for key in settings.keys()}
    earlier = {key: series.through(span[1] - 6) for key, series in data.items()}
    parameters = stored(MODEL.estimate(settings, earlier, None).parameters)
    rebased = altered(data, "AWHMAN", lambda values: factor * values)
    old, new = (MODEL.evaluate(settings, one, parameters) for one in (data, rebased))
    assert new.columns["recession_within_12"] == pytest.approx(old.columns["recession_within_12"])
