"""`backup` and `restore`, between the embedded server and an older external one."""

import fcntl
import hashlib
import json
import os
import stat
import zipfile
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
import sqlalchemy as sa

from conjuncture.core.errors import ConflictError, InputError
from conjuncture.jobs.processes import scheduler
from conjuncture.jobs.service import Service
from conjuncture.store import backup, database, feeds, people, tables
from tests.operations.forking import fork
from tests.support import economy
from tests.support.bank import bearer, eventually
from tests.support.cluster import installation

AWKWARD = 'Índice\\N\t"a"\n\\.\n€'


def contents():
    """Every row of the installation that the environment names, apart from notes of restoring."""
    with Service.open() as service, service.transaction() as db:
        rows = {
            name: [repr(row) for row in db.execute(sa.select(table).order_by(*table.primary_key))]
            for name, table in tables.metadata.tables.items()
            if table is not tables.sessions
        }
    rows["audit_log"] = [row for row in rows["audit_log"] if "backup.restored" not in row]
    return rows


@pytest.fixture(scope="module")
def original(cluster, tmp_path_factory):
    """A backup with something in every table, the rows that it came from, and a key."""
    folder = tmp_path_factory.mktemp("original")
    with cluster.bank(folder / "home") as bank:
        key = bank.key("admin")
        bank.found("2007-11", "2007-12", starts=1)
        bank.define(id="gated", starts=1, approval=True, description=AWKWARD)
        bank.run("publish", "gated")
        bank.run("releases", "accept", 1, "--reason", AWKWARD)
        bank.work()
        bank.run("ingest", bank.file(economy.release("2008-01")))
        with Service.open() as service, service.transaction() as db:
            db.execute(sa.text("SELECT nextval('audit_log_id_seq')"))
            people.enter(db, people.Profile(AWKWARD, AWKWARD, AWKWARD, frozenset([AWKWARD])))
            feeds.change(db, "agency", state={"etag": AWKWARD})
        bank.run("backup", folder / "original.zip")
        rows = contents()
    assert all(rows.values())
    return folder / "original.zip", rows, key


@pytest.fixture
def saved(original, tmp_path):
    copy = tmp_path / "saved.zip"
    copy.write_bytes(original[0].read_bytes())
    return copy


def rewrite(path, member, change):
    """Alter one member, and seal the file again as the format says."""
    with zipfile.ZipFile(path) as archive:
        members, comment = {n: archive.read(n) for n in archive.namelist()}, archive.comment
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {member: change(members[member])}).items():
            archive.writestr(name, content)
        archive.comment = comment
    sealed = path.read_bytes()[:-64]
    path.write_bytes(sealed + hashlib.sha256(sealed).hexdigest().encode())


def test_every_row_survives_a_trip_to_an_external_server_and_back(original, external, tmp_path):
    path, rows, key = original
    with installation(tmp_path / "there", external.database()) as bank:
        assert bank.run("restore", path).startswith("Restored 3 releases and 2 vintages")
        assert contents() == rows
        assert "2 vintages" in bank.run("verify")
        bank.run("backup", tmp_path / "return.zip")
    with installation(tmp_path / "back") as bank:
        bank.run("restore", tmp_path / "return.zip")
        bank.service()
        assert contents() == rows
        assert "2 vintages" in bank.run("verify")
        log = bank.api().get("/v1/audit", headers=bearer(key)).json()["entries"]
        assert [entry["action"] for entry in log[:2]] == ["backup.restored"] * 2


def test_work_goes_on_from_where_the_backup_left_it(saved, bank):
    bank.run("restore", saved)
    restored, before = bank.json("audit", "--limit", 2)
    assert restored["id"] == before["id"] + 2, "one id had been used up without a row"
    fork(bank, "worker")
    eventually(lambda: bank.export()[0]["vintage"] == "3")
    assert bank.ingest(economy.release("2008-02"))["releases"][0]["id"] == 4
    refused = pytest.raises(sa.exc.IntegrityError, match="append-only")
    with refused, bank.service().transaction() as db:
        db.execute(tables.frozen_values.delete())


def test_a_backup_is_one_snapshot_while_releases_arrive(saved, bank, cluster, tmp_path):
    bank.run("restore", saved)
    service = bank.service()

    def back_up():
        with service.transaction() as db:
            backup.write(db, tmp_path / "busy.zip")

    waiting = sa.text("SELECT count(*) FROM pg_locks WHERE NOT granted")
    with ThreadPoolExecutor(1) as thread, service.transaction() as gate:
        gate.execute(sa.text("LOCK estimation_decisions"))
        writing = thread.submit(back_up)
        eventually(lambda: gate.scalar(waiting))
        before = bank.json("releases", "list")
        bank.ingest(economy.release("2008-02"))
        gate.commit()
        writing.result()
    with cluster.bank(tmp_path / "other") as other:
        other.run("restore", tmp_path / "busy.zip")
        assert other.json("releases", "list") == before
        assert "3 releases" in other.run("verify")


def test_a_database_with_data_is_refused_and_left_alone(saved, bank):
    bank.key("reader")
    before = contents()
    with pytest.raises(ConflictError, match="already holds data"):
        bank.run("restore", saved)
    assert contents() == before


def test_a_running_scheduler_does_not_make_a_database_count_as_used(saved, bank):
    service = bank.service()
    with service.transaction() as db:
        scheduler.tick(db, service.config, database.clock(db))
    assert bank.run("restore", saved).startswith("Restored")


def test_any_changed_byte_and_any_cut_is_refused(saved, bank):
    whole, service = saved.read_bytes(), bank.service()
    for at in (0, 11, len(whole) // 2, *range(len(whole) - 400, len(whole), 19)):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            saved.write_bytes(damaged)
            with pytest.raises(InputError, match=r"damaged|cut short"), service.transaction() as db:
                backup.restore(db, saved, "test")
    assert not any(contents().values())


def test_a_restore_that_fails_at_the_last_table_leaves_nothing(saved, bank):
    rewrite(saved, "frozen_values.tsv", lambda rows: rows + b"ca\t1900-01\t99\t{}\n")
    with pytest.raises(psycopg.errors.ForeignKeyViolation):
        bank.run("restore", saved)
    assert not any(contents().values())
    assert bank.ingest(economy.release("2008-02"))["releases"][0]["id"] == 1


@pytest.mark.parametrize("newer", [{"format": 2}, {"revision": "9999"}])
def test_a_backup_from_a_newer_release_asks_for_an_upgrade(saved, bank, newer):
    rewrite(saved, "manifest.json", lambda text: json.dumps(json.loads(text) | newer))
    with pytest.raises(InputError, match="upgrade Conjuncture"):
        bank.run("restore", saved)


def test_a_backup_is_private_and_replaces_an_earlier_one(saved, bank):
    bank.run("restore", saved)
    bank.ingest(economy.release("2008-02"))
    assert "4 releases" in bank.run("backup", saved)
    assert stat.S_IMODE(saved.stat().st_mode) == 0o600


def test_a_backup_removes_what_a_killed_one_left_and_spares_one_that_runs(bank):
    killed, running = (bank.file(b"half", f".conjuncture-{name}.partial") for name in "ab")
    with running.open("r+b") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        bank.run("backup", bank.home / "new.zip")
    assert (killed.exists(), running.exists()) == (False, True)


def test_an_empty_database_does_not_replace_the_last_good_backup(saved, original, bank):
    with pytest.raises(ConflictError, match="holds more releases"):
        bank.run("backup", saved)
    assert saved.read_bytes() == original[0].read_bytes()


def test_what_is_not_a_backup_is_never_overwritten(bank):
    release = bank.file(economy.release("2008-02"))
    for path in (release, bank.home):
        with pytest.raises(ConflictError, match="left alone"):
            bank.run("backup", path)
    assert release.read_bytes() == economy.release("2008-02")


def test_a_backup_that_fails_leaves_the_earlier_one_and_no_litter(saved, bank, monkeypatch):
    bank.run("restore", saved)
    before = saved.read_bytes(), sorted(saved.parent.iterdir())

    def full_disk(_):
        raise OSError("No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        bank.run("backup", saved)
    assert (saved.read_bytes(), sorted(saved.parent.iterdir())) == before
