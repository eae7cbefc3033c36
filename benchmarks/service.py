"""The running service: reads, reads during a refit, two workers, and ten times the vintages.

Name parts to run only those: `python -m benchmarks.service reads workers growth`. The times are
wall-clock, so the figures need two idle cores.
"""

import itertools
import multiprocessing
import socket
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import sqlalchemy as sa
import uvicorn
from fastapi import FastAPI, Response

from benchmarks import load
from benchmarks.measure import Figure, report
from conjuncture.jobs import defining
from conjuncture.store import queue
from tests.support import economy
from tests.support.bank import Bank, eventually
from tests.support.cluster import Cluster

HISTORY = "/v1/indexes/{}/observations"
START = "1959-01"
INDEXES = 50
CONNECTIONS = 4
ROUNDS = 5
UNLIMITED = {"requests_per_minute": 10**9}

_FORKS = multiprocessing.get_context("fork")
_UNSEEN = itertools.count()
_STORED = sa.text(
    "SELECT sum(pg_total_relation_size(name))"
    " FROM unnest(ARRAY['vintages', 'frozen_values', 'estimations']) AS name"
)
_BUSY_SECONDS = sa.text(
    "SELECT extract(epoch FROM max(finished_at) - min(created_at)) FROM jobs WHERE id = ANY(:jobs)"
)


def reads(cluster: Cluster, folder: Path) -> Iterator[Figure]:
    with cluster.bank(folder / "reads") as bank:
        bank.configure(limits=UNLIMITED)
        bank.ingest(economy.release("2025-12", start=START))
        bank.define()
        bank.run("publish", "ca")
        url, path = bank.start("serve", "--port", 0).url(), HISTORY.format("ca")
        client = bank.client(url, "analyst")

        def refit() -> str:
            return client.post("/v1/indexes/ca/estimations").headers["Location"]

        def status(job: str) -> str:
            return client.get(job).json()["status"]

        warming = refit()
        eventually(lambda: status(warming) == "succeeded")
        with _bare_server(client.get(path).content) as bare:
            same = itertools.repeat(path)
            loads = ((url, same), (url, _fresh(path)), (bare, same))
            rates = [[_rate(*each) for each in loads] for _ in range(ROUNDS)]
        remembered, fresh, baseline = np.median(rates, axis=0)
        yield Figure("Full history, against a bare route", remembered, baseline, "/s", at_least=0.7)
        yield Figure("The same, not yet in memory", fresh, baseline, "/s", at_least=0.06)

        idle = _p99(url, path)
        first, *_, last = [refit() for _ in range(100)]
        eventually(lambda: status(first) != "queued")
        busy = _p99(url, path)
        if status(last) != "queued":
            raise RuntimeError("the refits ended before the measurement did")
        yield Figure("p99 during a refit, against idle", busy, idle, "ms", at_most=3)


def workers(cluster: Cluster, folder: Path) -> Iterator[Figure]:
    one, two = (_publication_rates(cluster, folder, count) for count in (1, 2))
    for when, *rates in zip(("with their first fit", "in a usual month"), two, one, strict=True):
        name = f"{INDEXES} indexes {when}, two workers against one"
        yield Figure(name, *rates, "/s", at_least=1.6)
    rates = np.median([[_loop_rate(2), _loop_rate(1)] for _ in range(ROUNDS)], axis=0)
    yield Figure("What this machine allows: a plain loop, two processes against one", *rates, "/s")


def growth(cluster: Cluster, folder: Path) -> Iterator[Figure]:
    months = economy.months("2001-01", "2025-12")
    few, many = len(months) // 10, len(months)
    with cluster.bank(folder / "growth") as bank:
        bank.configure(limits=UNLIMITED)
        bank.run("ingest", *(bank.file(economy.release(month, start=START)) for month in months))
        service, sizes = bank.service(), []
        bank.define(id="old", reestimate="never")
        for count in (few, many):
            bank.run("replay", "old", "--to", economy.released(months[count - 1]))
            with service.transaction() as db:
                sizes.append(float(db.scalar(_STORED)) / count / 1000)
        label = f"{many} vintages against {few}"
        yield Figure(f"Storage a vintage, {label}", sizes[1], sizes[0], "kB", at_most=1.25)

        # The same months, so that only the number of vintages differs.
        bank.define(id="young", reestimate="never")
        bank.run("replay", "young", "--from", economy.released(months[-few]))
        url = bank.start("serve", "--api-only", "--port", 0).url()
        paths = [_fresh(HISTORY.format(index)) for index in ("old", "young")]
        times = [[np.median(load.latencies(url, p, 1, 1)) for p in paths] for _ in range(ROUNDS)]
        old, young = 1000 * np.median(times, axis=0)
        yield Figure(f"Read not yet in memory, {label}", old, young, "ms", at_most=1.25)


def _publication_rates(cluster: Cluster, folder: Path, count: int) -> tuple[float, float]:
    """Indexes a second, from a release's arrival: the first time, and in a usual month."""
    with cluster.bank(folder / f"workers-{count}") as bank:
        service, months = bank.service(), iter(economy.months("2018-01", "2019-12"))
        processes = [bank.start("worker") for _ in range(count)]

        def define(prefix: str, number: int, **changes: str) -> None:
            with service.transaction() as db:
                for n in range(number):
                    own = {"id": f"{prefix}-{n}", "reestimate": "never", "starts": 1}
                    defining.define(db, economy.DEFINITION | own | changes, "benchmark")

        def publish() -> float:
            jobs = _release(bank, next(months))
            with service.transaction() as db:
                # Seldom, so as to leave both cores to the workers. The database has the times.
                while queue.count(db, ["publish"], "queued", "running"):
                    time.sleep(1)
                if queue.count(db, ["publish"], "failed"):
                    raise RuntimeError("a publication failed")
                return len(jobs) / float(db.scalar(_BUSY_SECONDS, {"jobs": jobs}))

        eventually(lambda: all("started" in process.output() for process in processes))
        _release(bank, next(months))
        define("warming", 4)
        publish()
        define("warming", 4, schedule="manual")
        define("index", INDEXES)
        return publish(), float(np.median([publish() for _ in range(ROUNDS)]))


def _loop_rate(count: int) -> float:
    processes = [_FORKS.Process(target=sum, args=(range(30_000_000),)) for _ in range(count)]
    began = time.perf_counter()
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    return count / (time.perf_counter() - began)


def _release(bank: Bank, month: str) -> list[int]:
    return bank.ingest(economy.release(month, start=START))["jobs"]


def _rate(url: str, paths: Iterator[str], seconds: float = 1.5) -> float:
    return len(load.latencies(url, paths, seconds, CONNECTIONS)) / seconds


def _p99(url: str, path: str) -> float:
    return 1000 * np.quantile(load.latencies(url, itertools.repeat(path), 8, CONNECTIONS), 0.99)


def _fresh(path: str) -> Iterator[str]:
    """Addresses for the same answer that the service has not seen before."""
    return (f"{path}?unseen={number}" for number in _UNSEEN)


@contextmanager
def _bare_server(body: bytes) -> Iterator[str]:
    with socket.socket(proto=socket.IPPROTO_TCP) as bound:
        bound.bind(("127.0.0.1", 0))
        bound.listen()
        process = _FORKS.Process(target=_serve, args=(bound, body))
        process.start()
        try:
            yield f"http://127.0.0.1:{bound.getsockname()[1]}"
        finally:
            process.kill()
            process.join()


def _serve(bound: socket.socket, body: bytes) -> None:
    app = FastAPI()

    @app.get(HISTORY.format("ca"))
    async def observations() -> Response:
        return Response(body, media_type="application/json")

    options = {"log_config": None, "access_log": False, "server_header": False}
    uvicorn.Server(uvicorn.Config(app, **options)).run([bound])


def main() -> int:
    parts = {part.__name__: part for part in (reads, workers, growth)}
    chosen = [parts[name] for name in sys.argv[1:] or parts]
    with tempfile.TemporaryDirectory() as name, closing(Cluster(Path(name))) as cluster:
        return report([figure for part in chosen for figure in part(cluster, Path(name))])


if __name__ == "__main__":
    sys.exit(main())
