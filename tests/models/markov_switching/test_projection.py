"""The quarters ahead of an anchored index, and the depth of a recession."""

import itertools

import numpy as np
import pytest

from conjuncture.core import periods
from conjuncture.models.contract import Reading, Row
from conjuncture.models.kinds.markov_switching.two_factor import depth, projection, regimes
from conjuncture.models.lifecycle import freeze
from conjuncture.models.settings import Column
from tests.support.dating import NAMES, Simulated, fitted
from tests.support.economies import GDP
from tests.support.markov_switching import START, settings_of
from tests.support.models import MODEL, stored


def test_the_covariance_of_the_months_is_that_over_every_path_of_regimes():
    transition, first = regimes.CYCLES["classical"].transition, np.array([0.3, 0.2, 0.4, 0.1])
    values = np.random.default_rng(0).normal(size=(4, 4))
    paths = np.array(list(itertools.product(range(4), repeat=4)))
    weights = first[paths[:, 0]] * transition[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    expected = np.cov(values[np.arange(4), paths].T, aweights=weights, ddof=0)
    chances = np.array([first @ np.linalg.matrix_power(transition, n) for n in range(4)])
    deviations = values - (chances * values).sum(axis=1, keepdims=True)
    np.testing.assert_allclose(
        projection._chain_covariance(chances, deviations, transition), expected
    )


def test_the_bands_ahead_hold_most_outcomes_of_simulated_economies():
    settings, held = settings_of(NAMES, starts=1, anchor="gdp"), []
    for seed in range(12):
        data = Simulated.draw(seed).data()

        def known(month, data=data):
            return {key: series.ended_by(month - (key == GDP)) for key, series in data.items()}

        parameters = stored(fitted(settings, known(START + 240))[0].parameters)
        for month in range(START + 240, START + 465, 11):
            for one in MODEL.evaluate(settings, known(month), parameters).details["quarters_ahead"][
                :2
            ]:
                quarter = periods.parse(one["period"])[0]
                before, now = data[GDP].between(quarter - 1, quarter + 1)
                held.append(one["lower"] < 100 * (now / before - 1) < one["upper"])
    assert 0.85 < np.mean(held) < 0.95


def test_the_published_depth_goes_on_from_the_frozen_level_across_a_dip_in_the_probability():
    probability = np.array([0.9, 0.45, 0.9, 0.1, 0.1, 0.4])
    growth = np.array([-9.0, -1.0, -1.0, 0.5, 0.5, -1.0])
    columns = {"recession_probability": probability, "growth": growth, depth.DEPTH: np.zeros(6)}
    running = {depth.DEPTH: lambda before, month: depth.continued(False, before, month)}
    frozen = Row(0, {"recession_probability": 0.9, "growth": -5.2, depth.DEPTH: 5.2})
    layout = [Column(name, "", "") for name in columns]
    rows = freeze.rows_after(Reading(0, columns, running=running), layout, frozen)
    falls = 100 - 94.8 * np.cumprod([0.99, 0.99, 1.005])
    assert [row.values[depth.DEPTH] for row in rows] == pytest.approx([*falls, 0, 0])
