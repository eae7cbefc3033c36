from datetime import UTC, datetime

import numpy as np
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from hypothesis import given
from hypothesis import strategies as st

import conjuncture.migrations
from conjuncture.core.errors import UnavailableError
from conjuncture.core.series import Series, SeriesKey
from conjuncture.store import schema, tables
from conjuncture.store.timeline import Delivery, Timeline
from tests.support import economy

KEY = SeriesKey("spread")
RELEASES = st.lists(
    st.tuples(
        st.integers(1, 5),
        st.dictionaries(st.integers(0, 7), st.sampled_from([-1.0, -2.0, 0.0]), min_size=1),
        st.booleans(),
    ),
    min_size=1,
    max_size=8,
)


def day(number):
    return datetime(2020, 1, number, tzinfo=UTC)


@given(releases=RELEASES, asked=st.lists(st.integers(1, 5), min_size=1))
def test_any_order_of_arrival_and_withdrawal_reads_as_brute_force_says(releases, asked):
    writer, reader = Timeline(KEY), Timeline(KEY)
    for number, (when, values, _) in enumerate(releases, 1):
        series = Series.of(KEY, values)
        rebuilt = reader.rebuild(series.start, len(series.values), *writer.difference(series))
        np.testing.assert_array_equal(rebuilt.values, series.values)
        writer.add(Delivery(number, day(when), series))
        reader.add(Delivery(number, day(when), rebuilt))
        withdrawn = {n for n, release in enumerate(releases, 1) if release[2]}
        for as_of in asked:
            expected = {}
            for released, delivered, gone in sorted(releases[:number], key=lambda r: r[0]):
                expected |= delivered if released <= as_of and not gone else {}
            known = reader.known(day(as_of), withdrawn)
            assert (dict(known.observations()) if known else {}) == expected


def test_only_what_changed_is_stored(bank):
    values = economy.values("2008-02")
    values["INDPRO", "2007-06"] += 0.1
    bank.ingest(economy.release("2008-01"))
    receipt = bank.ingest(economy.native(values))["releases"][0]
    with bank.service().transaction() as db:
        stored = db.scalar(
            sa.text("SELECT sum(cardinality(changes)) FROM deliveries WHERE release_id = 2")
        )
    assert (receipt["new"], receipt["revised"], stored) == (3, 1, 4)


def test_the_database_refuses_to_change_the_record(bank):
    bank.found("2008-01")
    service = bank.service()
    changing = {tables.drafts, tables.api_keys, tables.jobs, tables.timers, tables.feeds}
    changing |= {tables.sessions}
    for table in set(tables.metadata.sorted_tables) - changing:
        # A person's name may change, but not who they are.
        column = "subject" if table is tables.people else list(table.c)[-1].name
        for statement in (
            f"UPDATE {table} SET {column} = {column}",
            f"DELETE FROM {table}",
            f"TRUNCATE {table} CASCADE",
        ):
            with (
                pytest.raises(sa.exc.IntegrityError, match="append-only"),
                service.transaction() as db,
            ):
                db.execute(sa.text(statement))


def test_the_migrations_build_the_declared_schema(bank):
    def ours(name, kind, _):
        return not (kind == "table" and name.startswith("procrastinate_"))

    with bank.service().transaction() as db:
        context = MigrationContext.configure(db, opts={"include_name": ours})
        assert compare_metadata(context, tables.metadata) == []
    assert ScriptDirectory(conjuncture.migrations.__path__[0]).get_current_head() == schema.REVISION


def test_a_database_from_a_newer_release_is_left_alone(bank):
    with bank.service().transaction() as db:
        db.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(UnavailableError, match="upgrade Conjuncture"):
        bank.run("indexes")
