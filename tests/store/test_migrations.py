"""Rows as an older schema held them, after the upgrade. tests/released has whole backups."""

import json

import psycopg
import pytest
import sqlalchemy as sa

from conjuncture.core.series import SeriesKey
from conjuncture.store import releases, rulings, schema
from conjuncture.store.ledger import Ledger

ODD = "100% (a), from release 9"
ROWS = f"""
    INSERT INTO files VALUES ('f', 0, '');
    INSERT INTO releases (id, released_at, name, sha256, digest, actor)
        SELECT n, '2020-06-01', 'file', 'f', n, 'Ana' FROM generate_series(1, 5) n;
    INSERT INTO series (name, frequency) VALUES ('{ODD}', 'monthly'), ('{ODD}', 'quarterly');
    INSERT INTO deliveries (series_id, release_id, start, length, offsets, changes,
        suspicion, harmless_in_logs, revised_period) VALUES
        (1, 1, 2019 * 12 + 9, 3, '{{0,1,2}}', '{{1,2,3}}', NULL, false, NULL),
        (2, 1, 2019 * 4 + 1, 3, '{{0,1,2}}', '{{1,2,3}}', NULL, false, NULL),
        (1, 2, 2019 * 12 + 9, 3, '{{}}', '{{}}', 'A slip', false, NULL),
        (1, 3, 2019 * 12 + 9, 3, '{{}}', '{{}}', 'A new unit', true, NULL),
        (2, 4, 2019 * 4 + 1, 3, '{{}}', '{{}}', 'A break', false, 2019 * 4 + 2),
        (1, 5, 2019 * 12 + 9, 3, '{{}}', '{{}}', 'Another slip', false, NULL);
    INSERT INTO release_decisions (release_id, verdict, reason, actor)
        VALUES (5, 'accepted', '', 'Ana'), (5, 'withdrawn', 'In thousands', 'Ben');
    INSERT INTO audit_log (action, subject, details, actor, created_at)
        VALUES ('erratum.dismissed', 'ca', '{{details}}', 'Carl', '2020-06-02T00:00Z')
"""
NOTICES = [
    f"{ODD} from release 1, which release 2 corrects",
    f"{ODD} (quarterly) from release 1, which has been withdrawn",
]


@pytest.fixture
def db(cluster):
    details = json.dumps({"period": "2019-12", "reason": "Too small", "notices": NOTICES})
    with cluster.database("template0") as url:
        engine = sa.create_engine(
            "postgresql+psycopg://", creator=lambda: psycopg.connect(url), poolclass=sa.NullPool
        )
        with engine.begin() as db:
            schema.upgrade(db, "0002")
            db.execute(sa.text(ROWS.replace("{details}", details).replace(":", r"\:")))
            schema.upgrade(db)
            yield db


def test_each_suspicion_becomes_a_finding_of_its_kind(db):
    ledger = Ledger(db)
    found = [
        (one.release, one.kind, one.period, one.reason)
        for frequency in ("monthly", "quarterly")
        for one in ledger.open_findings(SeriesKey(ODD, frequency))
    ]
    assert found == [
        (2, "slip", "2019-12", "A slip"),
        (3, "scale", "2019-12", "A new unit"),
        (4, "break", "2019-Q3", "A break"),
    ]
    statuses = [release.status for release in releases.listing(db)]
    assert statuses == ["withdrawn", "suspect", "stored", "suspect", "stored"]


def test_decisions_and_dismissals_become_rulings_with_their_authors(db):
    on_releases = [(one.actor, one.verdict, one.reason) for one in rulings.listing(db)]
    assert on_releases == [("Ana", "accepted", ""), ("Ben", "withdrawn", "In thousands")]
    dismissals = rulings.listing(db, "ca")
    assert {(one.actor, one.reason, one.created_at.year) for one in dismissals} == {
        ("Carl", "Too small", 2020)
    }
    same = {"series": ODD, "release": 1}
    assert [one.finding for one in dismissals] == [
        same | {"kind": "corrected", "period": "2019-12", "corrected_by": 2},
        same | {"kind": "withdrawn", "period": "2019-Q4", "corrected_by": None},
    ]
