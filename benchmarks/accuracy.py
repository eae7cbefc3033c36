"""How well the Markov-switching defaults date recessions in the US, the euro area and Brazil.

Run as `python -m benchmarks.accuracy`. Everything runs in memory.
"""

import csv

from benchmarks.measure import print_table
from conjuncture.core import periods
from conjuncture.models.tools.analysis import scoring
from tests.support import markov_switching as support
from tests.support.models import MODEL, demo_data, one_release, preset, reference_history, study
from tests.support.reference import reference, us_history

US = preset("us")
UNEMPLOYMENT = {"series": "PNAD_DESOC", "transform": "difference", "invert": True}
CASES = (
    ("us", US.names, "1959-01", "1975-01-01"),
    ("euro-area", support.EURO_AREA, "1990-01", "2000-01-01"),
    ("euro-area", support.EURO_AREA, "1980-01", "2000-01-01"),
    (
        "euro-area",
        ("ip_total", "ret_turnover_defl", "empl_total", "new_cars"),
        "1990-01",
        "2000-01-01",
    ),
    (
        "euro-area",
        ("ip_manuf", "extra_ea_trade_exp_val", "extra_ea_trade_imp_val"),
        "1990-01",
        "2000-01-01",
    ),
    ("brazil", support.BRAZIL, "2000-01", "2008-01-01"),
    ("brazil", ("PIM_TRANS", "PMC_HIPER", UNEMPLOYMENT, "MDIC_TOTAL"), "2000-01", "2008-01-01"),
    ("brazil", ("PIM_BI", "PIM_BCOND", "PROD_ACO", "ENERGIA_BR"), "2000-01", "2008-01-01"),
)
"""The economy, its components, the first month of data, and the first date of the backtest."""


def backtest(settings, history, economy, **options):
    chronology = support.reference_chronology(economy)
    return study("backtest", settings, history, chronology=chronology, **options)


def cells(score):
    return score["months"], f"{score['brier']:.4f}", f"{score['auroc']:.3f}"


def us_in_real_time():
    with reference("data/us/chauvet-piger-first-prints.csv").open() as file:
        # Reversed, so that a month printed twice keeps its first value.
        rows = list(csv.DictReader(file))[::-1]
    peer = {periods.month(row["last_month"][:7]): float(row["probability"]) for row in rows}
    recessions, report = support.reference_recessions("us"), backtest(US, us_history(), "us")
    frozen = {periods.month(row["period"]): row["frozen"] for row in report["probabilities"]}
    shared = [month for month in peer if frozen.get(month) is not None]
    scores = {
        "Chauvet and Piger, as first published": scoring.score(
            {m: peer[m] for m in shared}, recessions
        ),
        "Frozen, the same months": scoring.score({m: frozen[m] for m in shared}, recessions),
        "Frozen, all months": report,
        "First print, a month earlier": report["first_print"],
    }
    print_table(
        ("US, real time", "Months", "Brier", "AUROC"), ((k, *cells(v)) for k, v in scores.items())
    )
    announced = support.announcements()
    print_table(
        ("Turning point", "NBER's date", "Dated", "Called", "NBER announced"),
        (
            (
                c["kind"],
                c["period"],
                c["dated"],
                (c["called_at"] or "")[:10],
                announced[c["kind"], c["period"]],
            )
            for c in report["call_delays"]
        ),
    )
    withdrawn = sum(call["withdrawn_at"] is not None for call in report["calls"])
    print(f"False alarms: {len(report['false_alarms'])}. Calls withdrawn: {withdrawn}.\n")


def is_missed_peak(call):
    return call["kind"] == "peak" and call["called_at"] is None


def with_names_only(economy, components, since, start):
    settings = support.settings_of(components)
    keys = settings.keys()
    whole = demo_data() if economy == "us" else reference_history(economy, "2018-01").latest(keys)
    data = {key: whole[key].within(periods.month(since), None) for key in keys}
    reading = MODEL.evaluate(settings, data, MODEL.estimate(settings, data, None).parameters)
    report = backtest(
        settings, one_release(data, periods.label(reading.stop)), economy, start=start
    )
    return (
        economy,
        " ".join(settings.names),
        periods.label(reading.start),
        *cells(support.score_reading(reading, economy))[1:],
        report["first_date"][:7],
        *cells(report)[1:],
        len(report["false_alarms"]),
        ", ".join(c["period"] for c in report["call_delays"] if is_missed_peak(c)),
    )


if __name__ == "__main__":
    us_in_real_time()
    revised, pseudo = (
        ("Revised from", "Brier", "AUROC"),
        ("Pseudo real time from", "Brier", "AUROC"),
    )
    print_table(
        ("Economy", "Components", *revised, *pseudo, "False alarms", "Peaks not called"),
        [with_names_only(*case) for case in CASES],
    )
