"""The default form on real economies, given only series names and transforms."""

import numpy as np
import pytest

from conjuncture.core import periods
from tests.support import dating
from tests.support.dating import column, economy, fitted
from tests.support.economies import ECONOMIES, GDP
from tests.support.markov_switching import reference_chronology
from tests.support.models import demo_data, one_release, preset, study

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("anchor", "most", "misses"), [("gdp", 0.058, 2), (None, 0.075, 3)])
def test_seven_economies_are_dated_and_none_is_refused(anchor, most, misses):
    scores, missed = [], []
    for name in ECONOMIES:
        settings, data, chronology = economy(name, anchor)
        estimate, reading = fitted(settings, data)
        brier, peaks = dating.scored(reading, chronology)
        scores.append(brier)
        missed += peaks
        assert not estimate.problems and not reading.details["notes"]
    assert np.mean(scores) <= most
    assert len(missed) <= misses


def test_an_anchored_index_follows_gdp_that_it_was_never_shown():
    """Its rival for 2008-19 is the mean growth of the ten years before."""
    first, stop = (periods.parse(quarter)[0] for quarter in ("2008-Q1", "2020-Q1"))
    relative_errors = {}
    for name in ECONOMIES:
        settings, data, _ = economy(name, "gdp")
        reading = fitted(settings, data | {GDP: data[GDP].ended_by(periods.month("2007-12"))})[1]
        ours = dating.by_quarter(reading.start, reading.columns["level"]).between(first, stop)
        growth = dating.log_growth(data[GDP])
        gdp, rival = growth.between(first, stop), np.nanmean(growth.between(first - 40, first))
        relative_errors[name] = np.linalg.norm(ours - gdp) / np.linalg.norm(rival - gdp)
    # Australia had no slump in those years, and has no monthly output.
    assert relative_errors.pop("australia") < 1.15
    assert max(relative_errors.values()) < 0.85
    assert np.mean(list(relative_errors.values())) < 0.7


@pytest.mark.parametrize(
    ("name", "start", "end"),
    [
        ("germany", "2020-02-01", "2020-07-31"),
        ("united-kingdom", "2020-02-01", "2020-07-31"),
        ("italy", "2011-03-01", "2012-03-31"),
        ("euro-area", "2011-07-01", "2013-03-31"),
    ],
)
def test_the_recession_is_called_in_pseudo_real_time(name, start, end):
    settings, data, chronology = economy(name, "gdp")
    options = {"start": start, "end": end, "chronology": chronology}
    report = study("backtest", settings, one_release(data, "2040-01"), **options)
    (call,) = (c for c in report["calls"] if c["in_real_time"] and c["kind"] == "peak")
    assert call["withdrawn_at"] is None
    assert not report["false_alarms"]


@pytest.mark.parametrize("state", ["CA", "NC", "TX"])
def test_a_pair_that_is_smoothed_at_its_source_gives_a_usable_index(state):
    estimate, reading = fitted(dating.state_settings(state), dating.states())
    assert not estimate.problems
    assert (reading.columns["recession_probability"] > 0.5).mean() < 0.2
    assert dating.scored(reading, reference_chronology("us"))[0] < 0.09


def test_the_us_level_keeps_up_with_its_components():
    settings, data = preset("us"), demo_data()
    estimate, reading = fitted(settings, data)
    weights, span = estimate.parameters["unit_weights"], ("1999-12", "2025-06")
    first, last = map(periods.month, span)
    logs = sum(weights[k.name] * np.log(data[k].between(first, last + 1)) for k in settings.keys())
    ours = np.log(column(reading, "level", *span))
    assert np.abs(ours - ours[0] - logs + logs[0]).max() < 0.02
    peak = periods.month("2020-02") - first
    regained = [np.argmax(x[peak + 1 :] > x[peak]) for x in (ours, logs)]
    # The level takes up a gap to the average with a half-life of nine months.
    assert abs(regained[0] - regained[1]) <= 6
    trough, now = (column(reading, "cyclical_level", month) for month in ("2009-06", span[1]))
    assert now > 1.04 * trough
