import subprocess
import sys
from datetime import UTC, datetime
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from conjuncture.models.tools.analysis.chronology import (
    COLUMNS,
    Call,
    Path,
    Recession,
    calls,
    recessions,
)

MARKS = {".": 0.0, "-": 0.4, "o": 0.6, "X": 0.85, "#": 1.0, "?": None}


def path(marks):
    return Path(100, [MARKS[mark] for mark in marks])


def spans(rule, given):
    return [(r.peak - 100, r.trough and r.trough - 100) for r in recessions(rule, given)]


def day(number):
    return datetime(2020, 1, number, tzinfo=UTC)


def called(*published):
    return calls("real-time", [(day(n), path(marks)) for n, marks in enumerate(published, 1)])


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        (".ooooo...", []),
        (".oooooo..", [(0, 6)]),
        (".oooooo.", [(0, None)]),
        (".ooo.oooo..", [(0, 8)]),
        (".ooo..oooo..", []),
        (".oooooo.o..", [(0, 8)]),
        ("oooooo..oooooo", [(-1, 5), (7, None)]),
        ("", []),
    ],
)
def test_the_papers_rule_needs_six_months_running_or_seven_of_eight(marks, expected):
    assert spans("probability", path(marks)) == expected


@pytest.mark.parametrize(
    ("signs", "expected"),
    [("+--+--+-+++++", []), ("+--+--++--++++", [(0, 9)]), ("+------+++", [(0, None)])],
)
def test_the_growth_rule_needs_six_falls_in_nine_months(signs, expected):
    assert spans("growth", Path(100, [float(sign + "1") for sign in signs])) == expected


@pytest.mark.parametrize("after", [[], [1.0] * 9])
@pytest.mark.parametrize(("rise", "falls"), [(0.1, True), (0.5, False)])
def test_the_growth_rule_marks_only_a_spell_over_which_the_level_fell(rise, falls, after):
    growth = [1, -0.1, -0.1, rise, -0.1, -0.1, rise, -0.1, -0.1, *after]
    assert bool(spans("growth", Path(100, growth))) is falls


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        ("..oooooooo...", []),
        ("..XX", []),
        ("..XXX", [(1, None)]),
        ("..##", [(1, None)]),
        ("..#?#", []),
        ("..o-oXXXo-..", [(1, 8)]),
        (".o--oXXX---", [(3, None)]),
        (".##...##...", [(0, 2), (5, 7)]),
        ("", []),
    ],
)
def test_the_real_time_rule_calls_on_strength_and_dates_at_one_half(marks, expected):
    assert spans("real-time", path(marks)) == expected


@given(st.sampled_from(list(COLUMNS)), st.text(list(MARKS), max_size=60))
def test_peaks_and_troughs_alternate(rule, marks):
    values = [value and value - 0.5 * (rule == "growth") for value in path(marks).values]
    turns = [month for span in spans(rule, Path(100, values)) for month in span]
    assert None not in turns[:-1]
    assert all(earlier < later for earlier, later in pairwise(turns) if later is not None)


def test_a_call_keeps_its_first_date_when_the_turning_point_is_redated():
    assert called("....", "...-##", "...o###", "...o###...") == [
        Call("peak", 102, 103, day(2), in_real_time=True),
        Call("trough", 106, 106, day(4), in_real_time=True),
    ]


def test_a_call_is_withdrawn_when_a_provisional_month_is_revised_and_can_be_made_again():
    first, second = called("..", "..##", "..#o", "..#o##")
    assert (first.called_at, first.withdrawn_at) == (day(2), day(3))
    assert (second.called_at, second.withdrawn_at) == (day(4), None)
    assert first.record()["withdrawn_at"] == "2020-01-03T00:00:00Z"


def test_the_back_history_is_not_called_in_real_time_nor_confused_with_a_double_dip():
    made = called(".##...", ".##...##")
    assert [(c.kind, c.period, c.in_real_time) for c in made] == [
        ("peak", 100, False),
        ("trough", 102, False),
        ("peak", 105, True),
    ]


def test_dating_and_settings_import_no_numerical_library_but_numpy():
    script = (
        "import sys, conjuncture.models.tools.analysis.chronology\n"
        "import conjuncture.models.kinds.markov_switching.settings\n"
        "assert not {'numba', 'scipy', 'pandas', 'statsmodels'} & sys.modules.keys()\n"
        "import conjuncture.models.kinds.markov_switching.model\n"
        "assert not {'scipy.optimize', 'pandas', 'statsmodels'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_one_certain_month_is_a_recession_only_on_a_path_that_sees_crashes():
    crash, outlier = ([0.0, 0.1, top, 0.1, 0.0, 0.0] for top in (0.9995, 0.99))
    assert recessions("real-time", Path(0, crash, True)) == [Recession(1, 2)]
    assert not recessions("real-time", Path(0, crash))
    assert not recessions("real-time", Path(0, outlier, True))
