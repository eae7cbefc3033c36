"""The figures of docs/models/gdp-forecast.md: accuracy in three economies, and speed."""

import time

from benchmarks.measure import print_speed, print_table
from conjuncture.models.kinds.gdp_forecast.settings import Settings
from tests.support.models import (
    preset,
    reference_history,
    study,
    us_with_gdp_vintages,
)

EURO_AREA = (
    "ip_tot_cstr new_cars orders ret_turnover_defl ecs_ec_sent_ind pms_pmi urx "
    "extra_ea_trade_exp_val euro325 raw_mat"
)
"""The monthly series of Banbura and Modugno's small model."""
BRAZIL = "PMC_HIPER PMC_VEIC PIM_TRANS PIM_BI ABCR ABPO PROD_ACO ENERGIA_BR IBOV FIESP_INA"
US_BREAKS = ("2008-01", "2010-01")


def by_names(pool):
    return Settings(target="gdp", component=[{"series": name} for name in pool.split()])


def backtests():
    """Each report, and also the part without 2020 where that differs."""
    cases = {
        "US": (preset("us-gdp"), us_with_gdp_vintages()),
        'US, `equation = "paper"`': (preset("us-gdp", equation="paper"), us_with_gdp_vintages()),
        "Euro area": (by_names(EURO_AREA), reference_history("euro-area", "2009-10")),
        "Brazil": (by_names(BRAZIL), reference_history("brazil", "2018-02")),
    }
    for title, case in cases.items():
        began = time.process_time()
        report = study("backtest", *case, breaks=US_BREAKS if title == "US" else ())
        print(f"{title}: {report['first_origin']} to {report['last_origin']}", end=" ")
        print(f"in {time.process_time() - began:.0f} s;", report["contest"]["vars"], end=" ")
        print(report["estimations"], flush=True)
        yield title, report, report["contest"]
        if report["excluding"]["horizons"] != report["horizons"]:
            yield f"{title}, without 2020", report["excluding"], report["contest"]["excluding"]
        if title == "US":
            for part, contest in zip(
                report["subperiods"], report["contest"]["subperiods"], strict=True
            ):
                yield f"US, {part['first_quarter']} to {part['last_quarter']}", part, contest


def accuracy_row(title, table):
    first, known = table["horizons"]["1"], table["relative_rmsfe_by_months_known"]
    return (
        title,
        *(f"{ratio:.2f}" for ratio in table["relative_rmsfe"].values()),
        f"{first['diebold_mariano']['p_value']:.2f}",
        " ".join(f"{months}: {ratios['1']:.2f}" for months, ratios in known.items()),
        *(f"{table['interval_coverage'][horizon]:.0%}" for horizon in "14"),
        " ".join(f"{part}: {r['1']:.2f}" for part, r in table["relative_rmsfe_alone"].items()),
        f"{first['forecasts']}, {first['rmsfe']:.3f}, {first['benchmark_rmsfe']:.3f}",
    )


def contest_row(title, table):
    first = table["horizons"]["1"]
    bayesian = [rival["relative_rmsfe"] for rival in first["bayesian_vars"]]
    return (
        title,
        f"{first['relative_rmsfe']:.2f}",
        *(f"{first['vars']['relative_rmsfe'][key]:.2f}" for key in ("median", "minimum")),
        f"{min(bayesian):.2f} to {max(bayesian):.2f}",
        f"{first['vars']['share_better']:.0%}",
        f"{first['vars']['diebold_mariano_p_value']['median']:.2f}",
        " ".join(f"{n}: {t['relative_rmsfe']['1']:.2f}" for n, t in table["by_factors"].items()),
    )


def main():
    results = list(backtests())
    print_table(
        (
            "Quarters ahead",
            *"1234",
            "p at 1",
            "At 1, by months known",
            "Covered at 1",
            "At 4",
            "Alone",
            "Forecasts, RMSFE, benchmark's",
        ),
        (accuracy_row(title, table) for title, table, _ in results),
    )
    print_table(
        (
            "Contest",
            "Model",
            "Median VAR",
            "Best VAR",
            "Bayesian VARs",
            "VARs better",
            "Median p",
            "By factors",
        ),
        (contest_row(title, contest) for title, _, contest in results),
    )
    settings = preset("us-gdp")
    print_speed(settings, us_with_gdp_vintages().latest(settings.keys()))


if __name__ == "__main__":
    main()
