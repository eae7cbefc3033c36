"""What only method 2 does: its catch-up, and its guards against one series' outlier."""

from dataclasses import replace

import numpy as np
import pytest

from conjuncture.core import periods
from conjuncture.models import registry
from tests.support.dating import NAMES, Simulated, column, fitted
from tests.support.economies import GDP
from tests.support.markov_switching import START, as_levels, settings_of
from tests.support.models import altered, demo_data, preset, reruns, stored

PLAIN = settings_of(NAMES, starts=1, method=2)
ANCHORED = settings_of(NAMES, starts=1, method=2, anchor="gdp")


def test_the_frozen_level_catches_up_with_gdp_that_the_components_do_not_show():
    world = Simulated.draw(3, 240)
    world = replace(world, gdp=world.gdp + 0.5 * (np.arange(240) // 6 == 34))
    runs = reruns(ANCHORED, world.data(), "1966-10", "1969-10")
    frozen = dict(row for run in runs for row in run.frozen)
    rise = 100 * np.log(frozen[START + 236]["level"] / frozen[START + 190]["level"])
    assert rise == pytest.approx(world.gdp[191:237].sum(), abs=0.7)
    assert sum(row["contribution.catch_up"] for row in frozen.values()) > 1.5
    assert runs[-1].data[GDP].stop * 3 <= max(frozen)


def test_an_index_that_gains_an_anchor_owes_its_frozen_months_nothing():
    last = reruns(PLAIN, Simulated.draw(3, 240).data(), "1969-09", "1969-10")[-1]
    model = registry.model_of(PLAIN)
    state = model.state(stored(last.checkpoint.document()))
    assert state.catch_up.seen
    assert model.can_carry(PLAIN, state) and not model.can_carry(ANCHORED, state)


def test_with_two_series_ones_outlier_stays_out_of_growth():
    reading = fitted(settings_of(["INDPRO", "W875RX1"], method=2), demo_data())[1]
    assert np.abs(column(reading, "growth", "2012-12", "2013-01")).max() < 0.7
    assert column(reading, "recession_probability", "2012-12", "2013-02").max() < 0.2


def test_two_swapped_digits_freeze_no_recession():
    settings, may = preset("us", method=2), periods.month("2019-05")
    data = {
        key: demo_data()[key].through(may - (key.name == "CMRMTSPLx")) for key in settings.keys()
    }
    slipped = altered(data, "INDPRO", lambda v: np.append(v[:-1], v[-1] * 105.96 / 109.56))
    right, wrong = (
        column(fitted(settings, d)[1], "recession_probability", "2019-04") for d in (data, slipped)
    )
    assert wrong == pytest.approx(right, abs=0.2)


@pytest.mark.parametrize(("falling", "told"), [(1, True), (2, False)])
def test_two_components_say_so_when_they_leave_out_a_fall_that_only_one_shows(falling, told):
    changes = Simulated.draw(3).changes[:, :2].copy()
    changes[-2, :falling] -= 20 * changes.std(axis=0)[:falling]
    reading = fitted(settings_of(NAMES[:2], starts=1, method=2), as_levels(changes, trend=0))[1]
    assert any(note.startswith("x0 fell by") for note in reading.details["notes"]) == told
    assert (reading.columns["recession_probability"][-2] < 0.5) == told
