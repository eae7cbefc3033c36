"""One round of the GDP contest, 1,500 VARs on US data, against a loop over statsmodels' VAR."""

import sys

import numpy as np

from benchmarks.measure import Figure, best_time, report
from conjuncture.models.kinds.gdp_forecast import quarters, rivals
from conjuncture.models.kinds.gdp_forecast.contest import Round
from tests.support.gdp_forecast import statsmodels_forecasts, statsmodels_var
from tests.support.models import demo_data, preset

VARS = 1500
TOLERANCE = 1e-8


def main():
    settings = preset("us-gdp", sample_start="1960-06")
    data = Round.of(settings, demo_data(), quarters.learn(settings, demo_data())).data
    entrants = rivals.subsets(len(settings.component), 5, VARS)
    expected = []

    def loop():
        expected.extend(statsmodels_forecasts(statsmodels_var(data, s)) for s in entrants)

    theirs, ours = best_time(loop, 1), best_time(lambda: rivals.run_vars(data, entrants))
    gap = np.abs(rivals.run_vars(data, entrants).forecasts - expected).max()
    print(f"{len(entrants)} VARs on {len(data)} quarters; statsmodels is spared the two tests.\n")
    return report(
        [
            Figure("statsmodels' time against ours", theirs, ours, at_least=10),
            Figure("Largest difference in a forecast", gap, TOLERANCE, "points", at_most=1),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
