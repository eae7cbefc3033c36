"""The figures of docs/models/reduced-rank.md: Cubadda's tables, real-time accuracy and speed."""

import time
from itertools import pairwise

import numpy as np

from benchmarks.measure import print_speed, print_table
from conjuncture.models.lifecycle import cycle
from tests.support.models import MODEL, month_end, preset, study
from tests.support.reduced_rank import cubadda_settings
from tests.support.reference import us_history

TABLE_3 = (
    (295.0, 280.6),
    (171.0, 162.6),
    (119.3, 113.5),
    (73.86, 70.23),
    (40.20, 38.22),
    (18.13, 17.24),
    (8.069, 7.673),
    (0.029, 0.028),
)
TABLE_8 = {
    "leading": (587, 481, 424, 333, 255, 272, 283, 253, 228, 183, 101, 35),
    "long_leading": (481, 456, 438, 427, 405, 383, 369, 364, 338, 316, 269, 234),
}
"""In thousandths."""


def cubadda():
    """Table 8 is for the pair without sales, as in the paper."""
    without_sales = [{side: {"CMRMTSPLx": 1}} for side in ("coincident", "leading")]
    settings = cubadda_settings(restriction=without_sales)
    vintage = us_history().at(settings.keys(), month_end("2015-01"))
    data = {key: series.through(1999 * 12 + 11) for key, series in vintage.items()}
    estimate = MODEL.estimate(settings, data, None)
    found, columns = (
        estimate.diagnostics,
        MODEL.evaluate(settings, data, estimate.parameters).columns,
    )
    print_table(
        ("Rank at most", "Trace", "Paper", "Small sample", "Paper", "5% critical value"),
        (
            (
                t["rank"],
                f"{t['trace']:.1f}",
                plain,
                f"{t['small_sample_trace']:.1f}",
                small,
                f"{t['critical_value']:.1f}",
            )
            for t, (plain, small) in zip(found["cointegration"], TABLE_3, strict=True)
        ),
    )
    print_table(
        ("Lag", "`leading`", "Paper", "`long_leading`", "Paper"),
        ((lag, *_correlations(columns, lag)) for lag in range(1, 13)),
    )
    print(
        "LR1 p-values",
        [round(t["small_sample_p_value"], 3) for t in found["unrestricted"]["tests"]],
    )
    print("LR2 p-value without sales", round(found["restriction_tests"]["lr2"]["p_value"], 3))
    print({name: round(w["weight"], 2) for name, w in found["published"]["coincident"].items()})
    print(*estimate.warnings, "", sep="\n")
    print("Equation 24", found["self_generating"])
    later = cubadda_settings(restriction=without_sales, sample_end="2002-12")
    print(
        "Stability in 2000-02", MODEL.estimate(later, vintage, None).diagnostics["stability"], "\n"
    )


def _correlations(columns, lag):
    for name, paper in TABLE_8.items():
        yield f"{np.corrcoef(columns['growth'][2 + lag :], columns[name][2:-lag])[0, 1]:.3f}"
        yield f"{paper[lag - 1] / 1000:.3f}"


def accuracy():
    began = time.process_time()
    report = study("backtest", preset("us-reduced-rank"), us_history())
    print(f"Backtest from {report['first_origin']} to {report['last_origin']}", end=" ")
    print(f"in {time.process_time() - began:.0f} s:", report["estimations"], "\n")
    rivalled = report["against_unrestricted"]
    tables = {
        "All": report,
        "Without 2020": report["excluding"],
        "Against equation 26, without 2020": rivalled["excluding"],
    }
    print_table(
        ("Months ahead", *report["relative_rmsfe"]),
        (
            (title, *(f"{ratio:.2f}" for ratio in table["relative_rmsfe"].values()))
            for title, table in tables.items()
        ),
    )
    tests = [h["diebold_mariano"] for h in rivalled["excluding"]["horizons"].values()]
    print("p against equation 26", [round(test["p_value"], 2) for test in tests], "\n")


def steadiness():
    """The largest move of a weight, and of the frozen cycle, at a new estimation."""
    for given in ({}, {"weights": "latest", "cycle": "latest"}):
        settings, history = preset("us-reduced-rank", **given), us_history()
        prints = cycle.rerun(settings, history, history.dates(settings.keys()), 12)
        prints = [one for one in prints if one.frozen]
        weights = np.diff([list(one.reading.details["weights"].values()) for one in prints], axis=0)
        jumps = [
            abs(after.frozen[0].values["cycle"] - before.frozen[-1].values["cycle"])
            for before, after in pairwise(prints)
            if after.refit
        ]
        print(given, f"weights: {np.abs(weights).max():.2f}, cycle: {max(jumps):.1f}")


if __name__ == "__main__":
    cubadda()
    accuracy()
    steadiness()
    settings = preset("us-reduced-rank")
    print_speed(settings, us_history().latest(settings.keys()))
