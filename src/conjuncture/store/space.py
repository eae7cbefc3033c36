"""Noticing a full disk, ours or that of the database's server."""

import errno
import shutil
import time
from pathlib import Path

import psycopg
import sqlalchemy as sa

from conjuncture.core.errors import UnavailableError

FULL = "the disk is full, so nothing was stored: free some space, and try again"

_LEAST_BYTES = 20 << 20
"""PostgreSQL stops if it cannot begin a new log file, which takes 16 MiB."""
_REMEMBERED_SECONDS = 2
_LOST = (UnavailableError, psycopg.OperationalError, sa.exc.OperationalError)
# With so little memory the rows spill into a file of about a megabyte. Nothing else is written.
_SPILL = "SET LOCAL work_mem = '64kB'; SET LOCAL temp_tablespaces = ''"
_PROBE = "SELECT count(*) FROM generate_series(1, 80000)"


class Space:
    def __init__(self, folder: Path, remote: bool) -> None:
        """`folder` is on our disk. With `remote`, the database may be on another."""
        self._folder, self._remote = folder, remote
        self._found, self._found_until = False, 0.0

    def is_full(self, db: sa.Connection) -> bool:
        if self._remote and time.monotonic() > self._found_until:
            self._found = _server_is_full(db)
            self._found_until = time.monotonic() + _REMEMBERED_SECONDS
        return self._found or is_used_up(self._folder)

    def explains(self, error: Exception) -> bool:
        """Whether the lack of space caused it. An embedded server may just die of that."""
        lost = isinstance(error, _LOST)
        return caused(error) or (lost and not self._remote and is_used_up(self._folder))


def is_used_up(folder: Path) -> bool:
    try:
        return shutil.disk_usage(folder).free < _LEAST_BYTES
    except OSError:
        return False


def caused(error: BaseException) -> bool:
    """Whether the error itself says that a disk is full."""
    cause = getattr(error, "orig", error)
    if isinstance(cause, OSError):
        return cause.errno in (errno.ENOSPC, errno.EDQUOT)
    return isinstance(cause, psycopg.errors.DiskFull)


def _server_is_full(db: sa.Connection) -> bool:
    with db.begin_nested() as trial:
        try:
            db.exec_driver_sql(_SPILL)
            db.exec_driver_sql(_PROBE)
        except sa.exc.DBAPIError as error:
            if error.connection_invalidated:
                raise
            return caused(error)
        finally:
            trial.rollback()
    return False
