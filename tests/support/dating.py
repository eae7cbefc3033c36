"""For the switching index: the reference economies, the US states, and simulated economies."""

import csv
from dataclasses import dataclass
from functools import cache

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Series
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.tools.analysis import scoring
from tests.support.economies import ECONOMIES, GDP
from tests.support.markov_switching import START, as_levels, settings_of
from tests.support.models import MODEL, read_table, reference_data, stored
from tests.support.reference import reference

NAMES = ("x0", "x1", "x2", "x3")


@cache
def economy(name, anchor=None, **changes):
    """Its settings, with only names and transforms given; its data; and its chronology."""
    place = f"{'economies' if name in ECONOMIES else 'more-panels'}/{name}"
    folder = reference(f"data/{place}")
    components, chronology = (
        list(csv.DictReader((folder / file).read_text().splitlines()))
        for file in ("components.csv", "recessions.csv")
    )
    components = [row | {"invert": row["invert"] == "true"} for row in components]
    return (
        Settings(component=components, anchor=anchor, **changes),
        reference_data(place),
        chronology,
    )


@cache
def states():
    return read_table(reference("data/more-panels/us-states/monthly.csv"))


def state_names():
    return [key.name[:2] for key in states() if key.name.endswith("_unemployment")]


def state_settings(state, **changes):
    unemployment = {"series": f"{state}_unemployment", "transform": "difference", "invert": True}
    return settings_of([f"{state}_employment", unemployment], **changes)


def fitted(settings, data):
    """The estimate, and the revised view after the first monthly update."""
    estimate = MODEL.estimate(settings, data, None)
    parameters = MODEL.update(settings, data, stored(estimate.parameters), None)
    return estimate, MODEL.evaluate(settings, data, stored(parameters))


def column(reading, name, first, last=None):
    """From the month `first` through `last`."""
    rows = (periods.month(month) - reading.start for month in (first, last or first))
    return reading.columns[name][next(rows) : next(rows) + 1]


def scored(reading, chronology):
    """The Brier score, and the peaks of the recessions in which no month is above one half."""
    path = dict(enumerate(reading.columns["recession_probability"], reading.start))
    recessions = [scoring.ReferenceRecession(**row).months() for row in chronology]
    spells = {r.peak: [p for m, p in path.items() if r.peak < m <= r.trough] for r in recessions}
    missed = [periods.label(peak) for peak, spell in spells.items() if spell and max(spell) <= 0.5]
    return scoring.score(path, recessions)["brier"], missed


def by_quarter(start, level):
    """The log growth of a monthly level's quarterly means, by quarter."""
    skipped = -start % 3
    whole = level[skipped : skipped + (len(level) - skipped) // 3 * 3]
    growth = 100 * np.diff(np.log(whole.reshape(-1, 3).mean(axis=1)))
    return Series(GDP, (start + skipped) // 3 + 1, growth)


def log_growth(series):
    return Series(series.key, series.start + 1, 100 * np.diff(np.log(series.values)))


@dataclass(frozen=True)
class Simulated:
    """Recessions of random depth in one factor. It is not the model that is fitted to it."""

    recession: np.ndarray
    growth: np.ndarray
    """Log growth of true activity."""
    changes: np.ndarray
    gdp: np.ndarray
    """Monthly log growth."""

    EXPOSURES = (1.5, 0.6, 1.0, 1.2)

    @classmethod
    def draw(cls, seed, months=480, trend=0.25, volatility=1.0, onset=0.018, count=4):
        """`trend` and `volatility` may be by month."""
        random = np.random.default_rng(seed)
        recession, depth = np.zeros(months, dtype=bool), np.zeros(months)
        for t in range(1, months):
            recession[t] = random.random() < (0.9 if recession[t - 1] else onset)
            depth[t] = depth[t - 1] if recession[t - 1] else random.uniform(0.15, 0.7)
        noise = random.normal(size=(months, count + 2)) * np.reshape(volatility, (-1, 1))
        growth = np.where(recession, -depth, trend) + 0.25 * noise[:, -1]
        own = noise[:, :count] * np.resize([0.6, 0.15, 0.4, 0.7], count)
        changes = np.outer(growth, np.resize(cls.EXPOSURES, count)) + own
        return cls(recession, growth, changes, 0.7 * growth + 0.1 + 0.15 * noise[:, -2])

    def data(self):
        level = 100 * np.exp(np.cumsum(self.gdp) / 100)
        quarters = level[: len(level) // 3 * 3].reshape(-1, 3).mean(axis=1)
        return as_levels(self.changes, trend=0) | {GDP: Series(GDP, START // 3, quarters)}
