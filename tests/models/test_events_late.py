"""Events that come late, or together, leave the frozen level where it belongs."""

import numpy as np
import pytest

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import SeriesKey
from conjuncture.models.contract import FROZEN_SEEN
from conjuncture.models.lifecycle import cycle
from tests.models.test_events import (
    NAMES,
    STRIKE,
    at,
    calm,
    estimate_of,
    event,
    read,
    scaled,
    settings_of,
    struck,
)
from tests.support.models import GDP


def frozen_record(name, data, *events, known=STRIKE):
    """By month. Each run has one more month, and the events from the run for `known` on."""
    frozen, last = [], None
    for month in range(STRIKE - 1, STRIKE + 5):
        settings = settings_of(name, *(events if month >= known else ()))
        seen = {key: data[key].ended_by(month) for key in settings.keys()}
        arrivals = {key: [(periods.last_day(month + 1), s.stop - 1)] for key, s in seen.items()}
        run = cycle.Run(settings, seen, arrivals, frozen[-FROZEN_SEEN:])
        start = run.resume(last) if last else run.start(estimate_of(name).checkpoint, None)
        result = run.result(start)
        frozen, last = frozen + result.frozen, result.checkpoint
    return dict(frozen)


@pytest.mark.parametrize(
    ("name", "kind", "series", "months"),
    [
        ("nieto-melo", "distortion", NAMES, 1),
        ("robust", "distortion", NAMES[:1], 3),
        ("markov-switching", "ignore", NAMES[:1], 1),
        ("reduced-rank", "ignore", NAMES[:1], 2),
    ],
)
def test_an_event_declared_after_its_fall_froze_brings_the_level_back(name, kind, series, months):
    last = STRIKE + months - 1
    late = event(kind, f"2017-05/{periods.label(last)}", *series)
    record = frozen_record(name, scaled(calm(), series, 0.75, STRIKE, last), late, known=last + 1)
    usual = frozen_record(name, calm())
    assert record[STRIKE + 4]["level"] == pytest.approx(usual[STRIKE + 4]["level"], rel=0.003)
    back = record[last + 1]
    parts = [value for column, value in back.items() if column.startswith("contribution.")]
    assert sum(parts) == pytest.approx(back["growth"])
    assert max(parts) == max(back[f"contribution.{one}"] for one in series)
    assert back.get("growth_lower", -np.inf) < back["growth"] < back.get("growth_upper", np.inf)


def test_a_new_unit_that_comes_during_a_strike_is_not_published_as_growth():
    data = scaled(struck(calm()), NAMES[:1], 1000, STRIKE)
    events = event("distortion"), event("break", "2017-05", "INDPRO")
    record, usual = frozen_record("robust", data, *events), frozen_record("robust", calm())
    assert -12 < record[STRIKE]["growth"] < -8
    assert record[STRIKE + 1]["level"] == pytest.approx(usual[STRIKE + 1]["level"], rel=0.003)


def test_a_distortion_of_the_anchor_alone_is_expected_to_return():
    data = calm("2017-07")
    fallen = scaled(data, ["GDPC1"], 0.96, STRIKE - 1, STRIKE + 1)
    declared = read("anchored", fallen, event("distortion", "2017-Q2", "GDPC1"))
    usual = read("anchored", data)
    assert at(declared, "level", STRIKE + 2) == pytest.approx(
        at(usual, "level", STRIKE + 2), rel=0.003
    )
    june = {key: series.ended_by(STRIKE + 1) for key, series in fallen.items()}
    before = read("anchored", june, event("distortion", "2017-Q2", "GDPC1"))
    for table in (declared.details["quarters"], before.details["quarters_ahead"]):
        assert table[0]["period"] == "2017-Q3"
        assert table[0]["growth"] == pytest.approx(4.8, abs=0.4)


@pytest.mark.parametrize("month", [STRIKE, STRIKE + 1])
def test_the_doubt_of_a_strikes_size_is_that_of_one_month_of_its_year(month):
    data = calm(periods.label(month)) | {GDP: calm("2017-03")[GDP]}
    declared = read("anchored", struck(data, month), event("distortion", periods.label(month)))
    years = zip(declared.details["years"], read("anchored", data).details["years"], strict=True)
    for ours, usual in years:
        # The band of a fall of 12% is 21 points wide, and a month is a twelfth of a year.
        expected = np.hypot(usual["upper"] - usual["lower"], 21 / 12)
        assert ours["upper"] - ours["lower"] == pytest.approx(expected, rel=0.15)


def test_a_break_shifts_a_rate_only_if_it_names_it():
    components = [{"series": "INDPRO"}, {"series": "survey", "transform": "rate"}]
    for series, broken in (((), "INDPRO"), (("survey",), "survey")):
        declared = event("break", "2017-05", *series)
        needs = settings_of("markov-switching", declared, component=components).needs()
        assert [need.key for need in needs if need.events] == [SeriesKey(broken)]


def test_a_series_that_is_ignored_whole_is_refused_with_that_cause():
    with pytest.raises(InputError, match="every value of INDPRO is ignored"):
        read("nieto-melo", calm(), event("ignore", "1990-01/2030-01", "INDPRO"))
