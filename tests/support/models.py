"""Data and runners for the tests and benchmarks of the models."""

import json
import tomllib
from dataclasses import replace
from functools import cache
from importlib.resources import files

import pandas as pd

from conjuncture.core import periods, times
from conjuncture.core.linking import overlay
from conjuncture.core.series import Series, SeriesKey
from conjuncture.core.validation import validated
from conjuncture.models import registry, studies
from conjuncture.models.contract import Brief
from conjuncture.models.history import History
from conjuncture.models.lifecycle import cycle
from conjuncture.store.database import as_stored
from tests.support.reference import reference, us_history

GDP = SeriesKey("GDPC1", "quarterly")


def preset(name, **changes):
    definition = tomllib.loads((files("conjuncture") / f"presets/{name}.toml").read_text())
    kind = registry.settings_class(definition["model"])
    given = {key: value for key, value in definition.items() if key in kind.model_fields}
    return validated(kind, given | changes, name)


def stored(value):
    """`value` as the database would give it back. NaN, which it would lose, is refused."""
    json.dumps(value, allow_nan=False)
    return as_stored(value)


class StoredModel:
    """Whichever model the settings name, with its parameters passed through the store's JSON."""

    def estimate(self, settings, data, previous):
        model = registry.model_of(settings)
        found = model.estimate(settings, data, previous and model.checkpoint(previous).parameters)
        return replace(found, parameters=stored(found.checkpoint.document()), state=None)

    def update(self, settings, data, estimated, last):
        model = registry.model_of(settings)
        before = model.checkpoint(last or estimated)
        return stored(before._replace(parameters=model.update(settings, data, *before)).document())

    def evaluate(self, settings, data, parameters):
        model = registry.model_of(settings)
        return model.evaluate(settings, data, *model.checkpoint(parameters))


MODEL = StoredModel()


def study(name, settings, history, refit_months=12, **options):
    """A study's report, with its parts passed through JSON as between workers."""
    chosen = studies.offered(settings.KIND)[name]
    brief = Brief(settings, validated(chosen.options, options, name), history, refit_months)
    results = [stored(chosen.run(brief, stored(part))) for part in chosen.split(brief)]
    return stored(chosen.combine(brief, results))


def month_end(label):
    return times.end_of_day(periods.last_day(periods.month(label)))


def one_release(data, released):
    """A history in which everything before the month `released` is in pseudo real time."""
    return History(data, lambda key: [(month_end(released), data[key])])


@cache
def demo_data():
    folder = files("conjuncture") / "demo"
    return read_table(folder / "us-monthly.csv") | read_table(folder / "us-quarterly.csv")


def reference_data(economy):
    folder = reference(f"data/{economy}")
    return read_table(folder / "monthly.csv") | read_table(folder / "quarterly.csv")


def reference_history(economy, released):
    return one_release(reference_data(economy), released)


@cache
def us_with_gdp_vintages(archive_name="fred-md-vintages"):
    """FRED-MD's vintages with the Philadelphia Fed's of GDP, each dated at its month's end."""
    path = reference("data/us/philadelphia-fed-real-output-vintages.xlsx")
    table = pd.read_excel(path, engine="calamine", index_col=0)
    first, snapshots = periods.month("1965-11"), []
    for month, title in enumerate(table, first):
        series = Series(GDP, periods.parse("1947-Q1")[0], table[title].to_numpy(float)).trimmed()
        known = snapshots[-1][1] if snapshots else None
        snapshots.append((month_end(periods.label(month)), overlay(known, series)))
    return _beside_fred_md(snapshots, archive_name)


def us_with_late_gdp():
    """FRED-MD's vintages with one late release of GDP."""
    return _beside_fred_md([(month_end("2026-08"), demo_data()[GDP])])


def _beside_fred_md(gdp, archive_name="fred-md-vintages"):
    monthly = us_history(archive_name)
    dates = monthly.dates([SeriesKey("INDPRO")])

    def load(key):
        return gdp if key == GDP else [(date, monthly.at([key], date)[key]) for date in dates]

    return History([*monthly.catalogue, GDP], load)


def read_table(path):
    table = pd.read_csv(path, index_col=0)
    start, frequency = periods.parse(table.index[0].replace("-Q", "Q").replace("Q", "-Q"))
    keys = [SeriesKey(name, frequency) for name in table]
    return {key: Series(key, start, table[key.name].to_numpy(float)).trimmed() for key in keys}


def altered(data, name, change):
    """`data` with the values of one series passed through `change`."""
    key = next(key for key in data if key.name == name)
    return data | {key: Series(key, data[key].start, change(data[key].values.copy()))}


def reruns(settings, data, first, last, lags=None, revise=None):
    """A run at the end of each month from `first` through `last`, on one estimation.

    A monthly series is one month behind and a quarterly one two, unless `lags` has its name.
    `revise(key, month, series)` gives what is released of it in a month.
    """
    months = range(periods.month(first), periods.month(last) + 1)
    labels = list(map(periods.label, months))

    def releases(key):
        lag = (lags or {}).get(key.name, 1 if key.frequency == "monthly" else 2)
        for month, label in zip(months, labels, strict=True):
            series = data[key].ended_by(month - lag)
            yield month_end(label), revise(key, label, series) if revise else series

    history = History(data, lambda key: list(releases(key)))
    return list(cycle.rerun(settings, history, map(month_end, labels), None))


def first_run(settings, data, parameters):
    """The result of a first publication, at the end of the month after the data's last."""
    newest = max(periods.last_month(s.stop - 1, s.key.frequency) for s in data.values())
    arrivals = {k: [(periods.last_day(newest + 1), s.trimmed().stop - 1)] for k, s in data.items()}
    checkpoint = registry.model_of(settings).checkpoint(parameters)
    return cycle.Run(settings, data, arrivals).result(checkpoint)
