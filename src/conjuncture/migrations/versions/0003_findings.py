"""A kind and a period for each finding on a delivery, and one table for all rulings."""

import json
import re
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

# Changing a column's type fills it anew without an UPDATE, which the table refuses.
_SCHEMA = """
ALTER TABLE deliveries
    ALTER harmless_in_logs DROP NOT NULL,
    ALTER harmless_in_logs TYPE text USING CASE
        WHEN harmless_in_logs THEN 'scale'
        WHEN revised_period IS NOT NULL THEN 'break'
        WHEN suspicion IS NOT NULL THEN 'slip' END,
    ALTER revised_period TYPE integer USING CASE
        WHEN suspicion IS NOT NULL THEN coalesce(revised_period, start + length - 1) END;
ALTER TABLE deliveries RENAME harmless_in_logs TO finding_kind;
ALTER TABLE deliveries RENAME revised_period TO finding_period;
ALTER TABLE deliveries RENAME suspicion TO finding_reason;
ALTER TABLE release_decisions RENAME TO rulings;
ALTER INDEX ix_release_decisions_release_id RENAME TO ix_rulings_release_id;
ALTER TABLE rulings ADD index_id text, ADD finding json,
    DROP CONSTRAINT release_decisions_verdict_check,
    ADD CHECK (verdict IN ('accepted', 'withdrawn', 'dismissed'))
"""
_DISMISSALS = """SELECT subject, details, actor, created_at FROM audit_log
    WHERE action = 'erratum.dismissed' ORDER BY id"""
_DISMISS = """INSERT INTO rulings
    (verdict, release_id, index_id, finding, reason, actor, created_at)
    VALUES ('dismissed', %s, %s, %s, %s, %s, %s)"""
_DELIVERY = """SELECT name, to_char(make_date(last / n, mod(last, n) * 12 / n + 1, 1), label)
    FROM deliveries JOIN series ON series.id = series_id
    JOIN (VALUES ('monthly', 12, 'YYYY-MM', ''), ('quarterly', 4, 'YYYY-"Q"Q', ' (quarterly)'))
        AS spelling (frequency, n, label, suffix) USING (frequency),
    LATERAL (SELECT start + length - 1) AS delivery (last)
    WHERE release_id = %s AND name || suffix = %s"""
_DOUBTS = """SELECT DISTINCT (doubt ->> 'release')::int
    FROM vintages, json_array_elements(remarks -> 'doubts') doubt
    WHERE index_id = %s AND doubt ->> 'series' = %s AND doubt ->> 'period' = %s"""
_WRONG = r"(.+) from release (\d+), which (?:has been withdrawn|release (\d+) corrects)"
_REVERSED = r"an improbable (.+) for (\S+), which release (\d+) revises"
_IDENTITY = ("kind", "series", "period", "release", "corrected_by")


def upgrade() -> None:
    db = op.get_bind()
    db.exec_driver_sql(_SCHEMA)
    for index_id, details, *signed in db.exec_driver_sql(_DISMISSALS).all():
        for notice in details["notices"]:
            for values in _findings(db, index_id, notice):
                finding = dict(zip(_IDENTITY, values, strict=True))
                ruling = (finding["release"], index_id, json.dumps(finding), details["reason"])
                db.exec_driver_sql(_DISMISS, (*ruling, *signed))


def _findings(db: sa.Connection, index_id: str, notice: str) -> Iterator[tuple[Any, ...]]:
    """Schema 0002 kept only the wording of a dismissed notice. These are what it spoke of."""
    if match := re.fullmatch(_WRONG, notice, re.DOTALL):
        release, right = int(match[2]), int(match[3]) if match[3] else None
        for name, period in db.exec_driver_sql(_DELIVERY, (release, match[1])).all():
            yield "corrected" if right else "withdrawn", name, period, release, right
    elif match := re.fullmatch(_REVERSED, notice, re.DOTALL):
        for (release,) in db.exec_driver_sql(_DOUBTS, (index_id, match[1], match[2])).all():
            yield "reversed", match[1], match[2], release, int(match[3])
