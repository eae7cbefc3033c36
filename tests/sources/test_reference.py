"""Real files, against readings that were made without this reader."""

import csv
import io
import json
import re
from functools import cache

import numpy as np
import pytest

from conjuncture.core.errors import InputError
from conjuncture.core.series import SeriesKey
from conjuncture.sources.options import NO_OPTIONS
from conjuncture.sources.reading import examine
from tests.sources.support import refusal, releases
from tests.support.reference import reference

# Where the expected readings point to a series by something other than its name here.
NAMES = {
    "REF_AREA=G20": "G20.M.LI.IX._Z.AA.IX._Z.H",
    "REF_AREA=CHN": "CHN.M.LI.IX._Z.AA.IX._Z.H",
}
VINTAGES = {
    "PAYEMS_CHG_20220107": ("PAYEMS_CHG", "2022-01-07"),
    "PAYEMS_CHG_20210205": ("PAYEMS_CHG", "2021-02-05"),
    "RUC65Q4": ("RUC", "1965-11-30"),
    "RUC24Q1": ("RUC", "2024-02-29"),
}


@cache
def loaded(path, *options):
    file = reference(f"data/{path}")
    return releases(file.read_bytes(), *options, name=file.name)


def test_every_expected_reading_is_met_without_options():
    text = reference("data/formats/expected.tsv").read_text()
    rows = [row for row in csv.DictReader(io.StringIO(text), delimiter="\t") if row["n_obs"] != "0"]
    assert len(rows) > 20
    for row in rows:
        found, name = loaded(f"formats/{row['file']}"), NAMES.get(row["series"], row["series"])
        if name in VINTAGES:
            name, day = VINTAGES[name]
            found = [release for release in found if str(release.released_at.date()) == day]
        elif "not named in file" in name:
            name = row["file"].removesuffix(".json")
        (series,) = (s for release in found for s in release.series if s.key.name == name)
        assert (
            len(list(series.observations())),
            (series.label(series.start), series.values[0]),
            (series.label(series.stop - 1), series.values[-1]),
        ) == (
            int(row["n_obs"]),
            (row["first_month"], float(row["first_value"])),
            (row["last_month"], float(row["last_value"])),
        ), row


def test_every_hard_file_is_read_as_expected_without_options():
    text = reference("data/hard-files/expected.tsv").read_text()
    rows = list(csv.DictReader(io.StringIO(text), delimiter="\t"))
    assert len(rows) > 10
    for row in rows:
        if row["n_obs"] == "0":
            assert "annual" in refusal(reference(f"data/hard-files/{row['file']}").read_bytes())
            continue
        (release,) = loaded(f"hard-files/{row['file']}")
        ends = [
            (
                len(list(s.observations())),
                *(s.label(s.start), s.values[0], s.label(s.stop - 1), s.values[-1]),
            )
            for s in release.series
        ]
        assert (
            int(row["n_obs"]),
            *(row["first_period"], float(row["first_value"])),
            *(row["last_period"], float(row["last_value"])),
        ) in ends, row
        if count := re.search(r"([0-9]+|one) series", row["note"]):
            assert len(ends) == int(count[1].replace("one", "1")), row


def test_every_file_that_was_misread_gives_what_is_expected():
    text = reference("data/misread-files/expected.tsv").read_text()
    causes = {"fiscal_year_grid.csv": "fiscal year", "binary_workfile.wf1": "EViews"}
    for row in csv.DictReader(io.StringIO(text), delimiter="\t"):
        name = row["file"]
        content = reference(f"data/misread-files/{name}").read_bytes()
        if name in causes:
            assert causes[name] in refusal(content)
            continue
        reading = examine(name, content)
        assert len(reading.warnings) <= 1, "a sheet that is left out needs no further doubts"
        if name.startswith("quality_grade"):
            joining = reading.warnings[0].partition("read as one with ")[2].split()
            reading = examine(name, content, NO_OPTIONS.updated(joining))
        ends = {
            (
                len(list(s.observations())),
                *(s.label(s.start), s.values[0], s.label(s.stop - 1), s.values[-1]),
            ): s.key.name
            for s in reading.releases[0].series
        }
        found = ends[
            int(row["n_obs"]),
            *(row["first_period"], float(row["first_value"])),
            *(row["last_period"], float(row["last_value"])),
        ]
        if count := re.search(r"([0-9]+) series", row["note"]):
            assert len(ends) == int(count[1]), row
            assert re.search(rf"{re.escape(found)}\b", row["note"]) or "," in found, row


@pytest.mark.parametrize("folder", ["formats", "hard-files", "misread-files"])
def test_the_options_of_an_explanation_alone_give_the_same_values(folder):
    def values(found):
        return {
            (release.released_at, s.key.frequency, period, value)
            for release in found
            for s in release.series
            for period, value in s.observations()
        }

    compared = 0
    for file in sorted(reference(f"data/{folder}").iterdir()):
        if file.suffix == ".tsv" or file.stat().st_size > 500_000:
            continue
        content = file.read_bytes()
        try:
            guessed = examine(file.name, content, explain=True)
        except InputError:
            continue
        places = [table.options for sheet in guessed.sheets for table in sheet.tables]
        stated = [one for options in places for one in releases(content, *options, name=file.name)]
        assert values(stated) == values(guessed.releases), file.name
        compared += 1
    assert compared > 10


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("fred_api_error_400.json", "Invalid value for variable series_id"),
        ("fred_api_series_CPILFESL.json", "no observations"),
        ("fred_api_observations_empty.json", "no observations"),
        ("bis_sdmxcsv20_annual.csv", "annual"),
        ("bcb_sgs_daily.json", "daily"),
    ],
)
def test_a_file_without_monthly_data_is_refused_with_the_cause(file, cause):
    assert cause in refusal(reference(f"data/formats/{file}").read_bytes())


@pytest.mark.parametrize(
    "path",
    [
        "brazil/monthly.csv",
        "brazil/quarterly.csv",
        "euro-area/monthly.csv",
        "euro-area/quarterly.csv",
        "kim-nelson/data.csv",
    ],
)
def test_a_wide_file_gives_every_cell(path):
    header, *rows = csv.reader(io.StringIO(reference(f"data/{path}").read_text()))
    expected = {
        (name, row[0].replace("Q", "-Q")): float(cell)
        for row in rows
        for name, cell in zip(header[1:], row[1:], strict=True)
        if cell
    }
    (release,) = loaded(path)
    found = {(s.key.name, s.label(p)): v for s in release.series for p, v in s.observations()}
    assert found == expected


def test_fred_qd_is_quarterly_and_dated_by_its_name():
    (release,) = loaded("us/fred-qd-whole-2026-02.csv")
    assert str(release.released_at.date()) == "2026-02-28"
    assert {series.key.frequency for series in release.series} == {"quarterly"}
    assert release.series[0].label(release.series[0].start) == "1959-Q1"


def test_the_philadelphia_fed_gdp_vintages_are_a_history_under_our_name():
    found = loaded("us/philadelphia-fed-real-output-vintages.xlsx", "name=GDPC1")
    assert len(found) == 725
    assert {s.key for release in found for s in release.series} == {SeriesKey("GDPC1", "quarterly")}
    assert str(found[0].released_at.date()) == "1965-11-30"
    np.testing.assert_array_equal(found[0].series[0].values[:2], [306.4, 309.0])


def test_fred_real_time_periods_give_what_was_in_force_on_each_date():
    path = "formats/fred_api_all_vintages_GDP_quarterly.json"
    rows = json.loads(reference(f"data/{path}").read_text())["observations"]
    assert len(loaded(path)) > 300
    for release in loaded(path)[::20]:
        day = str(release.released_at.date())
        in_force = [row for row in rows if row["realtime_start"] <= day <= row["realtime_end"]]
        expected = [float(row["value"]) for row in in_force if row["value"] != "."]
        assert [value for _, value in release.series[0].observations()] == expected
