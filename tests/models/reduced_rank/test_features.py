import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.multivariate.cancorr import CanCorr
from statsmodels.regression.linear_model import OLS

from conjuncture.models.kinds.reduced_rank import checks
from conjuncture.models.kinds.reduced_rank import pair as pairs
from conjuncture.models.kinds.reduced_rank.canonical import canonical, ratio_test
from conjuncture.models.kinds.reduced_rank.features import Program
from conjuncture.models.kinds.reduced_rank.pair import Pair
from conjuncture.models.kinds.reduced_rank.vecm import Regression
from conjuncture.models.tools.arrays import residuals
from tests.support.reduced_rank import COINCIDENT, LEADING, changes, regression

SAMPLES = 400
SALES = [2, 6]
"""Where sales stands in a pair's vector: this month, and the month before."""


@pytest.fixture(scope="module")
def one_pair():
    return [pairs.pair_program(regression(s), 3) for s in changes(400, 1, count=SAMPLES)]


@pytest.fixture(scope="module")
def two_pairs():
    return [pairs.pair_program(regression(s), 3) for s in changes(400, 2, pairs=2, count=SAMPLES)]


def rejections(tests):
    return np.mean([test["small_sample_p_value"] < 0.05 for test in tests])


def near_nominal(tests):
    return 0.025 <= rejections(tests) <= 0.085


@pytest.mark.parametrize(
    ("count", "statistic", "small", "freedom", "p_value", "small_p_value"),
    [
        (1, 16.20, 15.00, 11, 0.134, 0.182),
        (2, 52.71, 48.84, 24, 0.000, 0.002),
        (3, 113.67, 105.32, 39, 0.000, 0.000),
        (1, 11.83, 10.96, 11, 0.376, 0.445),
        (2, 47.92, 44.40, 24, 0.002, 0.007),
        (3, 112.37, 104.12, 39, 0.000, 0.000),
    ],
)
def test_table_1_of_cubadda_and_hecq_follows_from_its_statistics(
    count, statistic, small, freedom, p_value, small_p_value
):
    series, order, rank, quarters = 3, 6, 1, 177
    data = np.random.default_rng(0).normal(size=(quarters + order - 1, series))
    program = Program.of(Regression.of(data, np.ones((series, rank)), order), 1)
    test = ratio_test(statistic, program.degrees_of_freedom(count), program.correction)
    assert test["degrees_of_freedom"] == freedom
    assert test["small_sample_statistic"] == pytest.approx(small, abs=0.011)
    assert test["p_value"] == pytest.approx(p_value, abs=0.001)
    assert test["small_sample_p_value"] == pytest.approx(small_p_value, abs=0.002)


def test_canonical_correlations_equal_statsmodels(one_pair):
    current, past = one_pair[0].regression.current, one_pair[0].regression.past
    expected, found = CanCorr(current, past), canonical(current, past)
    np.testing.assert_allclose(np.sqrt(found.squared[::-1]), expected.cancorr)
    np.testing.assert_allclose(np.abs(found.vectors[:, ::-1]), np.abs(expected.y_cancoef))


def test_both_programs_of_equation_11_give_the_same_correlations(one_pair):
    fitted = one_pair[0].regression
    given = fitted.lagged(1)
    older = np.delete(fitted.past, range(1, 5), axis=1)
    partial = CanCorr(residuals(fitted.current, given), residuals(older, given)).cancorr
    np.testing.assert_allclose(Program.of(fitted, 1).solution.squared[:4], partial[::-1] ** 2)


def test_lr1_is_near_its_nominal_size_and_rejects_a_pair_too_many(one_pair):
    assert near_nominal(program.test(1) for program in one_pair)
    assert rejections(program.test(2) for program in one_pair) > 0.99


def test_lr2_and_lr3_are_near_their_nominal_size(one_pair):
    narrow = [program.excluding(SALES) for program in one_pair]
    assert near_nominal(n.test_against(w, 1) for n, w in zip(narrow, one_pair, strict=True))
    assert near_nominal(program.test(1) for program in narrow)


def test_lr2_rejects_a_false_exclusion(one_pair):
    assert rejections(p.excluding([7]).test_against(p, 1) for p in one_pair) > 0.99


def test_lr4_is_near_its_nominal_size(two_pairs):
    tests = [pairs.restrict_optimal(p, p.excluding(SALES), 2)[1] for p in two_pairs]
    assert tests[0]["degrees_of_freedom"] == 1
    assert near_nominal(tests)


def test_lr4_rejects_what_no_pair_obeys(two_pairs):
    tests = [pairs.restrict_optimal(p, p.excluding([2, 7]), 2)[1] for p in two_pairs[:20]]
    assert rejections(tests) > 0.9


def test_the_test_of_order_one_is_near_its_nominal_size(one_pair):
    # Orders is a feature too, though not an index pair.
    assert near_nominal(Program.of(program.regression, 1).test(2) for program in one_pair)


def test_the_test_of_order_zero_is_near_its_nominal_size(one_pair):
    # The pair's leading index is not proportional to the forecast of orders, so there is none.
    assert rejections(Program.of(p.regression, 0).test(1) for p in one_pair) > 0.5
    samples = changes(400, 3, count=SAMPLES)
    samples[..., 2] = samples[..., 3] + np.random.default_rng(4).normal(size=(SAMPLES, 400))
    assert near_nominal(Program.of(regression(sample), 0).test(1) for sample in samples)


def test_weights_are_recovered_and_their_standard_errors_match_the_spread(one_pair):
    found = [pairs.optimal_pair(program, 1) for program in one_pair]
    vectors = np.array([pair.vector for pair in found])
    errors = [pairs.standard_errors(p, 1, pair) for p, pair in zip(one_pair, found, strict=True)]
    np.testing.assert_allclose(vectors.mean(axis=0), [*COINCIDENT, *LEADING], atol=0.045)
    np.testing.assert_allclose(np.median(errors, axis=0), vectors.std(axis=0), rtol=0.25)


def test_the_optimal_pair_is_more_predictable_than_any_other_combination(two_pairs):
    program = two_pairs[0]

    def unexplained(pair):
        return np.var(program.left @ pair.vector) / np.var(program.left[:, :4] @ pair.coincident)

    angles = np.linspace(0, np.pi, 720)
    others = [Pair.of(program.vectors(2) @ [np.cos(a), np.sin(a)]) for a in angles]
    best = unexplained(pairs.optimal_pair(program, 2))
    assert best <= min(map(unexplained, others)) < best + 1e-4


def test_the_stability_test_has_its_size_and_finds_a_break(one_pair):
    for count in (0, 1):
        assert near_nominal([checks.chow(program, count) for program in one_pair])
    broken = changes(400, 3)[0]
    broken[-36:, 0] += np.roll(broken[:, 3], 1)[-36:]
    test = checks.chow(pairs.pair_program(regression(broken), 3), 0)
    assert test["degrees_of_freedom"] == 4 * 36 and test["small_sample_p_value"] < 0.001


def test_a_self_generating_index_is_accepted_with_its_rho_and_another_is_rejected(one_pair):
    samples = np.random.default_rng(4).normal(size=(100, 400, 3))
    samples[..., 0] = lfilter([1], [1, -0.6], samples[..., 0])
    samples[..., 1] = lfilter([1], [1, 0, -0.6], samples[..., 1])
    programs = [pairs.pair_program(Regression.of(s, np.empty((3, 0)), 3), 2) for s in samples]
    found = [checks.self_generating(program) for program in programs]
    assert np.mean([each.rho for each in found]) == pytest.approx(0.6, abs=0.02)
    assert 0.01 <= rejections(each.exists for each in found) <= 0.11
    assert 0.01 <= rejections(each.given_a_pair for each in found) <= 0.11
    assert checks.self_generating(one_pair[0]).given_a_pair["p_value"] < 0.001


def test_equation_26_is_a_regression_of_later_growth_on_the_state(one_pair):
    fitted, pair = one_pair[0].regression, pairs.optimal_pair(one_pair[0], 1)
    later = (fitted.current @ pair.coincident)[2:]
    expected = OLS(later, fitted.past[:-2]).fit().params
    np.testing.assert_allclose(pairs.unrestricted(fitted, pair, 3)[:, 2], expected)
