"""The recession outlook beside professional forecasters, the yield curve and a constant.

Run as `python -m benchmarks.outlook [us] [economies] [anchored]`. Everything runs in memory.
"""

import sys
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.measure import print_table
from conjuncture.core import periods
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.lifecycle import cycle
from conjuncture.models.tools.analysis import scoring
from tests.support.dating import economy
from tests.support.economies import ECONOMIES, components_of, others_of
from tests.support.markov_switching import reference_recessions
from tests.support.models import month_end, one_release, preset
from tests.support.reference import reference, us_history

FIRST_RUN, AHEAD = "2005-01", 6
MOMENTS = ("2000-09", "2001-01", "2006-12", "2007-06", "2007-12", "2019-08", "2020-02")
"""Vintages before each recession."""
_SURVEYS = ("business_confidence", "industry_confidence", "consumer_")


def details_by_month(settings, history, dates, growing=False):
    """By the month of each run: its details, and the share of its sample in recession."""
    return {
        periods.containing(now.as_of): now.reading.details
        | {"share": now.reading.columns["recession_probability"].mean()}
        for now in cycle.rerun(settings, history, dates, 12, growing)
    }


def path(details):
    return {periods.month(r["period"]): r["recession_probability"] for r in details["outlook"]}


def rivals():
    """By name: the months from the vintage to the month forecast, and the rival's forecasts."""
    survey = pd.read_csv(reference("data/us/spf-decline-probabilities.csv"), index_col="survey")
    middles = [12 * int(name[:4]) + 3 * int(name[-1]) - 2 for name in survey.index]
    curve = pd.read_csv(reference("data/us/new-york-fed-yield-curve.csv"))
    return {
        f"Survey, {3 * k} months ahead": (
            3 * k,
            dict(zip(np.add(middles, 3 * k), survey[f"recess{k + 1}"] / 100, strict=True)),
        )
        for k in range(4)
    } | {
        "Yield curve, a year ahead": (
            11,
            dict(zip(map(periods.month, curve.target_month), curve.probability, strict=True)),
        )
    }


def us():
    history, truth = us_history("fred-md-wide-vintages"), reference_recessions("us")
    runs = [
        details_by_month(settings, history, history.dates(settings.required_keys()))
        for settings in (preset("us-broad"), preset("us-broad", leading=[]))
    ]
    for title, years in (("Brier", ()), ("Without 2020", (2020,))):
        rows = {}
        for name, (ahead, theirs) in rivals().items():
            months = [m for m in theirs if m - ahead in runs[0] and m // 12 not in years]
            months = [m for m in months if m in path(runs[0][m - ahead])]
            forecasts = [{m: path(run[m - ahead])[m] for m in months} for run in runs]
            scores = [scoring.score(f, truth) for f in (*forecasts, {m: theirs[m] for m in months})]
            rows[name] = [*(one["brier"] for one in scores), scores[0]["constant_brier"]]
        survey, curve = np.sum(list(rows.values())[:4], axis=0), np.array(list(rows.values())[4])
        rows |= {"Over the survey's": survey / survey[2], "Over the curve's": curve / curve[2]}
        print_table(
            (title, "us-broad", "No leading series", "Rival", "Constant"),
            ((name, *(f"{x:.3f}" for x in row)) for name, row in rows.items()),
        )
    year = {month: one["recession_within"]["12"] for month, one in runs[0].items()}
    inverted = range(periods.month("2022-01"), periods.month("2025-01"))
    print_table(
        ("Vintage", "Within 12 months", "Highest month"),
        (
            (periods.label(m), f"{year[m]:.2f}", f"{max(path(runs[0][m]).values()):.2f}")
            for m in (*map(periods.month, MOMENTS), max(inverted, key=year.get), *inverted[::6])
        ),
    )
    print(f"The median over all vintages is {np.median(list(year.values())):.2f}.\n")


def abroad(name, anchor):
    """Share prices and confidence, by name only."""
    _, data, recessions = economy(name)
    leading = [{"series": n} for n in others_of(name) if n == "stocks" or n.startswith(_SURVEYS)]
    settings = Settings(component=components_of(name), leading=leading, anchor=anchor)
    last = min(data[table.key].stop for table in settings.component)
    dates = [month_end(periods.label(m)) for m in range(periods.month(FIRST_RUN), last + 1)]
    made = details_by_month(settings, one_release(data, "2040-01"), dates, True).values()
    ours = dict(list(path(one).items())[AHEAD - 1] for one in made)
    known = {min(path(one)) + AHEAD - 1: one["share"] for one in made}
    truth = [scoring.ReferenceRecession(**row).months() for row in recessions]
    calm = {month: p for month, p in ours.items() if month // 12 not in (2020, 2021)}
    whole, part = scoring.score(ours, truth), scoring.score(calm, truth)
    then = scoring.score(known, truth)["brier"]
    return whole["brier"], then, whole["constant_brier"], part["brier"], part["constant_brier"]


def economies(anchor=None):
    rows = {name: abroad(name, anchor) for name in ECONOMIES}
    rows["Mean"] = np.mean(list(rows.values()), axis=0)
    constants = ("Share so far", "Best constant")
    print_table(
        (f"Brier, {AHEAD} months ahead", "Outlook", *constants, "Without 2020-21", constants[1]),
        ((name, *(f"{x:.3f}" for x in row)) for name, row in rows.items()),
    )


PARTS = {"us": us, "economies": economies, "anchored": partial(economies, "gdp")}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
