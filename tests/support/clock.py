"""An installation whose clocks tell the time that a test sets."""

import sys
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from unittest import mock

import psycopg

from conjuncture.core import times
from conjuncture.jobs.processes import scheduler
from conjuncture.jobs.service import Service
from conjuncture.store import database
from tests.support.cluster import installation

_SHIFTED = """
    CREATE SCHEMA test; CREATE TABLE test.shift AS SELECT interval '0' AS amount;
    CREATE FUNCTION test.clock_timestamp() RETURNS timestamptz LANGUAGE sql
        AS 'SELECT pg_catalog.clock_timestamp() + amount FROM test.shift';
    CREATE FUNCTION test.now() RETURNS timestamptz LANGUAGE sql
        AS 'SELECT pg_catalog.now() + amount FROM test.shift';
    ALTER DATABASE {} SET search_path = public, test, pg_catalog
"""
_COMMAND = """
from conjuncture.app.cli import program
from conjuncture.store import clocks
clocks.fault = lambda db: None
program.run()
"""


class Clock:
    def __init__(self, bank, url):
        self.bank, self._url = bank, url
        self._host_shift = timedelta(0)

    def host_time(self):
        return datetime.now(UTC) + self._host_shift

    def set(self, moment):
        """It runs on from there."""
        self._host_shift = self.set_database(moment)

    def set_database(self, moment):
        """The host's clock stays as it is."""
        with psycopg.connect(self._url) as connection:
            shift = "UPDATE test.shift SET amount = %s - pg_catalog.clock_timestamp()"
            return connection.execute(
                f"{shift} RETURNING amount", [times.parse(moment)]
            ).fetchone()[0]

    def reach(self, moment):
        """Start a scheduler and a worker afresh at that time, and let them do what is due."""
        self.set(moment)
        return self.tick()

    def tick(self):
        done = self.bank.work()
        with Service.open() as service, service.transaction() as db:
            scheduler.tick(db, service.config, database.clock(db))
        return [job for job in done + self.bank.work() if job.kind != "notify"]


@contextmanager
def shifted(cluster, home):
    with cluster.database("template0") as url, installation(home, url) as bank:
        with psycopg.connect(url) as connection:
            connection.execute(_SHIFTED.format(connection.info.dbname))
        clock = Clock(bank, url)
        # A process of its own cannot be told of a new time, so it trusts the database's.
        with (
            mock.patch("conjuncture.store.clocks.host_time", clock.host_time),
            mock.patch("tests.support.bank.COMMAND", (sys.executable, "-c", _COMMAND)),
        ):
            yield clock
