"""The fit on reference and simulated data, and what it refuses."""

from dataclasses import replace

import numpy as np
import pytest

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Series, SeriesKey
from conjuncture.core.validation import validated
from conjuncture.models.kinds.markov_switching.one_factor import checks, fit
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Parameters, Shape
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.tools.fitting import optimiser
from tests.support import markov_switching as support
from tests.support.markov_switching import as_levels, one_factor, plain_economy, simulate
from tests.support.models import MODEL, demo_data, preset, stored

NAMES = ("x0", "x1", "x2", "x3")

# The paper's estimates on a factor with unit shocks. It gives no variances, and its last moving
# average is moved just inside the invertible region.
APPENDIX_C = (
    Shape(3, (0, 0, 0, 3, 3), (1, 1, 1, 2, 2), moving_average=True),
    Parameters(
        staying=np.array([0.965, 0.777]),
        intercepts=np.array([-0.5, 3.2]),
        factor_ar=np.array([-0.3, 0.04, 0.78]),
        loadings=np.array(
            [
                [1.18, 0, 0, 0],
                [2.01, 0, 0, 0],
                [1.85, 0, 0, 0],
                [4.71, 0.75, -0.16, -3.28],
                [2.53, 0.05, -0.62, -1.11],
            ]
        )
        / 4,
        error_terms=np.array([[-0.33, 0], [-0.62, 0], [-0.79, 0], [0.24, 0.57], [-0.67, -0.27]]),
        error_variances=np.array([0.3, 0.8, 0.4, 0.3, 1.0]),
    ),
)


def economy(months=300, seed=0, count=4):
    return simulate(*plain_economy(count), months, seed)


def test_the_textbook_fit_reaches_kim_and_nelsons_likelihood():
    data = as_levels(support.kim_nelson_changes(), support.KIM_NELSON_NAMES)
    estimate = MODEL.estimate(support.kim_nelson_settings(), data, None)
    reported = support.kim_nelson_estimates("optimized_nonstd")[1]
    # They hold the autoregressive roots real, which costs them about 13.
    assert reported <= estimate.diagnostics["log_likelihood"] < reported + 20
    assert estimate.converged


@pytest.mark.parametrize("model", [plain_economy(), APPENDIX_C], ids=["plain", "appendix-c"])
def test_simulated_parameters_are_recovered_within_their_standard_errors(model):
    shape, truth = model
    values = simulate(shape, truth, 600, seed=4)[0]
    found = fit.fit(shape, values, np.ones(len(shape.lags)), robust=False, starts=1)
    errors = optimiser.standard_errors(
        found.likelihood, shape.free(found.parameters), lambda x: shape.flatten(shape.constrain(x))
    )
    misses = (shape.flatten(found.parameters) - shape.flatten(truth)) / errors
    assert np.median(errors) < 0.1
    assert np.abs(misses).max() < 3.5
    assert 0.6 < np.sqrt(np.mean(misses**2)) < 1.5


def test_an_estimate_is_deterministic_and_records_every_start_and_standard_error():
    settings, data = one_factor(NAMES), as_levels(economy()[0])
    estimate = MODEL.estimate(settings, data, None)
    report = stored(estimate.diagnostics)
    assert estimate == MODEL.estimate(settings, data, None)
    assert [start["converged"] for start in report["starts"]] == [True] * settings.starts
    assert all(row["standard_error"] > 0 for row in report["estimates"])
    assert len(report["estimates"]) == report["parameter_count"]
    assert report["residuals"].keys() == estimate.parameters["loadings"].keys() == set(NAMES)


def test_a_refit_stops_once_a_fresh_start_confirms_the_previous_optimum():
    settings, changes = one_factor(NAMES), economy()[0]
    previous = stored(MODEL.estimate(settings, as_levels(changes[:-12]), None).parameters)
    warm, cold = (MODEL.estimate(settings, as_levels(changes), p) for p in (previous, None))
    assert len(warm.diagnostics["starts"]) == 2
    assert warm.parameters["loadings"] == pytest.approx(cold.parameters["loadings"], abs=1e-3)


@pytest.mark.parametrize(("count", "months"), [(2, 300), (4, 100), (40, 150)])
def test_series_names_alone_find_the_simulated_recessions(count, months):
    changes, _, recession = economy(months, seed=5, count=count)
    data = as_levels(changes)
    settings = one_factor([key.name for key in data], starts=1)
    estimate = MODEL.estimate(settings, data, None)
    reading = MODEL.evaluate(settings, data, estimate.parameters)
    assert not estimate.problems
    assert np.mean((reading.columns["recession_probability"] - recession) ** 2) < 0.06


def test_the_textbook_form_is_captured_by_2020_and_says_so():
    estimate = MODEL.estimate(preset("us", form="textbook"), demo_data(), None)
    assert any("only" in problem and 'form = "robust"' in problem for problem in estimate.problems)


@pytest.mark.parametrize("seed", range(3))
def test_noise_is_not_taken_for_a_cycle(seed):
    data = as_levels(np.random.default_rng(seed).normal(size=(240, 4)))
    problems = MODEL.estimate(one_factor(NAMES, starts=1), data, None).problems
    assert "by chance" in problems[0]


@pytest.mark.parametrize(
    ("changes", "recession", "fault"),
    [
        ({"intercepts": np.array([0.0, 0.1])}, [0] * 9 + [1] * 9, "equal means"),
        ({}, [0.2, 0.3] * 9, "flat"),
        ({}, [0] * 9 + [1] * 2, "recession regime holds in only 2"),
        ({}, [1] * 9 + [0], "expansion regime holds in only 1"),
        ({"staying": np.array([0.3, 0.98])}, [0, 0, 1] * 9, "lasts only 1.4"),
    ],
)
def test_each_kind_of_degenerate_fit_is_named(changes, recession, fault):
    (found,) = checks.degeneracies(replace(plain_economy()[1], **changes), np.array(recession))
    assert fault in found


def test_a_fit_that_did_not_converge_is_a_problem(monkeypatch):
    monkeypatch.setattr(fit, "maximise", lambda *given: optimiser.maximise(*given[:3], 2))
    estimate = MODEL.estimate(one_factor(NAMES), as_levels(economy()[0]), None)
    assert not estimate.converged
    assert "did not converge" in estimate.problems[-1]


def test_a_component_that_should_be_inverted_is_pointed_out():
    data = as_levels(economy()[0] * [1, 1, 1, -1])
    (warning,) = MODEL.estimate(one_factor(NAMES, starts=1), data, None).warnings
    assert warning.startswith("x3 moves against")
    inverted = one_factor([*NAMES[:3], {"series": "x3", "invert": True}], starts=1)
    assert not MODEL.estimate(inverted, data, None).warnings


def test_a_series_that_repeats_another_takes_over_only_the_textbook_form():
    changes = economy()[0]
    changes[:, 1] = changes[:, 0] + changes[:, 1] / 100
    textbook, robust = (
        MODEL.estimate(one_factor(NAMES, form=form, starts=1), as_levels(changes), None)
        for form in ("textbook", "robust")
    )
    assert "almost exactly" in textbook.warnings[0]
    assert min(robust.parameters["error_variances"].values()) > 0.1


def test_a_regime_that_still_grows_is_called_a_slowdown():
    data = as_levels(economy()[0], trend=2.0)
    assert "slowdowns" in MODEL.estimate(one_factor(NAMES, starts=1), data, None).warnings[0]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda v: np.where(np.arange(len(v)) == 13, -1, v), "x1 is -1 in 1951-01"),
        (lambda v: np.full(len(v), 7.0), "x1 is constant.*1950-01 to 1974-12"),
        (lambda v: v[:10], "too short: x1 has 9 usable months"),
        (lambda v: v[:40], "too short.*39 months have at least two of x0, x1"),
        (lambda v: v[:0], "x1 has no values"),
    ],
)
def test_unusable_data_is_refused_by_series_and_month(spoil, message):
    data, key = as_levels(economy()[0]), SeriesKey("x1")
    data[key] = Series(key, periods.month("1949-12"), spoil(data[key].values))
    with pytest.raises(InputError, match=message):
        MODEL.estimate(one_factor(NAMES[:2]), data, None)


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        ({"component": [{"series": "a"}]}, "component: .*at least 2"),
        ({"component": [{"series": "a"}, {"series": "a"}]}, "'a' is listed 2 times"),
        ({"component": [{"series": "a"}, {"series": "trend"}]}, "rename the series"),
        ({"component": [{"series": "a"}, {"series": "b", "lag": 1}]}, "did you mean 'lags'"),
        ({"component": [{"series": "a"}, {"series": "b"}], "factor_order": 99}, "factor_order"),
    ],
)
def test_a_bad_definition_is_refused_by_field(definition, message):
    with pytest.raises(InputError, match=message):
        validated(Settings, definition, "ca")
