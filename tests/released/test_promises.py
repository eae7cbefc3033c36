"""What users made with commit 6caca6a, and the programs they wrote for it, keep working."""

import json

import pytest

from conjuncture.jobs import presets
from conjuncture.jobs.publication_settings import PublicationSettings
from tests.released import interface, results
from tests.released.results import FOLDER
from tests.support.bank import bearer, frozen
from tests.support.cluster import installation

EXPECTED = json.loads((FOLDER / "expected.json").read_text())


@pytest.fixture
def restored(cluster, tmp_path):
    with cluster.database("template0") as url, installation(tmp_path / "home", url) as bank:
        bank.run("restore", FOLDER / "backup.zip")
        yield bank


def cells_of(column, number=float):
    def read(cell):
        try:
            return number(float(cell))
        except ValueError:
            return cell

    return [read(cell) for cell in column.split(",")]


def nearly(value):
    """A new fit ends where the optimiser stops, which differs a little between processors."""
    return pytest.approx(value, rel=1e-4, abs=1e-4)


def test_a_released_backup_opens_whole_and_goes_on_as_the_release_did(restored):
    exported = results.exports(restored.run)
    assert {name: exported.get(name) for name in EXPECTED["exports"]} == EXPECTED["exports"]
    assert "4 releases and 15 vintages" in restored.run("verify")
    assert restored.json("releases", "list")[0]["status"] == "withdrawn"

    published = results.go_on(restored.run)
    for name, cells in EXPECTED["next"].items():
        assert cells_of(published[name]) == cells_of(cells, nearly), name
    assert "31 vintages" in restored.run("verify")


def test_no_released_name_has_disappeared(restored):
    api = restored.api()
    api.headers.update(bearer(EXPECTED["key"]))
    today = interface.names(restored.run, api, PublicationSettings)
    released = (FOLDER / "interface.txt").read_text().splitlines()
    assert [name for name in released if name not in today] == []


def test_a_running_index_keeps_its_method_until_its_model_is_redefined(restored):
    api, us = restored.api("analyst"), presets.load("us")

    def method(document):
        return api.put(f"/v1/indexes/{document['id']}", json=document).json()["method"]

    before = frozen(restored.export(index="us"))
    assert method(us) == method(us | {"title": "Renamed", "schedule": "manual"}) == 1
    assert method(us | {"id": "new"}) == method(us | {"method": 2}) == 2
    restored.run("ingest", FOLDER / "next.csv")
    restored.run("replay", "us")
    after = restored.export(index="us")
    assert len(frozen(after)) > len(before)
    assert all(row.items() <= frozen(after)[month].items() for month, row in before.items())
    assert "6 vintages" in restored.run("verify", "us")
