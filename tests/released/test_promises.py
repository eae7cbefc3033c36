"""What users made with a released commit, and the programs they wrote for it, keep working."""

import pytest

from conjuncture.jobs import presets
from conjuncture.models.methods import NEWEST
from tests.released import interface, results
from tests.released.releases import FIRST, SECOND
from tests.support.bank import bearer, frozen
from tests.support.clock import shifted

VERIFIED = {
    FIRST: ("4 releases and 15 vintages", "31 vintages"),
    SECOND: ("18 releases and 54 vintages", "22 releases and 82 vintages"),
}
"""What `verify` counts in the backup, and after going on from it."""


@pytest.fixture(params=[FIRST, SECOND], ids=lambda release: release.commit)
def release(request):
    return request.param


@pytest.fixture
def clock(release, cluster, tmp_path):
    """That of an installation into which the backup has just been restored."""
    with shifted(cluster, tmp_path / "home") as clock:
        clock.set(release.now)
        clock.bank.run("restore", release.folder / "backup.zip")
        yield clock


@pytest.fixture
def keys(release):
    return release.expected.get("keys") or {"admin": release.expected["key"]}


@pytest.fixture
def api(clock, keys):
    client = clock.bank.api()
    client.headers.update(bearer(keys["admin"]))
    return client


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


def test_a_released_backup_opens_whole(release, clock):
    bank, expected = clock.bank, release.expected["exports"]
    exported = results.exports(bank.run, release.indexes, release.views)
    assert results.cut_to(exported, expected) == expected
    assert "withdrawn" in [one["status"] for one in bank.json("releases", "list")]
    assert VERIFIED[release][0] in bank.run("verify")


@pytest.mark.parametrize("release", [SECOND], ids=[SECOND.commit])
def test_its_holds_doubts_errata_dismissals_drafts_and_dates_stand_as_they_did(release, api):
    today = results.records(api, release.indexes)
    for route, answer in release.expected["records"].items():
        assert results.cut_to(today[route], answer) == answer, route


def test_a_released_backup_goes_on_as_the_release_did(release, clock, keys):
    published = release.go_on(release, clock, keys)
    for name, cells in release.expected["next"].items():
        assert cells_of(published[name]) == cells_of(cells, nearly), name
    assert VERIFIED[release][1] in clock.bank.run("verify")


def test_no_released_name_has_disappeared(release, clock, api):
    today = interface.names(release, clock.bank.run, api)
    released = (release.folder / "interface.txt").read_text().splitlines()
    assert [name for name in released if name not in today] == []


def test_a_running_index_keeps_its_method_until_its_model_is_redefined(release, clock, api):
    bank, us = clock.bank, presets.load("us")

    def method(document):
        return api.put(f"/v1/indexes/{document['id']}", json=document).json()["method"]

    before = frozen(bank.export(index="us"))
    assert method(us) == method(us | {"title": "Renamed", "schedule": "manual"}) == release.method
    assert method(us | {"id": "new"}) == method(us | {"method": NEWEST}) == NEWEST
    clock.set("2027-01-01")
    bank.run("ingest", release.folder / "next.csv")
    bank.run("replay", "us")
    after = bank.export(index="us")
    assert len(frozen(after)) > len(before)
    assert all(row.items() <= frozen(after)[month].items() for month, row in before.items())
    assert "6 vintages" in bank.run("verify", "us")
