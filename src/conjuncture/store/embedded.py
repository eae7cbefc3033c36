"""The embedded PostgreSQL server: started by its first user and stopped by its last.

Three file locks stand in for process ids, which go stale. `start.lock` orders starting and
stopping. Every user holds `users.lock` shared. The server and all its children inherit
`server.lock`, so that lock is free exactly when none of them is alive.
"""

import fcntl
import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psycopg
from psycopg.conninfo import make_conninfo

from conjuncture.core.errors import UnavailableError
from conjuncture.store import disk, space
from conjuncture.store.programs import Programs

_USER = "conjuncture"
_PATIENCE_SECONDS = 120


class _Status(NamedTuple):
    pid: int
    port: int
    sockets: Path

    @property
    def socket(self) -> Path:
        return self.sockets / f".s.PGSQL.{self.port}"


class EmbeddedServer:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._data = folder / "data"
        disk.make_folder(folder, 0o700)
        with self._locked("start.lock"):
            self._use = self._open("users.lock")
            fcntl.flock(self._use, fcntl.LOCK_SH)

    def address(self) -> str:
        """The connection string of the running server, which is started if need be."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        with self._locked("start.lock"):
            sockets = None
            while time.monotonic() < deadline:
                status = self._ready()
                if not self._alive():
                    if sockets:
                        shutil.rmtree(sockets, ignore_errors=True)
                        self._require_room()
                        raise UnavailableError(f"PostgreSQL did not start: {self._last_words()}")
                    sockets = self._start()
                elif address := self._answering():
                    return address
                elif self._lost_its_socket():
                    self._stop()
                elif status and not status.socket.exists():
                    break
                elif status:
                    self._require_room()
                time.sleep(0.02)
        raise UnavailableError(
            f"the PostgreSQL server in {self._folder} runs, but cannot be reached from here. If it "
            "runs in another container or with a private /tmp, run the command there, or share an "
            "external server through CONJUNCTURE_DATABASE_URL"
        )

    def leave(self) -> None:
        """Stop using the server, and stop it if nobody else does."""
        with suppress(FileNotFoundError), self._locked("start.lock"):
            os.close(self._use)
            unused = not self._held("users.lock") and self._alive()
            if unused and (self._answering() or self._lost_its_socket()):
                self._stop()

    def _require_room(self) -> None:
        """Without it the server may run and refuse every connection, and cannot log why."""
        if space.is_used_up(self._folder):
            raise UnavailableError(space.FULL)

    def _lost_its_socket(self) -> bool:
        """Whether it was cleaned away. From another container it is only out of sight."""
        if (status := self._ready()) is None or status.socket.exists():
            return False
        with os.fdopen(self._open("view")) as file:
            return file.read() == _view()

    def _start(self) -> Path:
        """Gives the folder of its socket."""
        programs = Programs.find(self._data)
        if not self._data.exists():
            self._create(programs)
        programs.hand_over(self._data)
        self._clear_remains()
        # A socket's path is limited to about 100 bytes, so it cannot live under the home.
        sockets = Path(tempfile.mkdtemp(prefix="conjuncture-", dir=_short_temporary_folder()))
        programs.hand_over(sockets)
        options = ["-k", str(sockets), "-c", "listen_addresses=", "-c", "log_checkpoints=off"]
        options += ["-c", "max_connections=200"]
        with os.fdopen(self._open("view", os.O_TRUNC), "w") as file:
            file.write(_view())
        with (
            self._locked("server.lock") as lock,
            os.fdopen(self._open("server.log", os.O_APPEND), "ab") as log,
        ):
            server = programs.spawn("postgres", self._data, options, output=log, keep=lock)
        threading.Thread(target=server.wait, daemon=True).start()
        return sockets

    def _clear_remains(self) -> None:
        """Of a server that was killed. In a copied home, the socket is still the original's."""
        if (status := self._ready()) and not self._answering():
            with suppress(OSError):
                for ending in ("", ".lock"):
                    Path(f"{status.socket}{ending}").unlink()
                status.sockets.rmdir()
        (self._data / "postmaster.pid").unlink(missing_ok=True)

    def _create(self, programs: Programs) -> None:
        """Make the cluster beside its place and move it in, so that no half of one is ever seen."""
        fresh = self._folder / f"new-{secrets.token_hex(4)}"
        for abandoned in self._folder.glob("new-*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        fresh.mkdir(mode=0o700)
        programs.hand_over(fresh)
        password = secrets.token_urlsafe(24)
        with os.fdopen(self._open("password", os.O_TRUNC), "w") as file:
            file.write(password)
            file.flush()
            os.fsync(file.fileno())
        options = ["-U", _USER, "-E", "UTF8", "--locale=C", "--auth=scram-sha-256"]
        with tempfile.NamedTemporaryFile("w", dir=_short_temporary_folder()) as handed:
            handed.write(password)
            handed.flush()
            programs.hand_over(Path(handed.name))
            options.append(f"--pwfile={handed.name}")
            initdb = programs.spawn("initdb", fresh, options, output=subprocess.PIPE)
            said, _ = initdb.communicate()
        if initdb.returncode:
            raise UnavailableError(
                f"the embedded database could not be made in {self._folder}: "
                f"{said.decode(errors='replace').strip()[-400:]}"
            )
        disk.durably_rename(fresh, self._data)

    def _stop(self) -> None:
        if (status := self._ready()) is None:
            return
        os.kill(status.pid, signal.SIGINT)
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self._alive() and time.monotonic() < deadline:
            time.sleep(0.01)
        with suppress(OSError):
            status.sockets.rmdir()

    def _answering(self) -> str | None:
        if (status := self._ready()) is None:
            return None
        password = (self._folder / "password").read_text()
        address = make_conninfo(
            host=str(status.sockets),
            port=status.port,
            user=_USER,
            password=password,
            dbname="postgres",
        )
        try:
            psycopg.connect(address, connect_timeout=5).close()
        except psycopg.OperationalError:
            return None
        return address

    def _ready(self) -> _Status | None:
        """What the server last wrote about itself, if that was that it takes connections."""
        try:
            lines = (self._data / "postmaster.pid").read_text(errors="replace").splitlines()
            # Counted from the end, past the data folder's name, which may hold anything.
            port, sockets, _, _, state = lines[-5:]
            status = _Status(int(lines[0]), int(port), Path(sockets))
        except (FileNotFoundError, ValueError):
            return None
        return status if state.strip() == "ready" else None

    def _last_words(self) -> str:
        lines = (self._folder / "server.log").read_text(errors="replace").splitlines()
        return " ".join(lines[-4:])

    def _alive(self) -> bool:
        return self._held("server.lock")

    def _held(self, name: str) -> bool:
        lock = self._open(name)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
        finally:
            os.close(lock)
        return False

    @contextmanager
    def _locked(self, name: str) -> Iterator[int]:
        lock = self._open(name)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield lock
        finally:
            os.close(lock)

    def _open(self, name: str, flags: int = 0) -> int:
        opened = os.open(self._folder / name, os.O_RDWR | os.O_CREAT | flags, 0o600)
        disk.give_to_host(self._folder / name)
        return opened


def _view() -> str:
    """What tells our temporary folder and our process ids from those of another container."""
    folder, processes = Path(_short_temporary_folder()).stat(), ""
    with suppress(OSError):
        processes = str(Path("/proc/self/ns/pid").readlink())
    return f"{socket.gethostname()} {folder.st_dev} {folder.st_ino} {processes}"


def _short_temporary_folder() -> str:
    return "/tmp" if os.access("/tmp", os.W_OK) else tempfile.gettempdir()
