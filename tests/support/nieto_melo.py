"""Economies with known truth for the coincident and leading models, and for screening."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from conjuncture.core import periods
from conjuncture.core.series import Series, SeriesKey
from conjuncture.core.validation import validated
from conjuncture.models import registry
from tests.support.models import one_release, study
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


def through(data, month):
    return {key: series.through(month) for key, series in data.items()}


def with_value(where, value):
    """A change for `altered`."""

    def change(values):
        values[where] = value
        return values

    return change


def definition(kind, **given):
    """Settings on the economy's series."""
    tables = {"component": [{"series": name} for name in LOADINGS]}
    if kind == "leading":
        tables["leading"] = [{"series": name, "transform": "rate"} for name in ("orders", "noise")]
    return validated(registry.settings_class(kind), tables | given, kind)


def carry_out(kind, name, settings, data, **options):
    """A study's report, on data that came in one release in the month after they end."""
    history = one_release(data, periods.label(max(series.stop for series in data.values())))
    return study(name, settings, history, **options)


@cache
def whole_fred_md():
    table = pd.read_csv(reference("data/us/fred-md-whole-2026-06.csv"), index_col=0, skiprows=[1])
    data = dataset({name: table[name].to_numpy(float) for name in table}, periods.month("1959-01"))
    return {key: series.trimmed() for key, series in data.items()}
