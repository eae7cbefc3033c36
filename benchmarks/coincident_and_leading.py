"""The accuracy figures of docs/models/nieto-melo.md and docs/models/leading.md."""

import time

from benchmarks.measure import print_table
from conjuncture.core.validation import validated
from conjuncture.models import registry
from tests.support.models import preset, reference_history, study
from tests.support.reference import us_history

EURO_AREA_LEADING = "ecs_ec_sent_ind pms_pmi euro325 ir_short new_cars"
BRAZIL = "PIM_TRANS PMC_HIPER ABPO ENERGIA_BR ABCR", "IBOV EMBI DI_pre_360"
UNEMPLOYMENT = {"series": "urx", "transform": "difference", "invert": True}


def by_names(components, leading, *tables):
    given = {
        "component": [*({"series": name} for name in components.split()), *tables],
        "leading": [{"series": name} for name in leading.split()],
    }
    return validated(registry.settings_class("leading"), given, "benchmark")


def rows(title, settings, history):
    began = time.process_time()
    report = study("backtest", settings, history)
    print(f"{title}: {report['first_origin']} to {report['last_origin']}", end=" ")
    print(f"in {time.process_time() - began:.0f} s; revisions {report['revisions']}", flush=True)
    for span, table in (("all", report), ("without 2020", report["excluding"])):
        for horizon, score in table["horizons"].items():
            yield (
                f"{title}, {span}",
                horizon,
                score["forecasts"],
                f"{score['rmsfe']:.2f}",
                f"{score['relative_rmsfe']:.3f}",
                f"{score['diebold_mariano']['p_value']:.2f}",
                f"{table['band_coverage']:.0%}, {table['declines']}" if "declines" in table else "",
            )


def main():
    cases = {
        "us-leading": (preset("us-leading"), us_history()),
        "us-nieto-melo": (preset("us-nieto-melo"), us_history()),
        "Euro area, with unemployment and trade": (
            by_names(
                "ip_total ret_turnover_defl extra_ea_trade_exp_val", EURO_AREA_LEADING, UNEMPLOYMENT
            ),
            reference_history("euro-area", "2009-10"),
        ),
        "Euro area, with employment and orders": (
            by_names("ip_total ret_turnover_defl empl_total orders", EURO_AREA_LEADING),
            reference_history("euro-area", "2009-10"),
        ),
        "Brazil": (by_names(*BRAZIL), reference_history("brazil", "2018-02")),
    }
    print_table(
        ("Index", "Months", "Forecasts", "RMSFE", "Relative", "p", "Band held"),
        [row for title, case in cases.items() for row in rows(title, *case)],
    )


if __name__ == "__main__":
    main()
