"""What removing each constant of the two-factor form costs.

Run as `python -m benchmarks.constants`. To save time, the economies run every other month, and
every index is estimated only every five years. So the first row differs from the headline figures.
"""

from contextlib import ExitStack, contextmanager
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from benchmarks import record
from benchmarks.measure import print_table
from conjuncture import notebook
from conjuncture.core import periods
from conjuncture.models.kinds.markov_switching.two_factor import (
    drift,
    growth,
    inference,
    inputs,
    parameters,
    regimes,
)
from tests.support.dating import Simulated, column, economy, fitted
from tests.support.economies import ECONOMIES, GDP
from tests.support.markov_switching import as_levels, reference_chronology, settings_of
from tests.support.models import MODEL, demo_data, preset, study
from tests.support.reference import us_history

REFIT_MONTHS, NEVER, FLAT = 60, 1e9, 5.0
NO_LIFT = regimes.CYCLES | {"classical": replace(regimes.CYCLES["classical"], expansion=0.0)}
OF_THE_REGIMES = {
    "Nothing": {},
    "The bound": {inputs: {"BOUND": 100.0, "CRASH": (NEVER, 2 * NEVER)}},
    "The crash's ceiling": {inputs: {"CRASH": (NEVER, 2 * NEVER)}},
    "The moving trend": {inputs: {"TREND_HALF_LIFE": NEVER}},
    "The moving noise": {inputs: {"NOISE_HALF_LIFE": NEVER}},
    "The weighting of alike series": {inputs: {"ALIKE": 0.999}},
    "The least variances": {parameters: {"LEAST_VARIANCE": 0.0, "VARIANCE": (0.6, 1.0)}},
    "The anchor's tight priors": {
        parameters: {"ANCHOR_LOADING": (1.1, FLAT), "ANCHOR_VARIANCE": (0.06, FLAT)}
    },
    "The priors on loadings and terms": {parameters: {"LOADING": (0.3, FLAT), "TERM_SPREAD": FLAT}},
    "The passing factor": {parameters: {"PASSING_VARIANCE": (1e-4, 0.01)}},
    "The priors on the regimes": {parameters: {"DEPTH_SPREAD": FLAT, "PRIOR_SPELLS": 0.1}},
    "The slow expansion": {regimes: {"SLOW": 1.0}},
    "The expansion's lift": {regimes: {"CYCLES": NO_LIFT}},
    "The stall": {inference: {"STALL": 0.0}},
    "The update's drift": {drift: {"GAINS": (0.0,)}},
}
OF_GROWTH = {
    "Nothing": {},
    "The excess's power": {growth: {"EXCESS_POWER": 1.0}},
    "The excess's doubt": {growth: {"EXCESS_DOUBT": 0.0}},
    "The remainder without an anchor": {growth: {"REMAINDER_HALF_LIFE": NEVER}},
}


@contextmanager
def changed(constants):
    with ExitStack() as stack:
        for module, values in constants.items():
            stack.enter_context(patch.multiple(module, **values))
        yield


def us_first_print():
    settings, nber = preset("us", starts=1), reference_chronology("us")
    report = study("backtest", settings, us_history(), REFIT_MONTHS, chronology=nber)
    return report["first_print"]["brier"]


def economies_first():
    options = {"refit_months": REFIT_MONTHS, "step": 2, "anchor": "gdp", "starts": 1}
    records = (record.replayed(place, **options) for place in record.places().values())
    return np.mean([found.brier(found.first.recession_probability) for found in records])


def calm_decade():
    """The highest probability on US data for 2010-19 alone."""
    monthly = notebook.example_data()[0].loc["2010-01":"2019-12"]
    return notebook.fit(monthly, preset="us", force=True).table.recession_probability.max()


def crash_in_two_of_thirty():
    changes = Simulated.draw(3, 240, count=30).changes
    settings = settings_of([f"x{i}" for i in range(30)], starts=1)
    estimate = MODEL.estimate(settings, as_levels(changes, trend=0), None)
    crash = changes.mean(axis=0) - 10 * changes.std(axis=0) * (np.arange(30) < 2)
    data = as_levels(np.vstack([changes, np.tile(changes.mean(axis=0), (12, 1)), crash]), trend=0)
    return MODEL.evaluate(settings, data, estimate.parameters).columns["recession_probability"][-1]


def in_the_crash_of_2020(name):
    """The error of the second quarter before GDP, and revised growth in January and February."""
    settings, data, _ = economy(name, "gdp", starts=1)
    june = periods.month("2020-06")
    early = {key: series.ended_by(june - (key == GDP)) for key, series in data.items()}
    before, after = data[GDP].between(june // 3 - 1, june // 3 + 1)
    implied = fitted(settings, early)[1].columns["quarter_growth"][-1]
    calm = column(fitted(settings, data)[1], "growth", "2020-01", "2020-02")
    return abs(implied - 100 * (after / before - 1)), np.abs(calm).mean()


def us_level_gap():
    """The largest gap since 2000 between the level and the components' average, in percent."""
    settings, data = preset("us"), demo_data()
    estimate, reading = fitted(settings, data)
    first, last = map(periods.month, span := ("1999-12", "2025-06"))
    weights = estimate.parameters["unit_weights"]
    logs = sum(weights[k.name] * np.log(data[k].between(first, last + 1)) for k in settings.keys())
    gaps = np.log(column(reading, "level", *span)) - logs
    return 100 * np.abs(gaps - gaps[0]).max()


def growth_row(title):
    with changed(OF_GROWTH[title]):
        figures = (*np.mean([in_the_crash_of_2020(name) for name in ECONOMIES], 0), us_level_gap())
    return title, *(f"{figure:.1f}" for figure in figures)


def regimes_row(title):
    with changed(OF_THE_REGIMES[title]):
        scores = us_first_print(), economies_first()
        probes = calm_decade(), crash_in_two_of_thirty()
    return title, *(f"{score:.4f}" for score in scores), *(f"{p:.2f}" for p in probes)


if __name__ == "__main__":
    of_growth = ("2020-Q2's error", "Growth just before it", "US level's gap")
    print_table(("Removed", *of_growth), map(growth_row, OF_GROWTH))
    of_regimes = ("US first print", "23 economies, first", "The US 2010s", "Two of thirty")
    print_table(("Removed", *of_regimes), map(regimes_row, OF_THE_REGIMES))
