"""The GDP nowcast against the Survey of Professional Forecasters, in real time.

Both forecast the quarter under way. The model has the data at the end of its second month, about
two weeks after the survey. Outcomes are first releases, at annual rates, without 2020.
"""

import numpy as np
import pandas as pd

from benchmarks.measure import print_table
from conjuncture.core import periods
from conjuncture.models.kinds.gdp_forecast.backtest import benchmark, parts
from conjuncture.models.lifecycle import cycle
from conjuncture.models.tools.forecasting.accuracy import diebold_mariano, rmsfe
from tests.support.models import month_end, preset, us_with_gdp_vintages
from tests.support.reference import reference


def wider_pool():
    """The preset's, deflated where nominal, with consumption, inventories and share prices."""
    added = ("DPCERA3M086SBEA", "BUSINVx", "S&P 500")
    pool = [table.model_dump(exclude_defaults=True) for table in preset("us-gdp").component]
    pool += [{"series": name, "transform": "log-difference"} for name in added]
    nominal = ("RETAILx", "AMDMNOx", "BUSINVx")
    return [t | {"deflator": "CPIAUCSL"} if t["series"] in nominal else t for t in pool]


def nowcasts(settings, history):
    """By quarter: the model's, its two parts' and the autoregression's."""
    dates = history.dates(settings.keys(), month_end("1999-08"), month_end("2026-02"))
    second_months = [date for date in dates if periods.containing(date) % 3 == 1]
    made = {}
    for printed in cycle.rerun(settings, history, second_months, 12):
        first = printed.reading.details["forecasts"][0]
        if periods.parse(first["period"])[0] == periods.containing(printed.as_of) // 3:
            parameters = printed.checkpoint.parameters
            alone = parts(settings, printed.data, parameters)
            made[first["period"].replace("-", "")] = {
                "model": first["forecast"],
                "its factors alone": alone["factors"][0],
                "its bridge equation alone": alone["bridge"][0],
                "autoregression": benchmark(settings, printed.data, parameters.recipe)["benchmark"][
                    0
                ],
            }
    return 100 * ((1 + pd.DataFrame(made).T / 100) ** 4 - 1)


def errors(forecasts):
    def column(name, title):
        return pd.read_csv(reference(f"data/us/{name}.csv"), index_col=0)[title]

    forecasts = forecasts.assign(survey=column("spf-gdp-growth", "h0"))
    table = forecasts.rsub(column("gdp-growth-releases", "first"), axis=0).dropna()
    return table[~table.index.str.startswith("2020")]


def main():
    cases = {
        "Preset": (preset("us-gdp"), us_with_gdp_vintages()),
        "Wider pool": (
            preset("us-gdp", component=wider_pool()),
            us_with_gdp_vintages("fred-md-wide-vintages"),
        ),
    }
    for title, case in cases.items():
        table = errors(nowcasts(*case))
        survey = table["survey"].to_numpy()
        print(f"{title}: {len(table)} quarters, {table.index[0]} to {table.index[-1]}")
        tests = {name: diebold_mariano(table[name].to_numpy(), survey, 1) for name in table}
        print_table(
            ("Forecast", "RMSFE", "Mean error", "p against the survey"),
            (
                (
                    name,
                    f"{rmsfe(e):.3f}",
                    f"{np.mean(e):.2f}",
                    tests[name] and f"{tests[name]['p_value']:.2f}",
                )
                for name, e in table.items()
            ),
        )


if __name__ == "__main__":
    main()
