"""Seven real economies, each with its listed components, its GDP and its recessions."""

from functools import cache

import numpy as np
import pandas as pd

from conjuncture.core import periods
from conjuncture.core.series import Series, SeriesKey
from tests.support.models import reference_data
from tests.support.reference import reference

ECONOMIES = ("australia", "euro-area", "germany", "italy", "japan", "mexico", "united-kingdom")
GDP = SeriesKey("gdp", "quarterly")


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
