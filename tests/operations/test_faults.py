"""SIGKILL at random moments of ingesting, publishing, errata and calendar dates.

`make faults` runs many more kills.
"""

import json
import os
import random
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import httpx

from conjuncture.core import times
from conjuncture.store import vintages
from tests.operations import postgres
from tests.operations.forking import fork
from tests.support import economy
from tests.support.bank import eventually
from tests.support.cluster import installation

KILLS = int(os.environ.get("KILLS", "3"))
SEED = int(os.environ.get("SEED", "1"))
INDEXES = ("first", "second", "third")
QUICK = {"starts": 1, "reestimate": "never"}
DATE_EVERY, ERRATUM_EVERY = 5, 4
MONTHS = economy.months("2002-01", "2025-12")


class Witness:
    """A client that keeps sending releases, and remembers all that the service told it."""

    def __init__(self, bank, url):
        self._bank, self._client = bank, bank.client(url, "analyst")
        self._months = enumerate(MONTHS[1:], 1)
        self.acknowledged = {}
        self.broken_uploads = 0
        self.dates, self.errata = [], []
        self._frozen = {index: {} for index in INDEXES}

    def deliver(self):
        """A new month, and then its revision. Each is sent until it is acknowledged."""
        turn, month = next(self._months)
        if turn % DATE_EVERY == 1:
            self._announce_a_date()
        values = economy.values(month, start=MONTHS[0])
        revised = values | {("PAYEMS", month): values["PAYEMS", month] + 7}
        for content in map(economy.native, (values, revised)):
            if not (answer := self._try("POST", "/v1/releases", content)):
                self.broken_uploads += 1
                answer = self._insist("POST", "/v1/releases", content)
            self.acknowledged[answer.json()["releases"][0]["id"]] = content

        if turn % ERRATUM_EVERY == 0:
            self._issue_erratum(month, values)

    def _announce_a_date(self):
        """For the third index, a few seconds from now. It publishes on no other."""
        soon = datetime.now(UTC).replace(microsecond=0) + timedelta(seconds=2)
        terms = {"id": "third", "calendar": [*self.dates, times.label(soon)]}
        self._insist("PUT", "/v1/indexes/third", json.dumps(economy.DEFINITION | QUICK | terms))
        announced = [one["date"] for one in self._get("/v1/calendar")["dates"]]
        # A kill may have held the definition up until its date had passed.
        if announced == self.dates:
            return self._announce_a_date()
        self.dates = announced
        return None

    def _issue_erratum(self, month, values):
        """Once the month has frozen, its production is corrected, and the first index says so."""
        eventually(lambda: self._up_to_date("first"))
        content = economy.native({("INDPRO", month): values["INDPRO", month] * 1.001})
        self.acknowledged[
            self._insist("POST", "/v1/releases", content).json()["releases"][0]["id"]
        ] = content

        def issued():
            self._approve_doubts("first")
            notices = self._get("/v1/indexes/first/errata")["errata"]
            notice = {"period": month, "reason": "A slip"}
            sent = notices and notices[-1]["period"] == month
            return sent or self._try("POST", "/v1/indexes/first/errata", json=notice)

        eventually(issued)
        self.errata.append(month)

    def await_publication(self):
        eventually(lambda: all(map(self._up_to_date, INDEXES[:2])))
        eventually(self._dates_served)

    def _dates_served(self):
        self._approve_doubts("third")
        return all(one["status"] == "published" for one in self._get("/v1/calendar")["dates"])

    def _approve_doubts(self, index):
        """A few real months rest on one series' improbable value, and wait for an analyst."""
        for draft in self._get(f"/v1/indexes/{index}/drafts?limit=1")["drafts"]:
            if (
                draft["status"] == "pending"
                and draft["needs_approval"]
                and not draft["approved_by"]
            ):
                # It may have been superseded meanwhile.
                with suppress(httpx.HTTPStatusError):
                    self._try("POST", f"/v1/indexes/{index}/drafts/{draft['id']}/approve")

    def check_frozen(self):
        for index, before in self._frozen.items():
            rows = self._get(f"/v1/indexes/{index}/observations")["observations"]
            now = {row["period"]: row for row in rows if row["status"] == "frozen"}
            assert now == now | before
            assert list(now) == economy.months(rows[0]["period"], max(now))
            self._frozen[index] = now

    def check_record(self):
        assert len(self._get("/v1/releases")["releases"]) == 1 + len(self.acknowledged)
        for number, content in self.acknowledged.items():
            assert self._insist("GET", f"/v1/releases/{number}/file").content == content
        with self._bank.service().transaction() as db:
            for published in (vintages.every(db, index) for index in INDEXES):
                assert [v.number for v in published] == list(range(1, len(published) + 1))
                ordinary = [v for v in published if not (v.erratum or v.official)]
                assert len({v.data_digest for v in ordinary}) == len(ordinary)
            dated = vintages.every(db, "third")[1:]
        assert [times.label(v.official_for) for v in dated] == self.dates
        assert all(v.published_at >= v.official_for for v in dated)
        assert [e["period"] for e in self._get("/v1/indexes/first/errata")["errata"]] == self.errata
        eventually(lambda: all(job["finished_at"] for job in self.jobs()))
        assert [job for job in self.jobs() if job["status"] != "succeeded"] == []
        eventually(lambda: self._get("/health")["ready"])
        assert self._bank.run("verify").startswith("Verified")

    def jobs(self):
        return self._get("/v1/jobs?limit=10000")["jobs"]

    def _up_to_date(self, index):
        self._approve_doubts(index)
        number = self._get(f"/v1/indexes/{index}/latest")["vintage"]
        vintage = self._get(f"/v1/indexes/{index}/vintages/{number}")
        return vintage["last_release"] == max(self.acknowledged)

    def _get(self, path):
        return self._insist("GET", path).json()

    def _insist(self, *request):
        return eventually(lambda: self._try(*request))

    def _try(self, method, path, content=None, json=None):
        with suppress(httpx.TransportError):
            answer = self._client.request(method, path, content=content, json=json)
            return None if answer.status_code == 503 else answer.raise_for_status()
        return None


def prepare(bank):
    bank.configure(worker_timeout_seconds=2, limits={"requests_per_minute": 10**6})
    bank.ingest(economy.release(MONTHS[0]))
    for index in INDEXES:
        bank.define(id=index, **QUICK)
        bank.run("publish", index)


def endure(witness, blows, kills):
    """Strike with each of `blows` in turn, somewhere within the time that a calm round takes."""
    chance, calm = random.Random(SEED), []
    for _ in range(3):
        began = time.monotonic()
        witness.deliver()
        witness.await_publication()
        calm.append(time.monotonic() - began)
    order = [name for _ in range(kills) for name in chance.sample(list(blows), len(blows))][:kills]
    with ThreadPoolExecutor(1) as sender:
        for name in order:
            sending = sender.submit(witness.deliver)
            # A round with a date or an erratum is longer than a calm one.
            time.sleep(chance.uniform(0, min(calm) * chance.choice((1, 1, 4))))
            blows[name](chance)
            sending.result()
            witness.await_publication()
            witness.check_frozen()
    witness.check_record()
    repeated = sum(job["attempts"] > 1 for job in witness.jobs())
    print(
        f"\nKills: {dict(Counter(order))}. Releases: {len(witness.acknowledged)}. Uploads cut off: "
        f"{witness.broken_uploads}. Jobs run again: {repeated}. "
        f"Dates: {len(witness.dates)}. Errata: {len(witness.errata)}."
    )


def test_separate_processes_on_an_external_server_lose_and_double_nothing(external, tmp_path):
    port = postgres.free_port()
    commands = {"api": ("serve", "--api-only", "--port", port), "worker": ("worker",)}
    with installation(tmp_path / "home", external.database()) as bank:
        prepare(bank)
        running = {name: fork(bank, *command) for name, command in commands.items()}
        scheduler = fork(bank, "scheduler")

        def replace(name):
            assert running[name].stop(signal.SIGKILL) == -signal.SIGKILL
            running[name] = fork(bank, *commands[name])

        def crash_database(chance):
            # A process that finds no database when it starts says so and ends.
            eventually(lambda: "started" in running["worker"].output())
            external.kill(children_too=chance.random() < 0.5)
            external.start()

        blows = {
            "api": lambda _: replace("api"),
            "worker": lambda _: replace("worker"),
            "postgres": crash_database,
        }
        endure(Witness(bank, running["api"].url()), blows, KILLS)
        assert [process.stop() for process in (*running.values(), scheduler)] == [0, 0, 0]
    assert not [log.name for log in bank.home.glob("*.log") if "Traceback" in log.read_text()]


def test_serve_brings_back_its_own_worker_and_its_embedded_server(tmp_path):
    with installation(tmp_path / "home") as bank:
        bank.service()
        prepare(bank)
        serving = fork(bank, "serve", "--port", 0)

        def crash_worker(_):
            server, _ = postgres.embedded_status(bank.home)
            (worker,) = eventually(lambda: set(postgres.children(serving.popen.pid)) - {server})
            os.kill(worker, signal.SIGKILL)

        def crash_database(chance):
            server, _ = postgres.embedded_status(bank.home)
            postgres.kill_postgres(server, children_too=chance.random() < 0.5)

        blows = {"worker": crash_worker, "postgres": crash_database}
        endure(Witness(bank, serving.url()), blows, max(2, KILLS // 4))
        assert serving.stop() == 0
        assert "Traceback" not in serving.output()
