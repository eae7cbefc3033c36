"""Series with a known seasonal pattern that moves, and their adjustment."""

import numpy as np

from conjuncture.core.series import Series, SeriesKey
from conjuncture.models.kinds.markov_switching.settings import SwitchingComponent
from conjuncture.models.tools.preparation import adjustment, seasonal

FIRST_YEAR = 1995


def moving_pattern(rng, years, per_year, speed):
    """Each month's effect on the level is a random walk, whose yearly steps have that spread."""
    steps = rng.normal(size=(years, per_year)) * speed
    steps[0] = 3 * rng.normal(size=per_year)
    table = np.cumsum(steps, axis=0)
    return (table - table.mean(axis=1, keepdims=True)).ravel()


def as_series(logs, per_year, first_year=FIRST_YEAR):
    key = SeriesKey("x", "monthly" if per_year == 12 else "quarterly")
    return Series(key, first_year * per_year, np.exp(logs / 100))


def adjusted(series, how="auto", effects=None):
    """100 times the log. The effects are estimated on the same values, unless they are given."""
    table = SwitchingComponent(series=series.key.name, frequency=series.key.frequency, seasonal=how)
    data = {series.key: series}
    found = seasonal.estimate([table], data) if effects is None else effects
    return adjustment.adjusted(table, data, found).values
