"""A component that repeats another, or has stopped moving, is named."""

import numpy as np
import pytest

from conjuncture.core import periods
from conjuncture.core.series import SeriesKey
from conjuncture.core.validation import validated
from conjuncture.models import registry
from conjuncture.models.lifecycle import cycle
from conjuncture.models.tools.preparation import inspection, standstill
from tests.support import economies
from tests.support.models import MODEL, altered, demo_data, first_run, preset
from tests.support.nieto_melo import (
    LOADINGS,
    START,
    dataset,
    definition,
    economy,
    through,
    whole_fred_md,
)

MONTHS = 180
DATA = economy(MONTHS, lead=0.6)[0]
OUTPUT = DATA[SeriesKey("output")].values
TABLES = [{"series": name} for name in LOADINGS]


def with_fifth(values, kind="nieto-melo", **table):
    settings = definition(kind, component=[*TABLES, {"series": "fifth", **table}])
    return settings, DATA | dataset({"fifth": values})


def held(months, growth=0.0):
    """A change for `altered`: the last months go on from the one before them at a fixed rate."""

    def change(values):
        values[-months:] = values[-months - 1] * (1 + growth) ** np.arange(1, months + 1)
        return values

    return change


def months_back(count):
    return periods.label(START + MONTHS - 1 - count)


@pytest.mark.parametrize(
    ("values", "table"),
    [
        (OUTPUT, {}),
        (OUTPUT * 1e9, {}),
        (np.round(OUTPUT), {}),
        (3.7 * np.round(OUTPUT / 2, 1), {}),
        (np.where(np.arange(MONTHS) < 100, np.nan, OUTPUT), {}),
        (50 - OUTPUT, {"transform": "difference", "invert": True}),
        (np.log(OUTPUT), {"transform": "difference"}),
        (np.round(100 * np.diff(np.log(OUTPUT), prepend=np.nan), 1), {"transform": "rate"}),
    ],
    ids=["same", "rescaled", "rounded", "rebased", "shorter", "mirrored", "logged", "growth"],
)
def test_a_copy_is_named_with_its_original(values, table):
    (warning,) = inspection.faults(*with_fifth(values, **table))
    assert warning.startswith("fifth is a copy of output")


def test_a_close_relative_is_no_copy():
    own = np.cumsum(np.random.default_rng(0).normal(0, 0.002, MONTHS))
    values = OUTPUT * np.exp(own)
    assert np.corrcoef(np.diff(values), np.diff(OUTPUT))[0, 1] > 0.98
    assert inspection.idle(*with_fifth(values)) == []


@pytest.mark.parametrize(
    ("change", "says"),
    [
        (held(4), f"the same value since {months_back(4)}"),
        (held(60), f"the same value since {months_back(60)}"),
        (held(9, 0.002), f"the same change since {months_back(8)}"),
        (lambda v: np.round(held(9, 0.002)(v), 3), f"the same change since {months_back(8)}"),
    ],
)
def test_a_series_that_has_stopped_moving_is_named_with_the_month(change, says):
    (warning,) = inspection.faults(definition("nieto-melo"), altered(DATA, "sales", change))
    assert warning.startswith(f"sales has stopped moving: it has had {says}")


@pytest.mark.parametrize(("months", "count"), [(10, 0), (24, 1)])
def test_a_rounded_rate_may_stand_still_about_as_long_as_it_has_before(months, count):
    """Each of its earlier values lasted six months."""
    rate = np.repeat(7 + np.random.default_rng(0).choice([-0.1, 0.1], 30).cumsum(), 6)
    rate[-months:] = 9.9
    assert len(standstill.warnings(*with_fifth(rate, transform="difference"))) == count


def test_a_deflator_that_has_stopped_is_named():
    prices = held(6)(100 + np.random.default_rng(0).normal(0.2, 0.2, MONTHS).cumsum())
    settings = definition("nieto-melo", component=[*TABLES[:3], TABLES[3] | {"deflator": "cpi"}])
    (warning,) = inspection.idle(settings, DATA | dataset({"cpi": prices}))
    assert warning.startswith("cpi has stopped moving")


def test_a_leading_series_may_stand_still():
    assert inspection.idle(definition("leading"), altered(DATA, "orders", held(24))) == []


@pytest.mark.parametrize("kind", ["markov-switching", "nieto-melo", "leading", "reduced-rank"])
def test_an_estimation_warns_of_both(kind):
    settings, data = with_fifth(np.round(OUTPUT, 1), kind)
    copy, stopped, *_ = cycle.fit(settings, altered(data, "sales", held(12)), None).warnings
    assert copy.startswith("fifth is a copy of output") and stopped.startswith("sales has stopped")


def test_the_estimation_of_a_gdp_forecast_warns_of_both():
    names = ("INDPRO", "PAYEMS", "CMRMTSPLx", "again")
    given = {"target": "GDPC1", "component": [{"series": name} for name in names]}
    settings = validated(registry.settings_class("gdp-forecast"), given, "forecast")
    output = demo_data()[SeriesKey("INDPRO")]
    data = demo_data() | dataset({"again": np.round(2 * output.values, 1)}, output.start)
    copy, stopped, *_ = cycle.fit(settings, altered(data, "PAYEMS", held(12)), None).warnings
    assert copy.startswith("again is a copy of INDPRO") and stopped.startswith("PAYEMS has stopped")


@pytest.mark.parametrize("kind", ["markov-switching", "nieto-melo"])
def test_a_run_notes_a_series_that_has_stopped_since_the_estimation(kind):
    settings = definition(kind)
    estimated = MODEL.estimate(settings, through(DATA, START + MONTHS - 9), None).parameters
    notes = [
        first_run(settings, data, estimated).reading.details.get("notes", [])
        for data in (DATA, altered(DATA, "sales", held(8)))
    ]
    assert not any("stopped moving" in note for note in notes[0])
    assert notes[1][-1].startswith("sales has stopped moving")


@pytest.mark.parametrize("name", economies.ECONOMIES)
def test_ordinary_components_are_not_named_in_any_month(name):
    settings, data = economies.settings_for("nieto-melo", name), economies.data_of(name)
    assert inspection.idle(settings, data) == []
    data = {key: data[key] for key in settings.keys()}
    for month in range(periods.month("2000-01"), periods.month("2026-01")):
        assert standstill.warnings(settings, through(data, month)) == []


@pytest.mark.parametrize(
    "name", ["us", "us-broad", "us-gdp", "us-leading", "us-nieto-melo", "us-reduced-rank"]
)
def test_no_series_of_a_preset_is_named(name):
    assert inspection.idle(preset(name), whole_fred_md() | demo_data()) == []
