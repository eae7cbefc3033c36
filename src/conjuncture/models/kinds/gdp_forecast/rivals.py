"""The VARs and Bayesian VARs of the paper's contest (sections 3 and 5).

Column 0 of the data is growth. Thousands of VARs share one matrix of cross-products, so each
costs two small factorisations, and those of one size are done in one call.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from math import comb

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from conjuncture.core.series import Floats
from conjuncture.models.kinds.gdp_forecast.equation import cusum_p_value
from conjuncture.models.kinds.gdp_forecast.settings import HORIZONS

Indices = NDArray[np.intp]
Subset = tuple[int, ...]
"""The columns of the indicators in a VAR."""

BAYESIAN_LAGS = 4
_BATCH = 128
_RIDGE = 1e-12
"""Keeps a VAR with two identical indicators from stopping all the others."""


@dataclass(frozen=True)
class Field:
    """One row for each VAR. One that had too few quarters has order 0 and NaN elsewhere."""

    orders: Indices
    forecasts: Floats
    granger: Floats
    """The p-value of the likelihood ratio test that the indicators do not help to forecast."""
    cusum: Floats


def subsets(indicators: int, largest: int, most: int) -> list[Subset]:
    """Every set of up to `largest` indicators; or, if there are more than `most`, a fixed draw."""
    sizes, columns = range(1, min(largest, indicators) + 1), range(1, indicators + 1)
    if possible(indicators, largest) <= most:
        return [subset for size in sizes for subset in combinations(columns, size)]
    random, drawn = np.random.default_rng(0), set[Subset]()
    shares = np.array([comb(indicators, size) for size in sizes]) / possible(indicators, largest)
    while len(drawn) < most:
        chosen = random.choice(columns, random.choice(sizes, p=shares), replace=False)
        drawn.add(tuple(sorted(chosen.tolist())))
    return sorted(drawn)


def possible(indicators: int, largest: int) -> int:
    return sum(comb(indicators, size) for size in range(1, largest + 1))


def longest_lag(indicators: int, quarters: int) -> int:
    """The paper's 8, or 6 above three indicators; fewer where that would use half the sample."""
    return min(8 if indicators <= 3 else 6, quarters // (2 * (indicators + 2)))


def run_vars(data: Floats, entrants: Sequence[Subset]) -> Field:
    """Each VAR on the latest quarters in which its series have no gap, with its order by BIC."""
    count = len(entrants)
    nothing = np.full(count, np.nan)
    field = Field(
        np.zeros(count, np.intp), np.full((count, len(HORIZONS)), np.nan), nothing, nothing.copy()
    )
    starts, groups = _starts(data), defaultdict(list)
    for number, subset in enumerate(entrants):
        groups[max(starts[column] for column in (0, *subset)), len(subset)].append(number)
    filled = np.nan_to_num(data)

    @cache
    def lagged(start: int, lags: int) -> _Lagged:
        return _Lagged.of(filled[start:], lags)

    for (start, size), numbers in groups.items():
        if (longest := longest_lag(size, len(data) - start)) == 0:
            continue
        members = np.array(numbers)
        columns = np.array([(0, *entrants[number]) for number in numbers])
        batches = np.array_split(columns, -(-len(columns) // _BATCH))
        orders = np.concatenate([_orders(lagged(start, longest), batch) for batch in batches])
        field.orders[members] = orders
        for order in np.unique(orders).tolist():
            at, chosen = members[orders == order], columns[orders == order]
            results = _fit(lagged(start, order), chosen, filled[len(filled) - order :])
            field.forecasts[at], field.granger[at], field.cusum[at] = results
    return field


def bayesian_forecasts(
    data: Floats, subset: Subset, priors: Sequence[tuple[float, float]]
) -> Floats:
    """A row for each Minnesota prior (theta, lambda) of footnote 11, whose mean is zero."""
    values = data[:, [0, *subset]]
    values = values[max(_starts(values)) :]
    order, width = min(BAYESIAN_LAGS, longest_lag(len(subset), len(values))), values.shape[1]
    lagged = _Lagged.of(values, order)
    past, cross = lagged.moments[width:, width:], lagged.moments[width:, :width]
    squares = np.diag(lagged.moments[:width, :width] - cross.T @ np.linalg.solve(past, cross))
    variances = squares / (len(lagged.rows) - len(past) - 1)
    lag, source = np.repeat(np.arange(1, order + 1), width), np.tile(np.arange(width), order)
    own = source == np.arange(width)[:, None]
    thetas, lambdas = np.array(priors).T[:, :, None, None]
    # An equation's error variance over each coefficient's prior variance.
    penalties = (lag / lambdas) ** 2 * variances[source] / np.where(own, 1.0, thetas**2)
    systems = past + penalties[..., None] * np.eye(len(past))
    coefficients = np.linalg.solve(systems, cross.T[None, :, :, None])[..., 0].swapaxes(1, 2)
    columns = np.tile(np.arange(width), (len(priors), 1))
    return _iterate(lagged, columns, coefficients, values[len(values) - order :])


@dataclass(frozen=True)
class _Lagged:
    """Every series at lags 0 to `order`, centred, and their cross-products."""

    order: int
    width: int
    rows: Floats
    means: Floats
    moments: Floats

    @classmethod
    def of(cls, values: Floats, order: int) -> "_Lagged":
        rows = np.hstack([values[order - lag : len(values) - lag] for lag in range(order + 1)])
        centred = rows - (means := rows.mean(axis=0))
        moments = centred.T @ centred + _RIDGE * len(rows) * np.eye(rows.shape[1])
        return cls(order, values.shape[1], centred, means, moments)

    def past(self, columns: Indices) -> Indices:
        """For each VAR, where its regressors are: all of lag 1, then of lag 2."""
        steps = self.width * np.arange(1, self.order + 1)
        return (steps[:, None] + columns[:, None, :]).reshape(len(columns), -1)

    def block(self, rows: Indices, columns: Indices) -> Floats:
        return self.moments[rows[:, :, None], columns[:, None, :]]


def _starts(data: Floats) -> list[int]:
    """For each column, the row after its last gap."""
    return [int(n) for n in (np.isnan(data) * np.arange(1, len(data) + 1)[:, None]).max(axis=0)]


def _orders(lagged: _Lagged, columns: Indices) -> Indices:
    """One Cholesky factor, with the lags in order, holds the errors of every shorter VAR."""
    (count, size), quarters = columns.shape, len(lagged.rows)
    places = np.hstack([lagged.past(columns), columns])
    factor = np.linalg.cholesky(lagged.block(places, places))[:, -size:]
    blocks = factor.reshape(count, size, lagged.order + 1, size).swapaxes(1, 2)
    unexplained = np.cumsum((blocks @ blocks.swapaxes(2, 3))[:, ::-1], axis=1)[:, ::-1]
    penalty = np.arange(lagged.order + 1) * size**2 * np.log(quarters) / quarters
    criteria = np.linalg.slogdet(unexplained)[1] + penalty
    return np.asarray(1 + np.argmin(criteria[:, 1:], axis=1))


def _fit(lagged: _Lagged, columns: Indices, latest: Floats) -> tuple[Floats, Floats, Floats]:
    past, quarters = lagged.past(columns), len(lagged.rows)
    coefficients = np.linalg.solve(lagged.block(past, past), lagged.block(past, columns)).astype(
        float
    )
    spread = np.zeros((lagged.rows.shape[1], len(columns)))
    spread[past, np.arange(len(columns))[:, None]] = coefficients[:, :, 0]
    errors = lagged.rows[:, :1] - lagged.rows @ spread
    own = lagged.rows[:, lagged.width :: lagged.width]
    alone = lagged.rows[:, 0] - own @ np.linalg.lstsq(own, lagged.rows[:, 0])[0]
    ratio = quarters * np.log(alone @ alone / np.sum(errors**2, axis=0))
    granger = chdtrc(past.shape[1] - lagged.order, np.maximum(ratio, 0))
    forecasts = _iterate(lagged, columns, coefficients, latest)
    return forecasts, granger, cusum_p_value(errors, past.shape[1] + 1)


def _iterate(lagged: _Lagged, columns: Indices, coefficients: Floats, latest: Floats) -> Floats:
    """Growth at each horizon, from the `latest` rows of the data."""
    past = lagged.past(columns)
    state, path = latest[::-1].ravel()[past - lagged.width], []
    for _ in HORIZONS:
        step = np.einsum("vk,vkj->vj", state - lagged.means[past], coefficients)
        step += lagged.means[columns]
        state = np.hstack([step, state])[:, : past.shape[1]]
        path.append(step[:, 0])
    return np.column_stack(path)
