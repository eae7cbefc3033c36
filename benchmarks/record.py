"""The first estimates and the frozen record of the Markov-switching defaults, on 23 economies.

Run as `python -m benchmarks.record [--no-anchor] [--method N]`. Each index gets only the names and
transforms of its series. It runs at every month's end from 2006, in pseudo real time.
"""

import argparse
import csv
from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.measure import print_table
from conjuncture.core import periods
from conjuncture.models import methods
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.lifecycle import cycle
from conjuncture.models.tools.analysis import chronology, scoring
from tests.support.dating import by_quarter, log_growth
from tests.support.economies import GDP
from tests.support.models import month_end, one_release, reference_data
from tests.support.reference import reference

SET_ASIDE = ("bulgaria", "estonia", "greece", "japan", "mexico", "russia", "taiwan")
"""Their first estimates and frozen records had no part in choosing the defaults."""
FIRST_RUN, LEAST_HISTORY = periods.month("2006-01"), 30
CONSTANT, SURE = 0.14, 0.7


def places():
    folders = (reference(f"data/{name}") for name in ("economies", "more-economies"))
    found = (path.parent for folder in folders for path in folder.glob("*/components.csv"))
    return {path.name: f"{path.parent.name}/{path.name}" for path in sorted(found)}


def rows_of(place, name):
    return list(csv.DictReader(reference(f"data/{place}/{name}.csv").read_text().splitlines()))


@dataclass(frozen=True)
class Record:
    first: pd.DataFrame
    frozen: pd.DataFrame
    """Both are by month number, and have the months that froze after the first run."""
    in_recession: pd.Series
    calls: dict
    gdp_growth: pd.Series
    level_growth: pd.Series
    """Of the frozen level. Both are log growth by quarter number."""

    def brier(self, probability, calm=False):
        errors = (probability - self.in_recession) ** 2
        return errors[~np.isin(errors.index // 12, (2019, 2020))].mean() if calm else errors.mean()

    def scores(self):
        tables = (self.first.recession_probability, self.frozen.recession_probability, CONSTANT)
        return [self.brier(p, calm) for calm in (False, True) for p in tables]


def replayed(place, refit_months=12, step=1, **changes):
    """With a `step`, it runs and is scored only every so many months."""
    components = [row | {"invert": row["invert"] == "true"} for row in rows_of(place, "components")]
    settings, data = Settings(component=components, **changes), reference_data(place)
    monthly = [data[component.key] for component in settings.monthly]
    start = max(FIRST_RUN, max(series.start for series in monthly) + LEAST_HISTORY)
    months = range(start, max(series.stop for series in monthly) + 1, step)
    dates = [month_end(periods.label(month)) for month in months]
    first, frozen, paths = {}, {}, []
    for run in cycle.rerun(settings, one_release(data, "2040-01"), dates, refit_months, True):
        frozen |= dict(run.frozen)
        published = frozen | dict(run.provisional)
        first.setdefault(max(published), published[max(published)])
        path = [row["recession_probability"] for row in published.values()]
        paths.append((run.as_of, chronology.Path(min(frozen), path, settings.sees_crashes)))
    span = range(max(start, min(first)), max(frozen) + 1)
    scored = [month for month in span if month in first]
    recessions = [scoring.ReferenceRecession(**r).months() for r in rows_of(place, "recessions")]
    levels = np.array([row["level"] for row in frozen.values()])
    return Record(
        *(pd.DataFrame([rows[m] for m in scored], scored) for rows in (first, frozen)),
        pd.Series([any(r.peak < m <= r.trough for r in recessions) for m in scored], scored),
        scoring.score_calls(chronology.calls("real-time", paths), recessions, span),
        *(
            pd.Series(growth.values, range(growth.start, growth.stop))
            for growth in (log_growth(data[GDP]), by_quarter(min(frozen), levels))
        ),
    )


def print_scores(records):
    groups = {name: [name] for name in records} | {
        "Mean": list(records),
        "Mean of those set aside": SET_ASIDE,
    }
    means = {k: np.mean([records[n].scores() for n in names], 0) for k, names in groups.items()}
    kinds = ("First", "Frozen", "Constant")
    print_table(
        ("Brier", *kinds, *(f"{kind}, without 2019-20" for kind in kinds)),
        ((name, *(f"{score:.4f}" for score in scores)) for name, scores in means.items()),
    )


def print_calls(records):
    outcomes = pd.concat([r.in_recession for r in records], ignore_index=True)
    first = pd.concat([r.first.recession_probability for r in records], ignore_index=True)
    bins = outcomes.groupby(pd.cut(first, [0, 0.1, 0.3, 0.5, SURE, 1], include_lowest=True))
    print_table(
        ("First estimate", "Months", "In recession"),
        ((span, len(found), f"{found.mean():.0%}") for span, found in bins),
    )
    peaks = [call for r in records for call in r.calls["call_delays"] if call["kind"] == "peak"]
    delays = [call["delay_months"] for call in peaks if call["delay_months"] is not None]
    alarms = sum(len(r.calls["false_alarms"]) for r in records)
    print(
        f"Of {len(peaks)} peaks, {len(delays)} were called, after {np.median(delays):.0f} months "
        f"at the median. False alarms: {alarms}."
    )


def print_growth(records):
    gaps, seams = [], []
    for r in records:
        since = r.level_growth[r.level_growth.index > r.frozen.index[0] // 3]
        gaps.append(np.sqrt(((since - r.gdp_growth) ** 2).mean()))
        calm = r.frozen.growth[~np.isin(r.frozen.index // 12, (2020, 2021))]
        seams.append(calm[calm.index % 3 == 0].std() / calm[calm.index % 3 > 0].std())
    print(f"A frozen quarter's growth is {np.mean(gaps):.2f} points off GDP's.")
    print(f"A quarter's first month varies {np.median(seams):.2f} times as much as its others.")


def print_implied_quarter(records):
    """Once its three months are in, and without 2020. The rival is the last ten years' mean."""
    ratios, covered = [], []
    for r in records:
        ends = r.first[(r.first.index % 3 == 2) & (r.first.index // 12 != 2020)]
        ends, percent = ends.set_axis(ends.index // 3), 100 * np.expm1(r.gdp_growth / 100)
        actual, rival = percent.reindex(ends.index), percent.rolling(40, 8).mean().shift()
        errors = (((guess - actual) ** 2).mean() for guess in (ends.quarter_growth, rival))
        ratios.append(np.sqrt(np.divide(*errors)))
        covered.append(actual.between(ends.quarter_growth_lower, ends.quarter_growth_upper).mean())
    print(
        f"The implied quarter has {np.median(ratios):.2f} of the rival's error at the median, from "
        f"{min(ratios):.2f} to {max(ratios):.2f}. Its 90% band holds {np.mean(covered):.0%}."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-anchor", action="store_true")
    parser.add_argument("--method", type=int, default=methods.NEWEST)
    options = parser.parse_args()
    changes = {"method": options.method, "anchor": None if options.no_anchor else "gdp"}
    records = {name: replayed(place, **changes) for name, place in places().items()}
    print_scores(records)
    print_calls(records.values())
    print_growth(records.values())
    if not options.no_anchor:
        print_implied_quarter(records.values())


if __name__ == "__main__":
    main()
