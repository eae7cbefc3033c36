"""Economies with known truth for the coincident and leading models, and the bundled US data."""

import csv
import json
import tomllib
from functools import cache
from importlib.resources import files

import numpy as np
from scipy.signal import lfilter

from conjuncture.core import periods, times
from conjuncture.core.series import Series, SeriesKey
from conjuncture.core.validation import validated
from conjuncture.models import registry
from conjuncture.models.contract import Brief
from conjuncture.models.history import History
from tests.support.reference import reference

START = periods.month("1970-01")
LOADINGS = {"output": 0.9, "jobs": 0.4, "income": 0.6, "sales": 1.2}
ERROR_SPREADS = (0.8, 0.4, 0.7, 1.3)
ERROR_TERMS = ([0.9], [1.2, -0.25], [0.5], [0.6, 0.3])
PERSISTENCE = 0.5
LEAD = 0.6
"""The effect of last month's `orders` on growth, in an economy that has it."""


def economy(months, seed=0, lead=0.0):
    """Equations 2 to 7 written out, with no use of the product. Returns the data and dC."""
    random = np.random.default_rng(seed)
    orders, noise, shocks = random.normal(size=(3, months))
    orders = lfilter([0.5], [1, -0.85], orders)
    growth = lfilter([1], [1, -PERSISTENCE], shocks + lead * np.append(0, orders[:-1]))
    values = {"orders": orders, "noise": noise}
    for (name, loading), spread, terms in zip(
        LOADINGS.items(), ERROR_SPREADS, ERROR_TERMS, strict=True
    ):
        error = lfilter([spread], np.append(1, -np.array(terms)), random.normal(size=months))
        values[name] = 100 * np.exp((np.cumsum(0.2 + loading * growth) + error) / 100)
    return dataset(values), growth


def dataset(values, start=START):
    return {SeriesKey(n): Series(SeriesKey(n), start, np.array(v)) for n, v in values.items()}


def changed(data, name, change):
    """`data` with one series' values passed through `change`."""
    series = data[SeriesKey(name)]
    return data | dataset({name: change(series.values.copy())}, series.start)


def through(data, month):
    return {key: series.through(month) for key, series in data.items()}


def released_once(data):
    """A history of one release, made in the month after the data end."""
    moment = times.end_of_day(periods.last_day(max(series.stop for series in data.values())))
    return History(data, lambda key: [(moment, data[key])])


@cache
def demo_data():
    text = files("conjuncture").joinpath("demo/us-monthly.csv").read_text()
    header, *rows = csv.reader(text.splitlines())
    return _table(header, rows)


def settings_of(definition):
    service_keys = ("id", "model", "title", "description")
    own = {key: value for key, value in definition.items() if key not in service_keys}
    return validated(registry.settings_class(definition["model"]), own, "definition")


def preset(name):
    text = files("conjuncture").joinpath(f"presets/{name}.toml").read_text()
    return settings_of(tomllib.loads(text))


def stored(value):
    """As it comes back from the database, which keeps no order of keys."""
    return json.loads(json.dumps(value, allow_nan=False, sort_keys=True))


def carry_out(study, settings, history, **options):
    brief = Brief(settings, validated(study.options, options, "options"), history, 12)
    results = [stored(study.run(brief, stored(part))) for part in study.split(brief)]
    return stored(study.combine(brief, results))


@cache
def whole_fred_md():
    text = reference("data/us/fred-md-whole-2026-06.csv").read_text()
    header, _, *rows = csv.reader(text.splitlines())
    return _table(header, [row for row in rows if row and row[0]])


def _table(header, rows):
    table = np.array([[float(cell or "nan") for cell in row[1:]] for row in rows])
    data = dataset(dict(zip(header[1:], table.T, strict=True)), periods.month("1959-01"))
    return {key: series.trimmed() for key, series in data.items()}
