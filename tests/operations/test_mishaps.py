"""A full disk, a pooler, a server's timeouts, a slow neighbour and a greedy definition."""

import asyncio
import contextlib
import resource
import shutil
import subprocess
import threading
import time

import httpx
import pytest
import sqlalchemy as sa
from procrastinate.manager import JobManager

from conjuncture.jobs.processes import worker
from conjuncture.jobs.publishing import estimation
from conjuncture.jobs.service import Service
from conjuncture.store import database, space
from tests.operations import pooler
from tests.operations.forking import fork
from tests.support import economy
from tests.support.bank import COMMAND, bearer, eventually
from tests.support.cluster import installation

_NO_ROOM = """
    CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql
        AS $$BEGIN RAISE 'could not extend file' USING ERRCODE = 'disk_full'; END$$;
    CREATE TRIGGER no_room BEFORE INSERT ON deliveries EXECUTE FUNCTION no_room()
"""


def test_an_upload_to_a_full_disk_is_told_so_and_leaves_nothing(bank):
    with bank.service().transaction() as db:
        db.exec_driver_sql(_NO_ROOM)
    analyst = bank.api("analyst")
    answer = analyst.post("/v1/releases", content=economy.release("2008-01"))
    assert (answer.status_code, answer.json()["detail"]) == (507, space.FULL)
    assert analyst.get("/v1/releases").json()["releases"] == []
    assert space.FULL in bank.shell("ingest", bank.file(economy.release("2008-01"))).stderr


@pytest.mark.parametrize("whose", ["ours", "the server's"])
def test_a_full_disk_shows_in_the_health_and_a_gauge(bank, monkeypatch, whose):
    fork(bank, "worker"), fork(bank, "scheduler")
    client = bank.api()
    eventually(lambda: client.get("/health").json()["ready"])
    assert "conjuncture_disk_full 0.0" in client.get("/metrics").text
    if whose == "ours":
        usage = shutil.disk_usage(bank.home)._replace(free=4096)
        monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    else:
        monkeypatch.setattr(space, "_PROBE", "DO $$BEGIN RAISE disk_full; END$$")
    eventually(lambda: client.get("/health").json()["disk_full"], 10)
    assert not client.get("/health").json()["ready"]
    assert "conjuncture_disk_full 1.0" in client.get("/metrics").text


def test_a_job_waits_for_room_without_using_up_its_attempts(bank, founded, monkeypatch):
    bank.run("restore", founded)
    bank.ingest(economy.release("2008-02"))
    service, analyst, looks = bank.service(), bank.api("analyst"), []
    with service.transaction() as db:
        db.exec_driver_sql(_NO_ROOM.replace("deliveries", "vintages"))
    room, stop = threading.Event(), threading.Event()
    monkeypatch.setattr(
        service.database.space, "is_full", lambda _: looks.append(1) or not room.is_set()
    )
    job = analyst.post("/v1/indexes/ca/vintages").headers["location"]
    working = threading.Thread(target=worker.work, args=(service, stop))
    working.start()
    try:
        eventually(lambda: len(looks) > 2 or analyst.get(job).json()["attempts"] > 2)
        with service.transaction() as db:
            db.exec_driver_sql("DROP TRIGGER no_room ON vintages")
        room.set()
        eventually(lambda: analyst.get(job).json()["status"] == "succeeded")
    finally:
        stop.set()
        working.join()
    assert analyst.get(job).json()["attempts"] == 2


def test_the_probe_for_a_full_disk_does_write_to_it(cluster, bank):
    with bank.service().transaction() as db:
        db.exec_driver_sql(f"{space._SPILL}; SET LOCAL temp_file_limit = '512kB'")
        with pytest.raises(sa.exc.DBAPIError, match="temp_file_limit"):
            db.exec_driver_sql(space._PROBE)


def test_behind_a_pooler_a_revoked_key_stops_and_a_new_vintage_shows(external, founded, tmp_path):
    with (
        pooler.in_front_of(external.database(), external.port) as url,
        installation(tmp_path / "home", url) as bank,
    ):
        bank.run("restore", founded)
        bank.configure(private=True)
        client, key = bank.api(), bearer(bank.key("reader"))
        fork(bank, "worker")
        for number, month in enumerate(("2008-02", "2008-03"), 2):
            for _ in range(8):
                assert (
                    client.get("/v1/indexes/ca/latest", headers=key).json()["vintage"] == number - 1
                )
            bank.ingest(economy.release(month))
            analyst = bank.client(client.base_url, "analyst")
            job = analyst.post("/v1/indexes/ca/vintages").headers["location"]
            eventually(lambda: analyst.get(job).json()["status"] == "succeeded")  # noqa: B023
        assert client.get("/v1/indexes/ca/latest", headers=key).json()["vintage"] == 3
        bank.run("keys", "revoke", 1)
        assert client.get("/v1/indexes/ca/latest", headers=key).status_code == 401
        assert bank.run("verify").startswith("Verified")


def test_where_notifications_arrive_answers_do_come_from_memory(bank, founded):
    bank.run("restore", founded)
    client = bank.api()

    def remembered():
        client.get("/v1/indexes/ca/latest")
        with Service.open() as service, service.transaction() as db:
            db.exec_driver_sql("LOCK vintages")
            try:
                return client.get("/v1/indexes/ca/latest", timeout=2).is_success
            except httpx.TimeoutException:
                return False

    eventually(remembered, 30)


@pytest.mark.parametrize("pooled", [False, True])
def test_the_servers_timeouts_cut_no_work_short(external, tmp_path, pooled):
    direct = external.database()
    with pooler.in_front_of(direct, external.port) as proxied:
        for name in ("statement_timeout", "lock_timeout", "idle_in_transaction_session_timeout"):
            external.execute(f"ALTER ROLE {direct.rpartition('/')[2]} SET {name} = '1s'")
        with (
            installation(tmp_path / "home", proxied if pooled else direct) as bank,
            bank.service().transaction() as db,
        ):
            db.exec_driver_sql("SELECT pg_sleep(1.2)")
            time.sleep(1.2)
            assert db.scalar(sa.text("SHOW lock_timeout")) == "0"


def test_a_newer_servers_limit_on_transactions_is_lifted(bank):
    with bank.service().transaction() as db:
        name = database.driver(db).info.dbname
        db.exec_driver_sql(f"ALTER DATABASE {name} SET transaction_timeout = '1s'")
    with bank.service().transaction() as db:
        db.exec_driver_sql("SELECT pg_sleep(1.2)")
        assert db.scalar(sa.text("SHOW transaction_timeout")) == "0"


def test_a_connection_lost_as_a_transaction_begins_is_a_plain_outage(bank, caplog):
    service = bank.service()
    with service.database.engine.connect() as doomed:
        with service.transaction() as db:
            pid = database.driver(doomed).info.backend_pid
            db.exec_driver_sql(f"SELECT pg_terminate_backend({pid}, 5000)")
        with pytest.raises(database.OUTAGES):
            doomed.begin()
    assert not [record for record in caplog.records if record.exc_info]
    with service.transaction() as db:
        assert db.exec_driver_sql("SELECT 1").scalar() == 1


def test_first_fits_delay_no_publication(bank, founded, monkeypatch):
    bank.run("restore", founded)
    stop, choose = threading.Event(), estimation.choose

    def endless(db, index, *arguments):
        if index.id != "ca":
            stop.wait()
        return choose(db, index, *arguments)

    monkeypatch.setattr(estimation, "choose", endless)
    for name in ("new-1", "new-2", "new-3"):
        bank.define(id=name, starts=1)
    bank.ingest(economy.release("2008-02"))
    analyst = bank.api("analyst")
    job = analyst.post("/v1/indexes/ca/vintages").headers["location"]
    working = threading.Thread(target=worker.work, args=(bank.service(), stop))
    working.start()
    try:
        eventually(lambda: analyst.get(job).json()["status"] == "succeeded")
    finally:
        stop.set()
        working.join()


def test_a_worker_stops_even_if_its_lanes_miss_the_first_request(bank, monkeypatch):
    stop = threading.Event()

    async def connect_and_lose_the_cancellation(*_):
        stop.set()
        with contextlib.suppress(asyncio.CancelledError):
            await asyncio.Event().wait()

    monkeypatch.setattr(JobManager, "prune_stalled_workers", connect_and_lose_the_cancellation)
    working = threading.Thread(target=worker.work, args=(bank.service(), stop), daemon=True)
    working.start()
    working.join(60)
    assert not working.is_alive()


def test_a_deeply_dotted_key_is_refused_within_little_memory(bank):
    definition = bank.file(b"a" + b".a" * 30_000 + b" = 1\n", "deep.toml")

    def capped():
        resource.setrlimit(resource.RLIMIT_DATA, (1500 << 20, 1500 << 20))

    command = [*COMMAND, "define", definition]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=capped, check=False)
    assert "line 1: a key has more than 32 dotted parts" in done.stderr
