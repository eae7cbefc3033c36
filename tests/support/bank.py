"""One installation, driven as its staff drive it: by commands, over HTTP, and as processes."""

import contextlib
import csv
import io
import itertools
import json
import os
import re
import signal
import ssl
import subprocess
import sys
import threading
import time
from dataclasses import dataclass

import httpx
import tomli_w
import typer
import uvicorn

from conjuncture.app import server
from conjuncture.app.api import application
from conjuncture.app.cli.program import program
from conjuncture.jobs.processes.runner import Runner
from conjuncture.jobs.service import Service
from conjuncture.store import database, queue
from conjuncture.store.paging import EVERYTHING
from tests.support import economy

# Built once: each takes longer than most commands and requests.
_PROGRAM = typer.main.get_command(program)
_TRUST = ssl.create_default_context()
COMMAND = (sys.executable, "-m", "conjuncture")


def eventually(check, seconds=120):
    """The first true value of `check`. The limit is generous, because kernels may be compiling."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        assert time.monotonic() < deadline, f"still not true after {seconds} seconds"
        time.sleep(0.05)
    return value


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


@dataclass
class Process:
    """A command that keeps running, with its output in a file."""

    popen: subprocess.Popen
    log: os.PathLike

    def output(self):
        return self.log.read_text()

    def url(self):
        def announced():
            assert self.popen.poll() is None, self.output()
            return re.search(r"Serving at (\S+)", self.output())

        return eventually(announced, 400)[1]

    def stop(self, how=signal.SIGTERM):
        self.popen.send_signal(how)
        try:
            return self.popen.wait(60)
        finally:
            self.popen.kill()


class Bank:
    """The environment must already name `home` and the database."""

    def __init__(self, home):
        self.home = home
        self._names = itertools.count(1)
        self._cleanup = contextlib.ExitStack()

    def close(self):
        self._cleanup.close()

    def configure(self, **settings):
        (self.home / "conjuncture.toml").write_text(tomli_w.dumps(settings))

    def run(self, *arguments):
        """A command's standard output. It runs in this process, and its errors are raised."""
        with contextlib.redirect_stdout(io.StringIO()) as output:
            _PROGRAM([str(argument) for argument in arguments], standalone_mode=False)
        return output.getvalue()

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json"))

    def shell(self, *arguments):
        """A command in a process of its own."""
        command = [*COMMAND, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, check=False, timeout=400)

    def start(self, *arguments):
        log = self.home / f"process-{next(self._names)}.log"
        with log.open("w") as file:
            popen = subprocess.Popen([*COMMAND, *map(str, arguments)], stdout=file, stderr=file)
        return self.adopt(Process(popen, log))

    def adopt(self, process):
        """It is stopped when the bank closes."""
        self._cleanup.callback(process.stop)
        return process

    def file(self, content, name=None):
        path = self.home / (name or f"file-{next(self._names)}.csv")
        path.write_bytes(content)
        return path

    def ingest(self, content, *options):
        return self.json("ingest", self.file(content), *options)

    def define(self, **changes):
        return self.run("define", self.file(tomli_w.dumps(economy.DEFINITION | changes).encode()))

    def found(self, *months, **changes):
        """Release data through each month, define the index `ca`, and replay it."""
        self.run("ingest", *(self.file(economy.release(month)) for month in months))
        self.define(**changes)
        self.run("replay", changes.get("id", "ca"))

    def export(self, *options, index="ca"):
        return list(csv.DictReader(io.StringIO(self.run("export", index, *options))))

    def key(self, role, name=None):
        named = ("--name", name) if name else ()
        return self.run("keys", "create", "--role", role, *named).strip()

    def service(self):
        return self._cleanup.enter_context(Service.open())

    def work(self):
        """Carry out the jobs that are due, as a worker would, and give them back as they ended."""
        done = []
        with Service.open() as service:
            while due := self._due(service):
                for job in due:
                    Runner(service).run(job.id)
                done += (job.id for job in due)
            with service.transaction() as db:
                return [queue.get(db, number) for number in done]

    def notices(self):
        """The bodies of the webhooks that were queued, oldest first."""
        with Service.open() as service, service.transaction() as db:
            return [job.arguments["body"] for job in queue.listing(db, EVERYTHING, ["notify"])][
                ::-1
            ]

    def api(self, role=None, name=None):
        """A client of a real server, which runs in a thread, with no scheduler and no worker."""
        bound = self._cleanup.enter_context(server.listening("127.0.0.1", 0))
        bound.listen()
        config = uvicorn.Config(
            application.create(self.service()), log_config=None, access_log=False
        )
        running = uvicorn.Server(config)
        thread = threading.Thread(target=running.run, args=([bound],))
        thread.start()
        self._cleanup.callback(thread.join)
        self._cleanup.callback(setattr, running, "should_exit", True)
        return self.client(f"http://127.0.0.1:{bound.getsockname()[1]}", role, name)

    def client(self, url, role=None, name=None):
        headers = bearer(self.key(role, name)) if role else {}
        client = httpx.Client(
            base_url=url, headers=headers, timeout=120, trust_env=False, verify=_TRUST
        )
        return self._cleanup.enter_context(client)

    @staticmethod
    def _due(service):
        with service.transaction() as db:
            now, jobs = database.clock(db), queue.listing(db, EVERYTHING, queue.LANES)[::-1]
        queued = [j for j in jobs if j.status == "queued" and (j.not_before or now) <= now]
        return queued or [job for job in jobs if job.status == "running"]


def frozen(rows):
    """Exported rows without what differs by vintage, and without the provisional ones."""
    return {
        row["period"]: {name: row[name] for name in row if name not in ("vintage", "as_of")}
        for row in rows
        if row["status"] == "frozen"
    }
