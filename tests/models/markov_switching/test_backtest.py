"""Accuracy on real economies, in real time where vintages exist, and the backtest's report."""

from functools import cache

import pytest

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from tests.support import markov_switching as support
from tests.support.models import MODEL, demo_data, one_release, preset, reference_history, study
from tests.support.reference import us_history

pytestmark = pytest.mark.slow

US = preset("us")


@cache
def us_replay():
    return study("backtest", US, us_history(), chronology=support.reference_chronology("us"))


def pseudo_real_time(data=None, **options):
    return study("backtest", US, one_release(data or demo_data(), "2026-08"), None, **options)


def test_the_us_replay_is_accurate_at_the_first_print_and_once_frozen():
    report = us_replay()
    assert report["real_time"]
    assert not report["refused_estimations"]
    assert report["first_print"]["brier"] <= 0.025
    assert report["brier"] <= 0.02
    assert report["auroc"] >= 0.995


def test_every_turning_point_is_called_before_the_nber_and_no_other():
    report, announced = us_replay(), support.announcements()
    assert len(report["call_delays"]) == 6
    for call in report["call_delays"]:
        assert call["called_at"][:10] < announced[call["kind"], call["period"]]
    assert not report["false_alarms"]


def test_june_2020_onward_reads_as_expansion():
    later = [row for row in us_replay()["probabilities"] if row["period"] >= "2020-06"]
    assert max(max(row["first_print"], row["frozen"] or 0) for row in later) < 0.5


def test_a_refit_on_all_the_data_finds_all_nine_recessions_since_1960():
    reading = MODEL.evaluate(US, demo_data(), MODEL.estimate(US, demo_data(), None).parameters)
    path = reading.columns["recession_probability"]
    recessions = [r for r in support.reference_recessions("us") if r.peak > reading.start]
    peaks = [
        path[r.peak + 1 - reading.start : r.trough + 1 - reading.start].max() for r in recessions
    ]
    assert len(peaks) == 9
    # That of 2001 is the mildest: GDP never fell in two quarters running.
    assert peaks.pop(6) > 0.6
    assert min(peaks) > 0.9


@pytest.mark.parametrize(
    ("economy", "components", "since", "least"),
    [("euro-area", support.EURO_AREA, "1990-01", 0.9), ("brazil", support.BRAZIL, "2000-01", 0.85)],
)
def test_the_defaults_date_other_economies(economy, components, since, least):
    settings = support.settings_of(components)
    whole = reference_history(economy, "2018-01").latest(settings.keys())
    data = {key: series.within(periods.month(since), None) for key, series in whole.items()}
    estimate = MODEL.estimate(settings, data, None)
    reading = MODEL.evaluate(settings, data, estimate.parameters)
    assert not estimate.problems
    assert len(estimate.diagnostics["seasonally_adjusted"]) == (5 if economy == "brazil" else 0)
    assert support.score_reading(reading, economy)["auroc"] >= least


def test_without_a_chronology_it_still_reports_the_calls():
    report = pseudo_real_time(start="2008-01-01", end="2009-01-31")
    assert "brier" not in report
    assert report["pseudo_real_time"].keys() == set(US.names)
    (call,) = (call for call in report["calls"] if call["in_real_time"])
    assert call["kind"] == "peak"


def test_later_data_does_not_change_a_backtest():
    span = {"start": "2008-01-01", "end": "2008-06-30", "rule": "growth"}
    tampered = {key: demo_data()[key] for key in US.keys()}
    for key, series in tampered.items():
        values = series.values.copy()
        values[periods.month("2008-06") - series.start :] *= 2
        tampered[key] = type(series)(key, series.start, values)
    assert pseudo_real_time(tampered, **span) == pseudo_real_time(**span)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "2010-01-01", "end": "2009-01-01"}, "widen the span"),
        ({"start": "soon"}, "'soon' is not a date"),
        ({"chronology": [{"peak": "2008-13"}]}, "chronology 1: '2008-13' is not a period"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        pseudo_real_time(**options)


def test_brazils_false_all_clears_and_poor_outlook_are_reported():
    settings = support.settings_of(support.BRAZIL, anchor="gdp")
    options = {"start": "2014-01-01", "chronology": support.reference_chronology("brazil")}
    report = study("backtest", settings, reference_history("brazil", "2018-01"), None, **options)
    troughs = [c for c in report["calls"] if c["kind"] == "trough" and c["in_real_time"]]
    assert report["false_all_clears"] == [c for c in troughs if c["called_at"] < "2017"]
    assert all((point["delay_months"] or 1) > 0 for point in report["call_delays"])
    assert "has not beaten a constant" in report["outlook"]["caution"]
