from functools import cache

import pandas as pd
import pytest

from conjuncture import notebook
from tests.support import economy
from tests.support.bank import frozen


@pytest.fixture
def frame():
    return notebook.example_data()[0].loc["1985-01":"2008-01", list(economy.SERIES)]


def test_a_data_frame_gives_what_the_service_publishes_first(bank, frame):
    bank.found("2008-01")
    fitted = notebook.fit(frame.set_axis(pd.to_datetime(frame.index) + pd.offsets.MonthEnd(0)))
    published = bank.export()
    assert [str(period) for period in fitted.table.index] == [row["period"] for row in published]
    for name in ("growth", "level", "recession_probability"):
        assert fitted.table[name].tolist() == pytest.approx([float(row[name]) for row in published])
    assert fitted.apply(notebook.example_data()[0]).loc["2009-01", "recession_probability"] > 0.9


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda frame: frame.reset_index(drop=True), "indexed by date"),
        (lambda frame: pd.concat([frame, frame]), "at most one"),
        (lambda frame: frame.assign(PAYEMS="many"), "PAYEMS is not numbers"),
    ],
)
def test_a_frame_that_cannot_be_used_is_refused_with_the_cause(frame, spoil, words):
    with pytest.raises(notebook.ConjunctureError, match=words):
        notebook.fit(spoil(frame))


ANCHORED = {"anchor": "GDPC1", "start": "2007-11", "end": "2008-05"}


def frames():
    monthly, quarterly = notebook.example_data()
    return monthly.loc["1985-01":"2008-12", list(economy.SERIES)], quarterly.loc[
        "1985-Q1":"2008-Q4"
    ]


@cache
def anchored_record():
    return notebook.replay(*frames(), **ANCHORED)


def span(table):
    assert table.index.equals(pd.period_range(table.index[0], periods=len(table), freq="M"))
    return str(table.index[0]), str(table.index[-1])


def test_a_replay_has_first_estimates_from_its_first_run_on_and_the_whole_frozen_record():
    record, (monthly, quarterly) = anchored_record(), frames()
    assert span(record.first) == ("2007-10", "2008-04")
    assert span(record.frozen) == ("1985-02", "2008-03")
    known = notebook.fit(monthly.loc[:"2007-10"], quarterly.loc[:"2007-Q3"], anchor="GDPC1")
    table = known.table.drop(columns="restored_level")
    pd.testing.assert_frame_equal(record.frozen[:"2007-09"], table[:"2007-09"])
    pd.testing.assert_frame_equal(record.first[:"2007-10"], table["2007-10":])


def test_a_replay_gives_what_the_service_publishes_from_the_same_releases(bank):
    gdp = frames()[1].GDPC1
    for month in economy.months("2007-10", "2008-04"):
        quarters = gdp[pd.PeriodIndex(gdp.index, freq="Q").asfreq("M") < month]
        values = economy.values(month) | {("GDPC1", q): value for q, value in quarters.items()}
        bank.ingest(economy.native(values, economy.released(month)))
    bank.define(anchor="GDPC1")
    bank.run("replay", "ca")
    rows, record = bank.export("--all-vintages"), anchored_record()
    first = {row["period"]: row for row in reversed(rows)}
    for table, published in ((record.first, first), (record.frozen, frozen(rows))):
        for name in ("growth", "level", "recession_probability", "quarter_growth"):
            theirs = [float(published[str(month)][name]) for month in table.index]
            assert table[name].tolist() == pytest.approx(theirs, rel=1e-9, abs=1e-12)
    assert len(frozen(rows)) == len(record.frozen)


@pytest.mark.parametrize(
    ("lags", "newest", "last_frozen"),
    [
        ({"GDPC1": 3}, "2008-04", "2007-12"),
        ({"PAYEMS": 0}, "2008-05", "2008-03"),
        ({"W875RX1": 3}, "2008-04", "2007-12"),
    ],
)
def test_lags_say_how_many_months_each_series_is_behind(lags, newest, last_frozen):
    record = notebook.replay(*frames(), **ANCHORED | {"start": "2008-03"}, lags=lags, starts=1)
    assert (span(record.first)[1], span(record.frozen)[1]) == (newest, last_frozen)


def test_by_default_a_replay_runs_over_the_later_half_of_the_sample(frame):
    record = notebook.replay(frame.loc["1999-01":], starts=1, reestimate="never")
    assert span(record.first) == ("2003-06", "2008-01")
    pd.testing.assert_frame_equal(record.first, record.frozen["2003-06":])


def test_another_kind_of_index_is_replayed(frame):
    record = notebook.replay(frame, model="nieto-melo", start=pd.Timestamp("2007-12-15"))
    known = notebook.fit(frame.loc[:"2007-11"], model="nieto-melo").table
    assert span(record.first) == ("2007-11", "2008-01")
    pd.testing.assert_frame_equal(record.frozen[:"2007-11"], known[record.frozen.columns])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"start": "soon"}, "start: 'soon' is not a month"),
        ({"end": "2008-13"}, "end: '2008-13' is not a month"),
        ({"start": "2007-06", "end": "2007-01"}, "no run lies between start and end"),
        ({"start": "2030-01"}, "no run lies between start and end"),
        ({"start": "1985-06", "end": "1986-06"}, "no date gave a usable estimate"),
        ({"lags": {"PAYEMZ": 1}}, "the index has no 'PAYEMZ'.*PAYEMS"),
        ({"lags": {"PAYEMS": -1}}, "PAYEMS needs whole months"),
        ({"lags": {"PAYEMS": 1.5}}, "PAYEMS needs whole months"),
        ({"lags": 2}, "lags: give the months by series"),
        ({"anchor": "GDPC1"}, "the quarterly frame needs one column 'GDPC1'"),
        ({"ancor": "GDPC1"}, "ancor"),
    ],
)
def test_a_replay_with_a_bad_argument_is_refused_with_the_cause(frame, arguments, words):
    with pytest.raises(notebook.ConjunctureError, match=words):
        notebook.replay(frame, **arguments)


def test_a_series_that_is_too_short_joins_a_replay_when_it_is_long_enough(frame):
    young = frame.assign(PAYEMS=frame.PAYEMS["2005-10":])
    part = notebook.replay(young, start="2007-09", starts=1).first["contribution.PAYEMS"]
    assert part.isna().tolist() == [True] * 2 + [False] * 4
