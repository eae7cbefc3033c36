"""The proposal on a simulated economy whose truth is known, and whose names say nothing."""

import tomllib

import numpy as np
import pytest

from conjuncture.core.errors import InputError
from conjuncture.core.series import Series, SeriesKey
from conjuncture.jobs import indexes
from conjuncture.models.selection.proposal import selection, writing
from tests.support.models import demo_data

START, MONTHS = 12 * 1990, 360
GDP = SeriesKey("gdp", "quarterly")


def economy(seed):
    random = np.random.default_rng(seed)

    def noise(size):
        return random.normal(0, size, MONTHS)

    def persistent(size, memory, count=MONTHS):
        return np.convolve(random.normal(0, size, count), memory ** np.arange(60))[:count]

    def level(changes):
        return 100 * np.exp(np.cumsum(changes) / 100)

    signal = persistent(0.15, 0.9, MONTHS + 9)
    cycle, inflation = signal[:MONTHS], 0.4 + persistent(0.05, 0.97)
    parts = [level(0.2 + 2 * cycle + noise(0.5)) * np.exp(noise(0.015)) for _ in range(3)]
    total = np.exp(np.log(parts).mean(axis=0))
    sales = level(0.2 + 1.5 * cycle + noise(0.2)) * np.exp(noise(0.006))
    freight = level(0.2 + 2 * cycle + noise(0.3)) * np.exp(noise(0.01))
    seasons = np.exp(0.05 * np.sin(np.arange(MONTHS) * np.pi / 6))
    before = np.arange(MONTHS)
    monthly = {
        "total": total,
        "copy": np.where(before < 60, np.nan, 7 * total),
        **{f"part {n}": part for n, part in enumerate(parts)},
        "jobless": 15 + np.convolve(-0.15 * cycle + noise(0.05), 0.99 ** np.arange(240))[:MONTHS],
        "prices": level(inflation + noise(0.05)),
        "turnover": sales * level(inflation) * seasons,
        "old freight": np.where(before < 330, freight, np.nan),
        "freight": np.where(before < 312, np.nan, 3 * freight),
        "opinion": 40 * cycle + noise(3),
        "spread": 3 * signal[9:] + noise(0.2),
        "rainfall": 100 + noise(10),
        "young": np.where(before < 340, np.nan, level(cycle + noise(0.3))),
        "dead": np.where(before < 200, level(cycle + noise(0.3)), np.nan),
        "flat": np.full(MONTHS, 5.0),
    }
    data = {
        (key := SeriesKey(name)): Series(key, START, values).trimmed()
        for name, values in monthly.items()
    }
    output = level(0.2 + cycle + noise(0.1)).reshape(-1, 3).mean(axis=1)
    return data | {GDP: Series(GDP, START // 3, output)}


def tables(choices):
    found = [choice.component.model_dump(exclude_defaults=True) for choice in choices]
    return {table.pop("series"): table for table in found}


@pytest.mark.parametrize("seed", range(3))
def test_each_series_is_taken_for_what_it_is(seed):
    found = selection.select(economy(seed), "gdp")
    assert tables(found.components) == {
        "total": {},
        "jobless": {"transform": "difference", "invert": True},
        "turnover": {"deflator": "prices"},
        "freight": {"splice": ("old freight",)},
    }
    assert found.seasonal == ["turnover"]
    assert found.leading[0].component.series == "spread"
    causes = {one.series: one.cause for one in found.left_out}
    assert causes.pop("opinion", "early") == "early"
    assert causes == {
        "copy": "duplicate",
        **{f"part {n}": "part" for n in range(3)},
        "rainfall": "unrelated",
        "young": "too short",
        "dead": "stopped",
        "flat": "unusable",
    }


@pytest.mark.parametrize("seed", range(3))
def test_without_an_anchor_the_series_judge_each_other(seed):
    chosen = tables(selection.select(economy(seed), None).components)
    assert {"total", "jobless", "turnover", "freight"} <= chosen.keys()
    assert not chosen.keys() & {"prices", "rainfall", "copy", "part 0"}
    assert [name for name, table in chosen.items() if table.get("invert")] == ["jobless"]


def test_the_timeliest_survey_joins_an_anchored_index_if_it_is_ahead_of_the_components():
    data = economy(0)
    total = data[SeriesKey("total")].values
    gap = np.log(total) - np.convolve(
        np.pad(np.log(total), (23, 0), "edge"), [1 / 24] * 24, "valid"
    )
    mood = np.convolve(100 * (gap - gap.mean()), [0.5, 0.3, 0.2])[:MONTHS]
    for name in ("mood", "slow mood"):
        data[SeriesKey(name)] = Series(SeriesKey(name), START, mood)

    def surveys(data, anchor):
        chosen = tables(selection.select(data, anchor).components)
        return {name: table for name, table in chosen.items() if "mood" in name}

    assert surveys(data, "gdp") == {}
    for key in data.keys() - {GDP, SeriesKey("mood")}:
        data[key] = data[key].ended_by(START + MONTHS - 2 - (key.name != "slow mood"))
    assert surveys(data, "gdp") == {"mood": {"transform": "difference"}}
    assert surveys(data, None) == {}


def test_on_us_data_it_finds_the_classic_indicators_under_any_names():
    data = demo_data()
    keys = {key: key._replace(name=f"x{n}") for n, key in enumerate(reversed(data))}
    hidden = {new: Series(new, data[old].start, data[old].values) for old, new in keys.items()}
    names = {new.name: old.name for old, new in keys.items()}
    found = selection.select(hidden, keys[SeriesKey("GDPC1", "quarterly")].name)
    chosen = {names[name]: table for name, table in tables(found.components).items()}
    assert {"INDPRO", "PAYEMS", "W875RX1", "CMRMTSPLx"} <= chosen.keys()
    assert chosen["UNRATE"] == {"transform": "difference", "invert": True}
    leading = {names[name]: table for name, table in tables(found.leading).items()}
    assert "PERMIT" in leading and leading["T10YFFM"] == {"transform": "rate"}


def test_any_name_stays_a_name_in_the_definition():
    odd = 'a"\nschedule = "manual" #\x7f'
    data = economy(0)
    for name in ("total", "rainfall"):
        key, old = SeriesKey(name + odd), data.pop(SeriesKey(name))
        data[key] = Series(key, old.start, old.values)
    document = tomllib.loads(writing.definition("new", selection.select(data, "gdp")))
    assert "schedule" not in document
    assert document["leading"][0]["series"] == "spread"
    assert "total" + odd in indexes.parse(document)[1].names


@pytest.mark.parametrize(
    ("names", "anchor", "message"),
    [
        ((), None, "needs two monthly series .* and 0 can serve"),
        (("total", "copy", "gdp"), "gdp", "1 can serve.*copy: a duplicate of total"),
        (("total", "young"), None, "young: too short, with 19 usable months"),
        (("total", "jobless"), "total", "'total' is a monthly series"),
    ],
)
def test_what_cannot_make_an_index_is_refused_with_the_reasons(names, anchor, message):
    data = {key: series for key, series in economy(0).items() if key.name in names}
    with pytest.raises(InputError, match=message):
        selection.select(data, anchor)


def test_an_anchor_that_is_a_growth_rate_is_refused():
    data = economy(0)
    data[GDP] = Series(GDP, data[GDP].start, np.diff(np.log(data[GDP].values)))
    with pytest.raises(InputError, match="name a series in levels"):
        selection.select(data, "gdp")
