"""Strikes, breaks and ignored values, in every kind of index."""

import tomllib
from functools import cache

import numpy as np
import pandas as pd
import pytest

from conjuncture import notebook
from conjuncture.core import periods
from conjuncture.core.documents import to_json
from conjuncture.core.errors import InputError
from conjuncture.core.series import Series, SeriesKey
from conjuncture.core.validation import validated
from conjuncture.models import registry
from conjuncture.models.lifecycle import cycle, surprises
from conjuncture.models.tools.preparation import adjustment
from tests.models.test_assembly import EXTRAS
from tests.support import dating
from tests.support.models import demo_data, first_run, reruns

NAMES = ("INDPRO", "PAYEMS", "W875RX1", "CMRMTSPLx")
STRIKE = periods.month("2017-05")
INDEXES = {kind: (kind, extras) for kind, extras in EXTRAS.items()} | {
    "anchored": ("markov-switching", {"anchor": "GDPC1"}),
    "robust": ("markov-switching", {"form": "robust"}),
}
WITH_GROWTH = [name for name in INDEXES if name != "gdp-forecast"]


def settings_of(name, *events, **more):
    kind, extras = INDEXES[name]
    components = [{"series": one, "transform": "log-difference"} for one in NAMES]
    document = {"component": components, **extras, "event": events, **more}
    return validated(registry.settings_class(kind), document, "the definition")


def event(kind, period="2017-05", *series):
    named = {"series": series} if series else {}
    return {"kind": kind, "period": period, "reason": "For a test."} | named


@cache
def calm(last="2018-12"):
    first = periods.month("1998-01")
    return {
        key: s.within(first, None).ended_by(periods.month(last)) for key, s in demo_data().items()
    }


def scaled(data, names, factor, first, last=None):
    """`factor` in the months from `first` through `last`. A quarter has the mean of its months."""
    changed = dict(data)
    for key in (key for key in data if key.name in names):
        series, length = data[key], 12 // periods.PER_YEAR[key.frequency]
        months = np.arange(series.start * length, series.stop * length)
        factors = np.where((months >= first) & (months <= (last or np.inf)), factor, 1.0)
        values = series.values * factors.reshape(-1, length).mean(axis=1)
        changed[key] = Series(key, series.start, values)
    return changed


def struck(data, month=STRIKE):
    return scaled(data, (*NAMES, "GDPC1"), 0.88, month, month)


@cache
def estimate_of(name):
    return cycle.fit(settings_of(name), calm("2016-12"), None)


def read(name, data, *events):
    """With an estimation that was made before the event, and without it."""
    settings = settings_of(name, *events)
    return registry.model_of(settings).evaluate(settings, data, *estimate_of(name).checkpoint)


def at(reading, column, month):
    return reading.columns[column][month - reading.start]


def published(runs, column):
    """By month: its first estimate, and its frozen value."""
    rows = [row for run in runs for row in run.frozen + run.provisional]
    first = {row.period: row.values[column] for row in reversed(rows)}
    return first, {row.period: row.values[column] for run in runs for row in run.frozen}


@pytest.mark.parametrize("name", WITH_GROWTH)
def test_a_strike_shows_in_growth_and_leaves_the_level_where_it_was(name):
    usual, declared = read(name, calm()), read(name, struck(calm()), event("distortion"))
    assert at(declared, "growth", STRIKE) == pytest.approx(-12, abs=1.2)
    assert at(declared, "growth", STRIKE + 1) == pytest.approx(13.6, abs=1.6)
    assert at(declared, "level", STRIKE + 6) == pytest.approx(
        at(usual, "level", STRIKE + 6), rel=0.003
    )
    parts = [v for column, v in declared.columns.items() if column.startswith("contribution.")]
    assert np.sum(parts, axis=0) == pytest.approx(declared.columns["growth"])


@pytest.mark.parametrize("name", INDEXES)
@pytest.mark.parametrize("last", ["2017-05", "2017-06", "2017-09"])
def test_the_size_of_a_strike_changes_no_probability_and_no_forecast(name, last):
    small, large = (
        read(name, scaled(calm(last), (*NAMES, "GDPC1"), size, STRIKE, STRIKE), event("distortion"))
        for size in (0.99, 0.7)
    )
    stems = ("recession_probability", "leading", "long_leading", "forecast_", "cycle", "trend")
    compared = [column for column in small.columns if column.startswith(stems)]
    assert compared or small.details["outlook"]
    for column in compared:
        assert large.columns[column] == pytest.approx(small.columns[column], nan_ok=True), column
    for ours, theirs in zip(*(r.details.get("outlook", ()) for r in (small, large)), strict=True):
        assert ours == pytest.approx(theirs, abs=0.01)


@pytest.mark.parametrize("name", ["markov-switching", "nieto-melo"])
def test_the_size_of_a_strike_changes_no_parameter(name):
    settings = settings_of(name, event("distortion"))
    small, large = (
        cycle.fit(settings, scaled(calm(), NAMES, size, STRIKE, STRIKE), None).parameters
        for size in (0.99, 0.7)
    )
    assert numbers(large) == pytest.approx(numbers(small), rel=1e-4, abs=1e-6)


def numbers(parameters):
    flat = pd.json_normalize(to_json(parameters)).iloc[0]
    return np.concatenate([np.ravel(v) for v in flat if np.asarray(v).dtype.kind == "f"])


@pytest.mark.parametrize(
    ("name", "month"), [("markov-switching", 0), *(("anchored", m) for m in (-1, 0, 1))]
)
def test_the_published_record_of_a_declared_strike(name, month):
    month += STRIKE
    span = "2017-03", "2018-03"
    usual = reruns(settings_of(name), calm(), *span)
    declared = reruns(
        settings_of(name, event("distortion", periods.label(month))), struck(calm(), month), *span
    )
    for ours, theirs in zip(
        *(published(r, "recession_probability") for r in (declared, usual)), strict=True
    ):
        assert max(ours[m] - theirs[m] for m in range(month - 2, month + 6)) < 0.15
    first, frozen = published(declared, "growth")
    assert first[month] < -6
    assert frozen[month] == pytest.approx(-12, abs=1.5)
    ours, theirs = (published(runs, "level")[1] for runs in (declared, usual))
    for other in (month - 1, month + 1, month + 6):
        assert ours[other] == pytest.approx(theirs[other], rel=0.01)


@pytest.mark.parametrize("name", WITH_GROWTH)
@pytest.mark.parametrize("series", [NAMES[:1], (*NAMES, "GDPC1")], ids=["one", "all"])
def test_a_break_of_a_tenth_is_removed_from_the_level(name, series):
    named = series if len(series) == 1 else ()
    declared = read(name, scaled(calm(), series, 1.1, STRIKE), event("break", "2017-05", *named))
    usual = read(name, calm())
    assert declared.columns["level"] == pytest.approx(usual.columns["level"], rel=0.01)
    assert declared.columns["growth"] == pytest.approx(usual.columns["growth"], abs=0.5)


def test_a_break_leaves_the_gdp_forecast_as_it_was():
    data = calm("2017-07")
    stepped = scaled(data, ("INDPRO", "GDPC1"), 1.1, periods.month("2017-04"))
    events = event("break", "2017-04", "INDPRO"), event("break", "2017-Q2", "GDPC1")
    usual, declared = read("gdp-forecast", data), read("gdp-forecast", stepped, *events)
    assert declared.columns["forecast_1"][-1] == pytest.approx(
        usual.columns["forecast_1"][-1], abs=0.15
    )


def test_a_break_in_a_crash_is_told_from_the_crash_by_the_other_series():
    month, data = periods.month("2020-04"), calm("2020-12")
    settings = settings_of("markov-switching", event("break", "2020-04", "INDPRO"))
    levels = adjustment.adjusted(settings.component[0], scaled(data, NAMES[:1], 1.3, month), {})
    actual = 100 * np.diff(np.log(data[SeriesKey("INDPRO")].between(month - 1, month + 1)))
    assert actual < -12
    assert np.diff(levels.between(month - 1, month + 1)) == pytest.approx(actual, rel=0.6)


@pytest.mark.parametrize("name", INDEXES)
def test_an_ignored_value_is_a_gap_even_if_it_has_no_logarithm(name):
    wrong, gap = (scaled(calm(), NAMES[:1], factor, STRIKE, STRIKE) for factor in (0.0, np.nan))
    ignored, expected = read(name, wrong, event("ignore", "2017-05", "INDPRO")), read(name, gap)
    for column, values in expected.columns.items():
        assert ignored.columns[column] == pytest.approx(values, nan_ok=True)


def test_a_month_freezes_without_its_ignored_value_but_not_without_any():
    document = estimate_of("markov-switching").checkpoint.document()
    for series, last in ((NAMES[:1], STRIKE), ((), STRIKE - 1)):
        settings = settings_of("markov-switching", event("ignore", "2017-05", *series))
        data = {key: calm("2017-05")[key] for key in settings.keys()}
        assert first_run(settings, data, document).frozen[-1].period == last


@pytest.mark.parametrize("kind", ["distortion", "break", "ignore"])
def test_a_declared_move_is_no_surprise(kind):
    data = scaled(calm("2017-06"), NAMES[:1], 0.8, STRIKE, None if kind == "break" else STRIKE)

    def found(*events):
        run = cycle.Run(settings_of("markov-switching", *events), data, {})
        return [(one.key.name, one.period) for one in surprises.lone_surprises(run, STRIKE)]

    assert found() == [("INDPRO", STRIKE)]
    assert found(event(kind, "2017-05", "INDPRO")) == []


@pytest.mark.parametrize(("slip", "doubted"), [(1.0, []), (0.95, ["INDPRO"]), (1.05, ["INDPRO"])])
def test_a_slip_in_the_month_of_the_return_is_a_surprise(slip, doubted):
    data = scaled(struck(calm("2017-06")), NAMES[:1], slip, STRIKE + 1)
    run = cycle.Run(settings_of("markov-switching", event("distortion")), data, {})
    assert [one.key.name for one in surprises.lone_surprises(run, STRIKE + 1)] == doubted


def test_an_estimation_lists_outliers_and_steps_ready_to_paste_and_applies_none():
    data = scaled(struck(calm()), ["PAYEMS"], 1.03, periods.month("2012-02"))
    estimate = cycle.fit(settings := settings_of("markov-switching"), data, None)
    text = "\n".join(one["toml"] for one in estimate.diagnostics["suggested_events"])
    pasted = settings_of("markov-switching", *tomllib.loads(text)["event"])
    listed = {(one.kind, one.period): one.series for one in pasted.event}
    assert listed["distortion", "2017-05"] == NAMES
    assert listed["break", "2012-02"] == ("PAYEMS",)
    assert at(cycle.revised_view(settings, data, estimate), "recession_probability", STRIKE) > 0.3
    again = cycle.fit(pasted, data, None).diagnostics["suggested_events"]
    assert not {(one["kind"], one["period"]) for one in again} & listed.keys()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"period": "May 2017"}, "event 1 period: 'May 2017' is not a period"),
        ({"period": "2017-06/2017-05"}, "is not a period"),
        ({"period": "2016-01/2017-05"}, "lasts at most 12 months, not 17"),
        ({"series": ["INDPR0"]}, "event 1: the index has no 'INDPR0' .did you mean 'INDPRO'"),
        ({"series": []}, "at least 1 must be listed"),
        ({"reason": " "}, "say what happened"),
        ({"kind": "strike"}, "'distortion', 'break' or 'ignore'"),
    ],
)
def test_a_faulty_event_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        settings_of("nieto-melo", event("distortion") | change)


@pytest.mark.parametrize("method", [1, 2])
def test_an_older_method_refuses_an_event_and_gives_the_way_to_move(method):
    with pytest.raises(InputError, match=r"an event needs method 3.*set `method = 3`"):
        settings_of("nieto-melo", event("distortion"), method=method)


def test_declaring_colombias_strike_removes_its_false_alarm():
    month, highest = periods.month("2021-05"), []
    for events in ((), (event("distortion", "2021-05"),)):
        settings, data, _ = dating.economy("colombia", "gdp")
        settings = type(settings)(**settings.model_dump(exclude={"event"}), event=events)
        first, frozen = published(
            reruns(settings, data, "2021-04", "2021-09"), "recession_probability"
        )
        highest.append(max(table[m] for table in (first, frozen) for m in (month, month + 1)))
    assert highest[0] > 0.8
    assert highest[1] < 0.1


def test_the_notebook_takes_events():
    monthly = notebook.example_data()[0].loc["1998-01":"2018-12", list(NAMES)].astype(float)
    monthly.loc["2017-05"] *= 0.88
    record = notebook.replay(monthly, start="2017-05", end="2017-07", event=[event("distortion")])
    assert record.first.loc["2017-05", "growth"] == pytest.approx(-12, abs=1)
    assert record.frozen.loc["2017-05", "recession_probability"] < 0.15
