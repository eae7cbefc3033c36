"""The errors and the bands of the GDP table, on 23 economies.

Run as `python -m benchmarks.gdp_table`. Each index runs at the end of every second month from 2006,
in pseudo real time, and is estimated every two years.
"""

import numpy as np
import pandas as pd

from benchmarks.measure import print_table
from benchmarks.record import FIRST_RUN, LEAST_HISTORY, SET_ASIDE, places, rows_of
from conjuncture.core import periods
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.lifecycle import cycle
from tests.support.economies import GDP
from tests.support.models import month_end, one_release, reference_data

STEP, REFIT_MONTHS = 2, 24
QUARTERS = {-1: "Last quarter", 0: "Running quarter", 1: "Next quarter"}
YEARS = {0: "This year", 1: "Next year"}
RIVAL_QUARTERS = 40


def growth_by_period(levels):
    """Of quarters and of whole years, by label."""
    years = levels.groupby(levels.index // 4).sum(min_count=4)
    quarters = levels.rename(lambda quarter: periods.label(quarter, "quarterly"))
    return pd.concat([100 * (x / x.shift() - 1) for x in (quarters, years.rename(str))])


def rival(known):
    """GDP goes on growing by its mean of the last ten years."""
    levels = pd.Series(dict(known.observations()))
    pace = np.log(levels).diff().iloc[-RIVAL_QUARTERS:].mean()
    steps = np.arange(1, 13)
    ahead = pd.Series(levels.iloc[-1] * np.exp(pace * steps), levels.index[-1] + steps)
    return growth_by_period(pd.concat([levels, ahead]))


def forecasts(name, place):
    components = [row | {"invert": row["invert"] == "true"} for row in rows_of(place, "components")]
    settings, data = Settings(component=components, anchor="gdp"), reference_data(place)
    monthly = [data[component.key] for component in settings.monthly]
    start = max(FIRST_RUN, max(series.start for series in monthly) + LEAST_HISTORY)
    months = range(start, max(series.stop for series in monthly) + 1, STEP)
    dates = [month_end(periods.label(month)) for month in months]
    outcomes = growth_by_period(pd.Series(dict(data[GDP].observations())))
    for run in cycle.rerun(settings, one_release(data, "2040-01"), dates, REFIT_MONTHS, True):
        now, details = periods.containing(run.as_of, "quarterly"), run.reading.details
        rows = {periods.label(now + n, "quarterly"): row for n, row in QUARTERS.items()}
        rows |= {str(now // 4 + n): row for n, row in YEARS.items()}
        simple = rival(run.data[GDP])
        for one in (*details["quarters"], *details["quarters_ahead"], *details["years"]):
            if (period := one["period"]) in rows:
                facts = {"economy": name, "row": rows[period], "made": run.as_of.year}
                yield one | facts | {"outcome": outcomes.get(period), "rival": simple.get(period)}


def scores(found):
    held = found.outcome.between(found.lower, found.upper)
    calm = ~(found.period.str[:4].isin(["2020", "2021"]) | (found.made == 2020))
    squares = found[["growth", "rival"]].sub(found.outcome, axis=0)[calm] ** 2
    errors = squares.groupby(found.economy).mean() ** 0.5
    ratios = errors.growth / errors.rival
    shares = (held, held[calm], held[calm & found.economy.isin(SET_ASIDE)])
    return [
        len(found),
        *(f"{share.mean():.0%}" for share in shares),
        f"{ratios.median():.2f}",
        f"{(ratios > 1).sum()} of {len(ratios)}",
    ]


def main():
    rows = (row for name, place in places().items() for row in forecasts(name, place))
    found = pd.DataFrame(rows).dropna()
    print_table(
        (
            "",
            "Figures",
            "In the band",
            "Without 2020-21",
            "Set aside",
            "Error over the rival's",
            "Worse in",
        ),
        ((row, *scores(found[found.row == row])) for row in (*QUARTERS.values(), *YEARS.values())),
    )


if __name__ == "__main__":
    main()
