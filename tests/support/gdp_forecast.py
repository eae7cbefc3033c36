"""An economy with a known factor, and the contest's VARs run one at a time by statsmodels."""

import numpy as np
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

from conjuncture.core.series import Series, SeriesKey
from conjuncture.models.kinds.gdp_forecast.rivals import longest_lag

START = 1990 * 12
TARGET = SeriesKey("gdp", "quarterly")
NAMES = ("output", "jobs", "sales", "survey")


def economy(years=30, seed=0):
    """Monthly indicators of one factor, and GDP as the quarterly average of one more."""
    random = np.random.default_rng(seed)
    factor = lfilter([0.2], [1, -0.8], random.normal(size=12 * years))
    noise = 0.3 * random.normal(size=(5, 12 * years))
    *levels, gdp = 100 * np.exp(np.cumsum(0.2 + factor + noise[:4], axis=1) / 100)
    monthly = zip(map(SeriesKey, NAMES), [*levels, 10 * (factor + noise[4])], strict=True)
    data = {key: Series(key, START, values) for key, values in monthly}
    return data | {TARGET: Series(TARGET, START // 3, gdp.reshape(-1, 3).mean(axis=1))}


def definition(**given):
    return {"target": "gdp", "component": [{"series": name} for name in NAMES]} | given


def known_at(data, month, gdp_through):
    """The indicators to `month`, and GDP to the quarter that ends by `gdp_through`."""
    return {key: s.ended_by(gdp_through if key == TARGET else month) for key, s in data.items()}


def statsmodels_var(data, subset):
    """The fitted VAR of growth and `subset`, with the order from 1 up that has the lowest BIC."""
    model = VAR(data[:, [0, *subset]])
    criteria = model.select_order(longest_lag(len(subset), len(data))).ics["bic"]
    return model.fit(1 + int(np.argmin(criteria[1:])))


def statsmodels_forecasts(fitted):
    return fitted.forecast(fitted.endog[-fitted.k_ar :], 4)[:, 0]
