"""PostgreSQL as a database administrator would provide it: an older version, over TCP."""

import itertools
import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil
import psycopg

from conjuncture.store.programs import Programs
from tests.support.bank import eventually

_DEBIAN = Path("/usr/lib/postgresql/15/bin")
_BUNDLED_16 = "pginstall"
# Legal settings that Conjuncture must not depend on.
_UNHELPFUL = (
    "timezone=Asia/Kathmandu",
    "datestyle=SQL,DMY",
    "extra_float_digits=-3",
    "default_transaction_isolation=serializable",
    "synchronous_commit=off",
)


class ExternalServer:
    """Debian's version 15 where it is installed, and otherwise the bundled version 16."""

    def __init__(self, log):
        # Not under pytest's private folder, because version 15 must reach its own by name.
        self._data, self._log = Path(tempfile.mkdtemp(prefix="external-", dir="/tmp")), log
        self._numbers, self.password = itertools.count(1), secrets.token_hex(12)
        self.port = free_port()
        self._programs = Programs.find(self._data, _BUNDLED_16)
        if (_DEBIAN / "postgres").exists():
            self._programs = replace(self._programs, folder=_DEBIAN)
        self._programs.hand_over(self._data)
        self._create()
        self.start()

    def _create(self):
        with tempfile.NamedTemporaryFile("w", dir="/tmp") as handed:
            print(self.password, file=handed, flush=True)
            self._programs.hand_over(Path(handed.name))
            options = ["-U", "postgres", "-E", "UTF8", "--no-sync", "--auth=scram-sha-256"]
            options.append(f"--pwfile={handed.name}")
            initdb = self._programs.spawn("initdb", self._data, options, subprocess.PIPE)
            said, _ = initdb.communicate()
        assert initdb.returncode == 0, said

    def start(self):
        options = ["-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        options += (f"--{setting}" for setting in _UNHELPFUL)
        self._server = None

        def ready():
            # After a kill it refuses to start until the last of the old processes has gone.
            if self._server is None or self._server.poll() is not None:
                with self._log.open("ab") as log:
                    self._server = self._programs.spawn("postgres", self._data, options, log)
            with suppress(psycopg.OperationalError):
                self.execute("SELECT 1")
                return True

        eventually(ready)

    def kill(self, children_too):
        kill_postgres(self._server.pid, children_too)
        self._server.wait()

    def stop(self):
        self._server.send_signal(signal.SIGINT)
        self._server.wait()
        shutil.rmtree(self._data)

    def database(self, options="OWNER {name}", name=None):
        """The address of a new database without tables, for a new user who is no superuser."""
        name = name or f"bank_{next(self._numbers)}"
        self.execute(f"CREATE ROLE {name} LOGIN PASSWORD '{self.password}'")
        self.execute(f"CREATE DATABASE {name} {options.format(name=name)}")
        return self._url(name)

    def execute(self, statement):
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def _url(self, name):
        return f"postgresql://{name}:{self.password}@127.0.0.1:{self.port}/{name}"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def children(pid):
    return [child.pid for child in psutil.Process(pid).children()]


def kill_postgres(pid, children_too):
    for victim in (pid, *(children(pid) if children_too else ())):
        with suppress(ProcessLookupError):
            os.kill(victim, signal.SIGKILL)


def embedded_status(home):
    """The process id and the socket folder of a home's running server."""
    lines = (home / "postgres" / "data" / "postmaster.pid").read_text().splitlines()
    return int(lines[0]), Path(lines[4])
