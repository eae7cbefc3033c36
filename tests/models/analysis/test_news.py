"""Why a reading moved, against answers that are known beforehand, for every kind of index."""

import numpy as np
import pytest

from conjuncture.core import periods
from conjuncture.core.series import Series, SeriesKey
from conjuncture.models.kinds.markov_switching.two_factor import regimes
from conjuncture.models.tools.analysis import news
from tests.models.test_freeze import KINDS, START, fitted, known
from tests.support.models import GDP, MODEL, month_end, preset
from tests.support.reference import us_history

pytestmark = pytest.mark.slow

MONTH = periods.month("2019-11")
PRODUCTION = SeriesKey("INDPRO")


def explained(settings, parameters, old, new, column):
    """The split of the newest month's figure, and the earlier reading."""
    earlier, later = (MODEL.evaluate(settings, data, parameters) for data in (old, new))

    def measure(data):
        reading = MODEL.evaluate(settings, news.padded(data, new), parameters)
        return reading.columns[column][[min(later.stop, reading.stop) - 1 - reading.start]]

    (split,) = news.split(measure, old, new, *(r.columns[column][-1:] for r in (earlier, later)))
    return split, earlier


def data_through(settings, month):
    return {key: known(key, month) for key in settings.keys()}


def test_in_a_linear_model_each_part_is_a_weight_times_a_surprise():
    """The model expects each series to repeat its last value."""
    weights = {SeriesKey("a"): 2.0, SeriesKey("b"): -3.0, SeriesKey("c"): 0.5}

    def measure(data):
        data = news.padded(data, new)
        latest = {key: s.trimmed().values[-1] for key, s in data.items()}
        return np.array([sum(w * latest[key] for key, w in weights.items()) + data[a].stop])

    a, b, c = weights
    old = {key: Series(key, 0, np.array([1.0, 2.0])) for key in weights}
    given = {a: [1.0, 2.0, 2.0], b: [1.0, 2.0, 3.0], c: [1.0, 6.0]}
    new = {key: Series(key, 0, np.array(values)) for key, values in given.items()}
    (split,) = news.split(measure, old, new, measure(old) - 1, measure(new) + 7)
    assert (split.expected, split.revisions, split.parameters) == (1, 2, 7)
    assert split.new_data == {"a": 0, "b": -3}


@pytest.mark.parametrize(
    ("name", "column", "foreseen"),
    [
        ("us-nieto-melo", "growth", ("outlook", "growth")),
        ("us-reduced-rank", "growth", ("forecasts", "forecast")),
    ],
)
def test_what_was_expected_is_what_the_earlier_run_forecast(name, column, foreseen):
    settings, parameters = fitted(name)
    old, new = (data_through(settings, month) for month in (MONTH - 1, MONTH))
    split, earlier = explained(settings, parameters, old, new, column)
    forecast = earlier.details[foreseen[0]][0][foreseen[1]]
    assert abs(split.expected) > 1e-3
    assert split.before + split.expected == pytest.approx(forecast, abs=0.1 * abs(split.expected))


def test_the_expected_probability_is_the_chain_one_month_on():
    settings, parameters = fitted("us")
    old, new = (data_through(settings, periods.month(month)) for month in ("2008-11", "2008-12"))
    split, earlier = explained(settings, parameters, old, new, "recession_probability")
    now = np.array([earlier.details["regimes"][name] for name in regimes.NAMES])
    foreseen = now @ np.array(parameters["transition"]) @ regimes.FALLING
    assert split.before + split.expected == pytest.approx(foreseen, abs=1e-6)


def test_when_gdp_comes_the_step_to_the_next_quarter_was_expected():
    settings, parameters = fitted("us-gdp")
    new = data_through(settings, START)
    old = new | {GDP: new[GDP].ended_by(START - 3)}
    split, earlier = explained(settings, parameters, old, new, "forecast_1")
    assert split.before + split.expected == pytest.approx(earlier.columns["forecast_2"][-1])


@pytest.mark.parametrize("name", KINDS)
def test_a_surprise_in_one_series_is_put_down_to_it_with_its_sign(name):
    settings, parameters = fitted(name)
    column = {"us-gdp": "forecast_1", "us-leading": "leading"}.get(name, "growth")
    old, new = (data_through(settings, month) for month in (START - 1, START))
    old |= {key: series for key, series in new.items() if key.frequency == "quarterly"}

    def parts(percent):
        series = old[PRODUCTION]
        values = np.append(series.values, series.values[-1] * (1 + percent / 100))
        surprised = new | {PRODUCTION: Series(PRODUCTION, series.start, values)}
        return explained(settings, parameters, old, surprised, column)[0].new_data

    fall, rise = parts(-1.0), parts(1.2)
    assert fall["INDPRO"] < 0 < rise["INDPRO"]
    moved = {series: abs(rise[series] - fall[series]) for series in rise}
    assert moved.pop("INDPRO") > 2 * max(moved.values())


def test_the_end_of_the_crash_of_2020_was_foreseen_and_is_not_productions_doing():
    settings = preset("us", method=1)
    old, new = (us_history().at(settings.keys(), month_end(m)) for m in ("2020-05", "2020-06"))
    parameters = MODEL.estimate(settings, old, None).parameters
    split, _ = explained(settings, parameters, old, new, "growth")
    assert split.expected == pytest.approx(10.8, abs=0.5)
    assert abs(split.new_data["INDPRO"]) < 0.3


def test_a_deflator_that_comes_with_its_series_takes_none_of_the_news():
    sales, prices = SeriesKey("sales"), SeriesKey("prices")

    def measure(data):
        last = min(series.stop for series in data.values()) - 1
        return np.array([data[sales].values[last] / data[prices].values[last]])

    new = {sales: Series(sales, 0, np.array([2.0, 6.0])), prices: Series(prices, 0, np.ones(2))}
    old = {key: series.through(0) for key, series in new.items()}
    (split,) = news.split(measure, old, new, measure(old), measure(new), [prices])
    assert split.new_data == {"sales": 4, "prices": 0}
