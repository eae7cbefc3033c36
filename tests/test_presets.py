"""Every kind of index gets the same life cycle and the same routes."""

import pytest

from conjuncture import notebook
from conjuncture.core import periods
from conjuncture.core.errors import ConflictError
from conjuncture.jobs import presets
from conjuncture.jobs.intake import ingest
from conjuncture.jobs.processes import demo
from conjuncture.models import registry
from tests.support import economy
from tests.support.bank import frozen


@pytest.fixture(scope="module")
def replayed(cluster, tmp_path_factory):
    """Each preset over the spring of 2020, from the bundled data."""
    with cluster.bank(tmp_path_factory.mktemp("presets")) as bank:
        service = bank.service()
        with service.transaction() as db:
            inputs = demo.input_files(range(periods.month("2020-02"), periods.month("2020-09")))
            ingest.store(db, service.config, inputs, "test")
        for name in presets.names():
            bank.run("define", "--preset", name)
            bank.run("replay", name)
        yield bank


def test_there_is_a_preset_for_every_kind():
    assert {presets.load(name)["model"] for name in presets.names()} == set(registry.KINDS)


@pytest.mark.parametrize("name", presets.names())
def test_a_preset_keeps_its_frozen_values_verifies_and_explains_itself(replayed, name):
    first, last = (frozen(replayed.export("--vintage", n, index=name)) for n in (1, 7))
    assert first.items() < last.items()
    assert "Verified" in replayed.run("verify", name)
    splits = replayed.json("changes", name)["columns"].values()
    assert any(any(split["new_data"].values()) for split in splits)
    assert replayed.json("what-if", name, "INDPRO=-1%")["hypothetical"]


@pytest.mark.parametrize("name", ["us", "us-nieto-melo", "us-leading", "us-reduced-rank"])
def test_the_expected_part_of_a_change_is_what_the_earlier_vintage_foresaw(replayed, name):
    """After April's collapse, every model expects May to be far less bad."""
    split = replayed.json("changes", name, "--from", 4, "--to", 5)["columns"]["growth"]
    assert split["before"] < -8 and split["expected"] > 5
    assert abs(split["new_data"]["INDPRO"]) < 2
    ahead = replayed.json("outlook", name, "--vintage", 4)["outlook"][0]
    if name == "us-nieto-melo":
        assert split["before"] + split["expected"] == pytest.approx(ahead["growth"], abs=0.05)


def test_a_gdp_forecast_is_expected_to_move_on_to_the_next_quarter(replayed):
    _, second, *_ = replayed.json("outlook", "us-gdp", "--vintage", 2)["outlook"]
    split = replayed.json("changes", "us-gdp", "--from", 2, "--to", 3)["columns"]["forecast_1"]
    assert split["before"] + split["expected"] == pytest.approx(second["forecast"], abs=0.03)


@pytest.mark.parametrize("name", ["us-leading", "us-reduced-rank", "us-gdp"])
def test_a_forecast_is_shown_beside_its_outcome_once_that_is_known(replayed, name):
    def outcomes(vintage):
        rows = replayed.json("outcomes", name, "--vintage", vintage, "--end", "2020-01")["outcomes"]
        return [row for row in rows if row["origin"] == "2020-01"]

    (then, *_), (later, *_) = outcomes(2), outcomes(7)
    assert (then["status"], then["real_time"]) == ("frozen", True)
    assert outcomes(1)[0]["outcome"] is None
    assert later["outcome"] is not None and later["forecast"] == then["forecast"]


@pytest.mark.parametrize("name", ["us-broad", "us-leading", "us-reduced-rank", "us-gdp"])
def test_the_track_record_has_each_forecast_as_its_first_readers_had_it(replayed, name):
    issued = {}
    for row in replayed.export("--all-vintages", "--start", "2019-12", index=name):
        issued.setdefault(row["period"], row)
    rows = [row for row in replayed.json("outcomes", name)["outcomes"] if row["real_time"]]
    assert len({row["origin"] for row in rows}) > 5
    for row in rows:
        first = issued[row["origin"]]
        assert row["forecast"] == float(first[row["column"]])
        assert row["issued_in"] == int(first["vintage"])
        if row["column"] in ("recession_in_3", "forecast_2"):
            said = replayed.json("outlook", name, "--vintage", row["issued_in"])["outlook"]
            assert row["target"] == said[row["horizon"] - 1]["period"]


def test_a_gdp_forecast_keeps_its_own_quarter_after_a_new_estimation(replayed):
    replayed.run("reestimate", "us-gdp", "--adopt", "--force")
    replayed.run("publish", "us-gdp")
    gdp = notebook.example_data()[1]["GDPC1"].pct_change() * 100
    rows = replayed.json("outcomes", "us-gdp", "--start", "2020-01")["outcomes"]
    nowcasts = [row for row in rows if row["horizon"] == 1][:4]
    # February froze after the first quarter's GDP, but was first published before it.
    assert [row["target"] for row in nowcasts] == ["2020-Q1", "2020-Q1", "2020-Q2", "2020-Q2"]
    assert [row["outcome"] for row in nowcasts] == pytest.approx(
        [gdp[row["target"]] for row in nowcasts]
    )


def test_the_demo_keeps_out_of_a_home_with_real_releases(bank):
    bank.ingest(economy.release("1990-01"))
    with pytest.raises(ConflictError, match="real releases"):
        demo.load(bank.service())


@pytest.mark.parametrize("name", ["us-leading", "us-reduced-rank"])
def test_a_review_scores_the_forecasts_that_the_track_record_shows(replayed, name):
    rows = [row for row in replayed.json("outcomes", name)["outcomes"] if row["real_time"]]
    for found in replayed.json("review", name)["forecasts"]:
        own = [row for row in rows if row["column"] == found["name"] and row["outcome"] is not None]
        errors = [abs(row["outcome"] - row["forecast"]) for row in own]
        assert found["mean_absolute_error"] == pytest.approx(sum(errors) / len(errors))
    assert "Forecasts" in replayed.run("review", name)
