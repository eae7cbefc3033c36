"""Seven real economies, each with its listed components, its GDP and its recessions."""

from functools import cache

import numpy as np
import pandas as pd

from conjuncture.core import periods
from conjuncture.core.series import Series, SeriesKey
from conjuncture.core.validation import validated
from conjuncture.models import registry
from tests.support.models import one_release, reference_data
from tests.support.reference import reference

ECONOMIES = ("australia", "euro-area", "germany", "italy", "japan", "mexico", "united-kingdom")
GDP = SeriesKey("gdp", "quarterly")
_LEADING = (
    "stocks",
    "economic_sentiment",
    "consumer_confidence",
    "business_confidence",
    "building_approvals",
    "mortgage_approvals",
)


@cache
def data_of(economy):
    return reference_data(f"economies/{economy}")


def components_of(economy, bare=False):
    """With their transforms and signs, or by `bare` name."""
    table = pd.read_csv(reference(f"data/economies/{economy}/components.csv"))
    return table[["series"] if bare else table.columns].to_dict("records")


def others_of(economy):
    """The monthly series that are not components."""
    listed = {table["series"] for table in components_of(economy)}
    return [k.name for k in data_of(economy) if k.frequency == "monthly" and k.name not in listed]


def against_gdp(start, level, gdp):
    """Of quarterly growth without 2020: the correlation with GDP's, and the ratio of spreads."""
    first, stop = -(-start // 3), (start + len(level)) // 3
    means = Series(GDP, start, level).between(3 * first, 3 * stop).reshape(-1, 3).mean(axis=1)
    growth = np.diff(np.log([means, gdp.between(first, stop)]))
    calm = np.arange(first + 1, stop) // 4 != 2020
    ours, theirs = growth[:, calm & ~np.isnan(growth).any(axis=0)]
    return float(np.corrcoef(ours, theirs)[0, 1]), float(ours.std() / theirs.std())


def change(reading, first, last):
    """Of the level between two months, in percent."""
    before, after = (
        reading.columns["level"][periods.month(m) - reading.start] for m in (first, last)
    )
    return float(100 * (after / before - 1))


def leading_of(economy):
    """Share prices, confidence and approvals, as far as the economy has them."""
    return [{"series": name} for name in others_of(economy) if name in _LEADING]


def settings_for(kind, economy, bare=False):
    """An index of that kind from names alone, or with the components' transforms and signs."""
    components, leading = components_of(economy, bare), leading_of(economy)
    given = {
        "nieto-melo": {"component": components},
        "leading": {"component": components, "leading": leading},
        "reduced-rank": {"component": components + [t | {"role": "candidate"} for t in leading]},
        "gdp-forecast": {"component": components_of(economy, True) + leading, "target": "gdp"},
    }
    return validated(registry.settings_class(kind), given[kind], economy)


def history_of(economy):
    """In pseudo real time."""
    data = data_of(economy)
    newest = max(series.stop for key, series in data.items() if key.frequency == "monthly")
    return one_release(data, periods.label(newest + 6))
