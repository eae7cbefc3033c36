"""Connections to PostgreSQL, embedded or external, with the schema brought up to date."""

import re
from contextlib import AbstractContextManager
from datetime import datetime
from pathlib import Path
from typing import Any, cast

import orjson
import psycopg
import sqlalchemy as sa
from psycopg.conninfo import conninfo_to_dict

from conjuncture.core.errors import InputError, UnavailableError
from conjuncture.core.series import Json
from conjuncture.store import schema
from conjuncture.store.embedded import EmbeddedServer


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


class Database:
    def __init__(self, home: Path, url: str | None = None) -> None:
        self._embedded = None if url else EmbeddedServer(home / "postgres")
        self._address = _checked(url) if url else None
        self.engine = sa.create_engine(
            "postgresql+psycopg://",
            creator=self.connect,
            pool_pre_ping=True,
            pool_size=5,
            max_overflow=15,
            hide_parameters=True,
            json_serializer=_to_json,
            json_deserializer=orjson.loads,
        )
        try:
            with self.transaction() as db:
                _require_suitable(db)
                schema.upgrade(db)
        except BaseException:
            self.close()
            raise

    def transaction(self) -> AbstractContextManager[sa.Connection]:
        return self.engine.begin()

    def address(self) -> str:
        """A connection string, password included. An embedded server is started if it is down."""
        if self._embedded:
            self._address = self._embedded.address()
        assert self._address is not None
        return self._address

    def connect(self) -> psycopg.Connection[Any]:
        try:
            if self._embedded and self._address:
                try:
                    return _connect(self._address)
                except psycopg.OperationalError:
                    pass
            return _connect(self.address())
        except psycopg.OperationalError as error:
            cause = " ".join(str(error).split("\n")[0].split())
            raise DatabaseDownError(
                f"the database does not answer ({cause}): check that it is running, "
                "and CONJUNCTURE_DATABASE_URL if that is set"
            ) from None

    def close(self) -> None:
        self.engine.dispose()
        if self._embedded:
            self._embedded.leave()


def lock(db: sa.Connection, name: str) -> None:
    """Wait until no other transaction holds `name`, and hold it until this one ends."""
    db.execute(sa.select(sa.func.pg_advisory_xact_lock(sa.func.hashtextextended(name, 0))))


def clock(db: sa.Connection) -> datetime:
    """The database's time, which every host shares."""
    now: datetime = db.execute(sa.select(sa.func.clock_timestamp())).scalar_one()
    return now


def driver(db: sa.Connection) -> psycopg.Connection[Any]:
    """The psycopg connection underneath, inside the same transaction."""
    return cast(psycopg.Connection[Any], db.connection.driver_connection)


def as_stored(document: Json) -> Json:
    """A document as it will read back, so that what runs now sees what will be seen later."""
    stored: Json = orjson.loads(_to_json(document))
    return stored


def _connect(address: str) -> psycopg.Connection[Any]:
    patience = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10}
    options: dict[str, Any] = patience | conninfo_to_dict(address) | {"client_encoding": "UTF8"}
    connection = psycopg.connect(**options)
    # Whatever the server's defaults: times in UTC, and floats that read back exactly.
    connection.execute("SET timezone = 'UTC'; SET extra_float_digits = 3")
    connection.commit()
    return connection


def _checked(url: str) -> str:
    address = re.sub(r"^(postgres(?:ql)?)\+\w+://", r"\1://", url)
    try:
        conninfo_to_dict(address)
    except psycopg.ProgrammingError:
        # The parser's own message may quote the password.
        raise InputError(
            "CONJUNCTURE_DATABASE_URL is not a PostgreSQL address: "
            "write postgresql://user:password@host:5432/database"
        ) from None
    return address


def _require_suitable(db: sa.Connection) -> None:
    version = db.dialect.server_version_info or (0,)
    if version < (_OLDEST_SERVER,):
        raise UnavailableError(
            f"the server is PostgreSQL {version[0]}; Conjuncture needs {_OLDEST_SERVER} or later"
        )


def _to_json(value: Any) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)
