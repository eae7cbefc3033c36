import numpy as np
import pytest
from scipy import stats

from conjuncture.core import periods, times
from conjuncture.core.errors import InputError
from conjuncture.core.validation import validated
from conjuncture.models.tools.analysis import outlooks, scoring
from conjuncture.models.tools.analysis.chronology import Call, Recession

month = periods.month


def call(kind, period, on, withdrawn=None):
    dated = month(period)
    return Call(kind, dated, dated, times.parse(on), True, withdrawn and times.parse(withdrawn))


def test_auroc_is_the_mann_whitney_statistic_with_ties_halved():
    random = np.random.default_rng(0)
    outcomes = 1.0 * (random.random(200) < 0.3)
    guesses = np.round(random.random(200) + outcomes / 3, 1)
    down, up = guesses[outcomes == 1], guesses[outcomes == 0]
    expected = stats.mannwhitneyu(down, up).statistic / (len(down) * len(up))
    assert scoring.auroc(guesses, outcomes) == pytest.approx(expected)


def test_a_recession_runs_from_after_its_peak_through_its_trough():
    found = scoring.score(
        {1: 0.5, 2: 1.0, 3: 1.0, 4: 0.0, 9: 1.0}, [Recession(1, 3), Recession(8, None)]
    )
    assert found.pop("constant_brier") == pytest.approx((3 * 0.4**2 + 2 * 0.6**2) / 5)
    assert found == {"months": 5, "recession_months": 3, "brier": 0.05, "auroc": 1.0}


def test_scores_that_do_not_exist_are_none():
    assert scoring.score({1: 0.1}, [])["auroc"] is None
    assert scoring.score({}, [])["brier"] is None


@pytest.mark.parametrize("peak", ["2008-03", "2008-Q1", "2008Q1"])
def test_a_quarter_stands_for_its_last_month(peak):
    assert scoring.ReferenceRecession(peak=peak).months() == Recession(month("2008-03"), None)


def test_a_trough_before_its_peak_is_refused():
    with pytest.raises(InputError, match="must come after the peak"):
        validated(scoring.ReferenceRecession, {"peak": "2009Q1", "trough": "2008Q1"}, "chronology")


def test_calls_are_timed_missed_or_false():
    reference = [
        Recession(month("1990-07"), month("1991-03")),
        Recession(month("2001-03"), month("2001-11")),
    ]
    made = [
        call("peak", "2001-01", "2001-05-31", withdrawn="2001-06-30"),
        call("peak", "2001-02", "2001-07-31"),
        call("peak", "2003-01", "2003-04-30", withdrawn="2003-05-31"),
    ]
    found = scoring.score_calls(made, reference, range(month("2000-01"), month("2005-01")))
    delays = [(row["period"], row["dated"], row["delay_months"]) for row in found["call_delays"]]
    assert delays == [("2001-03", "2001-02", 4), ("2001-11", None, None)]
    assert [alarm["period"] for alarm in found["false_alarms"]] == ["2003-01"]


def test_a_trough_called_in_mid_recession_is_a_false_all_clear_and_no_call_of_its_end():
    reference = [Recession(month("2014-03"), month("2016-12"))]
    made = [
        call("peak", "2014-02", "2014-07-31"),
        call("trough", "2014-07", "2014-12-31"),
        call("peak", "2014-12", "2015-04-30", withdrawn="2015-05-15"),
    ]
    span = range(month("2014-01"), month("2018-01"))
    found = scoring.score_calls(made, reference, span)
    assert [point["status"] for point in found["call_delays"]] == ["called", "missed"]
    assert [one["period"] for one in found["false_all_clears"]] == ["2014-07"]
    assert [one["period"] for one in found["withdrawn_calls"]] == ["2014-12"]
    ended = scoring.score_calls([*made, call("trough", "2016-10", "2017-03-31")], reference, span)
    assert ended["call_delays"][1]["delay_months"] == 3


def outlook(probabilities):
    return {"outlook": [{"recession_probability": p} for p in probabilities]}


def test_an_outlook_is_cautioned_until_it_has_beaten_a_constant_at_every_horizon():
    known = {m: 30 <= m < 45 for m in range(72)}
    exact = {m: outlook(float(known[m + h]) for h in range(1, 13)) for m in range(60)}
    assert outlooks.caution(exact, known) is None
    few, calm = {m: exact[m] for m in range(20, 40)}, dict.fromkeys(known, False)
    assert outlooks.caution(few, known) == outlooks.caution(exact, calm) == outlooks.UNTESTED
    blind = {m: outlook([known[m + h] * (h < 12) for h in range(1, 13)]) for m in range(60)}
    assert outlooks.caution(blind, known).endswith("are: 12 months ahead, 0.250 against 0.188.")
