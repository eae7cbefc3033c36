"""The folder into which releases are dropped.

A stored file moves to `done/`. A refused one moves to `refused/`, with the reason beside it.
A file moves only after its transaction has committed, and storing it twice changes nothing, so a
crash in between is harmless.
"""

import fcntl
import logging
import os
import signal
import sys
import time
from itertools import count
from pathlib import Path

import sqlalchemy as sa

from conjuncture.core import accounts
from conjuncture.core.errors import InputError
from conjuncture.core.people import INBOX, Identity
from conjuncture.jobs import webhooks
from conjuncture.jobs.intake import ingest
from conjuncture.jobs.intake.input_files import InputFile, contents
from conjuncture.jobs.service import Service
from conjuncture.store import disk
from conjuncture.store.database import OUTAGES

logger = logging.getLogger(__name__)

_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart", "~")
_PATIENCE = 10
"""How many settling times a finished file waits for others that are still arriving."""
_Fingerprint = tuple[int, int, int]


class Inbox:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._watched: dict[Path, tuple[_Fingerprint, float]] = {}

    def sweep(self) -> None:
        """Take in the files that have stopped changing, together and in order of name.

        One transaction, so that no run freezes a month on half of a delivery.
        """
        folder = os.open(self._service.inbox, os.O_RDONLY)
        try:
            fcntl.flock(folder, fcntl.LOCK_EX)
            if settled := self._settled():
                with self._service.transaction() as db:
                    refusals = {path: self._take(db, path) for path in settled}
                for path, reason in refusals.items():
                    self._put_away(path, reason)
        finally:
            os.close(folder)

    def _settled(self) -> list[Path]:
        now, before, self._watched = time.monotonic(), self._watched, {}
        settled: dict[Path, float] = {}
        for path in sorted(self._service.inbox.iterdir()):
            if path.name.startswith((".", "~$")) or path.name.endswith(_UNFINISHED):
                continue
            try:
                if not path.is_file():
                    continue
                fingerprint = _fingerprint(path)
                since = (
                    before[path][1] if path in before and before[path][0] == fingerprint else now
                )
                self._watched[path] = (fingerprint, since)
                quiet = (now - since) / self._service.config.inbox_settle_seconds
                if quiet >= 1 and _finished(path, quiet):
                    settled[path] = quiet
            except (FileNotFoundError, PermissionError):
                continue
        more_coming = len(settled) < len(self._watched)
        return [] if more_coming and max(settled.values(), default=0) < _PATIENCE else list(settled)

    def _take(self, db: sa.Connection, path: Path) -> str | None:
        """The reason for refusing it, if there is one."""
        config = self._service.config
        try:
            content = contents(config, path)
            if self._unchanged(path):
                file = InputFile.read(config, path.name, content)
                with db.begin_nested():
                    ingest.store(db, config, [file], _sender(path))
        except OUTAGES:
            raise
        except FileNotFoundError:
            pass
        except Exception as error:
            expected = isinstance(error, InputError | PermissionError)
            logger.warning("refused %a: %s", path.name, error, exc_info=not expected)
            reason = str(error) if expected else f"an internal error: {error!r:.200}"
            facts = {"kind": "inbox", "subject": ascii(path.name)[1:-1], "error": reason}
            webhooks.announce(db, config, "job.failed", facts)
            return reason
        return None

    def _put_away(self, path: Path, refusal: str | None) -> None:
        # Another file may have been put in its place meanwhile. That one waits its turn.
        if not self._unchanged(path):
            return
        moved = _move(path, "done" if refusal is None else "refused")
        logger.info("moved %a to %s", path.name, moved.parent.name)
        if refusal is not None:
            moved.with_name(f"{moved.name}.reason.txt").write_text(
                f"{refusal}\n", "utf-8", "replace"
            )

    def _unchanged(self, path: Path) -> bool:
        return path.exists() and _fingerprint(path) == self._watched[path][0]


def _sender(path: Path) -> str:
    """Whoever dropped a file owns it, and under four eyes may not approve its result."""
    owner = path.stat().st_uid
    return "inbox" if owner == os.getuid() else Identity(accounts.name(owner), INBOX).actor


def _finished(path: Path, quiet: float) -> bool:
    """One that we may not read counts as finished, so that it is refused with that reason."""
    if not os.access(path, os.R_OK):
        return True
    return not _being_written(path) and (quiet >= 3 or _ends_whole(path))


def _fingerprint(path: Path) -> _Fingerprint:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def _ends_whole(path: Path) -> bool:
    """A text file that stops in the middle of a line is given longer to go on."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        return path.stat().st_size > 0
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 2, 0))
        return file.read().rstrip(b"\0").endswith((b"\n", b"\r"))


def _being_written(path: Path) -> bool:
    """Linux refuses a read lease on a file that any process has open for writing."""
    if sys.platform != "linux":
        return False
    with path.open("rb") as file:
        try:
            # A broken lease sends SIGIO, which would end this process. SIGURG is ignored.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        except BlockingIOError:
            return True
        except OSError:  # Another user's file, or a file system without leases.
            return _open_for_writing(path)
    return False


def _open_for_writing(path: Path) -> bool:
    for descriptor in Path("/proc").glob("[0-9]*/fd/*"):
        try:
            if descriptor.readlink() == path.resolve() and descriptor.lstat().st_mode & 0o200:
                return True
        except OSError:
            continue
    return False


def _move(path: Path, folder_name: str) -> Path:
    folder = path.parent / folder_name
    disk.make_folder(folder)
    stem, suffix = path.stem[:50], path.suffix[:10]
    names = (f"{stem}.{n}{suffix}" if n > 1 else f"{stem}{suffix}" for n in count(1))
    return path.rename(next(folder / name for name in names if not (folder / name).exists()))
