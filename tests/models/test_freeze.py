"""The freeze rule on random arrival days, gaps and back-fills, for every kind of index."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from conjuncture.core import periods
from conjuncture.core.series import Series, SeriesKey
from conjuncture.models import registry
from conjuncture.models.contract import FROZEN_SEEN, Row
from conjuncture.models.lifecycle import cycle, freeze
from conjuncture.models.lifecycle.timetable import Timetable
from conjuncture.models.tools.preparation import gaps
from tests.support.models import MODEL, demo_data, first_run, preset, stored

KINDS = ["us", "us-nieto-melo", "us-leading", "us-reduced-rank", "us-gdp"]
QUICK = {"us-leading": {"index_lags": 3, "own_lags": 1, "feedback_lags": 1, "shrinkage": 100}}
START = periods.month("2020-01")
LEVEL_BOUND = 0.01
FEW = settings(max_examples=6)


def known(key, month, holes=()):
    series = demo_data()[key].within(periods.month("1985-01"), None).ended_by(month)
    values = series.values.copy()
    values[[m - series.start for m in holes if series.has(m)]] = np.nan
    return Series(key, series.start, values).trimmed()


@cache
def fitted(name):
    chosen = preset(name, **QUICK.get(name, {}))
    data = {key: known(key, START) for key in chosen.keys()}
    return chosen, MODEL.estimate(chosen, data, None).parameters


@dataclass
class Desk:
    """An index that runs whenever a series is delivered. All had come for a year by the 15th."""

    name: str
    frozen: dict = field(default_factory=dict)
    parameters: dict | None = None

    def __post_init__(self):
        self.settings, estimated = fitted(self.name)
        self.model = registry.model_of(self.settings)
        self.estimated = self.model.checkpoint(estimated)
        self.data = {key: known(key, START) for key in self.settings.keys()}
        self.monthly = [key for key in self.data if key.frequency == "monthly"]
        self.awaited = self.model.awaited(self.settings, self.estimated.parameters)
        leads = {need.key for need in self.settings.needs() if need.leads}
        self.components = [key for key in self.awaited if key not in leads]
        self.arrivals = {
            key: [(day_after(p, 15, key.frequency), p) for p in range(s.stop - 12, s.stop)]
            for key, s in self.data.items()
        }
        self.run()

    def deliver(self, series, day):
        if series.stop > self.data[series.key].stop:
            self.arrivals[series.key].append((day, series.stop - 1))
        self.data[series.key] = series
        # A series that the index does not wait for changes no month's turn, so a run is saved.
        return self.run() if series.key in self.awaited else []

    def run(self):
        last = [Row(*row) for row in self.frozen.items()][-FROZEN_SEEN:]
        run = cycle.Run(self.settings, dict(self.data), self.arrivals, last)
        if self.parameters is None:
            result = run.result(run.start(self.estimated, None))
        else:
            result = run.result(run.resume(self.model.checkpoint(self.parameters)))
        self.parameters = stored(result.checkpoint.document())
        self.frozen |= dict(result.frozen)
        self.provisional = dict(result.provisional)
        return [row.period for row in result.frozen]

    def receive(self, month, order, holes=lambda key: ()):
        """One round. Gives each delivery's series and the months that it froze."""
        others = [key for key in self.monthly if key not in self.awaited]
        keys = [*others, *sorted(self.awaited, key=lambda key: order[self.monthly.index(key)])]
        for key, day in zip(keys, np.linspace(2, 28, len(keys)).astype(int).tolist(), strict=True):
            yield key, self.deliver(known(key, month, holes(key)), day_after(month, day))


def day_after(period, days, frequency="monthly"):
    return periods.last_day(period, frequency) + timedelta(days)


ORDERS = st.permutations(range(30))


@pytest.mark.parametrize("name", KINDS)
@settings(max_examples=2)
@given(orders=st.tuples(ORDERS, ORDERS))
def test_a_month_freezes_on_its_last_series_and_their_order_does_not_matter(name, orders):
    def frozen(orders):
        desk = Desk(name)
        for month, order in enumerate(orders, START + 1):
            *sooner, last = (months for _, months in desk.receive(month, order))
            assert (any(sooner), last) == (False, [month])
        return desk.frozen

    assert frozen(orders) == frozen([range(30, 0, -1)] * 2)


@pytest.mark.parametrize("name", KINDS)
@FEW
@given(order=ORDERS, gap=st.integers(1, 3), fill=st.booleans())
def test_a_month_that_nobody_reported_waits_for_every_series_to_bridge_or_fill_it(
    name, order, gap, fill
):
    desk, month = Desk(name), START + gap
    for earlier in range(START + 1, month):
        desk.data |= {key: known(key, earlier) for key in desk.monthly}
        for key in desk.monthly:
            desk.arrivals[key].append((day_after(earlier, 15), earlier))
    desk.run()
    # Every other series brings the missing month with the next, if it is to be filled.
    unfilled = desk.monthly[:: 1 + fill]
    deliveries = desk.receive(month + 1, order, lambda key: [month] * (key in unfilled))
    *sooner, last = (months for _, months in deliveries)
    assert (any(sooner), last) == (False, [month, month + 1])


@cache
def complete_level(name):
    desk = Desk(name)
    for month in range(START + 1, START + 8):
        desk.data |= {key: known(key, month) for key in desk.monthly}
        desk.run()
    return desk.frozen[START + 7]["level"]


@pytest.mark.parametrize("name", KINDS[:-1])
@FEW
@given(gap=st.integers(1, 5), missing=st.sets(st.integers(0, 3), min_size=1))
@example(gap=3, missing={0, 1, 2, 3})
@example(gap=3, missing={1})
def test_the_level_after_a_gap_in_the_crash_of_2020_is_that_of_complete_data(name, gap, missing):
    desk = Desk(name)
    holes = {key: [START + gap] for at, key in enumerate(desk.components) if at in missing}
    for month in range(START + 1, START + 8):
        for key in desk.monthly:
            desk.data[key] = series = known(key, month, holes.get(key, ()))
            if series.has(month):
                desk.arrivals[key].append((day_after(month, 15), month))
        desk.run()
    assert desk.frozen[START + 7]["level"] == pytest.approx(complete_level(name), rel=LEVEL_BOUND)


def test_a_candidate_that_was_not_selected_does_not_move_the_edge():
    desk = Desk("us-reduced-rank")
    unused = next(key for key in desk.monthly if key not in desk.awaited)
    desk.data |= {key: known(key, START + 1) for key in desk.awaited[1:]}
    desk.data[unused] = known(unused, START + 3)
    assert desk.run() == []
    desk.data |= {
        desk.awaited[0]: known(desk.awaited[0], START + 1),
        unused: known(unused, START - 9),
    }
    assert desk.run() == [START + 1]


def test_a_gdp_interval_narrows_as_the_series_of_a_month_come_in():
    desk = Desk("us-gdp")
    month = START + 1
    rows = (desk.provisional | desk.frozen for _ in desk.receive(month, range(30)))
    widths = [row[month]["forecast_2_upper"] - row[month]["forecast_2_lower"] for row in rows]
    whole = first_run(desk.settings, desk.data, desk.parameters).frozen[-1].values
    assert widths[-1] == whole["forecast_2_upper"] - whole["forecast_2_lower"]
    assert widths[0] > widths[len(widths) // 2] > widths[-1]


A, B = SeriesKey("fast"), SeriesKey("slow")
MAY = periods.month("2021-05")


def edge(fast, slow, today, max_wait=None, stated=None):
    """Of a series that comes after 5 days and one that comes after 44, which reach those months."""
    arrivals = {
        A: [(day_after(m, 5), m) for m in range(fast - 12, fast)] + [(today, fast)],
        B: [(day_after(m, 44), m) for m in range(slow - 12, slow + 1)],
    }
    series = [Series(key, 0, np.ones(last + 1)) for key, last in ((A, fast), (B, slow))]
    return freeze.edge(series, [], Timetable.learn(arrivals, stated or {}, 45), max_wait) - MAY


@pytest.mark.parametrize(
    ("fast", "today", "options", "months_without"),
    [
        (2, date(2021, 8, 5), {}, 0),
        (3, date(2021, 9, 27), {}, 0),  # June was due on 13 August, and this is 45 days later
        (3, date(2021, 9, 28), {}, 1),
        (3, date(2021, 9, 28), {"stated": {"slow": 75}}, 0),
        (5, date(2021, 11, 5), {}, 2),
        (6, date(2021, 12, 5), {}, 6),  # Late with three months: it is waited for no longer
        (2, date(2021, 8, 5), {"max_wait": 1}, 1),
    ],
)
def test_a_series_is_waited_for_until_it_is_late_by_its_own_standard(
    fast, today, options, months_without
):
    assert edge(MAY + fast, MAY, today, **options) == months_without


def test_a_monthly_series_that_comes_a_quarter_at_a_time_is_not_late_in_between():
    june = MAY + 1
    arrivals = {
        A: [(day_after(m, 5), m) for m in range(june - 12, june + 5)],
        B: [(day_after(m, 50), m) for m in range(june - 12, june + 1, 3)],
    }
    series = [Series(key, 0, np.ones(seen[-1][1] + 1)) for key, seen in arrivals.items()]
    timetable = Timetable.learn(arrivals, {}, 45)
    assert freeze.edge(series, [], timetable, None) == june
    assert abs(timetable.due(B, june + 1) - day_after(june + 3, 50)) <= timedelta(2)


def test_a_gap_takes_the_shape_of_what_the_other_series_did():
    rng = np.random.default_rng(1)
    common = rng.normal(size=200)
    common[150:152] = -40, 8
    changes = common[:, None] * [1.0, 0.3, 2.0, 1.0] + rng.normal(size=(200, 4)) * [1, 0.3, 2, 1]
    levels = changes.cumsum(axis=0)
    holed = levels.copy()
    holed[150, 1] = np.nan
    filled = gaps.bridged(holed, [True] * 4)
    assert np.diff(filled[:, 1])[149:151] == pytest.approx(changes[150:152, 1], abs=1.0)
    assert np.array_equal(np.delete(filled, 150, 0), np.delete(levels, 150, 0))
