"""Connections to PostgreSQL, embedded or external, with the schema brought up to date."""

import re
from datetime import datetime
from pathlib import Path
from typing import Any, cast

import orjson
import psycopg
import sqlalchemy as sa
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from psycopg.types.json import set_json_dumps, set_json_loads

from conjuncture.core.errors import InputError, UnavailableError
from conjuncture.core.series import Json
from conjuncture.store import schema
from conjuncture.store.embedded import EmbeddedServer
from conjuncture.store.space import Space


class DatabaseDownError(UnavailableError):
    """No connection could be made."""


OUTAGES = (
    DatabaseDownError,
    sa.exc.OperationalError,
    sa.exc.InterfaceError,
    psycopg.OperationalError,
)
"""What is raised when the server goes away. The same work may succeed later."""

_OLDEST_SERVER = 15
# A server that vanishes without closing the connection is noticed within half a minute.
_PATIENCE = {
    "connect_timeout": "10",
    "keepalives_idle": "15",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "application_name": "conjuncture",
}
# Whatever the server's defaults: values read back exactly; a statement that waited for a lock sees
# what was committed meanwhile; a refit or a backup may take long, and a run may wait for it; the
# locks of a host that vanishes are freed; and what is acknowledged is on disk.
SESSION_SETTINGS = """
    SET timezone = 'UTC'; SET datestyle = 'ISO'; SET extra_float_digits = 3;
    SET default_transaction_isolation = 'read committed';
    SET statement_timeout = 0; SET lock_timeout = 0; SET idle_session_timeout = 0;
    SET idle_in_transaction_session_timeout = 0;
    SELECT set_config(name, '0', false) FROM pg_settings WHERE name = 'transaction_timeout';
    SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off'
"""
# A pooler may give each transaction another session, so an external server is told again.
_TRANSACTION_SETTINGS = """
    SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0;
    SET LOCAL idle_in_transaction_session_timeout = 0;
    SET LOCAL timezone = 'UTC'; SET LOCAL datestyle = 'ISO'; SET LOCAL extra_float_digits = 3
"""
_HAS_TRANSACTION_TIMEOUT = 170000


class Database:
    def __init__(self, home: Path, url: str | None = None, *, upgrade: bool = True) -> None:
        self._embedded = None if url else EmbeddedServer(home / "postgres")
        self._address = _checked(url) if url else None
        self.engine = sa.create_engine(
            "postgresql+psycopg://",
            creator=self.connect,
            pool_pre_ping=True,
            pool_size=5,
            max_overflow=15,
            hide_parameters=True,
            isolation_level="READ COMMITTED",
        )
        self.space = Space(home, remote=bool(url))
        if url:
            sa.event.listen(self.engine, "begin", _repeat_settings)
        try:
            with self.engine.begin() as db:
                _require_suitable(db)
                if upgrade:
                    schema.upgrade(db)
        except BaseException:
            self.close()
            raise

    def address(self) -> str:
        """A connection string, password included. An embedded server is started if it is down."""
        if self._embedded:
            try:
                self._address = _completed(self._embedded.address())
            except UnavailableError as error:
                raise DatabaseDownError(str(error)) from None
        assert self._address is not None
        return self._address

    def connect(self) -> psycopg.Connection[Any]:
        try:
            if self._embedded and self._address:
                try:
                    return _connect(self._address)
                except psycopg.OperationalError:
                    pass
            return _connect(self.address(), prepared=self._embedded is not None)
        except psycopg.OperationalError as error:
            raise DatabaseDownError(
                f"the database does not answer ({cause(error)}): check that it is running, "
                "and CONJUNCTURE_DATABASE_URL if that is set"
            ) from None

    def close(self) -> None:
        self.engine.dispose()
        if self._embedded:
            self._embedded.leave()


def cause(outage: Exception) -> str:
    """The server's own words, in one line and without the statement."""
    return " ".join(str(getattr(outage, "orig", outage)).partition("\n")[0].split())


def lock(db: sa.Connection, name: str) -> None:
    """Wait until no other transaction holds `name`, and hold it until this one ends."""
    db.execute(sa.select(sa.func.pg_advisory_xact_lock(sa.func.hashtextextended(name, 0))))


def try_lock(db: sa.Connection, name: str) -> bool:
    """Like `lock`, but gives up at once if another transaction holds `name`."""
    taken = sa.func.pg_try_advisory_xact_lock(sa.func.hashtextextended(name, 0))
    return bool(db.scalar(sa.select(taken)))


def clock(db: sa.Connection) -> datetime:
    """The database's time, which every host shares."""
    now: datetime = db.execute(sa.select(sa.func.clock_timestamp())).scalar_one()
    return now


def driver(db: sa.Connection) -> psycopg.Connection[Any]:
    """The psycopg connection underneath, inside the same transaction."""
    return cast(psycopg.Connection[Any], db.connection.driver_connection)


def as_stored(document: object) -> Json:
    """A document as it will read back, so that what runs now sees what will be seen later."""
    stored: Json = orjson.loads(_to_json(document))
    return stored


def _repeat_settings(db: sa.Connection) -> None:
    connection = driver(db)
    newer = connection.info.server_version >= _HAS_TRANSACTION_TIMEOUT
    try:
        connection.execute("SET LOCAL transaction_timeout = 0;" * newer + _TRANSACTION_SETTINGS)
    except psycopg.OperationalError:
        # SQLAlchemy has not seen it fail, and would try to roll it back.
        db.invalidate()
        raise


def _connect(address: str, prepared: bool = True) -> psycopg.Connection[Any]:
    """Behind a pooler, a statement that was `prepared` in one session is missing in the next."""
    connection = psycopg.connect(address, prepare_threshold=5 if prepared else None)
    # Set here, because the engine's own JSON options do not reach connections that it did not make.
    set_json_dumps(_to_json, connection)
    set_json_loads(orjson.loads, connection)
    try:
        connection.execute(SESSION_SETTINGS)
        connection.commit()
    except BaseException:
        connection.close()
        raise
    return connection


def _completed(address: str) -> str:
    return make_conninfo("", **_PATIENCE | conninfo_to_dict(address) | {"client_encoding": "UTF8"})


def _checked(url: str) -> str:
    address = re.sub(r"^(postgres(?:ql)?)\+\w+://", r"\1://", url)
    try:
        return _completed(address)
    except psycopg.ProgrammingError:
        # The parser's own message may quote the password.
        raise InputError(
            "CONJUNCTURE_DATABASE_URL is not a PostgreSQL address: "
            "write postgresql://user:password@host:5432/database"
        ) from None


def _require_suitable(db: sa.Connection) -> None:
    version = db.dialect.server_version_info or (0,)
    if version < (_OLDEST_SERVER,):
        raise UnavailableError(
            f"the server is PostgreSQL {version[0]}; Conjuncture needs {_OLDEST_SERVER} or later"
        )
    if (encoding := db.scalar(sa.text("SHOW server_encoding"))) != "UTF8":
        raise UnavailableError(
            f"the database's encoding is {encoding}, which cannot hold every series' name: "
            "create it with ENCODING 'UTF8'"
        )


def _to_json(value: Any) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS)
