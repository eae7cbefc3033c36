"""What must hold for any table, in any dress, and for any bytes."""

import csv
import io
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from conjuncture.core import cells, periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Release, Series, SeriesKey
from conjuncture.sources.reading import read
from conjuncture.sources.tables.naming import cleaned
from conjuncture.sources.writing import native
from tests.sources.test_agencies import CASES

SPELLINGS = ["%Y-%m", "%YM%m", "%Y%m", "%b %Y", "%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d", "%d.%m.%Y"]


def contents(found):
    return [{s.key: dict(s.observations()) for s in release.series} for release in found]


@st.composite
def histories(draw):
    names = st.text(max_size=8).map(cleaned).filter(bool) | st.sampled_from(
        ["=1+1", "'-x", "2024-01", "NA", "1.5"]
    )
    keys = st.builds(SeriesKey, names, st.sampled_from(["monthly", "quarterly"]))
    values = st.dictionaries(
        st.integers(0, 40), st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5
    )
    moments = st.datetimes(datetime(1960, 1, 1), datetime(2030, 1, 1), timezones=st.just(UTC))  # noqa: DTZ001
    found = []
    for moment in sorted(draw(st.sets(moments, min_size=1, max_size=3))):
        drawn = draw(st.dictionaries(keys, values, min_size=1, max_size=3))
        series = (
            Series.of(key, {2000 * periods.PER_YEAR[key.frequency] + p: v for p, v in held.items()})
            for key, held in drawn.items()
        )
        found.append(Release(tuple(series), moment))
    return found


@settings(max_examples=120)
@given(histories())
def test_what_is_printed_reads_back_the_same(written):
    found = read("out.csv", "\n".join(native(written)).encode())
    assert contents(found) == contents(written)
    if len(written) > 1:
        assert [r.released_at for r in found] == [r.released_at for r in written]


@given(st.text(st.sampled_from("'=+-@ \t\",;a"), max_size=5))
def test_text_in_a_cell_never_starts_a_formula_and_can_be_recovered(text):
    (_, cell) = next(csv.reader(io.StringIO("a," + cells.text_cell(text))))
    assert not cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t"))
    assert cells.unguarded(cell) == text


@settings(max_examples=200)
@given(
    seed=st.integers(0, 2**32),
    spelling=st.sampled_from(SPELLINGS),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    scale=st.sampled_from([1, 12, 2000, 200_000]),
    choices=st.sets(st.sampled_from(["comma", "grouped", "turned", "reversed", "title", "note"])),
)
def test_a_table_reads_the_same_in_any_dress(seed, spelling, delimiter, encoding, scale, choices):
    rng = np.random.default_rng(seed)
    months = (int(rng.integers(1950, 2024)) * 12 + int(rng.integers(12)) + np.arange(14)).tolist()
    names = ["Producción", "Empleo, total", "Ventas"][: rng.integers(1, 4)]
    values = np.round(scale * (1 + 0.05 * rng.normal(size=(14, len(names)))), 2)
    values[1:-1][rng.random((12, len(names))) < 0.1] = np.nan

    def spelled(value):
        text = ".." if np.isnan(value) else format(value, ",.2f" if "grouped" in choices else ".2f")
        return (
            text.translate(str.maketrans(".,", ",."))
            if "comma" in choices and text != ".."
            else text
        )

    rows = [
        [periods.first_day(month).strftime(spelling), *map(spelled, line)]
        for month, line in zip(months, values, strict=True)
    ]
    rows = [["Periodo", *names], *(rows[::-1] if "reversed" in choices else rows)]
    rows = list(zip(*rows, strict=True)) if "turned" in choices else rows
    title = [["Cuadro 3. Indicadores, 2024"], ["Base 2015=100"], []] * ("title" in choices)
    note = [[], ["Fuente: la agencia; 15/03/2024"]] * ("note" in choices)
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows([*title, *rows, *note])
    assert contents(read("a.csv", stream.getvalue().encode(encoding))) == [
        {
            SeriesKey(name): {m: v for m, v in zip(months, line, strict=True) if not np.isnan(v)}
            for name, line in zip(names, values.T, strict=True)
        }
    ]


@settings(max_examples=400)
@given(
    st.sampled_from([content for content, _ in CASES.values()]),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.binary(max_size=2)), max_size=4),
)
def test_a_damaged_file_is_read_soundly_or_refused(sample, damage):
    content = bytearray(sample.encode() if isinstance(sample, str) else sample)
    for where, length, insert in damage:
        start = int(where * len(content))
        content[start : start + length] = insert
    with suppress(InputError):
        for release in read("a", bytes(content)):
            assert len({series.key for series in release.series}) == len(release.series) > 0
            for series in release.series:
                assert series.key.name == cleaned(series.key.name) != ""
                assert np.isfinite(series.values[[0, -1]]).all()
