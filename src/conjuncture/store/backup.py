"""The whole database as one file, which any supported PostgreSQL can take back.

The file is a zip. `manifest.json` names the schema revision and the tables, and `NAME.tsv` holds
each table in PostgreSQL's COPY text format. The zip's comment, which is the end of the file, is a
label and then the SHA-256, in hex, of every byte before that hash.
"""

import fcntl
import hashlib
import os
import shutil
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import IO

import sqlalchemy as sa
from psycopg.sql import SQL, Composed, Identifier, Literal
from pydantic import BaseModel, ValidationError

from conjuncture import __version__
from conjuncture.core.errors import ConflictError, InputError
from conjuncture.store import audit, database, queue, schema, tables
from conjuncture.store.disk import durably_rename

FORMAT = 1

_LABEL = b"conjuncture backup, sha256 "
_HASH_LENGTH = 64
_MANIFEST = "manifest.json"
_CHUNK_BYTES = 1 << 20
_TIME_TO_LOCK_SECONDS = 5
# A scheduler writes its heartbeat here as soon as it starts, on an empty database too.
_DISPOSABLE = "timers"


class Contents(BaseModel):
    """One table."""

    columns: list[str]
    rows: int
    next_ids: dict[str, int]
    """The next value of each identity column. Numbers that were used up are not given again."""


class Manifest(BaseModel):
    format: int
    software: str
    revision: str
    created_at: datetime
    tables: dict[str, Contents]
    """Each after those that it refers to."""

    def rows(self, table: str) -> int:
        return self.tables[table].rows if table in self.tables else 0

    def __str__(self) -> str:
        return f"{self.rows('releases')} releases and {self.rows('vintages')} vintages"


def write(db: sa.Connection, path: Path) -> Manifest:
    """Must be the first thing in its transaction, which then sees one state throughout."""
    db.execute(sa.text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"))
    _require_replaceable(db, path)
    with _atomically(path) as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            manifest = Manifest(
                format=FORMAT,
                software=__version__,
                revision=schema.REVISION,
                created_at=database.clock(db),
                tables={t.name: _save(db, t, archive) for t in tables.metadata.sorted_tables},
            )
            archive.writestr(_MANIFEST, manifest.model_dump_json(indent=2))
            archive.comment = _LABEL + bytes(_HASH_LENGTH)
        checksum = _checksum(file)
        file.seek(-_HASH_LENGTH, os.SEEK_END)
        file.write(checksum)
    return manifest


def restore(db: sa.Connection, path: Path, actor: str) -> Manifest:
    """Fill a database that holds no data. It need not have tables yet.

    The rows go into the schema that they came from, and the migrations then bring both up to date.
    """
    with _opened(path) as (archive, manifest):
        if manifest.format > FORMAT or manifest.revision > schema.REVISION:
            raise InputError(
                f"{path} was written by Conjuncture {manifest.software}, which is newer than this "
                f"one ({__version__}): upgrade Conjuncture"
            )
        schema.upgrade(db, manifest.revision)
        _require_empty(db, manifest)
        for name, contents in manifest.tables.items():
            _load(db, name, contents, archive)
    schema.upgrade(db)
    queue.wake_unfinished(db)
    audit.record(db, actor, "backup.restored", "database", made_at=manifest.created_at)
    return manifest


def _save(db: sa.Connection, table: sa.Table, archive: zipfile.ZipFile) -> Contents:
    columns = table.columns.keys()
    # A session that was ended after the backup must not come back with it.
    nothing = SQL("COPY (SELECT WHERE false)")
    source = nothing if table is tables.sessions else _copy(table.name, columns)
    with database.driver(db).cursor() as cursor:
        with (
            archive.open(f"{table.name}.tsv", "w", force_zip64=True) as member,
            cursor.copy(source + SQL(" TO STDOUT")) as rows,
        ):
            for row in rows:
                member.write(row)
        count = cursor.rowcount
    next_ids = {column.name: _next_id(db, column) for column in table.c if column.identity}
    return Contents(columns=columns, rows=count, next_ids=next_ids)


def _next_id(db: sa.Connection, column: sa.Column[int]) -> int:
    sequence = sa.func.pg_get_serial_sequence(column.table.name, column.name)
    return (db.scalar(sa.select(sa.func.pg_sequence_last_value(sequence))) or 0) + 1


def _load(db: sa.Connection, name: str, contents: Contents, archive: zipfile.ZipFile) -> None:
    with database.driver(db).cursor() as cursor:
        with (
            archive.open(f"{name}.tsv") as member,
            cursor.copy(_copy(name, contents.columns) + SQL(" FROM STDIN")) as rows,
        ):
            shutil.copyfileobj(member, rows, _CHUNK_BYTES)
        # Unlike setval, this is undone if the transaction fails.
        restart = SQL("ALTER TABLE {} ALTER {} RESTART WITH {}")
        for column, next_id in contents.next_ids.items():
            cursor.execute(restart.format(Identifier(name), Identifier(column), Literal(next_id)))
        cursor.execute(SQL("ANALYZE {}").format(Identifier(name)))


def _copy(table: str, columns: list[str]) -> Composed:
    return SQL("COPY {} ({})").format(Identifier(table), SQL(", ").join(map(Identifier, columns)))


def _require_empty(db: sa.Connection, manifest: Manifest) -> None:
    """Locks the tables, so that they stay empty."""
    remedy = "restore into an empty CONJUNCTURE_HOME or a new database"
    if schema.revision(db) != manifest.revision:
        raise ConflictError(f"this database has a newer schema than the backup: {remedy}")
    if unknown := manifest.tables.keys() - set(sa.inspect(db).get_table_names()):
        raise InputError(f"the backup has a table {min(unknown)!r} that its schema does not have")
    for name in manifest.tables:
        database.driver(db).execute(SQL("LOCK {} IN EXCLUSIVE MODE").format(Identifier(name)))
        if name == _DISPOSABLE:
            db.execute(sa.table(name).delete())
        elif db.scalar(sa.select(sa.exists().select_from(sa.table(name)))):
            raise ConflictError(f"this database already holds data ({name}): {remedy}")


def _require_replaceable(db: sa.Connection, path: Path) -> None:
    if not path.exists():
        return
    try:
        with _opened(path) as (_, older):
            pass
    except InputError:
        raise ConflictError(
            f"{path} exists and is not a whole backup, so it was left alone: choose another name"
        ) from None
    # The nightly backup of a database that was lost must not destroy the last good one.
    for table in (tables.releases, tables.vintages):
        stored = db.execute(sa.select(sa.func.count()).select_from(table)).scalar_one()
        if older.rows(table.name) > stored:
            raise ConflictError(
                f"{path} holds more {table.name} than this database, so it was left alone: check "
                "CONJUNCTURE_HOME and CONJUNCTURE_DATABASE_URL, or choose another name"
            )


@contextmanager
def _opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    unusable = InputError(f"{path} is not a Conjuncture backup, or it is cut short")
    if path.stat().st_size < len(_LABEL) + _HASH_LENGTH or not path.is_file():
        raise unusable
    with path.open("rb") as file:
        file.seek(-len(_LABEL) - _HASH_LENGTH, os.SEEK_END)
        if file.read(len(_LABEL)) != _LABEL:
            raise unusable
        if file.read() != _checksum(file):
            raise InputError(f"{path} is damaged (its checksum differs): use another copy")
        try:
            archive = zipfile.ZipFile(file)
            manifest = Manifest.model_validate_json(archive.read(_MANIFEST))
        except (zipfile.BadZipFile, KeyError, ValidationError):
            raise unusable from None
        with archive:
            yield archive, manifest


def _checksum(file: IO[bytes]) -> bytes:
    left, whole = file.seek(-_HASH_LENGTH, os.SEEK_END), hashlib.sha256()
    file.seek(0)
    while chunk := file.read(min(left, _CHUNK_BYTES)):
        whole.update(chunk)
        left -= len(chunk)
    return whole.hexdigest().encode()


@contextmanager
def _atomically(path: Path) -> Iterator[IO[bytes]]:
    """A file that only its owner can read, which appears at `path` once it is whole and on disk."""
    path = path.resolve()
    _remove_abandoned(path.parent)
    try:
        descriptor, partial = tempfile.mkstemp(".partial", ".conjuncture-", path.parent)
    except OSError as error:
        raise InputError(f"cannot write in {path.parent} ({error.strerror})") from None
    try:
        with os.fdopen(descriptor, "w+b") as file:
            with suppress(OSError):  # Some network file systems have no locks.
                fcntl.flock(file, fcntl.LOCK_EX)
            yield file
            file.flush()
            os.fsync(descriptor)
            durably_rename(Path(partial), path)
    finally:
        Path(partial).unlink(missing_ok=True)


def _remove_abandoned(folder: Path) -> None:
    """What killed backups left. One that is running holds its lock, or has only just begun."""
    for partial in folder.glob(".conjuncture-*.partial"):
        with suppress(OSError), partial.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            status = partial.stat()
            if status.st_size or time.time() - status.st_mtime > _TIME_TO_LOCK_SECONDS:
                partial.unlink()
