"""A preview is the next publication to the last digit, and leaves no trace."""

import csv
import io
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
import sqlalchemy as sa

from conjuncture import notebook
from conjuncture.core.errors import InputError
from conjuncture.store import tables
from tests.support import economy
from tests.support.dates import QUICK

GDP = files("conjuncture") / "demo" / "us-quarterly.csv"


def everything(bank):
    with bank.service().transaction() as db:
        return {
            name: sorted(map(str, db.execute(sa.select(table))))
            for name, table in tables.metadata.tables.items()
        }


def previewed(bank, *options):
    before = everything(bank)
    text = bank.run("preview", "ca", *options)
    assert everything(bank) == before
    return text


def undated(rows):
    return [row | {"as_of": None} for row in rows]


@pytest.mark.parametrize("model", ["markov-switching", "nieto-melo"])
def test_it_equals_the_first_vintage_the_next_and_one_with_a_new_estimation(bank, model):
    bank.run("ingest", *(bank.file(economy.release(m)) for m in ("2007-01", "2007-02", "2008-02")))
    bank.define(model=model)
    for month in ("2007-01", "2007-02", "2008-02"):
        as_of = ("--as-of", economy.released(month))
        foreseen = previewed(bank, "--detail", *as_of)
        bank.run("publish", "ca", *as_of)
        assert foreseen == bank.run("export", "ca", "--detail")
    assert bank.api("analyst").get("/v1/indexes/ca/vintages/3").json()["estimation"] == 2
    report = bank.json("preview", "ca")
    assert (report["new"], report["vintage"], report["freezes"]) == (False, 3, [])


def test_the_report_has_the_chronology_and_the_comparison_with_gdp(bank, capsys):
    bank.run("ingest", GDP, bank.file(economy.native(economy.values("2022-12"))))
    bank.define()
    analyst = bank.api("analyst")
    job = analyst.post("/v1/indexes/ca/preview").headers["Location"]
    bank.work()
    report = analyst.get(job).json()["result"]
    assert bank.client(analyst.base_url, "reader").get(job).status_code == 404
    revised = bank.run("preview", "ca", "--view", "revised")
    said = capsys.readouterr().err
    assert "Would freeze: 1985-02 to 2022-12. Provisional: none." in said

    bank.run("publish", "ca")
    assert undated(csv.DictReader(io.StringIO(revised))) == undated(
        bank.export("--view", "revised")
    )
    assert report["recessions"] == bank.json("chronology", "ca")["recessions"] != []
    tracking = report["tracking"]
    assert tracking["correlation"] == bank.json("correlation", "ca", "GDPC1")
    assert f"by quarter: {tracking['correlation']['quarterly_averages']:.2f}, and" in said
    level = pd.DataFrame(report["observations"]).set_index("period")["level"]["1985-04":]
    ours = level.groupby(pd.PeriodIndex(level.index, freq="M").asfreq("Q")).mean()
    gdp = notebook.example_data()[1]["GDPC1"]
    gdp = gdp.set_axis(pd.PeriodIndex(gdp.index, freq="Q"))[ours.index]
    assert tracking["trend"] == pytest.approx(400 * np.log(ours / gdp).diff().mean())


def test_against_its_anchor_an_index_is_judged_by_a_fit_that_has_not_seen_it(bank):
    bank.run("ingest", GDP, bank.file(economy.native(economy.values("2026-03"))))
    bank.define(anchor="GDPC1")
    bank.define(id="plain")
    anchored, plain = (bank.json("preview", index)["tracking"] for index in ("ca", "plain"))
    assert (anchored["is_anchor"], plain["is_anchor"]) == (True, False)
    assert anchored["size"] == pytest.approx(plain["size"], rel=1e-3)
    assert anchored["correlation"]["without_extremes"]["quarterly_averages"] < 0.9


def test_a_standing_vintage_is_compared_with_gdp_that_was_stored_after_it(bank):
    bank.found("2007-01", **QUICK)
    bank.run("ingest", GDP)
    report = bank.json("preview", "ca")
    assert (report["new"], report["tracking"]["series"]) == (False, "GDPC1")
    earlier = bank.json("preview", "ca", "--as-of", "2008-01-01")
    assert earlier["tracking"] is None
    assert "no comparison with GDP" in earlier["warnings"][-1]


def test_it_shows_an_unsound_fit_that_publication_refuses(bank):
    bank.ingest(economy.native(economy.values("2009-12")))
    bank.define(component=[{"series": name, "transform": "rate"} for name in economy.SERIES])
    report = bank.json("preview", "ca")
    assert "INDPRO trends like a level" in report["problems"][0]
    with pytest.raises(InputError, match="trends like a level"):
        bank.run("publish", "ca")


def test_it_shows_what_a_held_release_would_do(bank):
    bank.found("2008-01")
    slip = economy.values("2008-02")
    slip["INDPRO", "2008-02"] *= 10
    bank.ingest(economy.native(slip))
    report = bank.json("preview", "ca")
    assert "is held by release 2" in report["problems"][0]
    assert report["observations"][-1]["period"] == "2008-02"


def test_it_does_without_a_leading_series_that_has_not_come_or_is_suspect(bank):
    def spread(through, scale):
        values = economy.values(through, series=["T10YFFM"])
        return economy.native({k: scale * v for k, v in values.items()}, economy.released(through))

    months = ("2007-01", "2007-02", "2007-03")
    bank.run("ingest", *(bank.file(economy.release(month)) for month in months))
    bank.ingest(spread("2007-02", 1))
    bank.ingest(spread("2007-03", 100))
    bank.define(leading=[{"series": "T10YFFM", "transform": "rate"}])
    for month in months:
        as_of = ("--as-of", economy.released(month))
        foreseen = previewed(bank, *as_of)
        bank.run("publish", "ca", *as_of)
        assert foreseen == bank.run("export", "ca")
    assert bank.json("outlook", "ca")["drivers"][0]["through"] == "2007-02"


def test_a_warning_of_both_the_fit_and_the_vintage_is_given_once(bank):
    bank.ingest(economy.native(economy.values("2009-12")))
    bank.define(model="reduced-rank", order=3, significance=0.5)
    warnings = bank.json("preview", "ca")["warnings"]
    assert sum("no index pair" in warning for warning in warnings) == 1


@pytest.mark.parametrize("model", ["markov-switching", "nieto-melo"])
def test_it_names_a_copy_and_a_series_that_has_stopped_once_each(bank, model):
    values = economy.values("2007-01")
    values |= {("again", month): 2 * v for (name, month), v in values.items() if name == "INDPRO"}
    values |= {("PAYEMS", f"2006-{m:02}"): values["PAYEMS", "2007-01"] for m in range(1, 13)}
    bank.ingest(economy.native(values))
    bank.define(model=model, component=[{"series": s} for s in (*economy.SERIES, "again")])
    warnings = bank.json("preview", "ca")["warnings"]
    assert sum(text.startswith("again is a copy of INDPRO") for text in warnings) == 1
    assert sum(text.startswith("PAYEMS has stopped moving") for text in warnings) == 1


def test_only_the_command_line_names_the_option_that_chooses_gdp(bank, capsys):
    bank.found("2007-01", **QUICK)
    bank.ingest(economy.native({("one", "2006-Q4"): 1.0, ("two", "2006-Q4"): 2.0}))
    assert "--against" not in bank.run("preview", "ca", "--json")
    bank.run("preview", "ca")
    assert "--against" in capsys.readouterr().err
