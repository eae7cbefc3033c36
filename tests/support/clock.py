"""An installation whose database tells the time that a test sets."""

from contextlib import contextmanager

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


class Clock:
    def __init__(self, bank, url):
        self.bank, self._url = bank, url

    def set(self, moment):
        """It runs on from there."""
        with psycopg.connect(self._url) as connection:
            shift = "UPDATE test.shift SET amount = %s - pg_catalog.clock_timestamp()"
            connection.execute(shift, [times.parse(moment)])

    def reach(self, moment):
        """Start a scheduler and a worker afresh at that time, and let them do what is due."""
        self.set(moment)
        done = self.bank.work()
        with Service.open() as service, service.transaction() as db:
            scheduler.tick(db, service.config, database.clock(db))
        return [job for job in done + self.bank.work() if job.kind != "notify"]


@contextmanager
def shifted(cluster, home):
    with cluster.database("template0") as url, installation(home, url) as bank:
        with psycopg.connect(url) as connection:
            connection.execute(_SHIFTED.format(connection.info.dbname))
        yield Clock(bank, url)
