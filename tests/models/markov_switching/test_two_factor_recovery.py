"""The two-factor form's estimation and update, on data drawn from the model itself."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from conjuncture.models.kinds.markov_switching.two_factor import drift, regimes
from conjuncture.models.kinds.markov_switching.two_factor.fit import Objective, fit
from conjuncture.models.kinds.markov_switching.two_factor.inference import BLOCK, Inference, Sample
from conjuncture.models.kinds.markov_switching.two_factor.inputs import Calibration, Inputs
from conjuncture.models.kinds.markov_switching.two_factor.parameters import Parameters
from conjuncture.models.tools.fitting.optimiser import standard_errors
from tests.support.dating import NAMES, Simulated
from tests.support.markov_switching import START, as_levels, settings_of
from tests.support.models import MODEL, stored

SETTINGS = settings_of(NAMES, anchor="gdp", error_order=1, starts=1)
TREND = 0.9
TRUTH = Parameters(
    loadings=np.array([0.7, 0.45, 0.6, 0.25, 0.9]),
    error_terms=np.array([[0.3], [-0.3], [0.0], [0.2], [0.0]]),
    error_variances=np.array([0.5, 0.6, 0.45, 0.8, 0.37]),
    passing_variance=np.array(0.36),
    depths=np.array([0.8, 2.6]),
    transition=np.array(
        [
            [0.975, 0.01, 0.012, 0.003],
            [0.03, 0.91, 0.05, 0.01],
            [0.05, 0.01, 0.91, 0.03],
            [0.04, 0.005, 0.055, 0.9],
        ]
    ),
)


def drawn(p, months, later=None, seed=0):
    """The standardised changes, and each month's regime. `later` holds in the second half."""
    random, path = np.random.default_rng(seed), [0]
    for draw in random.random(months - 1):
        path.append(int(np.searchsorted(p.transition[path[-1]].cumsum(), draw)))
    height = np.array([TREND / p.loadings[-1]])
    lasting = regimes.CYCLES["classical"].means(p.depths, height)[0, path]
    common = lasting + random.normal(0, np.sqrt(p.passing_variance), months)
    values = random.normal(0, np.sqrt(p.error_variances), (months, 5))
    for t in range(1, months):
        now = later if later and t >= months // 2 else p
        values[t, :4] += now.error_terms[:4, 0] * values[t - 1, :4] + now.impacts[:4] * common[t]
    quarters = np.full(months, np.nan)
    quarters[5::3] = p.loadings[-1] * lasting[2:-1].reshape(-1, 3) @ BLOCK
    values[:, -1] += quarters
    return values, np.array(path)


def sample_of(values):
    """As they were drawn, with no bound, no moving trend and no change of scale."""
    ones = np.ones(values.shape)
    one, weights = ones[0], np.array([0.25] * 4 + [0])
    calibration = Calibration({}, TREND * one, one, weights, one, one)
    given = Inputs(
        START, len(values), TREND + values, TREND * ones, values, values, 0 * ones, ones, 0 * ones
    )
    return Sample(SETTINGS, given, calibration)


def estimated(values):
    return fit(Objective(sample_of(values)), 1).parameters


def test_the_loadings_depths_and_transitions_are_recovered_within_their_standard_errors():
    sample = sample_of(drawn(TRUTH, 6000)[0])
    shape, found = sample.shape, fit(Objective(sample), 1)
    p = found.parameters
    assert found.best.converged
    np.testing.assert_allclose(p.loadings, TRUTH.loadings, rtol=0.15)
    np.testing.assert_allclose(p.error_terms, TRUTH.error_terms, atol=0.04)
    np.testing.assert_allclose(p.depths, TRUTH.depths, rtol=0.2)
    np.testing.assert_allclose(p.transition, TRUTH.transition, atol=0.04)
    errors = standard_errors(
        Objective(sample), found.best.point, lambda free: shape.reported(shape.constrain(free))
    )
    misses = np.abs(shape.reported(p) - shape.reported(TRUTH)) / errors
    assert misses.max() < 3.5 and 0.4 < misses.mean() < 1.3


@pytest.mark.parametrize(("ending", "least", "most"), [(0.25, 2.5, 6), (0.04, 15, 40)])
def test_recessions_are_expected_to_last_about_as_long_as_they_did(ending, least, most):
    transition = np.tile([ending, 0, 0.8 * (1 - ending), 0.2 * (1 - ending)], (4, 1))
    transition[:2] = [0.985, 0, 0.015, 0]
    values, path = drawn(replace(TRUTH, transition=transition), 3600)
    falling = path >= 2
    assert least < falling.sum() / (falling[1:] & ~falling[:-1]).sum() < most
    settings = settings_of(NAMES, starts=1)
    report = MODEL.estimate(settings, as_levels(values[:, :4], trend=0.5), None).diagnostics
    assert least < report["expected_months"]["recession"] < most
    shown = {row["parameter"]: row["standard_error"] for row in report["estimates"]}
    assert 0 < shown["expected_months.recession"] < most / 2
    assert shown["depth.mild_recession"] > 0 and shown["depth.deep_recession"] > 0


def updated(values, p, *, corrected=True, times=12):
    sample = sample_of(values)
    for _ in range(times):
        p = drift.update(Inference(sample, p), corrected=corrected)[0]
    return p


@cache
def steady():
    values = drawn(TRUTH, 600)[0]
    return values, estimated(values)


def test_where_nothing_changed_the_corrected_update_gives_back_the_estimates():
    values, first = steady()
    last = updated(values, first)
    np.testing.assert_allclose(last.loadings, first.loadings, rtol=0.1)
    np.testing.assert_allclose(last.error_terms, first.error_terms, atol=0.04)


def test_the_literal_update_inflates_the_loadings():
    values, first = steady()
    corrected, literal = (updated(values, first, corrected=c) for c in (True, False))
    assert (literal.loadings > np.maximum(first.loadings, corrected.loadings))[:4].all()
    moves = [(p.loadings - first.loadings).sum() for p in (literal, corrected)]
    assert moves[0] > 3 * abs(moves[1])


@pytest.mark.parametrize(("name", "series", "new"), [("loadings", 0, 0.2), ("error_terms", 1, 0.4)])
def test_the_update_follows_a_change_more_closely_than_a_new_estimation(name, series, new):
    changed = getattr(TRUTH, name).copy()
    changed[series] = new
    values = drawn(TRUTH, 1200, replace(TRUTH, **{name: changed}))[0]
    refit = estimated(values)
    misses = [np.abs(getattr(p, name) - changed).ravel() for p in (refit, updated(values, refit))]
    assert misses[1][series] < 0.6 * misses[0][series]
    assert np.delete(misses[1], series).max() < 0.15


@pytest.mark.parametrize("updating", ["corrected", "none"])
def test_parameters_move_once_for_each_new_month(updating):
    settings, changes = settings_of(NAMES, updating=updating), Simulated.draw(1, 200).changes
    estimate = stored(MODEL.estimate(settings, as_levels(changes[:-1]), None).parameters)
    first = stored(MODEL.update(settings, as_levels(changes[:-1]), estimate, None))
    assert MODEL.update(settings, as_levels(1.01 * changes[:-1]), estimate, first) == first
    second = MODEL.update(settings, as_levels(changes), estimate, first)
    for name in ("loadings", "error_terms"):
        assert (second[name] == first[name]) == (updating == "none")
