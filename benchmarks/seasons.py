"""The default seasonal adjustment beside fixed dummies, X-13 and statsmodels' STL.

Simulated: real adjusted US series get a known pattern that moves. The figure is the error of the
adjusted change, in the series' typical moves, over the whole sample and at its end.
Brazil: the truth is unknown, so the figures are the revision of a newest change, and the pattern
that remains in the last four years.
"""

import numpy as np
from statsmodels.tsa.seasonal import STL

from benchmarks.measure import print_table
from conjuncture.core import robust
from conjuncture.core.periods import PER_YEAR
from conjuncture.core.series import Series, SeriesKey
from tests.support.markov_switching import BRAZIL
from tests.support.models import demo_data, reference_data
from tests.support.seasons import adjusted, as_series, moving_pattern

METHODS = {"Default": "moving", "Dummies": "dummies", "X-13": "x13", "STL": None}
SPEEDS = {"fixed": 0.0, "slow": 0.15, "fast": 0.4}
TRUE = ("INDPRO", "PAYEMS", "W875RX1", "CMRMTSPLx", "HOUST", "PERMIT")
YEARS, ENDS = 25, 8


def by(method, series):
    if METHODS[method]:
        return adjusted(series, METHODS[method])
    logs = 100 * np.log(series.values)
    return logs - STL(logs, PER_YEAR[series.key.frequency], robust=True).fit().seasonal


def cuts(count, per_year):
    """Samples that end in the last eight years, each in another month."""
    return [count - per_year * year - year % per_year for year in range(ENDS)]


def newest_changes(method, series, stops):
    cut = (Series(series.key, series.start, series.values[:stop]) for stop in stops)
    return np.array([np.diff(by(method, one))[-1] for one in cut])


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def simulated(per_year, speed):
    rng, errors = np.random.default_rng(7), {method: ([], []) for method in METHODS}
    for name in TRUE:
        monthly = demo_data()[SeriesKey(name)].between(2000 * 12, (2000 + YEARS) * 12)
        true = 100 * np.log(monthly.reshape(-1, 12 // per_year).mean(axis=1))
        typical, stops = robust.spread(np.diff(true)), cuts(len(true), per_year)
        pattern = typical * moving_pattern(rng, YEARS, per_year, speed)
        series = as_series(true + pattern, per_year, 2000)
        for method, (whole, ends) in errors.items():
            whole += list(np.diff(by(method, series) - true) / typical)
            wanted = np.diff(true)[np.array(stops) - 2]
            ends += list((newest_changes(method, series, stops) - wanted) / typical)
    return [f"{rms(whole):.2f} / {rms(ends):.2f}" for whole, ends in errors.values()]


def range_by_season(changes, per_year):
    return float(np.ptp(changes[-4 * per_year :].reshape(4, -1).mean(axis=0)))


def brazil(names, frequency):
    per_year, found = PER_YEAR[frequency], {method: ([], []) for method in METHODS}
    for name in names:
        series = reference_data("brazil")[SeriesKey(name, frequency)]
        stops = range(len(series.values) - 4 * per_year + 1, len(series.values) + 1)
        for method, (final, first) in found.items():
            final.append(np.diff(by(method, series))[-len(stops) :])
            first.append(newest_changes(method, series, stops))
    return {
        "pattern left, whole sample": [
            np.mean([range_by_season(one, per_year) for one in final])
            for final, _ in found.values()
        ],
        "pattern left, at the end": [
            np.mean([range_by_season(one, per_year) for one in first])
            for _, first in found.values()
        ],
        "revision": [rms(np.subtract(final, first)) for final, first in found.values()],
    }


def annual_gap(method, years=10):
    """Between Brazil's annual growth and that of a level chained from first estimates."""
    gdp = reference_data("brazil")[SeriesKey("gdp", "quarterly")]
    stops = range(len(gdp.values) - 4 * years - 3, len(gdp.values) + 1)
    chained = np.exp(np.cumsum(newest_changes(method, gdp, stops)) / 100)
    means = np.reshape([chained, gdp.values[-len(stops) :]], (2, -1, 4)).mean(axis=2)
    return rms(np.subtract(*100 * np.diff(np.log(means))))


def main():
    rows = [
        [f"{frequency}, {name}", *simulated(per_year, speed)]
        for frequency, per_year in PER_YEAR.items()
        for name, speed in SPEEDS.items()
    ]
    print_table(["Simulated: whole sample / its end", *METHODS], rows)
    rows = [
        [f"{title}: {measure}", *(f"{figure:.2f}" for figure in figures)]
        for title, found in (
            ("GDP", brazil(["gdp"], "quarterly")),
            ("Months", brazil(BRAZIL, "monthly")),
        )
        for measure, figures in found.items()
    ]
    rows.append(["GDP: annual gap, ten years", *(f"{annual_gap(one):.2f}" for one in METHODS)])
    print_table(["Brazil, last four years, points", *METHODS], rows)


if __name__ == "__main__":
    main()
