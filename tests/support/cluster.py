"""One PostgreSQL server for a test run, and a fresh database in it for each installation."""

import itertools
from contextlib import contextmanager

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from conjuncture.store.database import Database
from conjuncture.store.embedded import EmbeddedServer
from tests.support.bank import Bank


class Cluster:
    def __init__(self, folder):
        self._server = EmbeddedServer(folder / "postgres")
        self._address = self._server.address()
        self._numbers = itertools.count(1)
        # No test cuts the power, and every dropped database would wait for the disk.
        self._execute("ALTER SYSTEM SET fsync = off")
        self._execute("SELECT pg_reload_conf()")
        self._execute("CREATE DATABASE migrated")
        Database(folder, self._url("migrated")).close()

    @contextmanager
    def database(self, template="migrated"):
        """The address of a new database. With `template0`, it has no tables."""
        name = f"bank_{next(self._numbers)}"
        self._execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        try:
            yield self._url(name)
        finally:
            self._execute(f"DROP DATABASE {name} WITH (FORCE)")

    @contextmanager
    def bank(self, home):
        with self.database() as url, installation(home, url) as bank:
            yield bank

    def close(self):
        self._server.leave()

    def _url(self, name):
        return make_conninfo(self._address, dbname=name)

    def _execute(self, statement):
        with psycopg.connect(self._address, autocommit=True) as connection:
            connection.execute(statement)


@contextmanager
def installation(home, url=None):
    """A bank in `home`, on the database at `url` or on an embedded one of its own."""
    home.mkdir(exist_ok=True)
    bank = Bank(home)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CONJUNCTURE_HOME", str(home))
        patch.setenv("CONJUNCTURE_DATABASE_URL", url or "")
        patch.delenv("CONJUNCTURE_CONFIG", raising=False)
        try:
            yield bank
        finally:
            bank.close()
